//! Cursors: positions between two keys.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::Bound;

use super::{BTreeSet, Cursor, UnorderedKeyError};
use crate::collections::btree_map;

impl<T> BTreeSet<T> {
    /// A cursor just before the first key of a range that starts at `bound`.
    pub fn lower_bound<Q>(&self, bound: Bound<&Q>) -> Cursor<'_, T>
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_set().lower_bound(bound)
    }

    /// A cursor just after the last key of a range that ends at `bound`.
    pub fn upper_bound<Q>(&self, bound: Bound<&Q>) -> Cursor<'_, T>
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_set().upper_bound(bound)
    }

    /// A cursor before the least key that `place` does not call `Less`.
    pub fn lower_bound_by(&self, place: impl FnMut(&T) -> Ordering) -> Cursor<'_, T> {
        self.as_set().lower_bound_by(place)
    }

    /// As [`lower_bound`](Self::lower_bound), for editing.
    pub fn lower_bound_mut<Q>(&mut self, bound: Bound<&Q>) -> CursorMut<'_, T>
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        CursorMut(self.map.lower_bound_mut(bound))
    }

    /// As [`upper_bound`](Self::upper_bound), for editing.
    pub fn upper_bound_mut<Q>(&mut self, bound: Bound<&Q>) -> CursorMut<'_, T>
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        CursorMut(self.map.upper_bound_mut(bound))
    }
}

/// A position between two keys of a [`BTreeSet`], at which it can be edited with no search.
pub struct CursorMut<'a, T>(btree_map::CursorMut<'a, T, ()>);

impl<T> CursorMut<'_, T> {
    /// Steps over the next key, and lends it.
    #[inline]
    #[expect(clippy::should_implement_trait, reason = "an iterator cannot lend")]
    pub fn next(&mut self) -> Option<&T> {
        self.0.gap.moving().next().map(|(key, ())| key)
    }

    /// Steps back over the previous key, and lends it.
    #[inline]
    pub fn prev(&mut self) -> Option<&T> {
        self.0.gap.moving().prev().map(|(key, ())| key)
    }

    /// The next key.
    #[must_use]
    #[inline]
    pub fn peek_next(&self) -> Option<&T> {
        self.0.gap.peek_next().map(|(key, ())| key)
    }

    /// The previous key.
    #[must_use]
    #[inline]
    pub fn peek_prev(&self) -> Option<&T> {
        self.0.gap.peek_prev().map(|(key, ())| key)
    }

    /// Inserts a key just before the cursor.
    ///
    /// # Errors
    /// If the key does not lie strictly between its neighbours. Nothing is inserted then.
    pub fn insert_before(&mut self, key: T) -> Result<(), UnorderedKeyError>
    where
        T: Ord,
    {
        self.0.insert_before(key, ())
    }

    /// Inserts a key just after the cursor.
    ///
    /// # Errors
    /// If the key does not lie strictly between its neighbours. Nothing is inserted then.
    pub fn insert_after(&mut self, key: T) -> Result<(), UnorderedKeyError>
    where
        T: Ord,
    {
        self.0.insert_after(key, ())
    }

    /// Removes the next key.
    pub fn remove_next(&mut self) -> Option<T> {
        self.0.remove_next().map(|(key, ())| key)
    }

    /// Removes the previous key.
    pub fn remove_prev(&mut self) -> Option<T> {
        self.0.remove_prev().map(|(key, ())| key)
    }

    /// Moves to the gap before the first key that is at least `key`.
    #[inline]
    pub fn seek<Q>(&mut self, key: &Q)
    where
        T: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.0.seek(key);
    }

    /// Moves to the gap before the first key that `place` does not call `Less`.
    #[inline]
    pub fn seek_by(&mut self, place: impl FnMut(&T) -> Ordering) {
        self.0.seek_by(place);
    }

    /// How many keys lie before the cursor.
    #[must_use]
    #[inline]
    pub fn index(&self) -> usize {
        self.0.index()
    }

    /// A cursor for reading, at the same position.
    #[must_use]
    pub fn as_cursor(&self) -> Cursor<'_, T> {
        Cursor(self.0.as_cursor())
    }
}

impl<T> fmt::Debug for CursorMut<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_cursor().fmt(f)
    }
}
