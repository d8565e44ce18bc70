//! The set's trait impls, but for the operators and serde's.

use std::collections::BTreeSet;

use super::*;

common_traits!(GenericSet<K>, BTreeSet, Shape<K, SCHEME, BLOCK_BYTES>);

impl<K: fmt::Debug, const SCHEME: u8, const BLOCK_BYTES: usize> fmt::Debug
    for GenericSet<K, SCHEME, BLOCK_BYTES>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self).finish()
    }
}
