//! Moving entries between the slots of a tree: growing, splitting, evening out and merging.
//!
//! Each step first takes its slots and makes the old ones writable, which may fail, and only then moves
//! entries, which cannot.
//!
//! An entry on the move waits in an `Option`, and small functions that are not inlined fill and empty that.
//! Entries may be large, and an unoptimised build keeps a copy on the stack for each move in a function.

use super::layout::fit;
use super::{Edit, Entry, Mut, NodeMut, Ref, Shape, Side, Slot, Tree, capacity, min_fill, width};
use crate::arena::{Granted, Writes};

impl<C: Shape> Slot<'_, C> {
    /// Whether this slot is at least a quarter full, as a child must be. `len` is its subtree's length,
    /// which the caller passes so that a block need not be read.
    #[inline]
    pub(crate) fn is_filled(self, len: usize) -> bool {
        match self.node() {
            Some(node) => node.count() >= width::<C>().div_ceil(4),
            None => len >= min_fill::<C>(),
        }
    }
}

impl<C: Shape> Ref<'_, C> {
    /// Whether the root is a block that uses so little of its slot that it should move to a smaller one.
    #[inline(always)]
    pub(crate) fn is_sparse(self) -> bool {
        let (slot, size) = (self.slot(), size_of::<Entry<C>>());
        slot.node().is_none() && slot.room() > 7 * slot.run().len() && slot.room() * size > 256
    }
}

/// The entries that a first block is made for. Many collections never exceed a few, so it is tiny.
#[inline(always)]
fn first_len<C: Shape>() -> usize {
    (128 / size_of::<Entry<C>>().max(1)).clamp(1, 4)
}

impl<C: Edit> Tree<C> {
    /// A block for the first entries of a collection.
    #[inline]
    pub(crate) fn first_block() -> Granted<Self> {
        Self::block(first_len::<C>(), Writes::Cached)
    }

    /// Makes this block, or empty tree, a writable block with room for `more` entries. It grows to
    /// a full block at most.
    pub(crate) fn reserve(&mut self, more: usize) -> Granted {
        let (len, has_room) = (self.len(), self.root().slot().room() >= more);
        // A block that outgrows its first slot goes straight to about the size of a node of std's `BTreeMap`.
        let grown = match len {
            0 => first_len::<C>(),
            _ => (2 * len).max(12),
        };
        let wanted = (len + more).max(if has_room { 0 } else { grown });
        if !self.is_empty() {
            self.unshare(wanted)?;
        }
        match self.root().slot().room() >= more {
            true => Ok(()),
            false => self.resize(wanted),
        }
    }

    /// Moves this block into a slot sized for `len` entries, unless its slot has that size already.
    pub(crate) fn resize(&mut self, len: usize) -> Granted {
        if fit::<C>(len) != self.len() + self.root().slot().room() {
            let mut new = Self::block(len, Writes::Cached)?;
            self.make_writable()?;
            if let Mut::Block(mut old) = self.edit() {
                old.give(Side::Right, old.len(), &mut new.block_mut());
            }
            *self = new;
        }
        Ok(())
    }

    /// Makes `self`, a new node, the paper's `Node(left, entry, right)`. It does not balance.
    pub(crate) fn link(mut self, left: Self, entry: Entry<C>, right: Self) -> Self {
        let mut node = self.node_mut();
        node.replace_child(0, left);
        node.insert(0, entry, Side::Right, right.into());
        self
    }

    /// Cuts the root's slot in two at its entry `index`, which goes into a new root above them.
    #[inline(never)]
    pub(crate) fn split_root(&mut self, index: usize) -> Granted {
        let (top, mut middle) = (Self::node()?, None);
        let twin = self.split_slot(index, &mut middle)?;
        self.sink_below(top, &mut middle, twin);
        Ok(())
    }

    #[inline(never)]
    fn sink_below(&mut self, top: Self, middle: &mut Option<Entry<C>>, right: Self) {
        *self = top.link(self.take(), middle.take().expect("it was taken"), right);
    }

    /// Moves the entry at `index` of this block into `taken`.
    #[inline(never)]
    pub(crate) fn take_from_block(&mut self, index: usize, taken: &mut Option<Entry<C>>) {
        *taken = Some(self.block_mut().remove(index));
    }

    /// Moves the root's entry `index` into `middle`, and all that follows it into a new slot, which it returns.
    fn split_slot(&mut self, index: usize, middle: &mut Option<Entry<C>>) -> Granted<Self> {
        self.make_writable()?;
        let mut twin = match self.root().node() {
            Some(_) => Self::node()?,
            None => Self::block(capacity::<C>(), Writes::Cached)?,
        };
        match self.edit() {
            Mut::Node(mut node) => {
                let mut high = twin.node_mut();
                node.give_from(index + 1, &mut high);
                high.replace_child(0, node.take_outermost(Side::Right));
                high.set_unbalanced(node.get().word());
                node.take_with_child(index, Side::Right, middle);
                node.restore_heads();
            }
            Mut::Block(mut block) => {
                let mut high = twin.block_mut();
                block.give(Side::Right, block.len() - index - 1, &mut high);
                high.restore_heads();
                self.take_from_block(index, middle);
                self.block_mut().restore_heads();
            }
            Mut::Empty => unreachable!("the root has that entry"),
        }
        Ok(twin)
    }
}

impl<C: Edit> NodeMut<'_, C> {
    /// Moves the entry at `index` into `taken`, and drops the child on this `side` of it.
    #[inline(never)]
    pub(crate) fn take_with_child(
        &mut self,
        index: usize,
        side: Side,
        taken: &mut Option<Entry<C>>,
    ) {
        *taken = Some(self.remove(index, side).0);
    }

    /// Inserts the entry that waits in `taken` at `index`, with the child `right` after it.
    #[inline(never)]
    fn put_with_child(&mut self, index: usize, taken: &mut Option<Entry<C>>, right: Tree<C>) {
        let entry = taken.take().expect("it was taken");
        self.insert(index, entry, Side::Right, right.into());
    }

    /// Cuts the child at `index` in two at its entry `at`, which moves up into this node. This node must
    /// have room for it.
    #[inline(never)]
    pub(crate) fn split_child(&mut self, index: usize, at: usize) -> Granted {
        let mut middle = None;
        let twin = self.edit_child(index, |child| child.split_slot(at, &mut middle))?;
        self.put_with_child(index, &mut middle, twin);
        Ok(())
    }

    /// Replaces the child at `index`, a node, with that child's own children and entries. This node must
    /// have room for them.
    pub(crate) fn unpack(&mut self, index: usize) -> Granted {
        self.edit_child(index, Tree::make_writable)?;
        let mut child = self.replace_child(index, Tree::EMPTY);
        let mut child = child.node_mut();
        for last in (0..child.get().count()).rev() {
            let (entry, grandchild) = child.remove(last, Side::Right);
            self.insert(index, entry, Side::Right, grandchild);
        }
        self.replace_child(index, child.take_outermost(Side::Left));
        Ok(())
    }

    /// Mends an underfull child on either side of the entry at `index`, by merging the two children or
    /// evening them out. They must be both blocks or both nodes.
    pub(crate) fn refill(&mut self, index: usize) -> Granted {
        let node = self.get();
        let (left, right) = (node.child(index), node.child(index + 1));
        // A queue that is draining this end of the node will reach the adjacent child next, so prefetch that.
        let (next, previous) = (node.child(index + 2), node.child(index.wrapping_sub(1)));
        match (index, node.count() - index) {
            (0, 2..) => next.slot().prefetch_whole(),
            (1.., 1) => previous.slot().prefetch_whole(),
            _ => {}
        }
        let most = if left.node().is_some() {
            width::<C>()
        } else {
            capacity::<C>()
        };
        let are_nodes = left.node().is_some();
        let (left, right) = (left.run().len(), right.run().len());
        let fuller = if left >= right {
            Side::Left
        } else {
            Side::Right
        };
        // A merged slot keeps some room, or a few inserts would split it again.
        match left + right < most - most / 8 {
            true if are_nodes => self.merge(index, Side::Left),
            true => self.merge(index, fuller),
            false => self.shift(index, fuller.other(), left.abs_diff(right) / 2),
        }
    }

    /// Makes the children on both sides of the entry at `index` writable. If the one on the side `toward`
    /// is a block, it also gets room for `count` more entries.
    fn prepare_move(&mut self, index: usize, toward: Side, count: usize) -> Granted {
        self.edit_children(index..index + 2, |pair| {
            pair[toward.other().end(1)].make_writable()?;
            match &mut pair[toward.end(1)] {
                node if node.root().node().is_some() => node.make_writable(),
                block => block.reserve(count),
            }
        })
    }

    /// Moves the entry at `index`, and everything in the child on its other side, into the child on the
    /// side `toward`. For nodes, `toward` must be `Left`.
    #[inline(never)]
    fn merge(&mut self, index: usize, toward: Side) -> Granted {
        let (from, near) = (index + toward.other().end(1), toward.other());
        self.prepare_move(index, toward, self.get().child(from).run().len() + 1)?;
        let mut giver = self.replace_child(from, Tree::EMPTY);
        let mut middle = None;
        self.take_with_child(index, near, &mut middle);
        self.edit_child(index, |taker| match taker.edit() {
            Mut::Node(mut taker) => {
                let mut giver = giver.node_mut();
                let first = giver.take_outermost(Side::Left);
                taker.put_with_child(taker.get().count(), &mut middle, first);
                giver.give_from(0, &mut taker);
            }
            Mut::Block(mut taker) => {
                taker.insert(near.end(taker.len()), middle.take().expect("it was taken"));
                if let Mut::Block(mut giver) = giver.edit() {
                    giver.give(toward, giver.len(), &mut taker);
                }
            }
            Mut::Empty => unreachable!("it has room"),
        });
        Ok(())
    }

    /// Rotates `count` entries from one of the children around the entry at `index`, through that entry's
    /// place, into the child on the side `toward`. The children must be both blocks or both nodes.
    pub(crate) fn shift(&mut self, index: usize, toward: Side, count: usize) -> Granted {
        self.prepare_move(index, toward, count)?;
        match self.get().child(index).node() {
            Some(_) => (0..count).for_each(|_| self.shift_between_nodes(index, toward)),
            None => self.shift_between_blocks(index, toward, count),
        }
        Ok(())
    }

    #[inline(never)]
    fn shift_between_nodes(&mut self, index: usize, toward: Side) {
        let near = toward.other();
        let mut moved = self.edit_child(index + near.end(1), |giver| {
            let mut giver = giver.node_mut();
            giver.remove(toward.end(giver.get().count() - 1), toward)
        });
        self.exchange(index, &mut moved.0);
        self.edit_child(index + toward.end(1), |taker| {
            let mut taker = taker.node_mut();
            taker.insert(near.end(taker.get().count()), moved.0, near, moved.1);
        });
    }

    /// The node's entry moves down into the taker, followed by `count - 1` of the giver's entries. The
    /// giver's next entry moves up to take its place.
    #[inline(never)]
    fn shift_between_blocks(&mut self, index: usize, toward: Side, count: usize) {
        let near = toward.other();
        let mut entry = self.edit_child(index + near.end(1), |giver| {
            let mut giver = giver.block_mut();
            giver.remove(toward.orient(count - 1, giver.len() - count).1)
        });
        self.exchange(index, &mut entry);
        self.edit_children(index..index + 2, |pair| {
            let [left, right] = pair else {
                unreachable!("they are two")
            };
            let (mut giver, mut taker) = toward.orient(left.block_mut(), right.block_mut());
            taker.insert(near.end(taker.len()), entry);
            giver.give(toward, count - 1, &mut taker);
        });
    }
}
