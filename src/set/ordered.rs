//! Reading in order: iteration, ranges, the two ends, and a key's neighbours.

use std::borrow::Borrow;
use std::ops::RangeBounds;

use super::GenericSet;
use super::iter::{Iter, Range};
use crate::order::Order;

/// # In order
impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> GenericSet<K, SCHEME, BLOCK_BYTES, O> {
    /// Iterates in ascending order: O(log n) to start, then O(1) a key, amortised.
    ///
    /// ```
    /// assert!(jointree::Set::from([2, 1]).iter().eq(&[1, 2]));
    /// ```
    #[inline]
    pub fn iter(&self) -> Iter<'_, K, SCHEME, BLOCK_BYTES> {
        Iter::of(self.map.iter())
    }

    /// Iterates over the keys in `range`. Making the iterator, its `len` and its `nth` each take
    /// O(log n) at most. The range runs in the set's order, so under
    /// [`Descending`](crate::order::Descending) it starts at the larger key.
    ///
    /// # Panics
    /// If the range's start is above its end, or both are the same excluded key, unless the set is empty.
    ///
    /// ```
    /// let set = jointree::Set::from([10, 20, 30]);
    /// assert_eq!(set.range(15..).len(), 2);
    /// assert_eq!(set.range(..30).next_back(), Some(&20));
    /// ```
    #[inline]
    #[track_caller]
    pub fn range<Q, R>(&self, range: R) -> Range<'_, K, SCHEME, BLOCK_BYTES>
    where
        Q: ?Sized,
        K: Borrow<Q>,
        O: Order<Q>,
        R: RangeBounds<Q>,
    {
        Range::of(self.map.range(range))
    }

    /// The least key, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([2, 1]).first(), Some(&1));
    /// ```
    #[must_use]
    #[inline]
    pub fn first(&self) -> Option<&K> {
        self.map.first_key_value().map(|(key, ())| key)
    }

    /// The greatest key, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([2, 1]).last(), Some(&2));
    /// ```
    #[must_use]
    #[inline]
    pub fn last(&self) -> Option<&K> {
        self.map.last_key_value().map(|(key, ())| key)
    }

    /// Removes the least key, and returns it, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([2, 1]).pop_first(), Some(1));
    /// ```
    #[inline]
    pub fn pop_first(&mut self) -> Option<K>
    where
        K: Clone,
    {
        self.map.pop_first().map(|(key, ())| key)
    }

    /// Removes the greatest key, and returns it, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([2, 1]).pop_last(), Some(2));
    /// ```
    #[inline]
    pub fn pop_last(&mut self) -> Option<K>
    where
        K: Clone,
    {
        self.map.pop_last().map(|(key, ())| key)
    }

    /// The greatest key that is at most `key`, in O(log n).
    ///
    /// ```
    /// let set = jointree::Set::from([10, 20]);
    /// assert_eq!((set.floor(&20), set.floor(&19)), (Some(&20), Some(&10)));
    /// ```
    pub fn floor<Q: ?Sized>(&self, key: &Q) -> Option<&K>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.map.floor(key).map(|(key, ())| key)
    }

    /// The least key that is at least `key`, in O(log n).
    ///
    /// ```
    /// let set = jointree::Set::from([10, 20]);
    /// assert_eq!((set.ceiling(&10), set.ceiling(&11)), (Some(&10), Some(&20)));
    /// ```
    pub fn ceiling<Q: ?Sized>(&self, key: &Q) -> Option<&K>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.map.ceiling(key).map(|(key, ())| key)
    }

    /// The greatest key below `key`, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([10, 20]).predecessor(&20), Some(&10));
    /// ```
    pub fn predecessor<Q: ?Sized>(&self, key: &Q) -> Option<&K>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.map.predecessor(key).map(|(key, ())| key)
    }

    /// The least key above `key`, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([10, 20]).successor(&10), Some(&20));
    /// ```
    pub fn successor<Q: ?Sized>(&self, key: &Q) -> Option<&K>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.map.successor(key).map(|(key, ())| key)
    }
}
