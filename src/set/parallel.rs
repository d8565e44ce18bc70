//! rayon's traits for the set.

use std::borrow::Borrow;
use std::ops::RangeBounds;

use rayon::iter::{FromParallelIterator, IntoParallelIterator, ParallelExtend, ParallelIterator};

use super::GenericSet;
use crate::map::macros::parallel_iterator;
use crate::node::Of;
use crate::order::Order;
use crate::tree::span::Span;
use crate::{DEFAULT_BLOCK_BYTES, scheme};

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> GenericSet<K, SCHEME, BLOCK_BYTES, O> {
    /// An indexed parallel iterator over the keys in `range`. Making it, and each split, takes O(log n).
    ///
    /// # Panics
    /// When [`range`](Self::range) does.
    ///
    /// ```
    /// use rayon::prelude::*;
    ///
    /// assert_eq!(jointree::Set::from([1, 2, 3]).par_range(2..).sum::<i32>(), 5);
    /// ```
    #[track_caller]
    pub fn par_range<Q, R>(&self, range: R) -> ParIter<'_, K, SCHEME, BLOCK_BYTES>
    where
        Q: ?Sized,
        K: Borrow<Q>,
        O: Order<Q>,
        R: RangeBounds<Q>,
    {
        ParIter(self.map.par_range(range).0)
    }
}

/// A set's keys as an indexed parallel iterator, from its `par_iter` or [`GenericSet::par_range`].
#[must_use = "iterators are lazy"]
pub struct ParIter<
    'a,
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
>(Span<'a, Of<K, (), (), SCHEME, BLOCK_BYTES>>);

parallel_iterator! {
    ParIter['a, K] where [K: Send + Sync];
    Item = &'a K = |(key, ())| key;
}

impl<'a, K: Send + Sync, const SCHEME: u8, const BLOCK_BYTES: usize, O> IntoParallelIterator
    for &'a GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    type Item = &'a K;
    type Iter = ParIter<'a, K, SCHEME, BLOCK_BYTES>;

    fn into_par_iter(self) -> Self::Iter {
        ParIter(self.map.tree.span())
    }
}

/// Moves the keys into a vector first, as rayon does for std's collections.
impl<K: Clone + Send, const SCHEME: u8, const BLOCK_BYTES: usize, O> IntoParallelIterator
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    type Item = K;
    type Iter = rayon::vec::IntoIter<K>;

    fn into_par_iter(self) -> Self::Iter {
        Vec::from_iter(self).into_par_iter()
    }
}

/// The paper's `build`: as `collect`, in parallel.
impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> FromParallelIterator<K>
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
where
    K: Clone + Send + Sync,
    O: Order<K> + Default + Sync,
{
    fn from_par_iter<I: IntoParallelIterator<Item = K>>(keys: I) -> Self {
        Self::of(keys.into_par_iter().map(|key| (key, ())).collect())
    }
}

/// As `insert_many` does.
impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> ParallelExtend<K>
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
where
    K: Clone + Send + Sync,
    O: Order<K> + Sync,
{
    fn par_extend<I: IntoParallelIterator<Item = K>>(&mut self, keys: I) {
        self.map
            .par_extend(keys.into_par_iter().map(|key| (key, ())));
    }
}

impl<'a, K, const SCHEME: u8, const BLOCK_BYTES: usize, O> ParallelExtend<&'a K>
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
where
    K: Copy + Send + Sync,
    O: Order<K> + Sync,
{
    fn par_extend<I: IntoParallelIterator<Item = &'a K>>(&mut self, keys: I) {
        self.par_extend(keys.into_par_iter().copied());
    }
}
