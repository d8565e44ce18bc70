//! Stands in for the library's `Map`, which the ranges use only under their locks or never change.

use std::borrow::Borrow;
use std::cmp::Ordering;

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

pub type Patch<K, V, O> = MapBy<K, Option<V>, O>;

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

    pub fn pop_last(&mut self) -> Option<(K, V)> {
        self.tree.pop()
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

    pub fn into_edits(self, _: &O) -> Vec<(K, V)> {
        self.tree
    }
}

impl<K, V, O> IntoIterator for MapBy<K, V, O> {
    type Item = (K, V);
    type IntoIter = std::vec::IntoIter<(K, V)>;

    fn into_iter(self) -> Self::IntoIter {
        self.tree.into_iter()
    }
}
