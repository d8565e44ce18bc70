//! The map's trait impls, but for the operators and serde's.

use std::collections::BTreeMap;
use std::ops::Index;

use super::*;

common_traits!(GenericMap<K, V; S>, BTreeMap, Of<K, V, S, SCHEME, BLOCK_BYTES>);

impl<K: fmt::Debug, V: fmt::Debug, S, const SCHEME: u8, const BLOCK_BYTES: usize> fmt::Debug
    for GenericMap<K, V, S, SCHEME, BLOCK_BYTES>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}

/// The value of a key, in O(log n). It panics if the key is absent.
impl<K: Borrow<Q> + Ord, Q: Ord + ?Sized, V, S, const SCHEME: u8, const BLOCK_BYTES: usize>
    Index<&Q> for GenericMap<K, V, S, SCHEME, BLOCK_BYTES>
{
    type Output = V;

    #[inline]
    #[track_caller]
    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("no entry found for key")
    }
}

impl<'a, K: Clone, V: Clone, const SCHEME: u8, const BLOCK_BYTES: usize> IntoIterator
    for &'a mut GenericMap<K, V, (), SCHEME, BLOCK_BYTES>
{
    type Item = (&'a K, &'a mut V);
    type IntoIter = IterMut<'a, K, V, (), SCHEME, BLOCK_BYTES>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}

/// Gathers the references in a vector first, as rayon does for std's collections.
impl<'a, K: Clone + Sync, V: Clone + Send, const SCHEME: u8, const BLOCK_BYTES: usize>
    IntoParallelIterator for &'a mut GenericMap<K, V, (), SCHEME, BLOCK_BYTES>
{
    type Item = (&'a K, &'a mut V);
    type Iter = rayon::vec::IntoIter<Self::Item>;

    fn into_par_iter(self) -> Self::Iter {
        Vec::from_iter(self).into_par_iter()
    }
}
