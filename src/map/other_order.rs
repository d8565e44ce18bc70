//! The checks that calls on two maps make first, since two orders of one type may still sort differently.

use super::GenericMap;
use crate::algebra::other_order::{Aligned, Sorted, align_if_needed, copy_under, orders_agree};
use crate::node::{Of, Tree};
use crate::order::Order;
use crate::summary::Summary;

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    pub(crate) fn sorted(&self) -> Sorted<'_, Of<K, V, S, SCHEME, BLOCK_BYTES>, O> {
        (self.tree.root(), &self.order)
    }

    /// A copy of `other`'s tree under the order of `self`, unless the two orders are known to agree.
    #[inline]
    pub(super) fn copy_if_foreign(
        &self,
        other: &Self,
    ) -> Option<Tree<Of<K, V, S, SCHEME, BLOCK_BYTES>>>
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
    {
        let copy = |(key, value): (&K, &V)| (key.clone(), value.clone());
        if const { size_of::<O>() == 0 } {
            None
        } else {
            (!orders_agree(self.sorted(), other.sorted()))
                .then(|| copy_under(other.tree.root(), copy, &self.order))
        }
    }

    /// A map of `other`'s entries under the order of `self`. It shares the tree of `other` if the two orders are known
    /// to agree, and is otherwise a sorted copy.
    pub(crate) fn adopt(&self, other: &Self) -> Self
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
    {
        self.with_tree((self.copy_if_foreign(other)).unwrap_or_else(|| other.tree.clone()))
    }

    /// The entries of both maps, paired by key under the order of `self`. It is `None` if `other` already ascends under
    /// that order.
    #[inline]
    #[expect(clippy::type_complexity, reason = "it is one shape, twice")]
    pub(crate) fn align_if_needed<'a>(
        &'a self,
        other: &'a Self,
    ) -> Option<Vec<Aligned<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>, Of<K, V, S, SCHEME, BLOCK_BYTES>>>>
    {
        align_if_needed(self.sorted(), other.sorted())
    }
}
