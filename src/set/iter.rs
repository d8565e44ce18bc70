//! The set's iterators, and its cursor.

use super::*;

/// The keys of a set, ascending, from [`GenericSet::iter`].
#[must_use = "iterators are lazy"]
pub struct Iter<
    'a,
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) crate::iter::borrowed::Iter<'a, Shape<K, SCHEME, BLOCK_BYTES>>);

/// A range of a set's keys, ascending, from [`GenericSet::range`] and its like.
#[must_use = "iterators are lazy"]
pub struct Range<
    'a,
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) crate::iter::borrowed::Iter<'a, Shape<K, SCHEME, BLOCK_BYTES>>);

/// The keys of a set by value, ascending, from its `into_iter`.
pub struct IntoIter<
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) crate::iter::owned::IntoIter<Shape<K, SCHEME, BLOCK_BYTES>>);

/// A set's keys as an indexed parallel iterator, from its `par_iter` or [`GenericSet::par_range`].
#[must_use = "iterators are lazy"]
pub struct ParIter<
    'a,
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) Span<'a, Shape<K, SCHEME, BLOCK_BYTES>>);

/// A position between two keys of a set, from [`GenericSet::lower_bound`] or [`GenericSet::upper_bound`].
pub struct Cursor<
    'a,
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) crate::iter::cursor::Cursor<'a, Shape<K, SCHEME, BLOCK_BYTES>>);

iterator! {
    impl['a, K] Iter['a, K] where [];
    Item = &'a K = project;
    Debug where [K: fmt::Debug] = project;
    ascending: min, max;
}

iterator! {
    impl['a, K] Range['a, K] where [];
    Item = &'a K = project;
    Debug where [K: fmt::Debug] = project;
    ascending: min, max;
}

iterator! {
    impl[K] IntoIter[K] where [K: Clone];
    Item = K = unpack;
    Debug where [K: fmt::Debug] = project;
    ascending: min, max;
}

parallel_iterator!(impl['a, K: Send + Sync] ParIter<'a, K, SCHEME, BLOCK_BYTES>);

borrowing! {
    impl[K]
    Iter<'_, K, SCHEME, BLOCK_BYTES>,
    Range<'_, K, SCHEME, BLOCK_BYTES>,
    ParIter<'_, K, SCHEME, BLOCK_BYTES>,
    Cursor<'_, K, SCHEME, BLOCK_BYTES>
}

fn show_rest(f: &mut fmt::Formatter<'_>, name: &str, rest: &dyn fmt::Debug) -> fmt::Result {
    f.debug_tuple(name).field(rest).finish()
}

impl<'a, K, const SCHEME: u8, const BLOCK_BYTES: usize> Cursor<'a, K, SCHEME, BLOCK_BYTES> {
    cursor_methods!();
}

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize> fmt::Debug
    for Cursor<'_, K, SCHEME, BLOCK_BYTES>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cursor")
            .field("index", &self.index())
            .finish()
    }
}

/// The iterator of [`GenericSet::extract_if`].
#[must_use = "iterators are lazy; `retain` removes without one"]
pub struct ExtractIf<
    'a,
    K,
    R,
    F,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    pub(super) inner: crate::edit::retain::Extractor<'a, Shape<K, SCHEME, BLOCK_BYTES>>,
    pub(super) pred: F,
    pub(super) _range: R,
}

impl<K: Clone, R, F: FnMut(&K) -> bool, const SCHEME: u8, const BLOCK_BYTES: usize> Iterator
    for ExtractIf<'_, K, R, F, SCHEME, BLOCK_BYTES>
{
    type Item = K;

    fn next(&mut self) -> Option<K> {
        self.inner.next(&mut self.pred).map(unpack)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.inner.remaining()))
    }
}

impl<K: Clone, R, F: FnMut(&K) -> bool, const SCHEME: u8, const BLOCK_BYTES: usize>
    std::iter::FusedIterator for ExtractIf<'_, K, R, F, SCHEME, BLOCK_BYTES>
{
}

impl<K: fmt::Debug, R, F, const SCHEME: u8, const BLOCK_BYTES: usize> fmt::Debug
    for ExtractIf<'_, K, R, F, SCHEME, BLOCK_BYTES>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExtractIf")
            .field("peek", &self.inner.peek().map(project))
            .finish_non_exhaustive()
    }
}
