//! rayon's traits for the map.

use std::borrow::Borrow;
use std::ops::RangeBounds;

use rayon::iter::{FromParallelIterator, IntoParallelIterator, ParallelExtend, ParallelIterator};

use super::GenericMap;
use super::macros::parallel_iterator;
use crate::algebra::build;
use crate::node::Of;
use crate::order::Order;
use crate::summary::Summary;
use crate::tree::span::Span;
use crate::{DEFAULT_BLOCK_BYTES, scheme};

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// An indexed parallel iterator over the entries whose keys lie in `range`. Making it, and
    /// each split, takes O(log n).
    ///
    /// # Panics
    /// When [`range`](Self::range) does.
    ///
    /// ```
    /// use rayon::prelude::*;
    ///
    /// let map = jointree::Map::from([(1, 10), (2, 20), (3, 30)]);
    /// assert_eq!(map.par_range(2..).map(|(_, value)| value).sum::<i32>(), 50);
    /// ```
    #[track_caller]
    pub fn par_range<Q, R>(&self, range: R) -> ParIter<'_, K, V, S, SCHEME, BLOCK_BYTES>
    where
        Q: ?Sized,
        K: Borrow<Q>,
        O: Order<Q>,
        R: RangeBounds<Q>,
    {
        ParIter(self.span(self.ranks(&range)))
    }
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
>(pub(crate) Span<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>);

parallel_iterator! {
    ParIter['a, K, V, S] where [K: Send + Sync, V: Send + Sync, S: Send + Sync];
    Item = (&'a K, &'a V) = |entry| entry;
}

impl<
    'a,
    K: Send + Sync,
    V: Send + Sync,
    S: Send + Sync,
    const SCHEME: u8,
    const BLOCK_BYTES: usize,
    O,
> IntoParallelIterator for &'a GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    type Item = (&'a K, &'a V);
    type Iter = ParIter<'a, K, V, S, SCHEME, BLOCK_BYTES>;

    fn into_par_iter(self) -> Self::Iter {
        ParIter(self.tree.span())
    }
}

/// Gathers the references in a vector first, as rayon does for std's collections.
impl<'a, K: Clone + Sync, V: Clone + Send, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    IntoParallelIterator for &'a mut GenericMap<K, V, (), SCHEME, BLOCK_BYTES, O>
{
    type Item = (&'a K, &'a mut V);
    type Iter = rayon::vec::IntoIter<Self::Item>;

    fn into_par_iter(self) -> Self::Iter {
        Vec::from_iter(self).into_par_iter()
    }
}

/// Moves the entries into a vector first, as rayon does for std's collections.
impl<
    K: Clone + Send,
    V: Clone + Send,
    S: Summary<K, V>,
    const SCHEME: u8,
    const BLOCK_BYTES: usize,
    O,
> IntoParallelIterator for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    type Item = (K, V);
    type Iter = rayon::vec::IntoIter<(K, V)>;

    fn into_par_iter(self) -> Self::Iter {
        Vec::from_iter(self).into_par_iter()
    }
}

/// The paper's `build`: as `collect`, in parallel.
impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> FromParallelIterator<(K, V)>
    for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
where
    K: Clone + Send + Sync,
    V: Clone + Send + Sync,
    S: Summary<K, V> + Send + Sync,
    O: Order<K> + Default + Sync,
{
    fn from_par_iter<I: IntoParallelIterator<Item = (K, V)>>(entries: I) -> Self {
        let order = O::default();
        let tree = build::par_build(entries.into_par_iter().collect(), &order);
        Self { tree, order }
    }
}

/// As `insert_many` does.
impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> ParallelExtend<(K, V)>
    for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
where
    K: Clone + Send + Sync,
    V: Clone + Send + Sync,
    S: Summary<K, V> + Send + Sync,
    O: Order<K> + Sync,
{
    fn par_extend<I: IntoParallelIterator<Item = (K, V)>>(&mut self, entries: I) {
        self.insert_many(entries.into_par_iter().collect::<Vec<_>>());
    }
}

impl<'a, K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> ParallelExtend<(&'a K, &'a V)>
    for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
where
    K: Copy + Send + Sync,
    V: Copy + Send + Sync,
    S: Summary<K, V> + Send + Sync,
    O: Order<K> + Sync,
{
    fn par_extend<I: IntoParallelIterator<Item = (&'a K, &'a V)>>(&mut self, entries: I) {
        self.par_extend(entries.into_par_iter().map(|(key, value)| (*key, *value)));
    }
}
