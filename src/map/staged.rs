//! Edits in two phases, for `ConcurrentMap`. `edit::staged` says what a caller must uphold.

use std::ops::Range;
use std::vec;

use super::MapBy;
use crate::edit::staged;
use crate::node::Of;
use crate::order::Order;
use crate::tree::join;
use crate::{DEFAULT_BLOCK_BYTES, scheme};

pub(crate) type Staged<K, V> =
    staged::Staged<Of<K, V, (), { scheme::DEFAULT }, DEFAULT_BLOCK_BYTES>>;

impl<K: Clone, V: Clone, O> MapBy<K, V, O> {
    pub(crate) fn stage_edits(
        &mut self,
        edits: &mut vec::IntoIter<(K, Option<V>)>,
        count: usize,
    ) -> Staged<K, V>
    where
        O: Order<K>,
    {
        Staged::edits(&mut self.tree, edits, count, &self.order)
    }

    pub(crate) fn stage_removal(&mut self, ranks: Range<usize>) -> Staged<K, V> {
        Staged::removal(&mut self.tree, ranks)
    }

    pub(crate) fn make(&mut self, staged: Staged<K, V>) -> Staged<K, V> {
        staged.make(&mut self.tree)
    }

    pub(crate) fn settle(&mut self) {
        join::settle(&mut self.tree);
    }

    pub(crate) fn clear_if_empty(&mut self) {
        join::clear_if_empty(&mut self.tree);
    }
}
