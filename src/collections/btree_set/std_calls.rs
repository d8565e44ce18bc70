//! The methods that std's set has.

use std::borrow::Borrow;
use std::ops::RangeBounds;

use super::*;
use crate::edit::retain::Extractor;
use crate::edit::single;
use crate::iter::borrowed;
use crate::order::Natural;

impl<T> BTreeSet<T> {
    /// An empty set. It allocates nothing.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            map: BTreeMap::new(),
        }
    }

    /// The keys in `range`, ascending.
    ///
    /// # Panics
    /// If the start is above the end, or both are the same excluded key, unless the set is empty.
    #[inline]
    #[track_caller]
    pub fn range<Q, R>(&self, range: R) -> Range<'_, T>
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
        R: RangeBounds<Q>,
    {
        let bounds = self.map.checked(&range, "BTreeSet");
        Range {
            inner: borrowed::Iter::range(self.map.tree.get().root(), bounds, &Natural),
        }
    }

    /// The keys that are not in `other`, ascending, found as they are asked for.
    pub fn difference<'a>(&'a self, other: &'a Self) -> Difference<'a, T>
    where
        T: Ord,
    {
        Difference(self.as_set().iter_difference(other.as_set()))
    }

    /// The keys that are in just one of the two, ascending, found as they are asked for.
    pub fn symmetric_difference<'a>(&'a self, other: &'a Self) -> SymmetricDifference<'a, T>
    where
        T: Ord,
    {
        SymmetricDifference(self.as_set().iter_symmetric_difference(other.as_set()))
    }

    /// The keys that are in both, ascending, found as they are asked for.
    pub fn intersection<'a>(&'a self, other: &'a Self) -> Intersection<'a, T>
    where
        T: Ord,
    {
        Intersection(self.as_set().iter_intersection(other.as_set()))
    }

    /// The keys that are in either, ascending, found as they are asked for.
    pub fn union<'a>(&'a self, other: &'a Self) -> Union<'a, T>
    where
        T: Ord,
    {
        Union(self.as_set().iter_union(other.as_set()))
    }

    /// Removes all keys.
    pub fn clear(&mut self) {
        self.map.clear();
    }

    /// Whether `key` is in the set.
    #[inline]
    pub fn contains<Q>(&self, key: &Q) -> bool
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.map.contains_key(key)
    }

    /// The set's own key that equals `key`.
    #[inline]
    pub fn get<Q>(&self, key: &Q) -> Option<&T>
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_set().get(key)
    }

    /// Whether no key is in both.
    #[must_use]
    pub fn is_disjoint(&self, other: &Self) -> bool
    where
        T: Ord,
    {
        self.as_set().is_disjoint(other.as_set())
    }

    /// Whether every key is in `other`.
    #[must_use]
    pub fn is_subset(&self, other: &Self) -> bool
    where
        T: Ord,
    {
        self.as_set().is_subset(other.as_set())
    }

    /// Whether every key of `other` is in this set.
    #[must_use]
    pub fn is_superset(&self, other: &Self) -> bool
    where
        T: Ord,
    {
        other.is_subset(self)
    }

    /// The least key.
    #[must_use]
    #[inline]
    pub fn first(&self) -> Option<&T>
    where
        T: Ord,
    {
        self.as_set().first()
    }

    /// The greatest key.
    #[must_use]
    #[inline]
    pub fn last(&self) -> Option<&T>
    where
        T: Ord,
    {
        self.as_set().last()
    }

    /// Removes the least key.
    #[inline]
    pub fn pop_first(&mut self) -> Option<T>
    where
        T: Ord,
    {
        self.map.pop_first().map(|(key, ())| key)
    }

    /// Removes the greatest key.
    #[inline]
    pub fn pop_last(&mut self) -> Option<T>
    where
        T: Ord,
    {
        self.map.pop_last().map(|(key, ())| key)
    }

    /// Adds `key`, and says whether it is new. An equal key already there stays.
    #[inline]
    pub fn insert(&mut self, key: T) -> bool
    where
        T: Ord,
    {
        single::add_key(self.map.tree.get_mut(), key, false, &Natural).is_none()
    }

    /// Adds `key`, and returns the equal key that it replaces.
    pub fn replace(&mut self, key: T) -> Option<T>
    where
        T: Ord,
    {
        single::add_key(self.map.tree.get_mut(), key, true, &Natural)
    }

    /// Removes `key`, and says whether it was there.
    #[inline]
    pub fn remove<Q>(&mut self, key: &Q) -> bool
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.take(key).is_some()
    }

    /// Removes the key that equals `key`, and returns it.
    #[inline]
    pub fn take<Q>(&mut self, key: &Q) -> Option<T>
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.map.remove_entry(key).map(|(key, ())| key)
    }

    /// Keeps the keys that `keep` accepts. It sees them in ascending order.
    pub fn retain<F>(&mut self, mut keep: F)
    where
        T: Ord,
        F: FnMut(&T) -> bool,
    {
        self.map.retain(|key, ()| keep(key));
    }

    /// Moves all keys of `other` into this set. Of equal keys, this set's stays.
    pub fn append(&mut self, other: &mut Self)
    where
        T: Ord,
    {
        self.map.append(&mut other.map);
    }

    /// Removes and returns the keys from `key` on, in O(log n).
    pub fn split_off<Q>(&mut self, key: &Q) -> Self
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        Self {
            map: self.map.split_off(key),
        }
    }

    /// An iterator that removes and yields the keys in `range` that `pred` accepts. Those that it has not
    /// reached stay.
    pub fn extract_if<F, R>(&mut self, range: R, pred: F) -> ExtractIf<'_, T, R, F>
    where
        T: Ord,
        R: RangeBounds<T>,
        F: FnMut(&T) -> bool,
    {
        ExtractIf {
            inner: Extractor::new(self.map.tree.get_mut(), &range, &Natural),
            pred,
            _range: range,
        }
    }

    /// The keys, ascending.
    #[inline]
    pub fn iter(&self) -> Iter<'_, T> {
        Iter {
            inner: self.map.iter().inner,
        }
    }

    /// The number of keys.
    #[must_use]
    #[inline]
    pub fn len(&self) -> usize {
        self.map.len()
    }

    /// Whether there are no keys.
    #[must_use]
    #[inline]
    pub const fn is_empty(&self) -> bool {
        self.map.is_empty()
    }
}
