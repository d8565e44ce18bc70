//! The differences between two versions of a set.

use super::GenericSet;
use crate::map;
use crate::order::Order;

/// # Comparing versions
impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>>
    GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    /// The changes that turn `self` into `newer`, lazily and in key order.
    ///
    /// It skips all that the two share, so between versions of one set each edit costs O(log n) and reading about one
    /// block. For unrelated sets it takes O(m + n).
    ///
    /// ```
    /// use jointree::{Set, set::Change};
    ///
    /// let (old, new) = (Set::from([1, 2]), Set::from([2, 3]));
    /// assert!(old.diff(&new).eq([Change::Removed(&1), Change::Added(&3)]));
    /// ```
    pub fn diff<'a>(&'a self, newer: &'a Self) -> impl Iterator<Item = Change<'a, K>> {
        self.map.diff(&newer.map).filter_map(|change| match change {
            map::Change::Added(key, ()) => Some(Change::Added(key)),
            map::Change::Removed(key, ()) => Some(Change::Removed(key)),
            map::Change::Changed(..) => None,
        })
    }
}

/// One difference between two sets, from [`GenericSet::diff`].
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Change<'a, K> {
    /// The key is only in the newer set.
    Added(&'a K),
    /// The key is only in the older set.
    Removed(&'a K),
}

impl<K> Clone for Change<'_, K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K> Copy for Change<'_, K> {}
