//! The set's iterators.

use std::fmt;
use std::iter::FusedIterator;

use crate::edit::retain::Extractor;
use crate::iter::{borrowed, owned};
use crate::map::macros::{clone_iterators, iterator, print_named};
use crate::node::Of;
use crate::{DEFAULT_BLOCK_BYTES, map, scheme};

/// The keys of a set, ascending, from [`GenericSet::iter`](super::GenericSet::iter).
#[must_use = "iterators are lazy"]
pub struct Iter<
    'a,
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    inner: borrowed::Iter<'a, Of<K, (), (), SCHEME, BLOCK_BYTES>>,
    natural: bool,
}

/// A range of a set's keys, ascending, from [`GenericSet::range`](super::GenericSet::range) and its like.
#[must_use = "iterators are lazy"]
pub struct Range<
    'a,
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    inner: borrowed::Iter<'a, Of<K, (), (), SCHEME, BLOCK_BYTES>>,
    natural: bool,
}

/// The keys of a set by value, ascending, from its `into_iter`.
pub struct IntoIter<
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    inner: owned::IntoIter<Of<K, (), (), SCHEME, BLOCK_BYTES>>,
    natural: bool,
}

impl<'a, K, const SCHEME: u8, const BLOCK_BYTES: usize> Iter<'a, K, SCHEME, BLOCK_BYTES> {
    #[inline]
    pub(super) fn of(entries: map::Iter<'a, K, (), (), SCHEME, BLOCK_BYTES>) -> Self {
        let map::Iter { inner, natural } = entries;
        Self { inner, natural }
    }
}

impl<'a, K, const SCHEME: u8, const BLOCK_BYTES: usize> Range<'a, K, SCHEME, BLOCK_BYTES> {
    #[inline]
    pub(super) fn of(entries: map::Range<'a, K, (), (), SCHEME, BLOCK_BYTES>) -> Self {
        let map::Range { inner, natural } = entries;
        Self { inner, natural }
    }
}

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize> IntoIter<K, SCHEME, BLOCK_BYTES> {
    #[inline]
    pub(super) fn of(entries: map::IntoIter<K, (), (), SCHEME, BLOCK_BYTES>) -> Self {
        let map::IntoIter { inner, natural } = entries;
        Self { inner, natural }
    }
}

iterator! {
    Iter['a, K] where [];
    Item = &'a K = |(key, ())| key;
    Debug where [K: fmt::Debug] = print_named(|(key, ())| key);
    ascending if natural;
}

iterator! {
    Range['a, K] where [];
    Item = &'a K = |(key, ())| key;
    Debug where [K: fmt::Debug] = print_named(|(key, ())| key);
    ascending if natural;
}

iterator! {
    IntoIter[K] where [K: Clone];
    Item = K = |(key, ())| key;
    Debug where [K: fmt::Debug] = print_named(|(key, ())| key);
    ascending if natural;
}

clone_iterators!(Iter['a, K], Range['a, K]);

/// The iterator of [`GenericSet::extract_if`](super::GenericSet::extract_if).
#[must_use = "iterators are lazy; `retain` removes without one"]
pub struct ExtractIf<
    'a,
    K,
    R,
    F,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    pub(super) inner: Extractor<'a, Of<K, (), (), SCHEME, BLOCK_BYTES>>,
    pub(super) pred: F,
    pub(super) _range: R,
}

impl<K: Clone, R, F: FnMut(&K) -> bool, const SCHEME: u8, const BLOCK_BYTES: usize> Iterator
    for ExtractIf<'_, K, R, F, SCHEME, BLOCK_BYTES>
{
    type Item = K;

    fn next(&mut self) -> Option<K> {
        self.inner.next(&mut self.pred).map(|(key, ())| key)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.inner.remaining()))
    }
}

impl<K: Clone, R, F: FnMut(&K) -> bool, const SCHEME: u8, const BLOCK_BYTES: usize> FusedIterator
    for ExtractIf<'_, K, R, F, SCHEME, BLOCK_BYTES>
{
}

impl<K: fmt::Debug, R, F, const SCHEME: u8, const BLOCK_BYTES: usize> fmt::Debug
    for ExtractIf<'_, K, R, F, SCHEME, BLOCK_BYTES>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExtractIf")
            .field("peek", &self.inner.peek().map(|(key, ())| key))
            .finish_non_exhaustive()
    }
}
