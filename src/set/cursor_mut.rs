//! A cursor that edits its set.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::Bound;

use super::GenericSet;
use super::cursor::Cursor;
use crate::error::UnorderedKeyError;
use crate::order::{Natural, Order};
use crate::{DEFAULT_BLOCK_BYTES, map, scheme};

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> GenericSet<K, SCHEME, BLOCK_BYTES, O> {
    /// As [`lower_bound`](Self::lower_bound), with a cursor that can edit.
    ///
    /// ```
    /// let mut set = jointree::Set::from([10, 20]);
    /// assert_eq!(set.lower_bound_mut(std::ops::Bound::Included(&20)).remove_next(), Some(20));
    /// ```
    pub fn lower_bound_mut<Q: ?Sized>(
        &mut self,
        bound: Bound<&Q>,
    ) -> CursorMut<'_, K, SCHEME, BLOCK_BYTES, O>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        CursorMut(self.map.lower_bound_mut(bound))
    }

    /// As [`upper_bound`](Self::upper_bound), with a cursor that can edit.
    ///
    /// ```
    /// let mut set = jointree::Set::from([10, 20]);
    /// assert_eq!(set.upper_bound_mut(std::ops::Bound::Included(&10)).remove_prev(), Some(10));
    /// ```
    pub fn upper_bound_mut<Q: ?Sized>(
        &mut self,
        bound: Bound<&Q>,
    ) -> CursorMut<'_, K, SCHEME, BLOCK_BYTES, O>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        CursorMut(self.map.upper_bound_mut(bound))
    }
}

/// A position between two keys of a set, at which it can be edited, from
/// [`GenericSet::lower_bound_mut`] or [`GenericSet::upper_bound_mut`].
///
/// It has the calls of std's `CursorMut` that check the keys' order. The set is valid after each call, so it is safe to
/// `mem::forget` the cursor. Only its edits copy blocks that a clone shares.
///
/// ```
/// let mut set = jointree::Set::from([1, 2, 3, 4]);
/// let mut cursor = set.lower_bound_mut(std::ops::Bound::Unbounded);
/// while let Some(key) = cursor.next() {
///     if key % 2 == 0 {
///         cursor.remove_prev();
///     }
/// }
/// assert_eq!(set, [1, 3].into());
/// ```
pub struct CursorMut<
    'a,
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
    O = Natural,
>(map::CursorMut<'a, K, (), (), SCHEME, BLOCK_BYTES, O>);

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> CursorMut<'_, K, SCHEME, BLOCK_BYTES, O> {
    /// Steps over the next key, and lends it, in O(1), amortised. At the end it stays put.
    ///
    /// ```
    /// let mut set = jointree::Set::from([1, 2]);
    /// assert_eq!(set.lower_bound_mut(std::ops::Bound::Included(&2)).next(), Some(&2));
    /// ```
    #[expect(clippy::should_implement_trait, reason = "an iterator cannot lend")]
    #[inline]
    pub fn next(&mut self) -> Option<&K> {
        self.0.skip_next().map(|(key, ())| key)
    }

    /// Steps back over the key before, and lends it, in O(1), amortised. At the start it stays put.
    ///
    /// ```
    /// let mut set = jointree::Set::from([1, 2]);
    /// assert_eq!(set.lower_bound_mut(std::ops::Bound::Included(&2)).prev(), Some(&1));
    /// ```
    #[inline]
    pub fn prev(&mut self) -> Option<&K> {
        self.0.skip_prev().map(|(key, ())| key)
    }

    /// As [`Cursor::peek_next`].
    ///
    /// ```
    /// let mut set = jointree::Set::from([1, 2]);
    /// assert_eq!(set.lower_bound_mut(std::ops::Bound::Included(&2)).peek_next(), Some(&2));
    /// ```
    #[must_use]
    #[inline]
    pub fn peek_next(&self) -> Option<&K> {
        self.0.look_ahead().map(|(key, ())| key)
    }

    /// As [`Cursor::peek_prev`].
    ///
    /// ```
    /// let mut set = jointree::Set::from([1, 2]);
    /// assert_eq!(set.lower_bound_mut(std::ops::Bound::Included(&2)).peek_prev(), Some(&1));
    /// ```
    #[must_use]
    #[inline]
    pub fn peek_prev(&self) -> Option<&K> {
        self.0.look_back().map(|(key, ())| key)
    }

    /// Inserts `key` at the cursor, which then lies after it, in O(log n) with two comparisons.
    ///
    /// # Errors
    /// If `key` does not lie strictly between the keys before and after the cursor. The set is then unchanged.
    ///
    /// ```
    /// let mut set = jointree::Set::from([1, 5]);
    /// let mut cursor = set.lower_bound_mut(std::ops::Bound::Included(&5));
    /// assert!(cursor.insert_before(3).is_ok());
    /// assert!(cursor.insert_before(2).is_err());
    /// ```
    pub fn insert_before(&mut self, key: K) -> Result<(), UnorderedKeyError>
    where
        K: Clone,
        O: Order<K>,
    {
        self.0.insert_before(key, ())
    }

    /// Inserts `key` at the cursor, which then lies before it, in O(log n) with two comparisons.
    ///
    /// # Errors
    /// As for [`insert_before`](Self::insert_before).
    ///
    /// ```
    /// let mut set = jointree::Set::from([1, 5]);
    /// let mut cursor = set.lower_bound_mut(std::ops::Bound::Included(&5));
    /// assert!(cursor.insert_after(3).is_ok());
    /// assert!(cursor.insert_after(2).is_ok());
    /// ```
    pub fn insert_after(&mut self, key: K) -> Result<(), UnorderedKeyError>
    where
        K: Clone,
        O: Order<K>,
    {
        self.0.insert_after(key, ())
    }

    /// Removes the key after the cursor, and returns it, in O(log n) with no comparison.
    ///
    /// ```
    /// let mut set = jointree::Set::from([1, 2]);
    /// let mut cursor = set.lower_bound_mut(std::ops::Bound::Included(&2));
    /// assert_eq!((cursor.remove_next(), cursor.remove_next()), (Some(2), None));
    /// ```
    pub fn remove_next(&mut self) -> Option<K>
    where
        K: Clone,
    {
        self.0.remove_next().map(|(key, ())| key)
    }

    /// Removes the key before the cursor, and returns it, in O(log n) with no comparison.
    ///
    /// ```
    /// let mut set = jointree::Set::from([1, 2]);
    /// let mut cursor = set.lower_bound_mut(std::ops::Bound::Included(&2));
    /// assert_eq!((cursor.remove_prev(), cursor.remove_prev()), (Some(1), None));
    /// ```
    pub fn remove_prev(&mut self) -> Option<K>
    where
        K: Clone,
    {
        self.0.remove_prev().map(|(key, ())| key)
    }

    /// As [`Cursor::seek`]: to the gap before the first key that is at least `key`, in O(log d)
    /// comparisons to pass d keys.
    ///
    /// ```
    /// let mut set = jointree::Set::from([10, 20]);
    /// let mut cursor = set.lower_bound_mut(std::ops::Bound::Unbounded);
    /// cursor.seek(&15);
    /// assert!(cursor.insert_after(15).is_ok());
    /// ```
    #[inline]
    pub fn seek<Q: ?Sized>(&mut self, key: &Q)
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.0.seek(key);
    }

    /// As [`Cursor::seek_by`].
    ///
    /// ```
    /// let mut set = jointree::Set::from([(1, 'a'), (2, 'b')]);
    /// let mut cursor = set.lower_bound_mut(std::ops::Bound::Unbounded);
    /// cursor.seek_by(|key| key.0.cmp(&2));
    /// assert_eq!(cursor.remove_next(), Some((2, 'b')));
    /// ```
    #[inline]
    pub fn seek_by(&mut self, place: impl FnMut(&K) -> Ordering) {
        self.0.seek_by(place);
    }

    /// How many keys lie before the cursor, in O(1).
    ///
    /// ```
    /// let mut set = jointree::Set::from([10, 20]);
    /// assert_eq!(set.lower_bound_mut(std::ops::Bound::Included(&15)).index(), 1);
    /// ```
    #[must_use]
    pub fn index(&self) -> usize {
        self.0.index()
    }

    /// A reading cursor at the same place, in O(1).
    ///
    /// ```
    /// let mut set = jointree::Set::from([1]);
    /// let cursor = set.lower_bound_mut(std::ops::Bound::Unbounded);
    /// assert_eq!((cursor.as_cursor().next(), cursor.index()), (Some(&1), 0));
    /// ```
    #[must_use]
    pub fn as_cursor(&self) -> Cursor<'_, K, SCHEME, BLOCK_BYTES, O> {
        Cursor(self.0.as_cursor())
    }
}

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> fmt::Debug
    for CursorMut<'_, K, SCHEME, BLOCK_BYTES, O>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
