//! The plain search for one key, which only compares: down the nodes, and then by halves in a block.

use std::cmp::Ordering;

use crate::kernel;
use crate::node::{Descend, Shape, capacity};
use crate::order::is_cheap;

/// What a search must tell of an absent key.
#[derive(Clone, Copy)]
pub(super) enum Absent {
    /// Just that it is absent: the way and the index then mean nothing.
    Anywhere,
    /// The gap in which it would go.
    InItsGap,
}

/// Searches with nothing but `probe`.
#[inline(always)]
pub(super) fn by_probe<C: Shape>(
    way: &mut impl Descend<C>,
    mut probe: impl FnMut(&C::K) -> Ordering,
) -> Result<usize, usize> {
    way.descend(
        is_cheap::<C::K>(),
        #[inline(always)]
        |node, _| probe(&node.key),
    );
    if way.end().node().is_some() {
        return Ok(0);
    }
    prefetch_block(way);
    kernel::search(way.end().run().keys(), probe)
}

/// Starts loading all that the search of the block may read, or each of its steps would wait in turn.
#[inline(always)]
pub(super) fn prefetch_block<C: Shape>(way: &impl Descend<C>) {
    if cfg!(unoptimized) {
        return;
    }
    if way.must_copy() {
        way.end().prefetch_whole();
    } else if way.tree_len() > capacity::<C>() / 2 {
        way.end().prefetch_keys();
    }
}
