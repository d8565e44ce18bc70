//! A cursor that owns its map.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;

use super::GenericMap;
use super::cursor::Cursor;
use crate::iter::held_cursor::Owning;
use crate::node::Of;
use crate::order::{Natural, Order};
use crate::{DEFAULT_BLOCK_BYTES, scheme};

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// A cursor that owns the map, before its first entry, in O(1).
    ///
    /// ```
    /// use jointree::{Map, map::OwnedCursor};
    ///
    /// fn scan_from(table: &Map<u32, String>, key: u32) -> OwnedCursor<u32, String> {
    ///     let mut cursor = table.clone().into_cursor();
    ///     cursor.seek(&key);
    ///     cursor
    /// }
    /// let mut table = Map::from([(1, "one".into()), (2, "two".into())]);
    /// let mut cursor = scan_from(&table, 2);
    /// table.clear();
    /// assert_eq!(cursor.next(), Some((&2, &"two".into())));
    /// ```
    #[must_use]
    pub fn into_cursor(self) -> OwnedCursor<K, V, S, SCHEME, BLOCK_BYTES, O> {
        OwnedCursor {
            gap: Owning::new(self.tree),
            order: self.order,
        }
    }
}

/// A [`Cursor`] that owns its snapshot, from [`GenericMap::into_cursor`].
///
/// It lends entries and clones none. It borrows nothing, so it can be returned, stored, or held
/// across an `await`, and it crosses threads when the map does.
///
/// An entry is lent only until the cursor moves or is dropped:
///
/// ```compile_fail,E0505
/// let mut cursor = jointree::Map::from([(1, 'a')]).into_cursor();
/// let entry = cursor.next();
/// drop(cursor);
/// assert!(entry.is_some());
/// ```
///
/// ```compile_fail,E0277
/// fn send(_: impl Send) {}
/// send(jointree::Map::from([(1, std::cell::Cell::new(1))]).into_cursor());
/// ```
pub struct OwnedCursor<
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
    O = Natural,
> {
    gap: Owning<Of<K, V, S, SCHEME, BLOCK_BYTES>>,
    order: O,
}

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    OwnedCursor<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// Steps over the next entry, and lends it, in O(1), amortised. At the end it stays put.
    ///
    /// ```
    /// let mut cursor = jointree::Map::from([(1, 10), (2, 20)]).into_cursor();
    /// let mut sum = 0;
    /// while let Some((_, value)) = cursor.next() {
    ///     sum += value;
    /// }
    /// assert_eq!(sum, 30);
    /// ```
    #[expect(clippy::should_implement_trait, reason = "an iterator cannot lend")]
    #[inline]
    pub fn next(&mut self) -> Option<(&K, &V)> {
        self.gap.moving().next()
    }

    /// Steps back over the entry before, and lends it, in O(1), amortised. At the start it stays put.
    ///
    /// ```
    /// let mut cursor = jointree::Map::from([(1, 'a')]).into_cursor();
    /// cursor.next();
    /// assert_eq!(cursor.prev(), Some((&1, &'a')));
    /// ```
    #[inline]
    pub fn prev(&mut self) -> Option<(&K, &V)> {
        self.gap.moving().prev()
    }

    /// As [`Cursor::peek_next`].
    ///
    /// ```
    /// let cursor = jointree::Map::from([(1, 'a')]).into_cursor();
    /// assert_eq!(cursor.peek_next(), Some((&1, &'a')));
    /// ```
    #[must_use]
    #[inline]
    pub fn peek_next(&self) -> Option<(&K, &V)> {
        self.gap.get().peek_next()
    }

    /// As [`Cursor::peek_prev`].
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a')]).into_cursor().peek_prev(), None);
    /// ```
    #[must_use]
    #[inline]
    pub fn peek_prev(&self) -> Option<(&K, &V)> {
        self.gap.get().peek_prev()
    }

    /// As [`Cursor::seek`]: to the gap before the first key that is at least `key`, in O(log d)
    /// comparisons to pass d entries.
    ///
    /// ```
    /// let mut cursor = jointree::Map::from([(10, 'a'), (20, 'b')]).into_cursor();
    /// cursor.seek(&15);
    /// assert_eq!(cursor.peek_next(), Some((&20, &'b')));
    /// ```
    #[inline]
    pub fn seek<Q: ?Sized>(&mut self, key: &Q)
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.gap.moving().seek(key, &self.order);
    }

    /// As [`Cursor::seek_by`]. With a `place` that always says `Less`, it goes to the end.
    ///
    /// ```
    /// let mut cursor = jointree::Map::from([(10, 'a'), (20, 'b')]).into_cursor();
    /// cursor.seek_by(|_| std::cmp::Ordering::Less);
    /// assert_eq!(cursor.prev(), Some((&20, &'b')));
    /// ```
    #[inline]
    pub fn seek_by(&mut self, mut place: impl FnMut(&K) -> Ordering) {
        self.gap.moving().seek_by(|key| place(key).is_lt());
    }

    /// How many entries lie before the cursor, in O(1).
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a')]).into_cursor().index(), 0);
    /// ```
    #[must_use]
    pub fn index(&self) -> usize {
        self.gap.get().index()
    }

    /// A borrowing cursor at the same place, in O(1). Its entries stay borrowed as it moves on.
    ///
    /// ```
    /// let owner = jointree::Map::from([(1, 'a'), (2, 'b')]).into_cursor();
    /// let mut cursor = owner.as_cursor();
    /// assert!(cursor.next() < cursor.next());
    /// ```
    #[must_use]
    pub fn as_cursor(&self) -> Cursor<'_, K, V, S, SCHEME, BLOCK_BYTES, O> {
        Cursor {
            gap: self.gap.get().clone(),
            order: &self.order,
        }
    }
}

/// Takes O(1).
impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O: Clone> Clone
    for OwnedCursor<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn clone(&self) -> Self {
        Self {
            gap: self.gap.clone(),
            order: self.order.clone(),
        }
    }
}

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> fmt::Debug
    for OwnedCursor<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OwnedCursor")
            .field("index", &self.index())
            .finish()
    }
}
