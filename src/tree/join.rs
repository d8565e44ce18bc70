//! `join` and `join2` for trees with blocks: the scheme's `join`, under the fill rule.
//!
//! The fill rule: no child of a node is empty, or a block under a quarter full.

use super::{path, rank, split};
use crate::node::{Drain, Edit, Pivot, Ref, Shape, Side, Tree, capacity, min_fill};
use crate::scheme;

/// Whether `tree` may be a node's child.
#[inline(always)]
pub(crate) fn is_filled<C: Shape>(tree: Ref<'_, C>) -> bool {
    tree.node().is_some() || tree.len() >= min_fill::<C>()
}

/// A valid tree of `left`, `pivot` and `right`, in that order, from any two valid trees.
#[inline]
pub(crate) fn join<C: Edit>(left: Tree<C>, pivot: Pivot<C>, right: Tree<C>) -> Tree<C> {
    if is_filled(left.root()) && is_filled(right.root()) {
        scheme::join(left, pivot, right)
    } else {
        fold_in(left, pivot, right)
    }
}

/// Folds a small side, and the pivot, into the other side's nearest block.
fn fold_in<C: Edit>(left: Tree<C>, pivot: Pivot<C>, right: Tree<C>) -> Tree<C> {
    if left.root().node().is_some() {
        let (outer, top, inner) = left.expose();
        return scheme::join(outer, top, fold_in(inner, pivot, right));
    }
    if right.root().node().is_some() {
        let (inner, top, outer) = right.expose();
        return scheme::join(fold_in(left, pivot, inner), top, outer);
    }
    let len = left.len() + 1 + right.len();
    let entries = &mut [Drain::new(left), pivot.drain(), Drain::new(right)];
    if len <= capacity::<C>() {
        return block_from(entries, len, len);
    }
    let (left, median, right) = deal(entries, len / 2, 0);
    scheme::join(left, median, right)
}

/// The paper's `join2`: a valid tree of `left` and `right`, in that order.
pub(crate) fn join2<C: Edit>(mut left: Tree<C>, mut right: Tree<C>) -> Tree<C> {
    if left.is_empty() {
        return right;
    }
    if right.is_empty() {
        return left;
    }
    let last_len = rank::block_at(left.root(), left.len()).0.len();
    let first_len = rank::block_at(right.root(), 0).0.len();
    if last_len + first_len > capacity::<C>() {
        let (left, last) = split::split_last(left);
        return join(left, last, right);
    }
    // The two blocks at the seam fit in one.
    let (mut first, pivot) = match right.root().node() {
        None => (right.take(), None),
        Some(_) => {
            let (first, pivot, rest) = split::split(right, first_len);
            right = rest;
            (first, Some(pivot))
        }
    };
    path::at_edge(&mut left, Side::Right, &mut |last| {
        let len = last_len + first_len;
        *last = block_from(
            &mut [Drain::new(last.take()), Drain::new(first.take())],
            len,
            len,
        );
    });
    match pivot {
        Some(pivot) => join(left, pivot, right),
        None => left,
    }
}

/// `join` if there is a pivot, else `join2`.
#[inline]
pub(crate) fn join_around<C: Edit>(
    left: Tree<C>,
    pivot: Option<Pivot<C>>,
    right: Tree<C>,
) -> Tree<C> {
    match pivot {
        Some(pivot) => join(left, pivot, right),
        None => join2(left, right),
    }
}

/// A block of the next `len` of `entries`, in a slot with room for `room`; empty if `len` is 0.
pub(crate) fn block_from<C: Edit>(
    entries: &mut [Drain<C>],
    mut len: usize,
    room: usize,
) -> Tree<C> {
    if len == 0 {
        return Tree::EMPTY;
    }
    let mut tree = Tree::block(room);
    let mut block = tree.block_mut();
    for drain in entries {
        let count = len.min(drain.len());
        drain.pour(count, &mut block);
        len -= count;
    }
    block.refresh();
    tree
}

/// Deals `entries` out as two blocks around the one at index `at`, in slots for at least `room`.
#[inline(never)]
pub(crate) fn deal<C: Edit>(
    entries: &mut [Drain<C>],
    at: usize,
    room: usize,
) -> (Tree<C>, Pivot<C>, Tree<C>) {
    let left = block_from(entries, at, at.max(room));
    let pivot = Pivot::new(
        entries
            .iter_mut()
            .find_map(Iterator::next)
            .expect("there is an entry at `at`"),
    );
    let rest = entries.iter().map(ExactSizeIterator::len).sum();
    (left, pivot, block_from(entries, rest, rest.max(room)))
}
