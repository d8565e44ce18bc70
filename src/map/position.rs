//! Reading and editing by position.

use std::borrow::Borrow;
use std::ops::{Bound, RangeBounds};

use super::GenericMap;
use super::iter::Range;
use crate::edit::single;
use crate::order::Order;
use crate::search::descend;
use crate::summary::Summary;

/// # By position
impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// How many keys are less than `key`, present or not, in O(log n).
    ///
    /// ```
    /// let map = jointree::Map::from([(10, 'a'), (20, 'b')]);
    /// assert_eq!((map.rank(&20), map.rank(&21)), (1, 2));
    /// ```
    pub fn rank<Q: ?Sized>(&self, key: &Q) -> usize
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        descend::lower_rank(self.tree.root(), Bound::Included(key), &self.order)
    }

    /// The entry with `index` entries before it, in O(log n).
    ///
    /// ```
    /// let map = jointree::Map::from([(10, 'a'), (20, 'b')]);
    /// assert_eq!((map.select(1), map.select(2)), (Some((&20, &'b')), None));
    /// ```
    #[must_use]
    pub fn select(&self, index: usize) -> Option<(&K, &V)> {
        self.tree.span().get(index)
    }

    /// Iterates over the entries at these positions, as for a page of results, in O(log n) to start.
    /// Positions past the last entry are cut off.
    ///
    /// # Panics
    /// If the start is above the end, or both are the same excluded position.
    ///
    /// ```
    /// let map = jointree::Map::from([(10, 'a'), (20, 'b'), (30, 'c')]);
    /// assert!(map.range_at(1..50).eq([(&20, &'b'), (&30, &'c')]));
    /// ```
    #[track_caller]
    pub fn range_at(
        &self,
        indexes: impl RangeBounds<usize>,
    ) -> Range<'_, K, V, S, SCHEME, BLOCK_BYTES> {
        self.range_of_ranks(descend::clamp_ranks(&indexes, self.len()))
    }

    /// The entries that [`range_at`](Self::range_at) would yield, in O(log n). They share their nodes
    /// with `self`.
    ///
    /// # Panics
    /// When `range_at` does.
    ///
    /// ```
    /// let map = jointree::Map::from([(10, 'a'), (20, 'b'), (30, 'c')]);
    /// assert_eq!(map.slice_at(..2), [(10, 'a'), (20, 'b')].into());
    /// ```
    #[must_use]
    #[track_caller]
    pub fn slice_at(&self, indexes: impl RangeBounds<usize>) -> Self
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
        O: Clone,
    {
        let ranks = descend::clamp_ranks(&indexes, self.len());
        drop(indexes);
        self.slice_ranks(ranks)
    }

    /// Removes the entry with `index` entries before it, if there is one, and returns it, in O(log n).
    ///
    /// ```
    /// let mut map = jointree::Map::from([(10, 'a'), (20, 'b')]);
    /// assert_eq!((map.remove_at(1), map.remove_at(1)), (Some((20, 'b')), None));
    /// ```
    pub fn remove_at(&mut self, index: usize) -> Option<(K, V)>
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
    {
        single::remove_at(&mut self.tree, index)
    }

    /// Removes the entries that [`range_at`](Self::range_at) would yield, and returns them, in O(log n).
    ///
    /// # Panics
    /// When `range_at` does.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(10, 'a'), (20, 'b'), (30, 'c')]);
    /// assert_eq!(map.remove_range_at(2..), [(30, 'c')].into());
    /// assert_eq!(map.len(), 2);
    /// ```
    #[track_caller]
    pub fn remove_range_at(&mut self, indexes: impl RangeBounds<usize>) -> Self
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
        O: Clone,
    {
        let ranks = descend::clamp_ranks(&indexes, self.len());
        drop(indexes);
        self.remove_ranks(ranks)
    }
}
