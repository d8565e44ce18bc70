//! A way down a tree that is about to be edited.

use std::cmp::Ordering;
use std::mem::MaybeUninit;
use std::slice;

use super::descent::{Descend, Descent, Step};
use super::{BlockMut, Edit, Node, Shape, Slot, Tree};
use crate::arena::{Kind, Located};

/// Room to note the nodes of a way down, so that their counts can be changed without following it again.
pub(crate) type Notes = [MaybeUninit<Note>; 24];

/// The keys and the values of one slot.
type EntriesMut<'a, C> = (&'a mut [<C as Shape>::K], &'a mut [<C as Shape>::V]);

/// A node's address, plus one if the way goes right there.
#[derive(Clone, Copy)]
pub(crate) struct Note(*mut u8);

/// A way down a tree that is borrowed exclusively. If it met nothing shared, the slot at its end can be
/// edited without going down again.
pub(crate) struct Path<'a, C: Shape> {
    tree: &'a mut Tree<C>,
    /// Nowhere, or a slot of the tree.
    end: Located,
    /// The rank of the first entry in that slot, and how many nodes lie on the way, itself included.
    rank: u32,
    depth: u32,
    /// If not, `end` and each node above it had one share. Nothing lent out since could add one.
    is_shared: bool,
    /// If there are `depth` of these, and the way is not shared, they are of its nodes.
    notes: &'a mut [MaybeUninit<Note>],
}

// SAFETY: its addresses are only short cuts to what it could reach through `&mut Tree<C>`.
unsafe impl<C: Shape + Send + Sync> Send for Path<'_, C> {}
// SAFETY: as above.
unsafe impl<C: Shape + Send + Sync> Sync for Path<'_, C> {}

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
        (self.end, self.is_shared) = (Located::NOWHERE, true);
        let (mut descent, mut depth, mut is_shared) = (Descent::new(self.tree.root()), 0, false);
        let notes = &mut *self.notes;
        descent.run(
            is_branch_free,
            #[inline(always)]
            |Step {
                 slot, node, rank, ..
             }| {
                if is_shared || node.is_shared() {
                    // Copying this node will raise the count of the child that the way passes by.
                    node.left.root().prefetch_header();
                    node.right.root().prefetch_header();
                    is_shared = true;
                }
                let ordering = place(node, rank);
                if depth < notes.len() {
                    let is_right = (ordering as i8) < 0;
                    notes[depth] = MaybeUninit::new(Note(
                        slot.place()
                            .address(Kind::Node)
                            .wrapping_add(is_right as usize),
                    ));
                }
                depth += 1;
                ordering
            },
        );
        (self.end, self.rank, self.depth) =
            (descent.slot.place(), descent.rank as u32, depth as u32);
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
    pub(crate) fn new(tree: &'a mut Tree<C>, notes: &'a mut [MaybeUninit<Note>]) -> Self {
        Self {
            tree,
            notes,
            end: Located::NOWHERE,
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

    /// Lends a copy of the path to `f`, and becomes what `f` makes of it. A path that is itself never lent
    /// to a function that stays out of line can live in registers.
    #[inline(always)]
    pub(crate) fn lend(&mut self, f: impl FnOnce(Path<'_, C>) -> Path<'_, C>) {
        let (address, end, is_shared) = (std::ptr::from_ref(self.tree), self.end, self.is_shared);
        (self.end, self.is_shared, self.notes) = (Located::NOWHERE, true, &mut []);
        let tree = &mut *self.tree;
        let copy = f(Path {
            tree,
            end,
            is_shared,
            notes: &mut [],
            ..*self
        });
        assert!(std::ptr::eq(copy.tree, address), "it is the same tree");
        (self.end, self.rank, self.depth, self.is_shared) =
            (copy.end, copy.rank, copy.depth, copy.is_shared);
    }

    /// The whole tree, to read.
    ///
    /// # Safety
    /// Nothing is shared through it, since the way may be noted as unshared.
    #[inline(always)]
    pub(crate) unsafe fn peek_tree(&self) -> &Tree<C> {
        self.tree
    }

    /// The whole tree. The way is forgotten, since the caller may change or share it.
    #[inline(always)]
    pub(crate) fn tree(&mut self) -> &mut Tree<C> {
        (self.end, self.is_shared) = (Located::NOWHERE, true);
        self.tree
    }
}

impl<'a, C: Edit> Path<'a, C> {
    /// The slot at the end, if it may be written.
    #[inline(always)]
    fn unshared_end(&self) -> Option<(Kind, *mut u8)> {
        let kind = self.end.kind();
        let slot = match kind {
            _ if self.is_shared || self.end.id.is_none() => return None,
            Kind::Block => self.end.address(Kind::Block),
            Kind::Node => self.end.address(Kind::Node),
        };
        // SAFETY: the slot is part of the tree.
        if unsafe { super::slot::is_shared(slot) } {
            None
        } else {
            Some((kind, slot))
        }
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
    pub(crate) fn entries(&mut self) -> Option<EntriesMut<'_, C>> {
        Path {
            tree: &mut *self.tree,
            notes: &mut [],
            ..*self
        }
        .into_entries()
    }

    /// The entries in the slot at the end, if it may be written.
    #[inline(always)]
    pub(crate) fn into_entries(self) -> Option<EntriesMut<'a, C>> {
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
        (self.end, self.is_shared, self.notes) = (Located::NOWHERE, true, &mut []);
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
        (self.end, self.is_shared) = (tree.root().slot().place(), false);
    }

    /// Adds `change` to the counts of the nodes above the block at the end, which must not be shared.
    #[inline(always)]
    pub(crate) fn add_to_counts(&mut self, change: i32) {
        let mut depth = self.depth as usize;
        if depth > self.notes.len() || self.is_shared {
            return add_on_way(self.tree, self.rank as usize, change);
        }
        while depth > 0 {
            depth -= 1;
            // SAFETY: the descent noted this node, which only the tree reaches.
            unsafe {
                let Note(note) = self.notes[depth].assume_init();
                let is_right = note.addr() & 1;
                (*note.sub(is_right).cast::<Node<C>>()).add_to_counts(is_right == 1, change);
            }
        }
    }
}

/// Adds `change` to the counts of the unshared nodes on the way to `gap`.
#[inline(never)]
fn add_on_way<C: Edit>(mut tree: &mut Tree<C>, mut gap: usize, change: i32) {
    while let Ok(node) = tree.unshared_node() {
        let is_right = node.pass_gap(&mut gap);
        node.add_to_counts(is_right, change);
        tree = node.select_mut(is_right);
    }
}
