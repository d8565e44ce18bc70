//! Reading and editing by position.

use std::borrow::Borrow;
use std::ops::RangeBounds;

use super::GenericSet;
use super::iter::Range;
use crate::order::Order;

/// # By position
impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> GenericSet<K, SCHEME, BLOCK_BYTES, O> {
    /// How many keys are less than `key`, present or not, in O(log n).
    ///
    /// ```
    /// let set = jointree::Set::from([10, 20]);
    /// assert_eq!((set.rank(&20), set.rank(&21)), (1, 2));
    /// ```
    pub fn rank<Q: ?Sized>(&self, key: &Q) -> usize
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.map.rank(key)
    }

    /// The key with `index` keys before it, in O(log n).
    ///
    /// ```
    /// let set = jointree::Set::from([10, 20]);
    /// assert_eq!((set.select(1), set.select(2)), (Some(&20), None));
    /// ```
    #[must_use]
    pub fn select(&self, index: usize) -> Option<&K> {
        self.map.select(index).map(|(key, ())| key)
    }

    /// Iterates over the keys at these positions, as for a page of results, in O(log n) to start.
    /// Positions past the last key are cut off.
    ///
    /// # Panics
    /// If the start is above the end, or both are the same excluded position.
    ///
    /// ```
    /// assert!(jointree::Set::from([10, 20, 30]).range_at(1..50).eq(&[20, 30]));
    /// ```
    #[track_caller]
    pub fn range_at(&self, indexes: impl RangeBounds<usize>) -> Range<'_, K, SCHEME, BLOCK_BYTES> {
        Range::of(self.map.range_at(indexes))
    }

    /// The keys that [`range_at`](Self::range_at) would yield, in O(log n). They share their nodes
    /// with `self`.
    ///
    /// # Panics
    /// When `range_at` does.
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([10, 20, 30]).slice_at(..2), [10, 20].into());
    /// ```
    #[must_use]
    #[track_caller]
    pub fn slice_at(&self, indexes: impl RangeBounds<usize>) -> Self
    where
        K: Clone,
        O: Clone,
    {
        Self::of(self.map.slice_at(indexes))
    }

    /// Removes the key with `index` keys before it, if there is one, and returns it, in O(log n).
    ///
    /// ```
    /// let mut set = jointree::Set::from([10, 20]);
    /// assert_eq!((set.remove_at(1), set.remove_at(1)), (Some(20), None));
    /// ```
    pub fn remove_at(&mut self, index: usize) -> Option<K>
    where
        K: Clone,
    {
        self.map.remove_at(index).map(|(key, ())| key)
    }

    /// Removes the keys that [`range_at`](Self::range_at) would yield, and returns them, in O(log n).
    ///
    /// # Panics
    /// When `range_at` does.
    ///
    /// ```
    /// let mut set = jointree::Set::from([10, 20, 30]);
    /// assert_eq!(set.remove_range_at(2..), [30].into());
    /// assert_eq!(set, [10, 20].into());
    /// ```
    #[track_caller]
    pub fn remove_range_at(&mut self, indexes: impl RangeBounds<usize>) -> Self
    where
        K: Clone,
        O: Clone,
    {
        Self::of(self.map.remove_range_at(indexes))
    }
}
