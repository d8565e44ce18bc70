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

pub fn sequential<R>(f: impl FnOnce() -> R) -> R {
    f()
}

/// Sorted entries, and their order.
#[derive(Clone)]
pub struct MapBy<K, V, O>(pub Vec<(K, V)>, pub O);

pub type Patch<K, V, O> = MapBy<K, Option<V>, O>;

impl<K, V, O> MapBy<K, V, O> {
    pub fn with_order(order: O) -> Self {
        Self(Vec::new(), order)
    }

    pub fn order(&self) -> &O {
        &self.1
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn select(&self, index: usize) -> Option<(&K, &V)> {
        self.0.get(index).map(|(key, value)| (key, value))
    }

    pub fn first_key_value(&self) -> Option<(&K, &V)> {
        self.select(0)
    }

    pub fn last_key_value(&self) -> Option<(&K, &V)> {
        self.select(self.len().checked_sub(1)?)
    }

    pub fn remove_at(&mut self, index: usize) -> Option<(K, V)> {
        (index < self.len()).then(|| self.0.remove(index))
    }

    pub fn pop_first(&mut self) -> Option<(K, V)> {
        self.remove_at(0)
    }

    pub fn pop_last(&mut self) -> Option<(K, V)> {
        self.0.pop()
    }

    pub fn concat(mut left: Self, right: Self) -> Self {
        left.0.extend(right.0);
        left
    }

    fn search<Q: ?Sized>(&self, key: &Q) -> Result<usize, usize>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        (self.0).binary_search_by(|(other, _)| self.1.compare(other.borrow(), key))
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
        let part = |entries: &[_]| Self(entries.to_vec(), self.1.clone());
        (part(&self.0[..index]), part(&self.0[index..]))
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        Some(self.0.remove(self.search(key).ok()?).1)
    }

    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let old = self.remove(&key);
        self.0.insert(self.rank(&key), (key, value));
        old
    }

    pub fn extend(&mut self, entries: impl Iterator<Item = (K, V)>) {
        entries.for_each(|(key, value)| _ = self.insert(key, value));
    }

    pub fn apply(&mut self, patch: Patch<K, V, O>) {
        for (key, value) in patch {
            self.remove(&key);
            self.extend(value.map(|value| (key, value)).into_iter());
        }
    }
}

impl<K, V, O> IntoIterator for MapBy<K, V, O> {
    type Item = (K, V);
    type IntoIter = std::vec::IntoIter<(K, V)>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
