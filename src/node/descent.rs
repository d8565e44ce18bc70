//! The one loop that goes down a tree, by key or by rank, to read or to edit.

use std::cmp::Ordering;
use std::hint::select_unpredictable;

use super::{Node, Ref, Shape, Slot};

/// A way down from a root, which a search may take more than once.
pub(crate) trait Descend<C: Shape> {
    /// Whether an edit will follow.
    const EDITS: bool;

    /// The entries in the whole tree.
    fn tree_len(&self) -> usize;

    /// Goes from the root down to a block, or to the first node for which `place` says `Equal`. `place`
    /// gets each node and its entry's rank, and says how that entry lies to the goal. A descent that
    /// `is_branch_free` suits cheap answers that the processor cannot predict.
    fn descend(&mut self, is_branch_free: bool, place: impl FnMut(&Node<C>, usize) -> Ordering);

    /// The slot at which the last descent ended.
    fn end(&self) -> Slot<'_, C>;

    /// Whether an edit there must copy something first.
    fn must_copy(&self) -> bool;
}

/// A node on the way down.
pub(crate) struct Step<'a, C: Shape> {
    pub(crate) tree: Ref<'a, C>,
    pub(super) slot: Slot<'a, C>,
    pub(crate) node: &'a Node<C>,
    /// The rank of the node's entry.
    pub(crate) rank: usize,
}

/// A way down a borrowed tree.
pub(crate) struct Descent<'a, C: Shape> {
    root: Ref<'a, C>,
    /// The block or the node at which it ended.
    pub(crate) end: Ref<'a, C>,
    pub(crate) slot: Slot<'a, C>,
    /// The rank of the first entry in that slot.
    pub(crate) rank: usize,
    /// The last node at which it went left, whose entry follows the subtree at `end`.
    pub(crate) next: Ref<'a, C>,
}

impl<'a, C: Shape> Descent<'a, C> {
    #[inline(always)]
    pub(crate) fn new(root: Ref<'a, C>) -> Self {
        Self {
            root,
            end: Ref::EMPTY,
            slot: Slot::EMPTY,
            rank: 0,
            next: Ref::EMPTY,
        }
    }

    /// [`Descend::descend`], for a `place` that keeps what it is shown.
    #[inline(always)]
    pub(crate) fn run(
        &mut self,
        is_branch_free: bool,
        mut place: impl FnMut(Step<'a, C>) -> Ordering,
    ) {
        let (mut at, mut rank, mut next) = (self.root, 0, Ref::EMPTY);
        let mut slot = at.slot();
        while let Some(node) = slot.node() {
            let middle = rank + node.left_len as usize;
            let ordering = place(Step {
                tree: at,
                slot,
                node,
                rank: middle,
            });
            if ordering as i8 == 0 {
                rank = middle;
                break;
            }
            let is_right = (ordering as i8) < 0;
            if !cfg!(unoptimized) && is_branch_free {
                rank = select_unpredictable(is_right, middle + 1, rank);
                next = select_unpredictable(is_right, next, at);
                slot = Slot::select(node, is_right);
            } else if is_right {
                (rank, slot) = (middle + 1, node.right.root().slot());
            } else {
                (next, slot) = (at, node.left.root().slot());
            }
            // SAFETY: it is a child of `node`.
            at = unsafe { Ref::from_id(slot.place().id) };
        }
        (self.end, self.slot, self.rank, self.next) = (at, slot, rank, next);
    }
}

impl<C: Shape> Descend<C> for Descent<'_, C> {
    const EDITS: bool = false;

    #[inline(always)]
    fn tree_len(&self) -> usize {
        self.root.len()
    }

    #[inline(always)]
    fn descend(
        &mut self,
        is_branch_free: bool,
        mut place: impl FnMut(&Node<C>, usize) -> Ordering,
    ) {
        self.run(
            is_branch_free,
            #[inline(always)]
            |step| place(step.node, step.rank),
        );
    }

    #[inline(always)]
    fn end(&self) -> Slot<'_, C> {
        self.slot
    }

    #[inline(always)]
    fn must_copy(&self) -> bool {
        false
    }
}
