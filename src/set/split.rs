//! Cutting a set apart by key, and joining sets end to end.

use std::borrow::Borrow;
use std::ops::RangeBounds;

use super::GenericSet;
use crate::map::GenericMap;
use crate::order::Order;

/// # Splitting and joining
impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> GenericSet<K, SCHEME, BLOCK_BYTES, O> {
    /// The keys in `range`, in O(log n). They share their nodes with `self`.
    ///
    /// # Panics
    /// When [`range`](Self::range) does.
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([1, 2, 3]).slice(2..), [2, 3].into());
    /// ```
    #[must_use]
    #[track_caller]
    pub fn slice<Q, R>(&self, range: R) -> Self
    where
        Q: ?Sized,
        K: Borrow<Q> + Clone,
        O: Order<Q>,
        R: RangeBounds<Q>,
    {
        Self::of(self.map.slice(range))
    }

    /// Removes the keys in `range`, and returns them, in O(log n).
    ///
    /// # Panics
    /// When [`range`](Self::range) does.
    ///
    /// ```
    /// let mut set = jointree::Set::from([1, 2, 3]);
    /// assert_eq!(set.remove_range(..3), [1, 2].into());
    /// assert_eq!(set, [3].into());
    /// ```
    #[track_caller]
    pub fn remove_range<Q, R>(&mut self, range: R) -> Self
    where
        Q: ?Sized,
        K: Borrow<Q> + Clone,
        O: Order<Q>,
        R: RangeBounds<Q>,
    {
        Self::of(self.map.remove_range(range))
    }

    /// Removes the keys from `key` on, and returns them, in O(log n).
    ///
    /// ```
    /// let mut set = jointree::Set::from([1, 2, 3]);
    /// assert_eq!(set.split_off(&2), [2, 3].into());
    /// assert_eq!(set, [1].into());
    /// ```
    pub fn split_off<Q: ?Sized>(&mut self, key: &Q) -> Self
    where
        K: Borrow<Q> + Clone,
        O: Order<Q>,
    {
        Self::of(self.map.split_off(key))
    }

    /// The keys below `key`, the one equal to it, and those above, in O(log n). The parts share
    /// their nodes with `self`.
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([1, 2, 3]).split(&2), ([1].into(), Some(2), [3].into()));
    /// ```
    #[must_use]
    pub fn split<Q: ?Sized>(&self, key: &Q) -> (Self, Option<K>, Self)
    where
        K: Borrow<Q> + Clone,
        O: Order<Q>,
    {
        let (below, found, above) = self.map.split(key);
        (Self::of(below), found.map(|(key, ())| key), Self::of(above))
    }

    /// The first `index` keys and the rest, in O(log n). The parts share their nodes with `self`.
    ///
    /// # Panics
    /// If `index` is greater than the length.
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([1, 2, 3]).split_at(2), ([1, 2].into(), [3].into()));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn split_at(&self, index: usize) -> (Self, Self)
    where
        K: Clone,
        O: Clone,
    {
        let (left, right) = self.map.split_at(index);
        (Self::of(left), Self::of(right))
    }

    /// All of `left`, then `key`, then all of `right`, in O(log n).
    ///
    /// The result has the order of `left`. If that of `right` [may differ](Order::agrees_with), `right` is first sorted
    /// anew.
    ///
    /// # Panics
    /// Unless `key` is greater than every key of `left`, and less than every key of `right`.
    ///
    /// ```
    /// use jointree::Set;
    ///
    /// assert_eq!(Set::join(Set::from([1]), 2, Set::from([3])), Set::from([1, 2, 3]));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn join(left: Self, key: K, right: Self) -> Self
    where
        K: Clone,
        O: Order<K>,
    {
        Self::of(GenericMap::join(left.map, key, (), right.map))
    }

    /// All of `left`, then all of `right`, in O(log n): the paper's `join2`. It treats the orders as
    /// [`join`](Self::join) does.
    ///
    /// # Panics
    /// Unless every key of `left` is less than every key of `right`.
    ///
    /// ```
    /// use jointree::Set;
    ///
    /// assert_eq!(Set::concat(Set::from([1]), Set::from([2])), Set::from([1, 2]));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn concat(left: Self, right: Self) -> Self
    where
        K: Clone,
        O: Order<K>,
    {
        Self::of(GenericMap::concat(left.map, right.map))
    }
}
