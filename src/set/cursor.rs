//! A position between two keys of a borrowed set.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::Bound;

use super::GenericSet;
use crate::order::{Natural, Order};
use crate::{DEFAULT_BLOCK_BYTES, map, scheme};

/// # Cursors
impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> GenericSet<K, SCHEME, BLOCK_BYTES, O> {
    /// A cursor just before the first key of a range that starts at `bound`, in O(log n).
    ///
    /// ```
    /// let set = jointree::Set::from([10, 20]);
    /// assert_eq!(set.lower_bound(std::ops::Bound::Included(&20)).peek_next(), Some(&20));
    /// ```
    pub fn lower_bound<Q: ?Sized>(&self, bound: Bound<&Q>) -> Cursor<'_, K, SCHEME, BLOCK_BYTES, O>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        Cursor(self.map.lower_bound(bound))
    }

    /// A cursor just after the last key of a range that ends at `bound`, in O(log n).
    ///
    /// ```
    /// let set = jointree::Set::from([10, 20]);
    /// assert_eq!(set.upper_bound(std::ops::Bound::Included(&10)).peek_prev(), Some(&10));
    /// ```
    pub fn upper_bound<Q: ?Sized>(&self, bound: Bound<&Q>) -> Cursor<'_, K, SCHEME, BLOCK_BYTES, O>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        Cursor(self.map.upper_bound(bound))
    }

    /// A cursor just before the first key for which `place` does not say `Less`, in O(log n).
    /// `place` is as in [`get_by`](Self::get_by).
    ///
    /// ```
    /// let set = jointree::Set::from(["ant", "bat", "bee"]);
    /// assert_eq!(set.lower_bound_by(|word| word[..1].cmp("b")).peek_next(), Some(&"bat"));
    /// ```
    pub fn lower_bound_by(
        &self,
        place: impl FnMut(&K) -> Ordering,
    ) -> Cursor<'_, K, SCHEME, BLOCK_BYTES, O> {
        Cursor(self.map.lower_bound_by(place))
    }
}

/// A position between two keys of a set, from [`GenericSet::lower_bound`] and its like.
pub struct Cursor<
    'a,
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
    O = Natural,
>(pub(crate) map::Cursor<'a, K, (), (), SCHEME, BLOCK_BYTES, O>);

impl<'a, K, const SCHEME: u8, const BLOCK_BYTES: usize, O> Cursor<'a, K, SCHEME, BLOCK_BYTES, O> {
    /// Steps over the next key, and returns it, in O(1), amortised. At the end it stays put.
    ///
    /// ```
    /// let set = jointree::Set::from([1, 2]);
    /// let mut cursor = set.lower_bound(std::ops::Bound::Included(&2));
    /// assert_eq!((cursor.next(), cursor.next()), (Some(&2), None));
    /// ```
    #[expect(
        clippy::should_implement_trait,
        reason = "a cursor can go back, which no iterator does"
    )]
    #[inline]
    pub fn next(&mut self) -> Option<&'a K> {
        self.0.next().map(|(key, ())| key)
    }

    /// Steps back over the key before, and returns it, in O(1), amortised. At the start it stays put.
    ///
    /// ```
    /// let set = jointree::Set::from([1, 2]);
    /// let mut cursor = set.lower_bound(std::ops::Bound::Included(&2));
    /// assert_eq!((cursor.prev(), cursor.prev()), (Some(&1), None));
    /// ```
    #[inline]
    pub fn prev(&mut self) -> Option<&'a K> {
        self.0.prev().map(|(key, ())| key)
    }

    /// The key after the cursor. It costs as [`next`](Self::next) does.
    ///
    /// ```
    /// let set = jointree::Set::from([1, 2]);
    /// assert_eq!(set.lower_bound(std::ops::Bound::Excluded(&1)).peek_next(), Some(&2));
    /// ```
    #[must_use]
    #[inline]
    pub fn peek_next(&self) -> Option<&'a K> {
        self.0.peek_next().map(|(key, ())| key)
    }

    /// The key before the cursor. It costs as [`prev`](Self::prev) does.
    ///
    /// ```
    /// let set = jointree::Set::from([1, 2]);
    /// assert_eq!(set.lower_bound(std::ops::Bound::Excluded(&1)).peek_prev(), Some(&1));
    /// ```
    #[must_use]
    #[inline]
    pub fn peek_prev(&self) -> Option<&'a K> {
        self.0.peek_prev().map(|(key, ())| key)
    }

    /// Moves, forward or back, to the gap before the first key that is at least `key`. To pass d
    /// keys it takes O(log d) comparisons, however large the set is.
    ///
    /// ```
    /// let set = jointree::Set::from([10, 20, 30]);
    /// let mut cursor = set.lower_bound(std::ops::Bound::Unbounded);
    /// cursor.seek(&25);
    /// assert_eq!(cursor.next(), Some(&30));
    /// cursor.seek(&10);
    /// assert_eq!(cursor.next(), Some(&10));
    /// ```
    #[inline]
    pub fn seek<Q: ?Sized>(&mut self, key: &Q)
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.0.seek(key);
    }

    /// As [`seek`](Self::seek), to the gap before the first key for which `place` does not say
    /// `Less`. `place` is as in [`GenericSet::get_by`].
    ///
    /// ```
    /// let set = jointree::Set::from([(1, 'a'), (2, 'b'), (2, 'c')]);
    /// let mut cursor = set.lower_bound(std::ops::Bound::Unbounded);
    /// cursor.seek_by(|key| key.0.cmp(&2));
    /// assert_eq!(cursor.next(), Some(&(2, 'b')));
    /// ```
    #[inline]
    pub fn seek_by(&mut self, place: impl FnMut(&K) -> Ordering) {
        self.0.seek_by(place);
    }

    /// How many keys lie before the cursor, in O(1).
    ///
    /// ```
    /// let set = jointree::Set::from([10, 20]);
    /// assert_eq!(set.lower_bound(std::ops::Bound::Included(&15)).index(), 1);
    /// ```
    #[must_use]
    pub fn index(&self) -> usize {
        self.0.index()
    }
}

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> Clone
    for Cursor<'_, K, SCHEME, BLOCK_BYTES, O>
{
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> fmt::Debug
    for Cursor<'_, K, SCHEME, BLOCK_BYTES, O>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
