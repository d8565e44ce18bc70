//! Cursors: positions between two entries.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::Bound;

use super::{BTreeMap, Cursor, UnorderedKeyError, Write};
use crate::iter::cursor;
use crate::iter::held_cursor::Editing;
use crate::node::Side;
use crate::order::Natural;
use crate::search::key::seek_bound;

impl<K, V> BTreeMap<K, V> {
    /// A cursor just before the first entry of a range that starts at `bound`.
    pub fn lower_bound<Q>(&self, bound: Bound<&Q>) -> Cursor<'_, K, V>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_map().lower_bound(bound)
    }

    /// A cursor just after the last entry of a range that ends at `bound`.
    pub fn upper_bound<Q>(&self, bound: Bound<&Q>) -> Cursor<'_, K, V>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_map().upper_bound(bound)
    }

    /// A cursor before the least key that `place` does not call `Less`.
    pub fn lower_bound_by(&self, place: impl FnMut(&K) -> Ordering) -> Cursor<'_, K, V> {
        self.as_map().lower_bound_by(place)
    }

    /// As [`lower_bound`](Self::lower_bound), for editing.
    pub fn lower_bound_mut<Q>(&mut self, bound: Bound<&Q>) -> CursorMut<'_, K, V>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        CursorMut {
            gap: Editing::new(seek_bound(
                self.tree.get_mut(),
                (Side::Left, bound),
                &Natural,
            )),
        }
    }

    /// As [`upper_bound`](Self::upper_bound), for editing.
    pub fn upper_bound_mut<Q>(&mut self, bound: Bound<&Q>) -> CursorMut<'_, K, V>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        CursorMut {
            gap: Editing::new(seek_bound(
                self.tree.get_mut(),
                (Side::Right, bound),
                &Natural,
            )),
        }
    }
}

/// A position between two entries of a [`BTreeMap`], at which it can be edited with no search by key.
pub struct CursorMut<'a, K, V> {
    pub(crate) gap: Editing<'a, Write<K, V>>,
}

impl<K, V> CursorMut<'_, K, V> {
    /// Steps over the next entry, and lends it.
    #[inline]
    #[expect(clippy::should_implement_trait, reason = "an iterator cannot lend")]
    pub fn next(&mut self) -> Option<(&K, &mut V)> {
        self.gap.lend(Side::Right, true)
    }

    /// Steps back over the previous entry, and lends it.
    #[inline]
    pub fn prev(&mut self) -> Option<(&K, &mut V)> {
        self.gap.lend(Side::Left, true)
    }

    /// Lends the next entry, without moving.
    #[inline]
    pub fn peek_next(&mut self) -> Option<(&K, &mut V)> {
        self.gap.lend(Side::Right, false)
    }

    /// Lends the previous entry, without moving.
    #[inline]
    pub fn peek_prev(&mut self) -> Option<(&K, &mut V)> {
        self.gap.lend(Side::Left, false)
    }

    /// Inserts an entry just before the cursor.
    ///
    /// # Errors
    /// If the key does not lie strictly between its neighbours. Nothing is inserted then.
    pub fn insert_before(&mut self, key: K, value: V) -> Result<(), UnorderedKeyError>
    where
        K: Ord,
    {
        self.gap.insert(Side::Left, (key, value), &Natural)
    }

    /// Inserts an entry just after the cursor.
    ///
    /// # Errors
    /// If the key does not lie strictly between its neighbours. Nothing is inserted then.
    pub fn insert_after(&mut self, key: K, value: V) -> Result<(), UnorderedKeyError>
    where
        K: Ord,
    {
        self.gap.insert(Side::Right, (key, value), &Natural)
    }

    /// Removes the next entry.
    pub fn remove_next(&mut self) -> Option<(K, V)> {
        self.gap.remove(Side::Right)
    }

    /// Removes the previous entry.
    pub fn remove_prev(&mut self) -> Option<(K, V)> {
        self.gap.remove(Side::Left)
    }

    /// Moves to the gap before the first key that is at least `key`.
    #[inline]
    pub fn seek<Q>(&mut self, key: &Q)
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.gap.moving().seek(key, &Natural);
    }

    /// Moves to the gap before the first key that `place` does not call `Less`.
    #[inline]
    pub fn seek_by(&mut self, mut place: impl FnMut(&K) -> Ordering) {
        self.gap.moving().seek_by(|key| place(key).is_lt());
    }

    /// How many entries lie before the cursor.
    #[must_use]
    #[inline]
    pub fn index(&self) -> usize {
        self.gap.index()
    }

    /// A cursor for reading, at the same position.
    #[must_use]
    pub fn as_cursor(&self) -> Cursor<'_, K, V> {
        Cursor {
            gap: cursor::Cursor::new(self.gap.tree().root().finished(), self.index()),
            order: &Natural,
        }
    }
}

impl<K, V> fmt::Debug for CursorMut<'_, K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_cursor().fmt(f)
    }
}
