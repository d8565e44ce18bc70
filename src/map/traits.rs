//! std's traits for the map, except the operators.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Index;

use super::GenericMap;
use super::iter::{IntoIter, Iter, IterMut};
use crate::edit::bulk;
use crate::iter::diff;
use crate::iter::owned;
use crate::order::{Order, is_natural};
use crate::summary::Summary;
use crate::tree::build;
use crate::tree::sort::Survivor;

/// Takes O(1): the two share all their nodes until one is changed.
impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O: Clone> Clone
    for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    #[inline]
    fn clone(&self) -> Self {
        self.with_tree(self.tree.clone())
    }
}

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O: Default> Default
    for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn default() -> Self {
        Self::with_order(O::default())
    }
}

impl<K: fmt::Debug, V: fmt::Debug, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> fmt::Debug
    for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}

/// Compares the entries in turn by their own `==`, whatever the order calls equal.
///
/// Subtrees that the two share are not read, if the values are std's integers, strings or the like.
/// Other values are all compared, since one may be unequal to itself, as a NaN is.
impl<K: PartialEq, V: PartialEq, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> PartialEq
    for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn eq(&self, other: &Self) -> bool {
        diff::equal::<_, O>(self.tree.span(), other.tree.span())
    }
}

impl<K: Eq, V: Eq, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> Eq
    for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
}

impl<K: PartialOrd, V: PartialOrd, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> PartialOrd
    for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.iter().partial_cmp(other)
    }
}

impl<K: Ord, V: Ord, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> Ord
    for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn cmp(&self, other: &Self) -> Ordering {
        self.iter().cmp(other)
    }
}

impl<K: Hash, V: Hash, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> Hash
    for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.len());
        self.iter().for_each(|entry| entry.hash(state));
    }
}

/// The value of a key, in O(log n). It panics if the key is absent.
impl<K: Borrow<Q>, Q: ?Sized, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<Q>>
    Index<&Q> for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    type Output = V;

    #[inline]
    #[track_caller]
    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("no entry found for key")
    }
}

impl<'a, K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> IntoIterator
    for &'a GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V, S, SCHEME, BLOCK_BYTES>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, K: Clone, V: Clone, const SCHEME: u8, const BLOCK_BYTES: usize, O> IntoIterator
    for &'a mut GenericMap<K, V, (), SCHEME, BLOCK_BYTES, O>
{
    type Item = (&'a K, &'a mut V);
    type IntoIter = IterMut<'a, K, V, (), SCHEME, BLOCK_BYTES>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}

/// Moves the entries that no clone shares, and clones the others.
impl<K: Clone, V: Clone, S: Summary<K, V>, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    IntoIterator for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    type Item = (K, V);
    type IntoIter = IntoIter<K, V, S, SCHEME, BLOCK_BYTES>;

    fn into_iter(self) -> Self::IntoIter {
        IntoIter {
            inner: owned::IntoIter::new(self.tree),
            natural: is_natural::<O>(),
        }
    }
}

/// Sorts and builds, in O(n log n), or O(n) for sorted input. Of equal keys, the last entry stays.
impl<K, V, S: Summary<K, V>, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K> + Default>
    FromIterator<(K, V)> for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let order = O::default();
        let tree = build::build(entries.into_iter().collect(), Survivor::LastKey, &order);
        Self { tree, order }
    }
}

/// As `collect` does.
impl<
    K,
    V,
    S: Summary<K, V>,
    const SCHEME: u8,
    const BLOCK_BYTES: usize,
    O: Order<K> + Default,
    const N: usize,
> From<[(K, V); N]> for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn from(entries: [(K, V); N]) -> Self {
        Self::from_iter(entries)
    }
}

/// Takes O(n) if `O` sorts the keys as their `Ord` does.
impl<K, V, S: Summary<K, V>, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K> + Default>
    From<BTreeMap<K, V>> for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn from(entries: BTreeMap<K, V>) -> Self {
        Self::from_iter(entries)
    }
}

/// Takes O(n) if `O` sorts the keys as their `Ord` does.
impl<K: Ord + Clone, V: Clone, S: Summary<K, V>, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    From<GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>> for BTreeMap<K, V>
{
    fn from(entries: GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>) -> Self {
        Self::from_iter(entries)
    }
}

/// Sorts the m new entries, then inserts them in O(m log(n/m + 1)). Of equal keys the oldest
/// stays, with the newest value. Scratch space grows with the distinct keys, not with their repeats.
impl<K: Clone, V: Clone, S: Summary<K, V>, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>>
    Extend<(K, V)> for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        bulk::extend(&mut self.tree, entries.into_iter(), &self.order);
    }
}

impl<
    'a,
    K: Copy,
    V: Copy,
    S: Summary<K, V>,
    const SCHEME: u8,
    const BLOCK_BYTES: usize,
    O: Order<K>,
> Extend<(&'a K, &'a V)> for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn extend<I: IntoIterator<Item = (&'a K, &'a V)>>(&mut self, entries: I) {
        self.extend(entries.into_iter().map(|(key, value)| (*key, *value)));
    }
}
