//! The map's iterators.

use std::fmt;
use std::iter::FusedIterator;

use super::macros::{clone_iterators, iterator, print_list};
use crate::edit::retain::Extractor;
use crate::iter::{borrowed, mutable, owned};
use crate::node::Of;
use crate::summary::Summary;
use crate::{DEFAULT_BLOCK_BYTES, scheme, unwind};

/// The entries of a map, ascending, from [`GenericMap::iter`](super::GenericMap::iter).
#[must_use = "iterators are lazy"]
pub struct Iter<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    pub(crate) inner: borrowed::Iter<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>,
    pub(crate) natural: bool,
}

iterator! {
    Iter['a, K, V, S] where [];
    Item = (&'a K, &'a V) = |entry| entry;
    Debug where [K: fmt::Debug, V: fmt::Debug] = print_list(|entry| entry);
    ascending if natural;
}

/// A range of a map's entries, ascending, from [`GenericMap::range`](super::GenericMap::range) and its like.
#[must_use = "iterators are lazy"]
pub struct Range<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    pub(crate) inner: borrowed::Iter<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>,
    pub(crate) natural: bool,
}

iterator! {
    Range['a, K, V, S] where [];
    Item = (&'a K, &'a V) = |entry| entry;
    Debug where [K: fmt::Debug, V: fmt::Debug] = print_list(|entry| entry);
    ascending if natural;
}

/// The keys of a map, ascending, from [`GenericMap::keys`](super::GenericMap::keys).
#[must_use = "iterators are lazy"]
pub struct Keys<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    pub(crate) inner: borrowed::Iter<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>,
    pub(crate) natural: bool,
}

iterator! {
    Keys['a, K, V, S] where [];
    Item = &'a K = |(key, _)| key;
    Debug where [K: fmt::Debug] = print_list(|(key, _)| key);
    ascending if natural;
}

/// The values of a map, in key order, from [`GenericMap::values`](super::GenericMap::values).
#[must_use = "iterators are lazy"]
pub struct Values<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    pub(crate) inner: borrowed::Iter<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>,
}

iterator! {
    Values['a, K, V, S] where [];
    Item = &'a V = |(_, value)| value;
    Debug where [V: fmt::Debug] = print_list(|(_, value)| value);
}

/// The entries of a map, with values to change, from [`GenericMap::iter_mut`](super::GenericMap::iter_mut).
#[must_use = "iterators are lazy"]
pub struct IterMut<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    pub(crate) inner: mutable::IterMut<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>,
    pub(crate) natural: bool,
}

iterator! {
    IterMut['a, K, V, S] where [K: Clone, V: Clone, S: Summary<K, V>];
    Item = (&'a K, &'a mut V) = |entry| entry;
    Debug where [K: fmt::Debug, V: fmt::Debug] = print_list(|entry| entry);
    ascending if natural;
}

/// A range of a map's entries, with values to change, from [`GenericMap::range_mut`](super::GenericMap::range_mut).
#[must_use = "iterators are lazy"]
pub struct RangeMut<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    pub(crate) inner: mutable::IterMut<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>,
    pub(crate) natural: bool,
}

iterator! {
    RangeMut['a, K, V, S] where [K: Clone, V: Clone, S: Summary<K, V>];
    Item = (&'a K, &'a mut V) = |entry| entry;
    Debug where [K: fmt::Debug, V: fmt::Debug] = print_list(|entry| entry);
    ascending if natural;
}

/// The values of a map, to change, from [`GenericMap::values_mut`](super::GenericMap::values_mut).
#[must_use = "iterators are lazy"]
pub struct ValuesMut<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    pub(crate) inner: mutable::IterMut<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>,
}

iterator! {
    ValuesMut['a, K, V, S] where [K: Clone, V: Clone, S: Summary<K, V>];
    Item = &'a mut V = |(_, value)| value;
    Debug where [V: fmt::Debug] = print_list(|(_, value)| value);
}

/// The entries of a map by value, ascending, from its `into_iter`.
#[must_use = "iterators are lazy"]
pub struct IntoIter<
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    pub(crate) inner: owned::IntoIter<Of<K, V, S, SCHEME, BLOCK_BYTES>>,
    pub(crate) natural: bool,
}

iterator! {
    IntoIter[K, V, S] where [K: Clone, V: Clone, S: Summary<K, V>];
    Item = (K, V) = |entry| entry;
    Debug where [K: fmt::Debug, V: fmt::Debug] = print_list(|entry| entry);
    ascending if natural;
}

/// The keys of a map by value, ascending, from [`GenericMap::into_keys`](super::GenericMap::into_keys).
#[must_use = "iterators are lazy"]
pub struct IntoKeys<
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    pub(crate) inner: owned::IntoIter<Of<K, V, S, SCHEME, BLOCK_BYTES>>,
    pub(crate) natural: bool,
}

iterator! {
    IntoKeys[K, V, S] where [K: Clone, V: Clone, S: Summary<K, V>];
    Item = K = |(key, value)| unwind::keep(key, value);
    Debug where [K: fmt::Debug] = print_list(|(key, _)| key);
    ascending if natural;
}

/// The values of a map by value, in key order, from [`GenericMap::into_values`](super::GenericMap::into_values).
#[must_use = "iterators are lazy"]
pub struct IntoValues<
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    pub(crate) inner: owned::IntoIter<Of<K, V, S, SCHEME, BLOCK_BYTES>>,
}

iterator! {
    IntoValues[K, V, S] where [K: Clone, V: Clone, S: Summary<K, V>];
    Item = V = |(key, value)| unwind::keep(value, key);
    Debug where [V: fmt::Debug] = print_list(|(_, value)| value);
}

clone_iterators!(Iter['a, K, V, S], Range['a, K, V, S], Keys['a, K, V, S], Values['a, K, V, S]);

/// The iterator of [`GenericMap::extract_if`](super::GenericMap::extract_if).
#[must_use = "iterators are lazy; `retain` removes without one"]
pub struct ExtractIf<
    'a,
    K,
    V,
    R,
    F,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    pub(super) inner: Extractor<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>,
    pub(super) pred: F,
    pub(super) _range: R,
}

impl<
    K: Clone,
    V: Clone,
    R,
    F: FnMut(&K, &mut V) -> bool,
    const SCHEME: u8,
    const BLOCK_BYTES: usize,
> Iterator for ExtractIf<'_, K, V, R, F, (), SCHEME, BLOCK_BYTES>
{
    type Item = (K, V);

    fn next(&mut self) -> Option<(K, V)> {
        self.inner.next_mut(&mut self.pred)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.inner.remaining()))
    }
}

impl<
    K: Clone,
    V: Clone,
    R,
    F: FnMut(&K, &mut V) -> bool,
    const SCHEME: u8,
    const BLOCK_BYTES: usize,
> FusedIterator for ExtractIf<'_, K, V, R, F, (), SCHEME, BLOCK_BYTES>
{
}

impl<K: fmt::Debug, V: fmt::Debug, R, F, const SCHEME: u8, const BLOCK_BYTES: usize> fmt::Debug
    for ExtractIf<'_, K, V, R, F, (), SCHEME, BLOCK_BYTES>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExtractIf")
            .field("peek", &self.inner.peek())
            .finish_non_exhaustive()
    }
}
