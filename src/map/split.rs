//! Cutting a map apart by key, and joining maps end to end.

use std::borrow::Borrow;
use std::ops::{Range, RangeBounds};

use super::GenericMap;
use crate::order::Order;
use crate::search::descend;
use crate::summary::Summary;
use crate::tree::{join, split};

/// # Splitting and joining
impl<K, V, S: Summary<K, V>, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// The entries whose keys lie in `range`, in O(log n). They share their nodes with `self`.
    ///
    /// # Panics
    /// When [`range`](Self::range) does.
    ///
    /// ```
    /// let map = jointree::Map::from([(1, 'a'), (2, 'b'), (3, 'c')]);
    /// assert_eq!(map.slice(2..), [(2, 'b'), (3, 'c')].into());
    /// ```
    #[must_use]
    #[track_caller]
    pub fn slice<Q, R>(&self, range: R) -> Self
    where
        Q: ?Sized,
        K: Borrow<Q> + Clone,
        V: Clone,
        O: Order<Q>,
        R: RangeBounds<Q>,
    {
        let ranks = self.ranks(&range);
        drop(range);
        self.slice_ranks(ranks)
    }

    /// Removes the entries whose keys lie in `range`, and returns them, in O(log n).
    ///
    /// # Panics
    /// When [`range`](Self::range) does.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a'), (2, 'b'), (3, 'c')]);
    /// assert_eq!(map.remove_range(..3), [(1, 'a'), (2, 'b')].into());
    /// assert_eq!(map, [(3, 'c')].into());
    /// ```
    #[track_caller]
    pub fn remove_range<Q, R>(&mut self, range: R) -> Self
    where
        Q: ?Sized,
        K: Borrow<Q> + Clone,
        V: Clone,
        O: Order<Q>,
        R: RangeBounds<Q>,
    {
        let ranks = self.ranks(&range);
        drop(range);
        self.remove_ranks(ranks)
    }

    /// Removes the entries from `key` on, and returns them, in O(log n).
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a'), (2, 'b'), (3, 'c')]);
    /// assert_eq!(map.split_off(&2), [(2, 'b'), (3, 'c')].into());
    /// assert_eq!(map, [(1, 'a')].into());
    /// ```
    pub fn split_off<Q: ?Sized>(&mut self, key: &Q) -> Self
    where
        K: Borrow<Q> + Clone,
        V: Clone,
        O: Order<Q>,
    {
        self.remove_ranks(self.rank(key)..self.len())
    }

    /// The entries below `key`, the one with that key, and those above, in O(log n). The parts
    /// share their nodes with `self`.
    ///
    /// ```
    /// let map = jointree::Map::from([(1, 'a'), (2, 'b'), (3, 'c')]);
    /// assert_eq!(map.split(&2), ([(1, 'a')].into(), Some((2, 'b')), [(3, 'c')].into()));
    /// ```
    #[must_use]
    pub fn split<Q: ?Sized>(&self, key: &Q) -> (Self, Option<(K, V)>, Self)
    where
        K: Borrow<Q> + Clone,
        V: Clone,
        O: Order<Q>,
    {
        let found = descend::find(self.tree.root(), key, &self.order);
        let entry = found
            .entry()
            .map(|(key, value)| (key.clone(), value.clone()));
        let above = found.rank + usize::from(entry.is_some());
        (
            self.slice_ranks(0..found.rank),
            entry,
            self.slice_ranks(above..self.len()),
        )
    }

    /// The first `index` entries and the rest, in O(log n). The parts share their nodes with `self`.
    ///
    /// # Panics
    /// If `index` is greater than the length.
    ///
    /// ```
    /// let map = jointree::Map::from([(1, 'a'), (2, 'b'), (3, 'c')]);
    /// assert_eq!(map.split_at(2).1, [(3, 'c')].into());
    /// ```
    #[must_use]
    #[track_caller]
    pub fn split_at(&self, index: usize) -> (Self, Self)
    where
        K: Clone,
        V: Clone,
        O: Clone,
    {
        let len = self.len();
        assert!(
            index <= len,
            "split_at: the index is {index} but the length is {len}"
        );
        (self.slice_ranks(0..index), self.slice_ranks(index..len))
    }

    /// All of `left`, then the new entry, then all of `right`, in O(log n).
    ///
    /// The result has the order of `left`. If that of `right` [may differ](Order::agrees_with), `right` is first sorted
    /// anew.
    ///
    /// # Panics
    /// Unless `key` is greater than every key of `left`, and less than every key of `right`.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let map = Map::join([(1, 'a')].into(), 2, 'b', [(3, 'c')].into());
    /// assert!(map.values().eq(&['a', 'b', 'c']));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn join(mut left: Self, key: K, value: V, mut right: Self) -> Self
    where
        K: Clone,
        V: Clone,
        O: Order<K>,
    {
        if let Some(copy) = left.copy_if_foreign(&right) {
            right.tree = copy;
        }
        let compare = |(other, _): (&K, &V)| left.order.compare(other, &key);
        assert!(
            left.last_key_value()
                .is_none_or(|last| compare(last).is_lt()),
            "join: the key is not greater than every key of `left`"
        );
        assert!(
            right
                .first_key_value()
                .is_none_or(|first| compare(first).is_gt()),
            "join: the key is not less than every key of `right`"
        );
        left.tree = join::join(left.tree.take(), (key, value), right.tree.take());
        left
    }

    /// All of `left`, then all of `right`, in O(log n): the paper's `join2`. It treats the orders as
    /// [`join`](Self::join) does.
    ///
    /// # Panics
    /// Unless every key of `left` is less than every key of `right`.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let map = Map::concat([(1, 'a')].into(), [(2, 'b')].into());
    /// assert!(map.values().eq(&['a', 'b']));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn concat(left: Self, mut right: Self) -> Self
    where
        K: Clone,
        V: Clone,
        O: Order<K>,
    {
        if let Some(copy) = left.copy_if_foreign(&right) {
            right.tree = copy;
        }
        Self::concat_parts(left, right)
    }

    /// As [`concat`](Self::concat), for maps whose orders are clones of one another.
    #[track_caller]
    pub(crate) fn concat_parts(mut left: Self, mut right: Self) -> Self
    where
        K: Clone,
        V: Clone,
        O: Order<K>,
    {
        assert!(
            left.is_empty()
                || right.is_empty()
                || left.tree.span().precedes(right.tree.span(), &left.order),
            "concat: the keys of `left` are not all less than those of `right`"
        );
        left.tree = join::join2(left.tree.take(), right.tree.take());
        left
    }

    pub(super) fn slice_ranks(&self, ranks: Range<usize>) -> Self
    where
        K: Clone,
        V: Clone,
        O: Clone,
    {
        self.with_tree(split::slice(self.span(ranks)))
    }

    pub(super) fn remove_ranks(&mut self, ranks: Range<usize>) -> Self
    where
        K: Clone,
        V: Clone,
        O: Clone,
    {
        // The order is cloned first, so that a panic there loses no entry.
        let order = self.order.clone();
        let tree = split::remove_range(&mut self.tree, ranks);
        Self { tree, order }
    }
}
