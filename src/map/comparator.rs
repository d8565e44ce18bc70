//! Reading and editing by a closure that says where each key lies relative to the target.

use std::cmp::Ordering;
use std::ops;

use super::GenericMap;
use super::iter::Range;
use crate::search::descend;
use crate::summary::Summary;

/// # By comparator
///
/// `place` says where a key lies relative to the target, as in [`slice::binary_search_by`]: `Less` for
/// all keys before it, `Equal` for those sought, and `Greater` for all after. So a composite key can
/// be sought by borrowed parts, or by its first part alone.
impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// The first entry for which `place` says `Equal`, in O(log n).
    ///
    /// ```
    /// let ages = jointree::Map::from([((String::from("oak"), 7), 300)]);
    /// let found = ages.get_by(|(kind, plot)| (kind.as_str(), *plot).cmp(&("oak", 7)));
    /// assert_eq!(found.map(|(_, age)| *age), Some(300));
    /// ```
    pub fn get_by(&self, place: impl FnMut(&K) -> Ordering) -> Option<(&K, &V)> {
        self.select(self.rank_by(place)?)
    }

    /// Removes the first entry for which `place` says `Equal`, and returns it, in O(log n).
    ///
    /// ```
    /// let mut map = jointree::Map::from([((1, 5), 'a'), ((2, 6), 'b'), ((2, 7), 'c')]);
    /// assert_eq!(map.remove_by(|key| key.0.cmp(&2)), Some(((2, 6), 'b')));
    /// ```
    pub fn remove_by(&mut self, place: impl FnMut(&K) -> Ordering) -> Option<(K, V)>
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
    {
        self.remove_at(self.rank_by(place)?)
    }

    /// Iterates over the entries for which `place` says `Equal`, in O(log n) to start.
    ///
    /// ```
    /// let map = jointree::Map::from([("ant", 1), ("bat", 2), ("bee", 3), ("cat", 4)]);
    /// assert_eq!(map.range_by(|word| word[..1].cmp("b")).len(), 2);
    /// ```
    pub fn range_by(
        &self,
        place: impl FnMut(&K) -> Ordering,
    ) -> Range<'_, K, V, S, SCHEME, BLOCK_BYTES> {
        self.range_of_ranks(self.ranks_by(place))
    }

    /// The entries for which `place` says `Equal`, in O(log n). They share their nodes with `self`.
    ///
    /// ```
    /// let map = jointree::Map::from([("ant", 1), ("bat", 2), ("bee", 3)]);
    /// assert_eq!(map.slice_by(|word| word[..1].cmp("b")), [("bat", 2), ("bee", 3)].into());
    /// ```
    #[must_use]
    pub fn slice_by(&self, place: impl FnMut(&K) -> Ordering) -> Self
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
        O: Clone,
    {
        self.slice_ranks(self.ranks_by(place))
    }

    /// Removes the entries for which `place` says `Equal`, and returns them, in O(log n).
    ///
    /// ```
    /// let mut map = jointree::Map::from([("ant", 1), ("bat", 2), ("bee", 3)]);
    /// assert_eq!(map.remove_range_by(|word| word[..1].cmp("b")).len(), 2);
    /// assert_eq!(map, [("ant", 1)].into());
    /// ```
    pub fn remove_range_by(&mut self, place: impl FnMut(&K) -> Ordering) -> Self
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
        O: Clone,
    {
        self.remove_ranks(self.ranks_by(place))
    }

    /// How many keys `pred` holds for, in O(log n). It must hold for all keys up to some point,
    /// and for none after.
    ///
    /// ```
    /// let map = jointree::Map::from([(1, 'a'), (4, 'b'), (9, 'c')]);
    /// assert_eq!(map.partition_point(|key| key * key < 20), 2);
    /// ```
    pub fn partition_point(&self, pred: impl FnMut(&K) -> bool) -> usize {
        descend::partition_point(self.tree.root(), pred).rank
    }

    /// The rank of the first key that `place` calls `Equal`. It is below the length, even if `place` lies.
    pub(crate) fn rank_by(&self, mut place: impl FnMut(&K) -> Ordering) -> Option<usize> {
        // The search must test the first key that is not `Less`, so `found` needs no further call of `place`.
        let mut found = false;
        let rank = self.partition_point(|key| {
            let ordering = place(key);
            found |= ordering.is_eq();
            ordering.is_lt()
        });
        (found && rank < self.len()).then_some(rank)
    }

    /// The ranks of the keys that `place` calls `Equal`.
    pub(crate) fn ranks_by(&self, mut place: impl FnMut(&K) -> Ordering) -> ops::Range<usize> {
        let start = self.partition_point(|key| place(key).is_lt());
        start..self.partition_point(|key| place(key).is_le()).max(start)
    }
}
