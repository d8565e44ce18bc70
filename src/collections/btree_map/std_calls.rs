//! The methods that std's map has.

use std::borrow::Borrow;
use std::mem::needs_drop;
use std::ops::{Bound, RangeBounds};

use super::*;
use crate::edit::retain::{self, Extractor};
use crate::edit::single;
use crate::iter::{borrowed, mutable};
use crate::node::{Path, Side};
use crate::order::Natural;
use crate::search::{descend, key};
use crate::{algebra, unwind};

impl<K, V> BTreeMap<K, V> {
    /// An empty map. It allocates nothing.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            tree: Unshared::new(),
        }
    }

    /// Removes all entries.
    pub fn clear(&mut self) {
        drop(self.tree.get_mut().take());
    }

    /// The value of `key`.
    #[inline]
    pub fn get<Q>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_map().get(key)
    }

    /// The map's own key that equals `key`, and its value.
    #[inline]
    pub fn get_key_value<Q>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_map().get_key_value(key)
    }

    /// The entry with the least key.
    #[inline]
    pub fn first_key_value(&self) -> Option<(&K, &V)>
    where
        K: Ord,
    {
        self.as_map().first_key_value()
    }

    /// The entry with the least key, to change or remove.
    #[inline]
    pub fn first_entry(&mut self) -> Option<OccupiedEntry<'_, K, V>>
    where
        K: Ord,
    {
        let at = Path::outermost(self.tree.get_mut(), Side::Left)?;
        Some(OccupiedEntry { at })
    }

    /// Removes the entry with the least key.
    #[inline]
    pub fn pop_first(&mut self) -> Option<(K, V)>
    where
        K: Ord,
    {
        single::pop(self.tree.get_mut(), Side::Left)
    }

    /// The entry with the greatest key.
    #[inline]
    pub fn last_key_value(&self) -> Option<(&K, &V)>
    where
        K: Ord,
    {
        self.as_map().last_key_value()
    }

    /// The entry with the greatest key, to change or remove.
    #[inline]
    pub fn last_entry(&mut self) -> Option<OccupiedEntry<'_, K, V>>
    where
        K: Ord,
    {
        let at = Path::outermost(self.tree.get_mut(), Side::Right)?;
        Some(OccupiedEntry { at })
    }

    /// Removes the entry with the greatest key.
    #[inline]
    pub fn pop_last(&mut self) -> Option<(K, V)>
    where
        K: Ord,
    {
        single::pop(self.tree.get_mut(), Side::Right)
    }

    /// Whether `key` is in the map.
    #[inline]
    pub fn contains_key<Q>(&self, key: &Q) -> bool
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.as_map().contains_key(key)
    }

    /// The value of `key`, to change.
    #[inline]
    pub fn get_mut<Q>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        Some(
            key::find(self.tree.get_mut(), key, &Natural)?
                .into_entry_mut()
                .1,
        )
    }

    /// Sets the value of `key`, and returns the one that it had. An equal key already there stays.
    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> Option<V>
    where
        K: Ord,
    {
        single::put(self.tree.get_mut(), key, value, &Natural)
    }

    /// Removes `key`, and returns its value.
    #[inline]
    pub fn remove<Q>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.remove_entry(key)
            .map(|(key, value)| unwind::keep(value, key))
    }

    /// Removes `key`, and returns the map's own key with its value.
    #[inline]
    pub fn remove_entry<Q>(&mut self, key: &Q) -> Option<(K, V)>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        key::find(self.tree.get_mut(), key, &Natural).map(single::remove)
    }

    /// Keeps the entries that `keep` accepts. It sees them in ascending order.
    pub fn retain<F>(&mut self, mut keep: F)
    where
        K: Ord,
        F: FnMut(&K, &mut V) -> bool,
    {
        // A destructor may affect what `keep` says next. So each rejected entry is dropped before the next is tested,
        // as in std.
        match needs_drop::<(K, V)>() {
            true => self
                .extract_if(.., |key, value| !keep(key, value))
                .for_each(drop),
            false => retain::retain_mut(self.tree.get_mut(), keep),
        }
    }

    /// Moves all entries of `other` into this map. Of equal keys, this map's key stays, with the value of `other`.
    pub fn append(&mut self, other: &mut Self)
    where
        K: Ord,
    {
        algebra::append(self.tree.get_mut(), other.tree.get_mut(), &Natural);
    }

    /// The entries whose keys lie in `range`, ascending.
    ///
    /// # Panics
    /// If the start is above the end, or both are the same excluded key, unless the map is empty.
    #[inline]
    #[track_caller]
    pub fn range<Q, R>(&self, range: R) -> Range<'_, K, V>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
        R: RangeBounds<Q>,
    {
        let bounds = self.checked(&range, "BTreeMap");
        Range {
            inner: borrowed::Iter::range(self.tree.get().root(), bounds, &Natural),
        }
    }

    /// As [`range`](Self::range), with values to change.
    ///
    /// # Panics
    /// When `range` does.
    #[track_caller]
    #[inline]
    pub fn range_mut<Q, R>(&mut self, range: R) -> RangeMut<'_, K, V>
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
        R: RangeBounds<Q>,
    {
        let bounds = self.checked(&range, "BTreeMap");
        RangeMut {
            inner: mutable::IterMut::range(self.tree.get_mut(), bounds, &Natural),
        }
    }

    /// The place of `key`, to read, fill, change or empty with no second search.
    #[inline]
    pub fn entry(&mut self, key: K) -> Entry<'_, K, V>
    where
        K: Ord,
    {
        match key::seek(self.tree.get_mut(), &key, &Natural) {
            Ok(at) => Entry::Occupied(OccupiedEntry { at }),
            Err(at) => Entry::Vacant(VacantEntry { at, key }),
        }
    }

    /// Removes and returns the entries from `key` on, in O(log n).
    pub fn split_off<Q>(&mut self, key: &Q) -> Self
    where
        K: Borrow<Q> + Ord,
        Q: Ord + ?Sized,
    {
        self.remove_ranks(self.rank(key)..self.len())
    }

    /// An iterator that removes and yields the entries in `range` that `pred` accepts. Those that it has not
    /// reached stay.
    pub fn extract_if<F, R>(&mut self, range: R, pred: F) -> ExtractIf<'_, K, V, R, F>
    where
        K: Ord,
        R: RangeBounds<K>,
        F: FnMut(&K, &mut V) -> bool,
    {
        ExtractIf {
            inner: Extractor::new(self.tree.get_mut(), &range, &Natural),
            pred,
            _range: range,
        }
    }

    /// The keys, by value, ascending.
    #[inline]
    pub fn into_keys(self) -> IntoKeys<K, V> {
        IntoKeys {
            inner: self.into_iter().inner,
        }
    }

    /// The values, by value, in the order of their keys.
    #[inline]
    pub fn into_values(self) -> IntoValues<K, V> {
        IntoValues {
            inner: self.into_iter().inner,
        }
    }

    /// The entries, ascending.
    #[inline]
    pub fn iter(&self) -> Iter<'_, K, V> {
        Iter {
            inner: self.as_map().iter().inner,
        }
    }

    /// The entries, ascending, with values to change.
    #[inline]
    pub fn iter_mut(&mut self) -> IterMut<'_, K, V> {
        IterMut {
            inner: mutable::IterMut::whole(self.tree.get_mut()),
        }
    }

    /// The keys, ascending.
    #[inline]
    pub fn keys(&self) -> Keys<'_, K, V> {
        Keys {
            inner: self.iter().inner,
        }
    }

    /// The values, in the order of their keys.
    #[inline]
    pub fn values(&self) -> Values<'_, K, V> {
        Values {
            inner: self.iter().inner,
        }
    }

    /// The values, to change, in the order of their keys.
    #[inline]
    pub fn values_mut(&mut self) -> ValuesMut<'_, K, V> {
        ValuesMut {
            inner: self.iter_mut().inner,
        }
    }

    /// The number of entries.
    #[must_use]
    #[inline]
    pub fn len(&self) -> usize {
        self.as_map().len()
    }

    /// Whether there are no entries.
    #[must_use]
    #[inline]
    pub const fn is_empty(&self) -> bool {
        self.as_map().is_empty()
    }

    /// The bounds of `range`. It panics if they run backward and the map is not empty, and the message names the
    /// `collection`, as std's does.
    #[inline(always)]
    #[track_caller]
    pub(crate) fn checked<'r, Q: Ord + ?Sized>(
        &self,
        range: &'r impl RangeBounds<Q>,
        collection: &str,
    ) -> (Bound<&'r Q>, Bound<&'r Q>) {
        let (start, end) = (range.start_bound(), range.end_bound());
        if !self.is_empty()
            && let Some(fault) = descend::wrong_direction(start, end, &Natural)
        {
            panic!("{fault} in {collection}");
        }
        (start, end)
    }
}
