//! The differences between two versions of a map.

use super::GenericMap;
use crate::iter::diff::{self, Difference};
use crate::order::{Order, is_unchanged};

/// # Comparing versions
impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// The changes that turn `self` into `newer`, lazily and in key order.
    ///
    /// It skips all that the two share, so between versions of one map each edit costs O(log n) and reading about one
    /// block. For unrelated maps it takes O(m + n).
    ///
    /// A float is unchanged if its bits are, so a NaN that stays is no change. The same holds for floats in an
    /// `Option`, a `Vec`, a tuple of up to three or an array of up to four. Other values are compared by `==`. If yours
    /// may be unequal to themselves, use [`diff_by`](Self::diff_by).
    ///
    /// ```
    /// use jointree::{Map, map::Change};
    ///
    /// let old = Map::from([(1, 'a'), (2, 'b')]);
    /// let mut new = old.clone();
    /// new.insert(2, 'c');
    /// assert!(old.diff(&new).eq([Change::Changed(&2, &'b', &'c')]));
    /// ```
    pub fn diff<'a>(&'a self, newer: &'a Self) -> impl Iterator<Item = Change<'a, K, V>>
    where
        V: PartialEq,
    {
        self.diff_by(newer, is_unchanged)
    }

    /// As [`diff`](Self::diff), but `same(old, new)` says whether a value is unchanged. It is not
    /// asked about entries that the two maps share.
    ///
    /// ```
    /// use std::sync::Arc;
    ///
    /// let old = jointree::Map::from([(1, Arc::new("a")), (2, Arc::new("b"))]);
    /// let mut new = old.clone();
    /// new.insert(2, Arc::new("b"));
    /// assert_eq!(old.diff_by(&new, Arc::ptr_eq).count(), 1);
    /// ```
    pub fn diff_by<'a>(
        &'a self,
        newer: &'a Self,
        mut same: impl FnMut(&V, &V) -> bool,
    ) -> impl Iterator<Item = Change<'a, K, V>> {
        let mut aligned = self.align_if_needed(newer).map(Vec::into_iter);
        let mut unshared = diff::diff(self.tree.span(), newer.tree.span(), &self.order);
        let unshared = std::iter::from_fn(move || match &mut aligned {
            None => unshared.next(),
            Some(aligned) => Some(match aligned.next()? {
                (Some(old), Some(new)) => Difference::Kept(old, new),
                (Some(old), None) => Difference::Removed(old),
                (None, new) => Difference::Added(new?),
            }),
        });
        unshared.filter_map(move |difference| match difference {
            Difference::Added((key, value)) => Some(Change::Added(key, value)),
            Difference::Removed((key, value)) => Some(Change::Removed(key, value)),
            Difference::Kept((key, old), (_, new)) => {
                (!same(old, new)).then_some(Change::Changed(key, old, new))
            }
        })
    }
}

/// One difference between two maps, from [`GenericMap::diff`].
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Change<'a, K, V> {
    /// The entry is only in the newer map.
    Added(&'a K, &'a V),
    /// The entry is only in the older map.
    Removed(&'a K, &'a V),
    /// The key, as the older map has it, with its old value and its new one.
    Changed(&'a K, &'a V, &'a V),
}

impl<'a, K, V> Change<'a, K, V> {
    /// The key that differs.
    ///
    /// ```
    /// assert_eq!(jointree::map::Change::Added(&1, &'a').key(), &1);
    /// ```
    #[must_use]
    pub fn key(&self) -> &'a K {
        let (Self::Added(key, _) | Self::Removed(key, _) | Self::Changed(key, ..)) = self;
        key
    }

    /// The key's value in the older map.
    ///
    /// ```
    /// assert_eq!(jointree::map::Change::Added(&1, &'a').old_value(), None);
    /// ```
    #[must_use]
    pub fn old_value(&self) -> Option<&'a V> {
        match self {
            Self::Added(..) => None,
            Self::Removed(_, old) | Self::Changed(_, old, _) => Some(old),
        }
    }

    /// The key's value in the newer map.
    ///
    /// ```
    /// assert_eq!(jointree::map::Change::Added(&1, &'a').new_value(), Some(&'a'));
    /// ```
    #[must_use]
    pub fn new_value(&self) -> Option<&'a V> {
        match self {
            Self::Removed(..) => None,
            Self::Added(_, new) | Self::Changed(_, _, new) => Some(new),
        }
    }
}

impl<K, V> Clone for Change<'_, K, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K, V> Copy for Change<'_, K, V> {}
