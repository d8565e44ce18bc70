//! Descents by rank.
//!
//! A rank names an entry, and also the gap before it. Every gap lies in a block, and the way to it
//! passes the entry.

use std::cmp::Ordering;

use crate::node::{Descent, Node, Ref, Run, Shape, Side};

/// How a node's entry, of rank `middle`, lies to the entry of `rank`.
#[inline(always)]
pub(crate) fn to_entry(middle: usize, rank: usize) -> Ordering {
    middle.cmp(&rank)
}

/// How a node's entry, of rank `middle`, lies to the gap of `rank`.
#[inline(always)]
pub(crate) fn to_gap(middle: usize, rank: usize) -> Ordering {
    if middle < rank {
        Ordering::Less
    } else {
        Ordering::Greater
    }
}

/// The run that holds `rank`, and the index in it.
#[inline]
pub(crate) fn run_at<C: Shape>(tree: Ref<'_, C>, rank: usize) -> (Run<'_, C>, usize) {
    let mut descent = Descent::new(tree);
    descent.run(true, |step| to_entry(step.rank, rank));
    (descent.slot.run(), rank - descent.rank)
}

/// The entries of the outermost block on `side`.
#[inline(always)]
pub(crate) fn outermost_run<C: Shape>(tree: Ref<'_, C>, side: Side) -> Run<'_, C> {
    let mut slot = tree.slot();
    while let Some(node) = slot.node() {
        slot = node.child(side).slot();
    }
    slot.run()
}

/// The block that holds the gap of `rank`, and the gap's index in it.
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
    let mut descent = Descent::new(tree);
    descent.run(true, |step| {
        passing(step.node, step.rank < rank);
        to_gap(step.rank, rank)
    });
    (descent.end, rank - descent.rank)
}
