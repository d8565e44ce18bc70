//! The methods that hand out `&mut V`, which only a map without summaries has.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::RangeBounds;

use super::GenericMap;
use super::entry::{Entry, OccupiedEntry, VacantEntry};
use super::iter::{ExtractIf, IterMut, RangeMut, ValuesMut};
use crate::edit::retain::Extractor;
use crate::iter::mutable;
use crate::node::{Path, Side};
use crate::order::{Order, is_natural};
use crate::search;

/// Implemented only by `()`, the summary of a map that has none. A failed bound on this trait can tell the user what to
/// call instead, which a missing method cannot.
#[diagnostic::on_unimplemented(
    message = "a map with the summary `{Self}` lends no `&mut` to its values, which would bypass that summary",
    label = "in place of `entry`, call `alter`; in place of `get_mut`, call `modify`",
    note = "`map.alter(key, |old| new)` inserts, changes or removes an entry, and keeps the summaries right"
)]
pub trait NoSummary: Sized {
    fn plain<K, V, const SCHEME: u8, const BLOCK_BYTES: usize, O>(
        map: &mut GenericMap<K, V, Self, SCHEME, BLOCK_BYTES, O>,
    ) -> &mut GenericMap<K, V, (), SCHEME, BLOCK_BYTES, O>;
}

impl NoSummary for () {
    #[inline(always)]
    fn plain<K, V, const SCHEME: u8, const BLOCK_BYTES: usize, O>(
        map: &mut GenericMap<K, V, (), SCHEME, BLOCK_BYTES, O>,
    ) -> &mut GenericMap<K, V, (), SCHEME, BLOCK_BYTES, O> {
        map
    }
}

/// # Changing a value in place
///
/// Only a map without summaries has these. On an [`AugMap`](crate::AugMap), call [`alter`](Self::alter) or
/// [`modify`](Self::modify).
///
/// ```compile_fail,E0277
/// let mut map = jointree::AugMap::<char, i32, jointree::summary::Sum<i32>>::new();
/// map.entry('a');
/// ```
impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// The value of `key`, to change, in O(log n). What is shared on the way to it is copied.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a')]);
    /// *map.get_mut(&1).unwrap() = 'b';
    /// assert_eq!(map[&1], 'b');
    /// ```
    #[inline]
    pub fn get_mut<Q: ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q> + Clone,
        V: Clone,
        O: Order<Q>,
        S: NoSummary,
    {
        let map = S::plain(self);
        let at = search::key::find(&mut map.tree, key, &map.order)?;
        Some(at.into_entry_mut().1)
    }

    /// The place of `key`, to read, fill, change or empty, in O(log n). Keys are compared only here,
    /// and not again by the entry's calls.
    ///
    /// ```
    /// let mut counts = jointree::Map::new();
    /// *counts.entry('a').or_insert(0) += 1;
    /// assert_eq!(counts[&'a'], 1);
    /// ```
    #[inline]
    pub fn entry(&mut self, key: K) -> Entry<'_, K, V, (), SCHEME, BLOCK_BYTES>
    where
        K: Clone,
        V: Clone,
        O: Order<K>,
        S: NoSummary,
    {
        let map = S::plain(self);
        let place = search::key::seek(&mut map.tree, &key, &map.order);
        match place {
            Ok(at) => Entry::Occupied(OccupiedEntry { at }),
            Err(at) => Entry::Vacant(VacantEntry { at, key }),
        }
    }
}

/// # Changing values in place
///
/// These need a map without summaries, since a summary could not follow the change.
impl<K, V, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, (), SCHEME, BLOCK_BYTES, O>
{
    /// As [`get_by`](Self::get_by), with the value to change. What is shared on the way to it is copied.
    ///
    /// ```
    /// let mut map = jointree::Map::from([((1, 5), 'a'), ((2, 6), 'b')]);
    /// *map.get_mut_by(|key| key.0.cmp(&2)).unwrap().1 = 'x';
    /// assert_eq!(map[&(2, 6)], 'x');
    /// ```
    pub fn get_mut_by(&mut self, place: impl FnMut(&K) -> Ordering) -> Option<(&K, &mut V)>
    where
        K: Clone,
        V: Clone,
    {
        let rank = self.rank_by(place)?;
        let (key, value) = Path::to_entry(&mut self.tree, rank).into_entry_mut();
        Some((key, value))
    }

    /// The entry with the least key, to change or remove, in O(log n).
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a'), (2, 'b')]);
    /// assert_eq!(map.first_entry().unwrap().remove(), 'a');
    /// ```
    #[inline]
    pub fn first_entry(&mut self) -> Option<OccupiedEntry<'_, K, V, (), SCHEME, BLOCK_BYTES>>
    where
        K: Clone,
        V: Clone,
    {
        let at = Path::outermost(&mut self.tree, Side::Left)?;
        Some(OccupiedEntry { at })
    }

    /// The entry with the greatest key, to change or remove, in O(log n).
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a'), (2, 'b')]);
    /// assert_eq!(map.last_entry().unwrap().remove(), 'b');
    /// ```
    #[inline]
    pub fn last_entry(&mut self) -> Option<OccupiedEntry<'_, K, V, (), SCHEME, BLOCK_BYTES>>
    where
        K: Clone,
        V: Clone,
    {
        let at = Path::outermost(&mut self.tree, Side::Right)?;
        Some(OccupiedEntry { at })
    }

    /// Iterates in ascending order, with values to change, at O(1) an entry, amortised. Only the
    /// shared blocks that it reaches are copied.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 10), (2, 20)]);
    /// map.iter_mut().for_each(|(key, value)| *value += key);
    /// assert!(map.values().eq(&[11, 22]));
    /// ```
    #[inline]
    pub fn iter_mut(&mut self) -> IterMut<'_, K, V, (), SCHEME, BLOCK_BYTES>
    where
        K: Clone,
        V: Clone,
    {
        IterMut {
            inner: mutable::IterMut::whole(&mut self.tree),
            natural: is_natural::<O>(),
        }
    }

    /// As [`iter_mut`](Self::iter_mut), for the values alone.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 10), (2, 20)]);
    /// map.values_mut().for_each(|value| *value *= 2);
    /// assert!(map.values().eq(&[20, 40]));
    /// ```
    #[inline]
    pub fn values_mut(&mut self) -> ValuesMut<'_, K, V, (), SCHEME, BLOCK_BYTES>
    where
        K: Clone,
        V: Clone,
    {
        ValuesMut {
            inner: self.iter_mut().inner,
        }
    }

    /// As [`iter_mut`](Self::iter_mut), for the keys in `range`, in O(log n) to start.
    ///
    /// # Panics
    /// When [`range`](Self::range) does.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 10), (2, 20)]);
    /// map.range_mut(2..).for_each(|(_, value)| *value = 0);
    /// assert!(map.values().eq(&[10, 0]));
    /// ```
    #[track_caller]
    #[inline]
    pub fn range_mut<Q, R>(&mut self, range: R) -> RangeMut<'_, K, V, (), SCHEME, BLOCK_BYTES>
    where
        Q: ?Sized,
        K: Borrow<Q> + Clone,
        V: Clone,
        O: Order<Q>,
        R: RangeBounds<Q>,
    {
        let bounds = search::descend::checked_bounds(self.tree.root(), &range, &self.order);
        RangeMut {
            inner: mutable::IterMut::range(&mut self.tree, bounds, &self.order),
            natural: is_natural::<O>(),
        }
    }

    /// An iterator that removes and yields the entries in `range` that `pred` accepts, in ascending order, at O(log n)
    /// for each one removed. Entries that it does not reach stay. A range that runs backward is empty. Since `pred` may
    /// change values, every shared block that it reaches is copied.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a'), (2, 'b'), (4, 'd')]);
    /// assert!(map.extract_if(..4, |key, _| key % 2 == 0).eq([(2, 'b')]));
    /// assert!(map.keys().eq(&[1, 4]));
    /// ```
    pub fn extract_if<F, R>(
        &mut self,
        range: R,
        pred: F,
    ) -> ExtractIf<'_, K, V, R, F, (), SCHEME, BLOCK_BYTES>
    where
        K: Clone,
        V: Clone,
        O: Order<K>,
        R: RangeBounds<K>,
        F: FnMut(&K, &mut V) -> bool,
    {
        ExtractIf {
            inner: Extractor::new(&mut self.tree, &range, &self.order),
            pred,
            _range: range,
        }
    }
}
