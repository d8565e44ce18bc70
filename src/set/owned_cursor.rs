//! A cursor that owns its set.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;

use super::GenericSet;
use super::cursor::Cursor;
use crate::order::{Natural, Order};
use crate::{DEFAULT_BLOCK_BYTES, map, scheme};

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> GenericSet<K, SCHEME, BLOCK_BYTES, O> {
    /// A cursor that owns the set, before its first key, in O(1).
    ///
    /// ```
    /// let mut cursor = jointree::Set::from([1, 2]).into_cursor();
    /// let first = std::thread::spawn(move || cursor.next().copied());
    /// assert_eq!(first.join().unwrap(), Some(1));
    /// ```
    #[must_use]
    pub fn into_cursor(self) -> OwnedCursor<K, SCHEME, BLOCK_BYTES, O> {
        OwnedCursor(self.map.into_cursor())
    }
}

/// A [`Cursor`] that owns its snapshot, from [`GenericSet::into_cursor`].
///
/// It lends keys and clones none. It borrows nothing, so it can be returned, stored, or held across
/// an `await`, and it crosses threads when the set does.
pub struct OwnedCursor<
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
    O = Natural,
>(map::OwnedCursor<K, (), (), SCHEME, BLOCK_BYTES, O>);

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> OwnedCursor<K, SCHEME, BLOCK_BYTES, O> {
    /// Steps over the next key, and lends it, in O(1), amortised. At the end it stays put.
    ///
    /// ```
    /// let mut cursor = jointree::Set::from([1]).into_cursor();
    /// assert_eq!(cursor.next(), Some(&1));
    /// assert_eq!(cursor.next(), None);
    /// ```
    #[expect(clippy::should_implement_trait, reason = "an iterator cannot lend")]
    #[inline]
    pub fn next(&mut self) -> Option<&K> {
        self.0.next().map(|(key, ())| key)
    }

    /// Steps back over the key before, and lends it, in O(1), amortised. At the start it stays put.
    ///
    /// ```
    /// let mut cursor = jointree::Set::from([1]).into_cursor();
    /// cursor.next();
    /// assert_eq!(cursor.prev(), Some(&1));
    /// ```
    #[inline]
    pub fn prev(&mut self) -> Option<&K> {
        self.0.prev().map(|(key, ())| key)
    }

    /// As [`Cursor::peek_next`].
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([1]).into_cursor().peek_next(), Some(&1));
    /// ```
    #[must_use]
    #[inline]
    pub fn peek_next(&self) -> Option<&K> {
        self.0.peek_next().map(|(key, ())| key)
    }

    /// As [`Cursor::peek_prev`].
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([1]).into_cursor().peek_prev(), None);
    /// ```
    #[must_use]
    #[inline]
    pub fn peek_prev(&self) -> Option<&K> {
        self.0.peek_prev().map(|(key, ())| key)
    }

    /// As [`Cursor::seek`]: to the gap before the first key that is at least `key`, in O(log d)
    /// comparisons to pass d keys.
    ///
    /// ```
    /// let mut cursor = jointree::Set::from([10, 20]).into_cursor();
    /// cursor.seek(&15);
    /// assert_eq!(cursor.peek_next(), Some(&20));
    /// ```
    #[inline]
    pub fn seek<Q: ?Sized>(&mut self, key: &Q)
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.0.seek(key);
    }

    /// As [`Cursor::seek_by`]. With a `place` that always says `Less`, it goes to the end.
    ///
    /// ```
    /// let mut cursor = jointree::Set::from([10, 20]).into_cursor();
    /// cursor.seek_by(|_| std::cmp::Ordering::Less);
    /// assert_eq!(cursor.prev(), Some(&20));
    /// ```
    #[inline]
    pub fn seek_by(&mut self, place: impl FnMut(&K) -> Ordering) {
        self.0.seek_by(place);
    }

    /// How many keys lie before the cursor, in O(1).
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([1]).into_cursor().index(), 0);
    /// ```
    #[must_use]
    pub fn index(&self) -> usize {
        self.0.index()
    }

    /// A borrowing cursor at the same place, in O(1). Its keys stay borrowed as it moves on.
    ///
    /// ```
    /// let owner = jointree::Set::from([1, 2]).into_cursor();
    /// let mut cursor = owner.as_cursor();
    /// assert_eq!((cursor.next(), cursor.next()), (Some(&1), Some(&2)));
    /// ```
    #[must_use]
    pub fn as_cursor(&self) -> Cursor<'_, K, SCHEME, BLOCK_BYTES, O> {
        Cursor(self.0.as_cursor())
    }
}

/// Takes O(1).
impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O: Clone> Clone
    for OwnedCursor<K, SCHEME, BLOCK_BYTES, O>
{
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> fmt::Debug
    for OwnedCursor<K, SCHEME, BLOCK_BYTES, O>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
