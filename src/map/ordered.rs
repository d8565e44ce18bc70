//! Reading in order: iteration, ranges, the two ends, and a key's neighbours.

use std::borrow::Borrow;
use std::ops::{self, RangeBounds};

use super::GenericMap;
use super::iter::{IntoKeys, IntoValues, Iter, Keys, Range, Values};
use crate::edit::single;
use crate::iter::borrowed;
use crate::node::{self, Of, Side};
use crate::order::{Order, is_natural};
use crate::search::descend;
use crate::summary::Summary;
use crate::tree::span::Span;

/// # In order
impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// Iterates in ascending order of keys: O(log n) to start, then O(1) an entry, amortised.
    ///
    /// ```
    /// let map = jointree::Map::from([(2, 'b'), (1, 'a')]);
    /// assert!(map.iter().eq([(&1, &'a'), (&2, &'b')]));
    /// ```
    #[inline]
    pub fn iter(&self) -> Iter<'_, K, V, S, SCHEME, BLOCK_BYTES> {
        Iter {
            inner: borrowed::Iter::of(self.tree.root()),
            natural: is_natural::<O>(),
        }
    }

    /// Iterates over the keys, ascending. It costs as [`iter`](Self::iter) does.
    ///
    /// ```
    /// assert!(jointree::Map::from([(2, 'b'), (1, 'a')]).keys().eq(&[1, 2]));
    /// ```
    #[inline]
    pub fn keys(&self) -> Keys<'_, K, V, S, SCHEME, BLOCK_BYTES> {
        Keys {
            inner: self.iter().inner,
            natural: is_natural::<O>(),
        }
    }

    /// Iterates over the values, in the order of their keys. It costs as [`iter`](Self::iter) does.
    ///
    /// ```
    /// assert!(jointree::Map::from([(2, 'b'), (1, 'a')]).values().eq(&['a', 'b']));
    /// ```
    #[inline]
    pub fn values(&self) -> Values<'_, K, V, S, SCHEME, BLOCK_BYTES> {
        Values {
            inner: self.iter().inner,
        }
    }

    /// The keys by value, ascending, in O(n) for all.
    ///
    /// ```
    /// assert!(jointree::Map::from([(2, 'b'), (1, 'a')]).into_keys().eq([1, 2]));
    /// ```
    pub fn into_keys(self) -> IntoKeys<K, V, S, SCHEME, BLOCK_BYTES>
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
    {
        IntoKeys {
            inner: self.into_iter().inner,
            natural: is_natural::<O>(),
        }
    }

    /// The values by value, in the order of their keys, in O(n) for all.
    ///
    /// ```
    /// assert!(jointree::Map::from([(2, 'b'), (1, 'a')]).into_values().eq(['a', 'b']));
    /// ```
    pub fn into_values(self) -> IntoValues<K, V, S, SCHEME, BLOCK_BYTES>
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
    {
        IntoValues {
            inner: self.into_iter().inner,
        }
    }

    /// Iterates over the entries whose keys lie in `range`. Making the iterator, its `len` and its
    /// `nth` each take O(log n) at most. The range runs in the map's order, so under
    /// [`Descending`](crate::order::Descending) it starts at the larger key.
    ///
    /// # Panics
    /// If the range's start is above its end, or both are the same excluded key, unless there are
    /// no entries.
    ///
    /// ```
    /// let map = jointree::Map::from([(10, 'a'), (20, 'b'), (30, 'c')]);
    /// assert_eq!(map.range(15..).len(), 2);
    /// assert_eq!(map.range(..30).next_back(), Some((&20, &'b')));
    /// ```
    #[inline]
    #[track_caller]
    pub fn range<Q, R>(&self, range: R) -> Range<'_, K, V, S, SCHEME, BLOCK_BYTES>
    where
        Q: ?Sized,
        K: Borrow<Q>,
        O: Order<Q>,
        R: RangeBounds<Q>,
    {
        let bounds = descend::checked_bounds(self.tree.root(), &range, &self.order);
        Range {
            inner: borrowed::Iter::range(self.tree.root(), bounds, &self.order),
            natural: is_natural::<O>(),
        }
    }

    /// The entry with the least key, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a'), (2, 'b')]).first_key_value(), Some((&1, &'a')));
    /// ```
    #[must_use]
    #[inline]
    pub fn first_key_value(&self) -> Option<(&K, &V)> {
        node::outermost(self.tree.root(), Side::Left).entry()
    }

    /// The entry with the greatest key, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a'), (2, 'b')]).last_key_value(), Some((&2, &'b')));
    /// ```
    #[must_use]
    #[inline]
    pub fn last_key_value(&self) -> Option<(&K, &V)> {
        node::outermost(self.tree.root(), Side::Right).entry()
    }

    /// Removes the entry with the least key, and returns it, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a'), (2, 'b')]).pop_first(), Some((1, 'a')));
    /// ```
    #[inline]
    pub fn pop_first(&mut self) -> Option<(K, V)>
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
    {
        single::pop(&mut self.tree, Side::Left)
    }

    /// Removes the entry with the greatest key, and returns it, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a'), (2, 'b')]).pop_last(), Some((2, 'b')));
    /// ```
    #[inline]
    pub fn pop_last(&mut self) -> Option<(K, V)>
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
    {
        single::pop(&mut self.tree, Side::Right)
    }

    /// The entry with the greatest key that is at most `key`, in O(log n).
    ///
    /// ```
    /// let map = jointree::Map::from([(10, 'a'), (20, 'b')]);
    /// assert_eq!(map.floor(&20), Some((&20, &'b')));
    /// assert_eq!(map.floor(&19), Some((&10, &'a')));
    /// ```
    pub fn floor<Q: ?Sized>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        descend::nearest(self.tree.root(), key, (Side::Left, true), &self.order)
    }

    /// The entry with the least key that is at least `key`, in O(log n).
    ///
    /// ```
    /// let map = jointree::Map::from([(10, 'a'), (20, 'b')]);
    /// assert_eq!(map.ceiling(&10), Some((&10, &'a')));
    /// assert_eq!(map.ceiling(&11), Some((&20, &'b')));
    /// ```
    pub fn ceiling<Q: ?Sized>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        descend::nearest(self.tree.root(), key, (Side::Right, true), &self.order)
    }

    /// The entry with the greatest key below `key`, in O(log n).
    ///
    /// ```
    /// let map = jointree::Map::from([(10, 'a'), (20, 'b')]);
    /// assert_eq!(map.predecessor(&20), Some((&10, &'a')));
    /// ```
    pub fn predecessor<Q: ?Sized>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        descend::nearest(self.tree.root(), key, (Side::Left, false), &self.order)
    }

    /// The entry with the least key above `key`, in O(log n).
    ///
    /// ```
    /// let map = jointree::Map::from([(10, 'a'), (20, 'b')]);
    /// assert_eq!(map.successor(&10), Some((&20, &'b')));
    /// ```
    pub fn successor<Q: ?Sized>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        descend::nearest(self.tree.root(), key, (Side::Right, false), &self.order)
    }

    /// The ranks of the keys in `range`. It panics when [`range`](Self::range) does.
    #[inline]
    #[track_caller]
    pub(crate) fn ranks<Q: ?Sized>(&self, range: &impl RangeBounds<Q>) -> ops::Range<usize>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        descend::ranks(self.tree.root(), range, &self.order)
    }

    #[inline]
    pub(super) fn range_of_ranks(
        &self,
        ranks: ops::Range<usize>,
    ) -> Range<'_, K, V, S, SCHEME, BLOCK_BYTES> {
        Range {
            inner: self.span(ranks).iter(),
            natural: is_natural::<O>(),
        }
    }

    /// The entries at these positions, borrowed.
    #[inline]
    pub(super) fn span(
        &self,
        ranks: ops::Range<usize>,
    ) -> Span<'_, Of<K, V, S, SCHEME, BLOCK_BYTES>> {
        Span::new(self.tree.root(), ranks)
    }
}
