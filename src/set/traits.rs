//! std's traits for the set, except the operators.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::fmt;
use std::hash::{Hash, Hasher};

use super::GenericSet;
use super::iter::{IntoIter, Iter};
use crate::order::Order;

/// Takes O(1): the two share all their nodes until one is changed.
impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O: Clone> Clone
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    #[inline]
    fn clone(&self) -> Self {
        Self::of(self.map.clone())
    }
}

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O: Default> Default
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    fn default() -> Self {
        Self::with_order(O::default())
    }
}

impl<K: fmt::Debug, const SCHEME: u8, const BLOCK_BYTES: usize, O> fmt::Debug
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self).finish()
    }
}

/// Compares the keys in turn by their own `==`, whatever the order calls equal. Under the keys' own
/// `Ord`, subtrees that the two share are not read.
impl<K: PartialEq, const SCHEME: u8, const BLOCK_BYTES: usize, O> PartialEq
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    fn eq(&self, other: &Self) -> bool {
        self.map == other.map
    }
}

impl<K: Eq, const SCHEME: u8, const BLOCK_BYTES: usize, O> Eq
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
}

impl<K: PartialOrd, const SCHEME: u8, const BLOCK_BYTES: usize, O> PartialOrd
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.iter().partial_cmp(other)
    }
}

impl<K: Ord, const SCHEME: u8, const BLOCK_BYTES: usize, O> Ord
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    fn cmp(&self, other: &Self) -> Ordering {
        self.iter().cmp(other)
    }
}

impl<K: Hash, const SCHEME: u8, const BLOCK_BYTES: usize, O> Hash
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.map.hash(state);
    }
}

impl<'a, K, const SCHEME: u8, const BLOCK_BYTES: usize, O> IntoIterator
    for &'a GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    type Item = &'a K;
    type IntoIter = Iter<'a, K, SCHEME, BLOCK_BYTES>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// Moves the keys that no clone shares, and clones the others.
impl<K: Clone, const SCHEME: u8, const BLOCK_BYTES: usize, O> IntoIterator
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    type Item = K;
    type IntoIter = IntoIter<K, SCHEME, BLOCK_BYTES>;

    fn into_iter(self) -> Self::IntoIter {
        IntoIter::of(self.map.into_iter())
    }
}

/// Sorts and builds, in O(n log n), or O(n) for sorted input. Of equal keys, the last stays.
impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K> + Default> FromIterator<K>
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    fn from_iter<I: IntoIterator<Item = K>>(keys: I) -> Self {
        Self::of(keys.into_iter().map(|key| (key, ())).collect())
    }
}

/// As `collect` does.
impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K> + Default, const N: usize>
    From<[K; N]> for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    fn from(keys: [K; N]) -> Self {
        Self::from_iter(keys)
    }
}

/// Takes O(n) if `O` sorts the keys as their `Ord` does.
impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K> + Default> From<BTreeSet<K>>
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    fn from(keys: BTreeSet<K>) -> Self {
        Self::from_iter(keys)
    }
}

/// Takes O(n) if `O` sorts the keys as their `Ord` does.
impl<K: Ord + Clone, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    From<GenericSet<K, SCHEME, BLOCK_BYTES, O>> for BTreeSet<K>
{
    fn from(keys: GenericSet<K, SCHEME, BLOCK_BYTES, O>) -> Self {
        Self::from_iter(keys)
    }
}

/// Sorts the m new keys, then inserts them in O(m log(n/m + 1)). Of equal keys the oldest stays.
impl<K: Clone, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>> Extend<K>
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    fn extend<I: IntoIterator<Item = K>>(&mut self, keys: I) {
        self.map.extend(keys.into_iter().map(|key| (key, ())));
    }
}

impl<'a, K: Copy, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>> Extend<&'a K>
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    fn extend<I: IntoIterator<Item = &'a K>>(&mut self, keys: I) {
        self.extend(keys.into_iter().copied());
    }
}
