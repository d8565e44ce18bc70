//! The one loop that goes down a tree, by key or by rank, to read or to edit.

use std::cmp::Ordering;
use std::hint::select_unpredictable;
use std::slice;

use super::{BlockMut, Edit, Node, Ref, Shape, Slot, Tree};
use crate::arena::{Id, Kind};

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

    /// [`Descend::descend`], for a `place` that keeps what it is shown, and gets each node's `Ref` too.
    #[inline(always)]
    pub(crate) fn run(
        &mut self,
        is_branch_free: bool,
        mut place: impl FnMut(Ref<'a, C>, &'a Node<C>, usize) -> Ordering,
    ) {
        let (mut at, mut rank, mut next) = (self.root, 0, Ref::EMPTY);
        let mut slot = at.slot();
        while let Some(node) = slot.node() {
            let middle = rank + node.left_len as usize;
            let ordering = place(at, node, middle);
            if ordering as i8 == 0 {
                rank = middle;
                break;
            }
            let is_right = (ordering as i8) < 0;
            if is_branch_free {
                rank = select_unpredictable(is_right, middle + 1, rank);
                next = select_unpredictable(is_right, next, at);
                at = node.select(is_right);
            } else if is_right {
                (rank, at) = (middle + 1, node.right.root());
            } else {
                (next, at) = (at, node.left.root());
            }
            slot = at.slot();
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
            |_, node, rank| place(node, rank),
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

/// A way down a tree that is borrowed exclusively. If it met nothing shared, the slot at its end can be
/// edited without going down again.
pub(crate) struct Path<'a, C: Shape> {
    tree: &'a mut Tree<C>,
    /// None, or a slot of the tree.
    end: Id,
    /// The rank of the first entry in that slot, and how many nodes lie on the way, itself included.
    rank: u32,
    depth: u32,
    /// If not, `end` and each node above it had one share. Nothing lent out since could add one.
    is_shared: bool,
}

impl<C: Shape> Descend<C> for Path<'_, C> {
    const EDITS: bool = true;

    #[inline(always)]
    fn tree_len(&self) -> usize {
        self.tree.len()
    }

    #[inline(always)]
    fn descend(
        &mut self,
        is_branch_free: bool,
        mut place: impl FnMut(&Node<C>, usize) -> Ordering,
    ) {
        // `place` can share only what lies below its node, and those counts are read later.
        (self.end, self.is_shared) = (Id::NONE, true);
        let (mut descent, mut depth, mut is_shared) = (Descent::new(self.tree.root()), 0, false);
        descent.run(
            is_branch_free,
            #[inline(always)]
            |_, node, rank| {
                (depth, is_shared) = (depth + 1, is_shared | node.is_shared());
                if is_shared {
                    // Copying this node will raise the count of the child that the way passes by.
                    node.left.root().prefetch_header();
                    node.right.root().prefetch_header();
                }
                place(node, rank)
            },
        );
        (self.end, self.rank, self.depth) = (descent.end.id(), descent.rank as u32, depth);
        self.is_shared = is_shared;
    }

    #[inline(always)]
    fn end(&self) -> Slot<'_, C> {
        // SAFETY: the slot is part of the tree, which stays as it is while `self` is borrowed.
        unsafe { Slot::new(self.end) }
    }

    #[inline(always)]
    fn must_copy(&self) -> bool {
        self.is_shared
    }
}

impl<'a, C: Shape> Path<'a, C> {
    #[inline(always)]
    pub(crate) fn new(tree: &'a mut Tree<C>) -> Self {
        Self {
            tree,
            end: Id::NONE,
            rank: 0,
            depth: 0,
            is_shared: true,
        }
    }

    /// The rank of the first entry in the slot at the end.
    #[inline(always)]
    pub(crate) fn rank(&self) -> usize {
        self.rank as usize
    }

    /// How many nodes lie above the block at the end.
    #[inline(always)]
    pub(crate) fn depth(&self) -> usize {
        self.depth as usize
    }

    /// The whole tree. The way is forgotten, since the caller may change or share it.
    #[inline(always)]
    pub(crate) fn tree(&mut self) -> &mut Tree<C> {
        (self.end, self.is_shared) = (Id::NONE, true);
        self.tree
    }
}

impl<'a, C: Edit> Path<'a, C> {
    /// The slot at the end, if it may be written.
    #[inline(always)]
    fn unshared_end(&self) -> Option<(Kind, *mut u8)> {
        let (kind, slot) = self.end.locate();
        // SAFETY: the slot is part of the tree.
        let is_own =
            !self.is_shared && !self.end.is_none() && !unsafe { super::tree::is_shared(slot) };
        if is_own { Some((kind, slot)) } else { None }
    }

    /// Whether the way ends at a slot that may be written.
    #[inline(always)]
    pub(crate) fn is_writable(&self) -> bool {
        self.unshared_end().is_some()
    }

    /// The block at the end, if it is one and may be written.
    #[inline(always)]
    pub(crate) fn block_mut(&mut self) -> Option<BlockMut<'_, C>> {
        match self.unshared_end() {
            // SAFETY: only the tree reaches the block, and `self` borrows that exclusively.
            Some((Kind::Block, slot)) => Some(unsafe { BlockMut::new(slot) }),
            _ => None,
        }
    }

    /// As [`into_entries`](Self::into_entries), for a shorter time.
    #[inline(always)]
    pub(crate) fn entries(&mut self) -> Option<(&mut [C::K], &mut [C::V])> {
        Path {
            tree: &mut *self.tree,
            ..*self
        }
        .into_entries()
    }

    /// The entries in the slot at the end, if it may be written.
    #[inline(always)]
    pub(crate) fn into_entries(self) -> Option<(&'a mut [C::K], &'a mut [C::V])> {
        let (kind, slot) = self.unshared_end()?;
        // SAFETY: only the tree reaches the slot, and that is borrowed exclusively for `'a`.
        Some(unsafe {
            match kind {
                Kind::Block => BlockMut::<C>::new(slot).into_entries(),
                Kind::Node => {
                    let node = &mut *slot.cast::<Node<C>>();
                    (
                        slice::from_mut(&mut node.key),
                        slice::from_mut(&mut node.value),
                    )
                }
            }
        })
    }

    /// Copies what is shared on the way to the block at the end. A panic changes nothing.
    #[inline(never)]
    pub(crate) fn unshare_block(&mut self) {
        let mut gap = self.rank();
        (self.end, self.is_shared) = (Id::NONE, true);
        let mut tree = &mut *self.tree;
        let mut tree = loop {
            match tree.unshared_node() {
                Ok(node) => {
                    let is_right = node.pass_gap(&mut gap);
                    tree = node.select_mut(is_right);
                }
                Err(end) => break end,
            }
        };
        // A node here was shared a moment ago, and what lies below it may still be.
        if tree.root().node().is_some() || tree.root().is_shared() {
            tree = tree.copy_path(|node| node.pass_gap(&mut gap));
        }
        (self.end, self.is_shared) = (tree.root().id(), false);
    }

    /// Adds `change` to the counts of the nodes above the block at the end, which must not be shared.
    #[inline(always)]
    pub(crate) fn add_to_counts(&mut self, change: i32) {
        let (mut tree, mut gap, mut depth) = (&mut *self.tree, self.rank as usize, self.depth);
        // The depth is known long before the last node is, so the loop's end holds up nothing.
        while depth > 0 {
            let Ok(node) = tree.unshared_node() else {
                unreachable!("the way is not shared")
            };
            let is_right = node.pass_gap(&mut gap);
            node.add_to_counts(is_right, change);
            (tree, depth) = (node.select_mut(is_right), depth - 1);
        }
    }
}
