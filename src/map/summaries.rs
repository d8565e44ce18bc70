//! The map's questions about summaries.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::RangeBounds;

use super::GenericMap;
use crate::node::Side;
use crate::order::Order;
use crate::search::descend::clamp_ranks;
use crate::summary::{Summary, query};

/// # Summaries
impl<K, V, S: Summary<K, V>, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// The summary of all entries, in O(1).
    ///
    /// ```
    /// use jointree::{AugMap, summary::Sum};
    ///
    /// let map: AugMap<char, i32, Sum<i32>> = [('a', 1), ('b', 2)].into();
    /// assert_eq!(map.summary(), Sum(3));
    /// ```
    #[must_use]
    pub fn summary(&self) -> S {
        query::summary(self.tree.span())
    }

    /// The summary of the entries whose keys lie in `range`. It reads O(log n) nodes and at most two
    /// blocks.
    ///
    /// # Panics
    /// When [`range`](Self::range) does.
    ///
    /// ```
    /// use jointree::{AugMap, summary::Min};
    ///
    /// let map: AugMap<u32, i32, Min<i32>> = [(1, -5), (2, 8), (3, 4)].into();
    /// assert_eq!(map.summary_range(2..), Min(Some(4)));
    /// ```
    #[track_caller]
    pub fn summary_range<Q, R>(&self, range: R) -> S
    where
        Q: ?Sized,
        K: Borrow<Q>,
        O: Order<Q>,
        R: RangeBounds<Q>,
    {
        query::summary(self.span(self.ranks(&range)))
    }

    /// The summary of the entries that `place` calls `Equal`, in O(log n). See [`range_by`](Self::range_by).
    ///
    /// ```
    /// use jointree::{AugMap, summary::Sum};
    ///
    /// let map: AugMap<char, i32, Sum<i32>> = [('a', 2), ('b', 5), ('c', 1)].into();
    /// assert_eq!(map.summary_range_by(|key| key.cmp(&'b').min(std::cmp::Ordering::Equal)), Sum(6));
    /// assert_eq!(map.summary_range_at(..2), Sum(7));
    /// ```
    pub fn summary_range_by(&self, place: impl FnMut(&K) -> Ordering) -> S {
        query::summary(self.span(self.ranks_by(place)))
    }

    /// The summary of the entries at these positions, in O(log n). Positions past the last entry are cut off.
    ///
    /// # Panics
    /// As [`range_at`](Self::range_at) does.
    #[track_caller]
    pub fn summary_range_at(&self, indexes: impl RangeBounds<usize>) -> S {
        query::summary(self.span(clamp_ranks(&indexes, self.len())))
    }

    /// Iterates, lazily and in key order, over the entries for whose own summary `may_match` holds.
    ///
    /// It skips every subtree and block whose summary `may_match` rejects. So `may_match` must accept the summary of
    /// any entries that include a match. If it also rejects every summary of entries that include none, each match
    /// costs at most O(log n) and reading one block.
    ///
    /// ```
    /// use jointree::{AugMap, summary::Max};
    ///
    /// let heights: AugMap<u32, u32, Max<u32>> = [(1, 90), (2, 20), (3, 70)].into();
    /// assert!(heights.iter_where(|max| max.0 > Some(50)).eq([(&1, &90), (&3, &70)]));
    /// ```
    pub fn iter_where(
        &self,
        may_match: impl Fn(&S) -> bool,
    ) -> impl DoubleEndedIterator<Item = (&K, &V)> {
        query::Where::new(self.tree.span(), may_match)
    }

    /// As [`iter_where`](Self::iter_where), for the keys in `range`.
    ///
    /// # Panics
    /// When [`range`](Self::range) does.
    ///
    /// ```
    /// use jointree::{AugMap, summary::Max};
    ///
    /// // Intervals, from start to end: which contain 6?
    /// let intervals: AugMap<u32, u32, Max<u32>> = [(1, 9), (2, 4), (7, 8)].into();
    /// assert!(intervals.range_where(..=6, |end| end.0 >= Some(6)).eq([(&1, &9)]));
    /// ```
    #[track_caller]
    pub fn range_where<Q, R>(
        &self,
        range: R,
        may_match: impl Fn(&S) -> bool,
    ) -> impl DoubleEndedIterator<Item = (&K, &V)>
    where
        Q: ?Sized,
        K: Borrow<Q>,
        O: Order<Q>,
        R: RangeBounds<Q>,
    {
        query::Where::new(self.span(self.ranks(&range)), may_match)
    }

    /// The first entry at which `reached` holds for the summary of all entries up to and including it. It is returned
    /// with the summary of the entries before it. Once `reached` holds, it must hold for every longer prefix. The
    /// search reads O(log n) nodes and one block.
    ///
    /// ```
    /// use jointree::{AugMap, summary::Sum};
    ///
    /// // Offers, from price to volume: at what price do 10 units fill?
    /// let offers: AugMap<u32, u64, Sum<u64>> = [(100, 6), (101, 5), (102, 9)].into();
    /// assert_eq!(offers.find_by_summary(|sum| sum.0 >= 10), Some((Sum(6), &101, &5)));
    /// ```
    pub fn find_by_summary(&self, reached: impl FnMut(&S) -> bool) -> Option<(S, &K, &V)> {
        query::find(self.tree.root(), Side::Left, reached)
    }

    /// As [`find_by_summary`](Self::find_by_summary), from the greatest key down. The summary
    /// returned is that of the entries above. Summaries are still combined in ascending key order.
    ///
    /// ```
    /// use jointree::{AugMap, summary::Sum};
    ///
    /// let bids: AugMap<u32, u64, Sum<u64>> = [(97, 6), (98, 5), (99, 9)].into();
    /// assert_eq!(bids.rfind_by_summary(|sum| sum.0 >= 10), Some((Sum(9), &98, &5)));
    /// ```
    pub fn rfind_by_summary(&self, reached: impl FnMut(&S) -> bool) -> Option<(S, &K, &V)> {
        query::find(self.tree.root(), Side::Right, reached)
    }
}
