//! The map's iterators, and its cursor.

use super::*;

/// The entries of a map, ascending, from [`GenericMap::iter`].
#[must_use = "iterators are lazy"]
pub struct Iter<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) crate::iter::borrowed::Iter<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>);

iterator! {
    impl['a, K, V, S] Iter['a, K, V, S] where [];
    Item = (&'a K, &'a V) = project;
    Debug where [K: fmt::Debug, V: fmt::Debug] = project;
    ascending: min, max;
}

/// A range of a map's entries, ascending, from [`GenericMap::range`] and its like.
#[must_use = "iterators are lazy"]
pub struct Range<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) crate::iter::borrowed::Iter<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>);

iterator! {
    impl['a, K, V, S] Range['a, K, V, S] where [];
    Item = (&'a K, &'a V) = project;
    Debug where [K: fmt::Debug, V: fmt::Debug] = project;
    ascending: min, max;
}

/// The keys of a map, ascending, from [`GenericMap::keys`].
#[must_use = "iterators are lazy"]
pub struct Keys<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) crate::iter::borrowed::Iter<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>);

iterator! {
    impl['a, K, V, S] Keys['a, K, V, S] where [];
    Item = &'a K = |(key, _)| key;
    Debug where [K: fmt::Debug] = |(key, _)| key;
    ascending: min, max;
}

/// The values of a map, in key order, from [`GenericMap::values`].
#[must_use = "iterators are lazy"]
pub struct Values<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) crate::iter::borrowed::Iter<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>);

iterator! {
    impl['a, K, V, S] Values['a, K, V, S] where [];
    Item = &'a V = |(_, value)| value;
    Debug where [V: fmt::Debug] = |(_, value)| value;
}

/// The entries of a map, with values to change, from [`GenericMap::iter_mut`].
#[must_use = "iterators are lazy"]
pub struct IterMut<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) crate::iter::owned::IterMut<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>);

iterator! {
    impl['a, K, V, S] IterMut['a, K, V, S] where [K: Clone, V: Clone, S: Summary<K, V>];
    Item = (&'a K, &'a mut V) = project;
    Debug where [K: fmt::Debug, V: fmt::Debug] = project;
    ascending: min, max;
}

/// A range of a map's entries, with values to change, from [`GenericMap::range_mut`].
#[must_use = "iterators are lazy"]
pub struct RangeMut<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) crate::iter::owned::IterMut<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>);

iterator! {
    impl['a, K, V, S] RangeMut['a, K, V, S] where [K: Clone, V: Clone, S: Summary<K, V>];
    Item = (&'a K, &'a mut V) = project;
    Debug where [K: fmt::Debug, V: fmt::Debug] = project;
    ascending: min, max;
}

/// The values of a map, to change, from [`GenericMap::values_mut`].
#[must_use = "iterators are lazy"]
pub struct ValuesMut<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) crate::iter::owned::IterMut<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>);

iterator! {
    impl['a, K, V, S] ValuesMut['a, K, V, S] where [K: Clone, V: Clone, S: Summary<K, V>];
    Item = &'a mut V = |(_, value)| value;
    Debug where [V: fmt::Debug] = |(_, value)| value;
}

/// The entries of a map by value, ascending, from its `into_iter`.
#[must_use = "iterators are lazy"]
pub struct IntoIter<
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) crate::iter::owned::IntoIter<Of<K, V, S, SCHEME, BLOCK_BYTES>>);

iterator! {
    impl[K, V, S] IntoIter[K, V, S] where [K: Clone, V: Clone, S: Summary<K, V>];
    Item = (K, V) = project;
    Debug where [K: fmt::Debug, V: fmt::Debug] = project;
    ascending: min, max;
}

/// The keys of a map by value, ascending, from [`GenericMap::into_keys`].
#[must_use = "iterators are lazy"]
pub struct IntoKeys<
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) crate::iter::owned::IntoIter<Of<K, V, S, SCHEME, BLOCK_BYTES>>);

iterator! {
    impl[K, V, S] IntoKeys[K, V, S] where [K: Clone, V: Clone, S: Summary<K, V>];
    Item = K = |(key, value)| crate::unwind::keep(key, value);
    Debug where [K: fmt::Debug] = |(key, _)| key;
    ascending: min, max;
}

/// The values of a map by value, in key order, from [`GenericMap::into_values`].
#[must_use = "iterators are lazy"]
pub struct IntoValues<
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) crate::iter::owned::IntoIter<Of<K, V, S, SCHEME, BLOCK_BYTES>>);

iterator! {
    impl[K, V, S] IntoValues[K, V, S] where [K: Clone, V: Clone, S: Summary<K, V>];
    Item = V = |(key, value)| crate::unwind::keep(value, key);
    Debug where [V: fmt::Debug] = |(_, value)| value;
}

fn show_rest(f: &mut fmt::Formatter<'_>, _name: &str, rest: &dyn fmt::Debug) -> fmt::Result {
    rest.fmt(f)
}

/// A map's entries as an indexed parallel iterator, from its `par_iter` or [`GenericMap::par_range`].
#[must_use = "iterators are lazy"]
pub struct ParIter<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) Span<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>);

parallel_iterator!(impl['a, K: Send + Sync, V: Send + Sync, S: Send + Sync] ParIter<'a, K, V, S, SCHEME, BLOCK_BYTES>);

/// A position between two entries of a map, from [`GenericMap::lower_bound`] or [`GenericMap::upper_bound`].
pub struct Cursor<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub(super) crate::iter::cursor::Cursor<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>);

impl<'a, K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize>
    Cursor<'a, K, V, S, SCHEME, BLOCK_BYTES>
{
    cursor_methods!();
}

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize> fmt::Debug
    for Cursor<'_, K, V, S, SCHEME, BLOCK_BYTES>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cursor")
            .field("index", &self.index())
            .finish()
    }
}

borrowing! {
    impl[K, V, S]
    Iter<'_, K, V, S, SCHEME, BLOCK_BYTES>,
    Range<'_, K, V, S, SCHEME, BLOCK_BYTES>,
    Keys<'_, K, V, S, SCHEME, BLOCK_BYTES>,
    Values<'_, K, V, S, SCHEME, BLOCK_BYTES>,
    ParIter<'_, K, V, S, SCHEME, BLOCK_BYTES>,
    Cursor<'_, K, V, S, SCHEME, BLOCK_BYTES>
}

/// The iterator of [`GenericMap::extract_if`].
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
    pub(super) inner: crate::edit::retain::Extractor<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>,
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
> std::iter::FusedIterator for ExtractIf<'_, K, V, R, F, (), SCHEME, BLOCK_BYTES>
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
