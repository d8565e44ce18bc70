//! Stands in for the library's `Map`, which the ranges use only under their locks or never change.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::{Bound, Range};

pub trait Order<T: ?Sized>: Clone {
    fn compare(&self, a: &T, b: &T) -> Ordering;
}

impl Order<u8> for () {
    fn compare(&self, a: &u8, b: &u8) -> Ordering {
        a.cmp(b)
    }
}

/// Sorted entries, and their order.
#[derive(Clone)]
pub struct MapBy<K, V, O> {
    pub tree: Vec<(K, V)>,
    pub order: O,
}

/// The entries that a map is to have.
pub type Staged<K, V> = Vec<(K, V)>;

impl<K, V, O> MapBy<K, V, O> {
    pub fn with_order(order: O) -> Self {
        Self {
            tree: Vec::new(),
            order,
        }
    }

    pub fn order(&self) -> &O {
        &self.order
    }

    pub fn len(&self) -> usize {
        self.tree.len()
    }

    pub fn is_empty(&self) -> bool {
        self.tree.is_empty()
    }

    pub fn make(&mut self, staged: Staged<K, V>) -> Staged<K, V> {
        std::mem::replace(&mut self.tree, staged)
    }

    pub fn settle(&mut self) {}

    pub fn clear_if_empty(&mut self) {}

    pub fn range_at(&self, ranks: Range<usize>) -> impl Iterator<Item = (&K, &V)> + Clone {
        self.tree[ranks].iter().map(|(key, value)| (key, value))
    }

    pub fn ranks<Q: ?Sized>(&self, bounds: &(Bound<&Q>, Bound<&Q>)) -> Range<usize> {
        assert!(matches!(bounds, (Bound::Unbounded, Bound::Unbounded)));
        0..self.len()
    }

    pub fn select(&self, index: usize) -> Option<(&K, &V)> {
        self.tree.get(index).map(|(key, value)| (key, value))
    }

    pub fn first_key_value(&self) -> Option<(&K, &V)> {
        self.select(0)
    }

    pub fn last_key_value(&self) -> Option<(&K, &V)> {
        self.select(self.len().checked_sub(1)?)
    }

    pub fn remove_at(&mut self, index: usize) -> Option<(K, V)> {
        (index < self.len()).then(|| self.tree.remove(index))
    }

    pub fn pop_first(&mut self) -> Option<(K, V)> {
        self.remove_at(0)
    }

    pub fn concat_parts(mut left: Self, right: Self) -> Self {
        left.tree.extend(right.tree);
        left
    }

    fn search<Q: ?Sized>(&self, key: &Q) -> Result<usize, usize>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        (self.tree).binary_search_by(|(other, _)| self.order.compare(other.borrow(), key))
    }

    pub fn rank<Q: ?Sized>(&self, key: &Q) -> usize
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.search(key).unwrap_or_else(|gap| gap)
    }

    pub fn get_key_value<Q: ?Sized>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.select(self.search(key).ok()?)
    }

    pub fn contains_key(&self, key: &K) -> bool
    where
        O: Order<K>,
    {
        self.search(key).is_ok()
    }

    pub fn floor<Q: ?Sized>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.select(self.search(key).unwrap_or_else(|gap| gap.wrapping_sub(1)))
    }
}

impl<K: Clone, V: Clone, O: Order<K>> MapBy<K, V, O> {
    pub fn predecessor(&self, key: &K) -> Option<(&K, &V)> {
        self.select(self.rank(key).checked_sub(1)?)
    }

    pub fn split_at(&self, index: usize) -> (Self, Self) {
        let part = |entries: &[_]| Self {
            tree: entries.to_vec(),
            order: self.order.clone(),
        };
        (part(&self.tree[..index]), part(&self.tree[index..]))
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        Some(self.tree.remove(self.search(key).ok()?).1)
    }

    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let old = self.remove(&key);
        self.tree.insert(self.rank(&key), (key, value));
        old
    }

    pub fn stage_edits(
        &mut self,
        edits: &mut impl Iterator<Item = (K, Option<V>)>,
        count: usize,
    ) -> Staged<K, V> {
        let mut edited = self.clone();
        for (key, value) in edits.take(count) {
            edited.remove(&key);
            value.map(|value| edited.insert(key, value));
        }
        edited.tree
    }

    pub fn stage_removal(&mut self, ranks: Range<usize>) -> Staged<K, V> {
        [&self.tree[..ranks.start], &self.tree[ranks.end..]].concat()
    }
}

impl<K, V, O> IntoIterator for MapBy<K, V, O> {
    type Item = (K, V);
    type IntoIter = std::vec::IntoIter<(K, V)>;

    fn into_iter(self) -> Self::IntoIter {
        self.tree.into_iter()
    }
}
