//! A cursor that edits its map.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::Bound;

use super::GenericMap;
use super::cursor::Cursor;
use crate::error::UnorderedKeyError;
use crate::iter::held_cursor::Editing;
use crate::node::{Of, Side};
use crate::order::{Natural, Order};
use crate::search::key::seek_bound;
use crate::summary::Summary;
use crate::{DEFAULT_BLOCK_BYTES, scheme};

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// As [`lower_bound`](Self::lower_bound), with a cursor that can edit.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(10, 'a'), (20, 'b')]);
    /// let mut cursor = map.lower_bound_mut(std::ops::Bound::Included(&20));
    /// assert_eq!(cursor.remove_next(), Some((20, 'b')));
    /// ```
    pub fn lower_bound_mut<Q: ?Sized>(
        &mut self,
        bound: Bound<&Q>,
    ) -> CursorMut<'_, K, V, S, SCHEME, BLOCK_BYTES, O>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.cursor_mut_at((Side::Left, bound))
    }

    /// As [`upper_bound`](Self::upper_bound), with a cursor that can edit.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(10, 'a'), (20, 'b')]);
    /// let mut cursor = map.upper_bound_mut(std::ops::Bound::Included(&10));
    /// assert_eq!(cursor.remove_prev(), Some((10, 'a')));
    /// ```
    pub fn upper_bound_mut<Q: ?Sized>(
        &mut self,
        bound: Bound<&Q>,
    ) -> CursorMut<'_, K, V, S, SCHEME, BLOCK_BYTES, O>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.cursor_mut_at((Side::Right, bound))
    }

    fn cursor_mut_at<Q: ?Sized>(
        &mut self,
        bound: (Side, Bound<&Q>),
    ) -> CursorMut<'_, K, V, S, SCHEME, BLOCK_BYTES, O>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        CursorMut {
            gap: Editing::new(seek_bound(&mut self.tree, bound, &self.order)),
            order: &self.order,
        }
    }
}

/// A position between two entries of a map, at which it can be edited, from
/// [`GenericMap::lower_bound_mut`] or [`GenericMap::upper_bound_mut`].
///
/// It has the calls of std's `CursorMut` that check the keys' order. The map is valid after each call, so it is safe to
/// `mem::forget` the cursor. Calls that lend `&mut V` need a map without summaries, and copy the entry's block if a
/// clone shares it. [`skip_next`](Self::skip_next) and [`skip_prev`](Self::skip_prev) work on any map, and copy
/// nothing.
pub struct CursorMut<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
    O = Natural,
> {
    gap: Editing<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>,
    order: &'a O,
}

impl<K, V, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    CursorMut<'_, K, V, (), SCHEME, BLOCK_BYTES, O>
{
    /// Steps over the next entry, and lends its value to change. At the end it stays put. It takes
    /// O(1) within a block, and O(log n) into the next.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 10), (2, 20)]);
    /// let mut cursor = map.lower_bound_mut(std::ops::Bound::Unbounded);
    /// while let Some((key, value)) = cursor.next() {
    ///     *value += key;
    /// }
    /// assert!(map.values().eq(&[11, 22]));
    /// ```
    #[expect(clippy::should_implement_trait, reason = "an iterator cannot lend")]
    #[inline]
    pub fn next(&mut self) -> Option<(&K, &mut V)>
    where
        K: Clone,
        V: Clone,
    {
        self.gap.lend(Side::Right, true)
    }

    /// Steps back over the entry before, and lends its value to change. At the start it stays put. It
    /// costs as [`next`](Self::next) does.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 10), (2, 20)]);
    /// *map.upper_bound_mut(std::ops::Bound::Unbounded).prev().unwrap().1 = 0;
    /// assert_eq!(map[&2], 0);
    /// ```
    #[inline]
    pub fn prev(&mut self) -> Option<(&K, &mut V)>
    where
        K: Clone,
        V: Clone,
    {
        self.gap.lend(Side::Left, true)
    }

    /// The entry after the cursor, with its value to change. It costs as [`next`](Self::next) does.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 10), (2, 20)]);
    /// let mut cursor = map.lower_bound_mut(std::ops::Bound::Excluded(&1));
    /// assert_eq!(cursor.peek_next(), Some((&2, &mut 20)));
    /// ```
    #[inline]
    pub fn peek_next(&mut self) -> Option<(&K, &mut V)>
    where
        K: Clone,
        V: Clone,
    {
        self.gap.lend(Side::Right, false)
    }

    /// The entry before the cursor, with its value to change. It costs as [`prev`](Self::prev) does.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 10), (2, 20)]);
    /// let mut cursor = map.lower_bound_mut(std::ops::Bound::Excluded(&1));
    /// assert_eq!(cursor.peek_prev(), Some((&1, &mut 10)));
    /// ```
    #[inline]
    pub fn peek_prev(&mut self) -> Option<(&K, &mut V)>
    where
        K: Clone,
        V: Clone,
    {
        self.gap.lend(Side::Left, false)
    }
}

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    CursorMut<'_, K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// Inserts an entry at the cursor, which then lies after it, in O(log n) with two comparisons.
    ///
    /// # Errors
    /// If `key` does not lie strictly between the keys before and after the cursor. The map is then unchanged.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a'), (5, 'e')]);
    /// let mut cursor = map.lower_bound_mut(std::ops::Bound::Included(&5));
    /// assert!(cursor.insert_before(3, 'c').is_ok());
    /// assert!(cursor.insert_before(2, 'b').is_err());
    /// ```
    pub fn insert_before(&mut self, key: K, value: V) -> Result<(), UnorderedKeyError>
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
        O: Order<K>,
    {
        self.gap.insert(Side::Left, (key, value), self.order)
    }

    /// Inserts an entry at the cursor, which then lies before it, in O(log n) with two comparisons.
    ///
    /// # Errors
    /// As for [`insert_before`](Self::insert_before).
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a'), (5, 'e')]);
    /// let mut cursor = map.lower_bound_mut(std::ops::Bound::Included(&5));
    /// assert!(cursor.insert_after(3, 'c').is_ok());
    /// assert!(cursor.insert_after(2, 'b').is_ok());
    /// ```
    pub fn insert_after(&mut self, key: K, value: V) -> Result<(), UnorderedKeyError>
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
        O: Order<K>,
    {
        self.gap.insert(Side::Right, (key, value), self.order)
    }

    /// Removes the entry after the cursor, and returns it, in O(log n) with no comparison.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a'), (2, 'b')]);
    /// let mut cursor = map.lower_bound_mut(std::ops::Bound::Included(&2));
    /// assert_eq!((cursor.remove_next(), cursor.remove_next()), (Some((2, 'b')), None));
    /// ```
    pub fn remove_next(&mut self) -> Option<(K, V)>
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
    {
        self.gap.remove(Side::Right)
    }

    /// Removes the entry before the cursor, and returns it, in O(log n) with no comparison.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a'), (2, 'b')]);
    /// let mut cursor = map.lower_bound_mut(std::ops::Bound::Included(&2));
    /// assert_eq!((cursor.remove_prev(), cursor.remove_prev()), (Some((1, 'a')), None));
    /// ```
    pub fn remove_prev(&mut self) -> Option<(K, V)>
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
    {
        self.gap.remove(Side::Left)
    }

    /// Steps over the next entry, and lends it to read, in O(1), amortised. Nothing is copied.
    ///
    /// ```
    /// use jointree::{AugMap, summary::Sum};
    ///
    /// let mut map: AugMap<u32, i32, Sum<i32>> = [(1, 5), (2, -3), (3, 4)].into();
    /// let mut cursor = map.lower_bound_mut(std::ops::Bound::Unbounded);
    /// while let Some((_, &value)) = cursor.skip_next() {
    ///     if value < 0 {
    ///         cursor.remove_prev();
    ///     }
    /// }
    /// assert_eq!(map.summary(), Sum(9));
    /// ```
    #[inline]
    pub fn skip_next(&mut self) -> Option<(&K, &V)> {
        self.gap.moving().next()
    }

    /// Steps back over the entry before, and lends it to read, in O(1), amortised. Nothing is copied.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a')]);
    /// assert_eq!(map.upper_bound_mut(std::ops::Bound::Unbounded).skip_prev(), Some((&1, &'a')));
    /// ```
    #[inline]
    pub fn skip_prev(&mut self) -> Option<(&K, &V)> {
        self.gap.moving().prev()
    }

    /// As [`Cursor::seek`]: to the gap before the first key that is at least `key`, in O(log d)
    /// comparisons to pass d entries. Nothing is copied.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(10, 'a'), (20, 'b')]);
    /// let mut cursor = map.lower_bound_mut(std::ops::Bound::Unbounded);
    /// cursor.seek(&15);
    /// assert!(cursor.insert_after(15, 'x').is_ok());
    /// ```
    #[inline]
    pub fn seek<Q: ?Sized>(&mut self, key: &Q)
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.gap.moving().seek(key, self.order);
    }

    /// As [`Cursor::seek_by`].
    ///
    /// ```
    /// let mut map = jointree::Map::from([("ant", 1), ("bat", 2)]);
    /// let mut cursor = map.lower_bound_mut::<&str>(std::ops::Bound::Unbounded);
    /// cursor.seek_by(|word| word[..1].cmp("b"));
    /// assert_eq!(cursor.remove_next(), Some(("bat", 2)));
    /// ```
    #[inline]
    pub fn seek_by(&mut self, mut place: impl FnMut(&K) -> Ordering) {
        self.gap.moving().seek_by(|key| place(key).is_lt());
    }

    /// How many entries lie before the cursor, in O(1).
    ///
    /// ```
    /// let mut map = jointree::Map::from([(10, 'a'), (20, 'b')]);
    /// assert_eq!(map.lower_bound_mut(std::ops::Bound::Included(&15)).index(), 1);
    /// ```
    #[must_use]
    #[inline]
    pub fn index(&self) -> usize {
        self.gap.index()
    }

    /// A reading cursor at the same place, in O(1).
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a')]);
    /// let cursor = map.lower_bound_mut(std::ops::Bound::Unbounded);
    /// assert_eq!(cursor.as_cursor().next(), Some((&1, &'a')));
    /// assert_eq!(cursor.index(), 0);
    /// ```
    #[must_use]
    pub fn as_cursor(&self) -> Cursor<'_, K, V, S, SCHEME, BLOCK_BYTES, O> {
        Cursor {
            gap: self.gap.to_cursor(),
            order: self.order,
        }
    }

    /// The entry after the cursor, to read.
    #[inline]
    pub(crate) fn look_ahead(&self) -> Option<(&K, &V)> {
        self.gap.peek_next()
    }

    /// The entry before the cursor, to read.
    #[inline]
    pub(crate) fn look_back(&self) -> Option<(&K, &V)> {
        self.gap.peek_prev()
    }
}

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> fmt::Debug
    for CursorMut<'_, K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CursorMut")
            .field("index", &self.index())
            .finish()
    }
}
