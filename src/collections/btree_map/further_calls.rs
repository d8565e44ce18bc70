//! The methods of [`Map`](crate::Map) that std lacks, and that share nothing.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::{self, RangeBounds};

use super::{BTreeMap, Range};
use crate::edit::single;
use crate::error::InvariantError;
use crate::node::{Path, Unshared};
use crate::search::descend::clamp_ranks;
use crate::tree::split;

/// Calls that std's map lacks. Each takes O(log n) unless it says otherwise, and the `_many` calls take that for each
/// key.
impl<K, V> BTreeMap<K, V> {
    /// The greatest entry at or below `key`.
    #[inline]
    pub fn floor<Q>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_map().floor(key)
    }

    /// The least entry at or above `key`.
    #[inline]
    pub fn ceiling<Q>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_map().ceiling(key)
    }

    /// The greatest entry below `key`.
    #[inline]
    pub fn predecessor<Q>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_map().predecessor(key)
    }

    /// The least entry above `key`.
    #[inline]
    pub fn successor<Q>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_map().successor(key)
    }

    /// How many keys lie below `key`.
    ///
    /// ```
    /// let map = jointree::collections::BTreeMap::from([(10, 'a'), (20, 'b')]);
    /// assert_eq!((map.rank(&20), map.select(1)), (1, Some((&20, &'b'))));
    /// ```
    #[inline]
    pub fn rank<Q>(&self, key: &Q) -> usize
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_map().rank(key)
    }

    /// The entry with `index` entries before it.
    #[must_use]
    pub fn select(&self, index: usize) -> Option<(&K, &V)> {
        self.as_map().select(index)
    }

    /// The entries at these positions. Positions past the last entry are cut off.
    ///
    /// # Panics
    /// If the start is above the end, or both are the same excluded position.
    #[track_caller]
    pub fn range_at(&self, indexes: impl RangeBounds<usize>) -> Range<'_, K, V> {
        Range {
            inner: self.as_map().range_at(indexes).inner,
        }
    }

    /// Removes the entry with `index` entries before it.
    pub fn remove_at(&mut self, index: usize) -> Option<(K, V)> {
        single::remove_at(self.tree.get_mut(), index)
    }

    /// Removes and returns the entries whose keys lie in `range`.
    ///
    /// # Panics
    /// When [`range`](Self::range) does.
    #[track_caller]
    pub fn remove_range<Q, R>(&mut self, range: R) -> Self
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
        R: RangeBounds<Q>,
    {
        let ranks = self.as_map().ranks(&range);
        drop(range);
        self.remove_ranks(ranks)
    }

    /// Removes and returns the entries at these positions. Positions past the last entry are cut off.
    ///
    /// # Panics
    /// When [`range_at`](Self::range_at) does.
    #[track_caller]
    pub fn remove_range_at(&mut self, indexes: impl RangeBounds<usize>) -> Self {
        let ranks = clamp_ranks(&indexes, self.len());
        drop(indexes);
        self.remove_ranks(ranks)
    }

    /// The first entry whose key `place` calls `Equal`. `place` says where a key lies relative to the target.
    pub fn get_by(&self, place: impl FnMut(&K) -> Ordering) -> Option<(&K, &V)> {
        self.as_map().get_by(place)
    }

    /// As [`get_by`](Self::get_by), with a value to change.
    pub fn get_mut_by(&mut self, place: impl FnMut(&K) -> Ordering) -> Option<(&K, &mut V)> {
        let rank = self.as_map().rank_by(place)?;
        let (key, value) = Path::to_entry(self.tree.get_mut(), rank).into_entry_mut();
        Some((key, value))
    }

    /// Removes the entry that [`get_by`](Self::get_by) finds.
    pub fn remove_by(&mut self, place: impl FnMut(&K) -> Ordering) -> Option<(K, V)> {
        self.remove_at(self.as_map().rank_by(place)?)
    }

    /// The entries whose keys `place` calls `Equal`.
    pub fn range_by(&self, place: impl FnMut(&K) -> Ordering) -> Range<'_, K, V> {
        Range {
            inner: self.as_map().range_by(place).inner,
        }
    }

    /// Removes and returns the entries whose keys `place` calls `Equal`.
    pub fn remove_range_by(&mut self, place: impl FnMut(&K) -> Ordering) -> Self {
        self.remove_ranks(self.as_map().ranks_by(place))
    }

    /// How many keys `pred` holds for. It must hold up to some key, and for no later one.
    pub fn partition_point(&self, pred: impl FnMut(&K) -> bool) -> usize {
        self.as_map().partition_point(pred)
    }

    /// The value of each of `keys`. In a large map this is faster than a `get` for each.
    pub fn get_many<'q, Q>(&self, keys: impl IntoIterator<Item = &'q Q>) -> Vec<Option<&V>>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized + 'q,
    {
        self.as_map().get_many(keys)
    }

    /// Whether each of `keys` is in the map.
    pub fn contains_many<'q, Q>(&self, keys: impl IntoIterator<Item = &'q Q>) -> Vec<bool>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized + 'q,
    {
        self.as_map().contains_many(keys)
    }

    /// Checks the tree's invariants, in O(n).
    ///
    /// # Errors
    /// The first invariant that is broken. Only an `Ord` that contradicts itself should break one.
    pub fn validate(&self) -> Result<(), InvariantError>
    where
        K: Ord,
    {
        self.as_map().validate()
    }

    pub(super) fn remove_ranks(&mut self, ranks: ops::Range<usize>) -> Self {
        let tree = Unshared::of(split::remove_range(self.tree.get_mut(), ranks));
        Self { tree }
    }
}
