//! The methods of [`Set`](crate::Set) that std lacks, and that share nothing.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::RangeBounds;

use super::{BTreeSet, Range};
use crate::error::InvariantError;

/// Calls that std's set lacks. Each takes O(log n) unless it says otherwise, and `contains_many` takes that for each
/// key.
impl<T> BTreeSet<T> {
    /// The greatest key at or below `key`.
    #[inline]
    pub fn floor<Q>(&self, key: &Q) -> Option<&T>
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_set().floor(key)
    }

    /// The least key at or above `key`.
    #[inline]
    pub fn ceiling<Q>(&self, key: &Q) -> Option<&T>
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_set().ceiling(key)
    }

    /// The greatest key below `key`.
    #[inline]
    pub fn predecessor<Q>(&self, key: &Q) -> Option<&T>
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_set().predecessor(key)
    }

    /// The least key above `key`.
    #[inline]
    pub fn successor<Q>(&self, key: &Q) -> Option<&T>
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_set().successor(key)
    }

    /// How many keys lie below `key`.
    #[inline]
    pub fn rank<Q>(&self, key: &Q) -> usize
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.map.rank(key)
    }

    /// The key with `index` keys before it.
    #[must_use]
    pub fn select(&self, index: usize) -> Option<&T> {
        self.as_set().select(index)
    }

    /// The keys at these positions. Positions past the last key are cut off.
    ///
    /// # Panics
    /// If the start is above the end, or both are the same excluded position.
    #[track_caller]
    pub fn range_at(&self, indexes: impl RangeBounds<usize>) -> Range<'_, T> {
        Range {
            inner: self.map.range_at(indexes).inner,
        }
    }

    /// Removes the key with `index` keys before it.
    pub fn remove_at(&mut self, index: usize) -> Option<T> {
        self.map.remove_at(index).map(|(key, ())| key)
    }

    /// Removes and returns the keys in `range`.
    ///
    /// # Panics
    /// When [`range`](Self::range) does.
    #[track_caller]
    pub fn remove_range<Q, R>(&mut self, range: R) -> Self
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
        R: RangeBounds<Q>,
    {
        Self {
            map: self.map.remove_range(range),
        }
    }

    /// Removes and returns the keys at these positions. Positions past the last key are cut off.
    ///
    /// # Panics
    /// When [`range_at`](Self::range_at) does.
    #[track_caller]
    pub fn remove_range_at(&mut self, indexes: impl RangeBounds<usize>) -> Self {
        Self {
            map: self.map.remove_range_at(indexes),
        }
    }

    /// The first key that `place` calls `Equal`. `place` says where a key lies relative to the target.
    pub fn get_by(&self, place: impl FnMut(&T) -> Ordering) -> Option<&T> {
        self.as_set().get_by(place)
    }

    /// Removes the key that [`get_by`](Self::get_by) finds.
    pub fn remove_by(&mut self, place: impl FnMut(&T) -> Ordering) -> Option<T> {
        self.map.remove_by(place).map(|(key, ())| key)
    }

    /// The keys that `place` calls `Equal`.
    pub fn range_by(&self, place: impl FnMut(&T) -> Ordering) -> Range<'_, T> {
        Range {
            inner: self.map.range_by(place).inner,
        }
    }

    /// Removes and returns the keys that `place` calls `Equal`.
    pub fn remove_range_by(&mut self, place: impl FnMut(&T) -> Ordering) -> Self {
        Self {
            map: self.map.remove_range_by(place),
        }
    }

    /// How many keys `pred` holds for. It must hold up to some key, and for no later one.
    pub fn partition_point(&self, pred: impl FnMut(&T) -> bool) -> usize {
        self.map.partition_point(pred)
    }

    /// Whether each of `keys` is in the set. In a large set this is faster than a `contains` for each.
    pub fn contains_many<'q, Q>(&self, keys: impl IntoIterator<Item = &'q Q>) -> Vec<bool>
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized + 'q,
    {
        self.map.contains_many(keys)
    }

    /// Checks the tree's invariants, in O(n).
    ///
    /// # Errors
    /// The first invariant that is broken. Only an `Ord` that contradicts itself should break one.
    pub fn validate(&self) -> Result<(), InvariantError>
    where
        T: Ord,
    {
        self.map.validate()
    }
}
