//! The descent by rank.

use std::hint::select_unpredictable;

use crate::node::{Node, Ref, Run, Shape};

/// The node or block that holds `rank`, and the index in it.
#[inline(always)]
pub(crate) fn descend_to<'a, C: Shape>(
    mut tree: Ref<'a, C>,
    mut rank: usize,
    mut passing: impl FnMut(&'a Node<C>, bool),
) -> (Ref<'a, C>, usize) {
    while let Some(node) = tree.node() {
        let middle = node.left_len as usize;
        if rank == middle {
            return (tree, 0);
        }
        passing(node, rank > middle);
        tree = node.select(rank > middle);
        rank -= select_unpredictable(rank > middle, middle + 1, 0);
    }
    (tree, rank)
}

/// The run that holds `rank`, and the index in it.
#[inline]
pub(crate) fn run_at<C: Shape>(tree: Ref<'_, C>, rank: usize) -> (Run<'_, C>, usize) {
    let (slot, index) = descend_to(tree, rank, |_, _| {});
    (slot.run(), index)
}

/// The block that holds the gap before `rank`, and the gap's index in it.
pub(crate) fn block_at<C: Shape>(tree: Ref<'_, C>, rank: usize) -> (Ref<'_, C>, usize) {
    descend_to_block(tree, rank, |_, _| {})
}

/// As [`block_at`]. `passing` gets each node on the way, and whether the way goes right there.
#[inline(always)]
pub(crate) fn descend_to_block<'a, C: Shape>(
    tree: Ref<'a, C>,
    rank: usize,
    mut passing: impl FnMut(&'a Node<C>, bool),
) -> (Ref<'a, C>, usize) {
    let (slot, index) = descend_to(tree, rank, &mut passing);
    let Some(node) = slot.node() else {
        return (slot, index);
    };
    passing(node, false);
    descend_to(node.left.root(), node.left_len as usize, passing)
}
