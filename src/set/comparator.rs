//! Reading and editing by a closure that says where each key lies relative to the target.

use std::cmp::Ordering;

use super::GenericSet;
use super::iter::Range;

/// # By comparator
///
/// `place` says where a key lies relative to the target, as in [`slice::binary_search_by`]: `Less` for
/// all keys before it, `Equal` for those sought, and `Greater` for all after. So a composite key can
/// be sought by borrowed parts, or by its first part alone.
impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> GenericSet<K, SCHEME, BLOCK_BYTES, O> {
    /// The first key for which `place` says `Equal`, in O(log n).
    ///
    /// ```
    /// let set = jointree::Set::from([(1, 'a'), (2, 'b'), (2, 'c')]);
    /// assert_eq!(set.get_by(|key| key.0.cmp(&2)), Some(&(2, 'b')));
    /// ```
    pub fn get_by(&self, place: impl FnMut(&K) -> Ordering) -> Option<&K> {
        self.map.get_by(place).map(|(key, ())| key)
    }

    /// Removes the first key for which `place` says `Equal`, and returns it, in O(log n).
    ///
    /// ```
    /// let mut trees = jointree::Set::from([(String::from("oak"), 7)]);
    /// assert!(trees.remove_by(|(kind, plot)| (kind.as_str(), *plot).cmp(&("oak", 7))).is_some());
    /// ```
    pub fn remove_by(&mut self, place: impl FnMut(&K) -> Ordering) -> Option<K>
    where
        K: Clone,
    {
        self.map.remove_by(place).map(|(key, ())| key)
    }

    /// Iterates over the keys for which `place` says `Equal`, in O(log n) to start.
    ///
    /// ```
    /// let set = jointree::Set::from(["ant", "bat", "bee", "cat"]);
    /// assert!(set.range_by(|word| word[..1].cmp("b")).eq(&["bat", "bee"]));
    /// ```
    pub fn range_by(&self, place: impl FnMut(&K) -> Ordering) -> Range<'_, K, SCHEME, BLOCK_BYTES> {
        Range::of(self.map.range_by(place))
    }

    /// The keys for which `place` says `Equal`, in O(log n). They share their nodes with `self`.
    ///
    /// ```
    /// let set = jointree::Set::from(["ant", "bat", "bee"]);
    /// assert_eq!(set.slice_by(|word| word[..1].cmp("b")), ["bat", "bee"].into());
    /// ```
    #[must_use]
    pub fn slice_by(&self, place: impl FnMut(&K) -> Ordering) -> Self
    where
        K: Clone,
        O: Clone,
    {
        Self::of(self.map.slice_by(place))
    }

    /// Removes the keys for which `place` says `Equal`, and returns them, in O(log n).
    ///
    /// ```
    /// let mut set = jointree::Set::from(["ant", "bat", "bee"]);
    /// assert_eq!(set.remove_range_by(|word| word[..1].cmp("b")).len(), 2);
    /// assert_eq!(set, ["ant"].into());
    /// ```
    pub fn remove_range_by(&mut self, place: impl FnMut(&K) -> Ordering) -> Self
    where
        K: Clone,
        O: Clone,
    {
        Self::of(self.map.remove_range_by(place))
    }

    /// How many keys `pred` holds for, in O(log n). It must hold for all keys up to some point,
    /// and for none after.
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([1, 4, 9]).partition_point(|key| key * key < 20), 2);
    /// ```
    pub fn partition_point(&self, pred: impl FnMut(&K) -> bool) -> usize {
        self.map.partition_point(pred)
    }
}
