//! A position between two entries of a borrowed map.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::Bound;

use super::GenericMap;
use crate::iter::cursor;
use crate::node::{Of, Side};
use crate::order::{Natural, Order};
use crate::search::descend;
use crate::{DEFAULT_BLOCK_BYTES, scheme};

/// # Cursors
impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// A cursor just before the first entry of a range that starts at `bound`, in O(log n).
    ///
    /// ```
    /// use std::ops::Bound::Included;
    ///
    /// let map = jointree::Map::from([(10, 'a'), (20, 'b')]);
    /// assert_eq!(map.lower_bound(Included(&20)).peek_next(), Some((&20, &'b')));
    /// ```
    pub fn lower_bound<Q: ?Sized>(
        &self,
        bound: Bound<&Q>,
    ) -> Cursor<'_, K, V, S, SCHEME, BLOCK_BYTES, O>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.cursor_at_bound(Side::Left, bound)
    }

    /// A cursor just after the last entry of a range that ends at `bound`, in O(log n).
    ///
    /// ```
    /// use std::ops::Bound::Included;
    ///
    /// let map = jointree::Map::from([(10, 'a'), (20, 'b')]);
    /// assert_eq!(map.upper_bound(Included(&10)).peek_prev(), Some((&10, &'a')));
    /// ```
    pub fn upper_bound<Q: ?Sized>(
        &self,
        bound: Bound<&Q>,
    ) -> Cursor<'_, K, V, S, SCHEME, BLOCK_BYTES, O>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.cursor_at_bound(Side::Right, bound)
    }

    /// A cursor just before the first key for which `place` does not say `Less`, in O(log n).
    /// `place` is as in [`get_by`](Self::get_by).
    ///
    /// ```
    /// let map = jointree::Map::from([("ant", 1), ("bat", 2), ("bee", 3)]);
    /// assert_eq!(map.lower_bound_by(|word| word[..1].cmp("b")).index(), 1);
    /// ```
    pub fn lower_bound_by(
        &self,
        mut place: impl FnMut(&K) -> Ordering,
    ) -> Cursor<'_, K, V, S, SCHEME, BLOCK_BYTES, O> {
        let place = descend::partition_point(self.tree.root(), |key| place(key).is_lt());
        Cursor {
            gap: cursor::Cursor::at(self.tree.root(), place, false),
            order: &self.order,
        }
    }

    /// The cursor at the start of a range with this `bound` if `side` is `Left`, or at its end if `side` is `Right`.
    #[inline]
    fn cursor_at_bound<Q: ?Sized>(
        &self,
        side: Side,
        bound: Bound<&Q>,
    ) -> Cursor<'_, K, V, S, SCHEME, BLOCK_BYTES, O>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        let (Bound::Included(key) | Bound::Excluded(key)) = bound else {
            return self.cursor_at(side.end(self.len()));
        };
        let (root, order) = (self.tree.root(), &self.order);
        let is_past = matches!(bound, Bound::Included(_)) == (side == Side::Right);
        let gap = cursor::Cursor::at(root, descend::find(root, key, order), is_past);
        Cursor { gap, order }
    }

    pub(super) fn cursor_at(&self, index: usize) -> Cursor<'_, K, V, S, SCHEME, BLOCK_BYTES, O> {
        Cursor {
            gap: cursor::Cursor::new(self.tree.root(), index),
            order: &self.order,
        }
    }
}

/// A position between two entries of a map, from [`GenericMap::lower_bound`] and its like.
pub struct Cursor<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
    O = Natural,
> {
    pub(crate) gap: cursor::Cursor<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>,
    pub(crate) order: &'a O,
}

impl<'a, K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    Cursor<'a, K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// Steps over the next entry, and returns it, in O(1), amortised. At the end it stays put.
    ///
    /// ```
    /// let map = jointree::Map::from([(1, 'a'), (2, 'b')]);
    /// let mut cursor = map.lower_bound(std::ops::Bound::Included(&2));
    /// assert_eq!((cursor.next(), cursor.next()), (Some((&2, &'b')), None));
    /// ```
    #[expect(
        clippy::should_implement_trait,
        reason = "a cursor can go back, which no iterator does"
    )]
    #[inline]
    pub fn next(&mut self) -> Option<(&'a K, &'a V)> {
        self.gap.next()
    }

    /// Steps back over the entry before, and returns it, in O(1), amortised. At the start it stays put.
    ///
    /// ```
    /// let map = jointree::Map::from([(1, 'a'), (2, 'b')]);
    /// let mut cursor = map.lower_bound(std::ops::Bound::Included(&2));
    /// assert_eq!((cursor.prev(), cursor.prev()), (Some((&1, &'a')), None));
    /// ```
    #[inline]
    pub fn prev(&mut self) -> Option<(&'a K, &'a V)> {
        self.gap.prev()
    }

    /// The entry after the cursor. It costs as [`next`](Self::next) does.
    ///
    /// ```
    /// let map = jointree::Map::from([(1, 'a'), (2, 'b')]);
    /// let cursor = map.lower_bound(std::ops::Bound::Excluded(&1));
    /// assert_eq!(cursor.peek_next(), Some((&2, &'b')));
    /// ```
    #[must_use]
    #[inline]
    pub fn peek_next(&self) -> Option<(&'a K, &'a V)> {
        self.gap.peek_next()
    }

    /// The entry before the cursor. It costs as [`prev`](Self::prev) does.
    ///
    /// ```
    /// let map = jointree::Map::from([(1, 'a'), (2, 'b')]);
    /// let cursor = map.lower_bound(std::ops::Bound::Excluded(&1));
    /// assert_eq!(cursor.peek_prev(), Some((&1, &'a')));
    /// ```
    #[must_use]
    #[inline]
    pub fn peek_prev(&self) -> Option<(&'a K, &'a V)> {
        self.gap.peek_prev()
    }

    /// Moves, forward or back, to the gap before the first key that is at least `key`. To pass d
    /// entries it takes O(log d) comparisons, however large the map is.
    ///
    /// ```
    /// let map = jointree::Map::from([(10, 'a'), (20, 'b'), (30, 'c')]);
    /// let mut cursor = map.lower_bound(std::ops::Bound::Unbounded);
    /// cursor.seek(&25);
    /// assert_eq!(cursor.next(), Some((&30, &'c')));
    /// cursor.seek(&10);
    /// assert_eq!(cursor.next(), Some((&10, &'a')));
    /// ```
    #[inline]
    pub fn seek<Q: ?Sized>(&mut self, key: &Q)
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.gap.seek(key, self.order);
    }

    /// As [`seek`](Self::seek), to the gap before the first key for which `place` does not say
    /// `Less`. `place` is as in [`GenericMap::get_by`].
    ///
    /// ```
    /// let map = jointree::Map::from([((1, 5), 'a'), ((2, 6), 'b'), ((2, 7), 'c')]);
    /// let mut cursor = map.lower_bound(std::ops::Bound::Unbounded);
    /// cursor.seek_by(|key| key.0.cmp(&2));
    /// assert_eq!(cursor.next(), Some((&(2, 6), &'b')));
    /// ```
    #[inline]
    pub fn seek_by(&mut self, mut place: impl FnMut(&K) -> Ordering) {
        self.gap.seek_by(|key| place(key).is_lt());
    }

    /// How many entries lie before the cursor, in O(1).
    ///
    /// ```
    /// let map = jointree::Map::from([(10, 'a'), (20, 'b')]);
    /// assert_eq!(map.lower_bound(std::ops::Bound::Included(&15)).index(), 1);
    /// ```
    #[must_use]
    pub fn index(&self) -> usize {
        self.gap.index()
    }
}

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> Clone
    for Cursor<'_, K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn clone(&self) -> Self {
        Self {
            gap: self.gap.clone(),
            order: self.order,
        }
    }
}

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> fmt::Debug
    for Cursor<'_, K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cursor")
            .field("index", &self.index())
            .finish()
    }
}
