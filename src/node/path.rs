//! A way down a tree that is about to be edited.
#![allow(unsafe_code)]

use super::{
    Edit, EntriesMut, Entry, Mut, Node, NodeMut, Pair, Seek, Shape, Slot, ToEntry, ToGap, Tree,
    descend, min_fill, width,
};
use crate::arena::{Kind, Located};

/// An entry, or a gap between two, in a tree that is borrowed exclusively. If the way there met only
/// writable slots, an edit need not look at them again.
pub(crate) struct Path<'a, C: Shape> {
    tree: &'a mut Tree<C>,
    end: End,
}

#[derive(Clone, Copy)]
struct End {
    /// A slot of the tree, or nowhere if that is not known.
    slot: Located,
    /// The index in that slot, and the rank in the tree.
    index: u32,
    rank: u32,
    turns: Turns,
    /// If so, the slot and each node above it had one share. Nothing lent out since could add one.
    is_writable: bool,
}

/// The children that a descent took, a few bits each. The last turn has the lowest bits.
#[derive(Clone, Copy, Default)]
struct Turns {
    indexes: u64,
    bits: u32,
}

// SAFETY: its address is only a short cut to what it could reach through `&mut Tree<C>`.
unsafe impl<C: Shape + Send + Sync> Send for Path<'_, C> {}
// SAFETY: as above.
unsafe impl<C: Shape + Send + Sync> Sync for Path<'_, C> {}

/// It is low in debug builds, so that tests pass it.
const MOST_TURN_BITS: u32 = if cfg!(debug_assertions) { 6 } else { u64::BITS };

/// The turns of a descent through two wide nodes.
const DEEP_BITS: u32 = if cfg!(unoptimized) { u32::MAX } else { 8 };

const fn turn_bits<C: Shape>() -> u32 {
    (width::<C>() + 1).ilog2()
}

/// Notes the turns of `seek`, and whether all the slots that it is shown are writable. `seek` can share only what lies below
/// its slot, and those counts are read later.
struct Watch<'s, S> {
    seek: &'s mut S,
    turns: Turns,
    is_writable: bool,
}

impl<C: Shape, S: Seek<C>> Seek<C> for Watch<'_, S> {
    #[inline(always)]
    fn in_node(&mut self, node: Node<'_, C>, start: usize) -> Result<usize, usize> {
        self.is_writable &= node.header().is_writable();
        let outcome = self.seek.in_node(node, start);
        let (Ok(index) | Err(index)) = outcome;
        self.turns.indexes = self.turns.indexes << turn_bits::<C>() | index as u64;
        self.turns.bits += turn_bits::<C>();
        outcome
    }

    #[inline(always)]
    fn in_block(&mut self, block: Slot<'_, C>, start: usize) -> Result<usize, usize> {
        // An edit moves or copies values too. In a small tree, they are likely to be in the cache.
        if !self.is_writable || self.turns.bits >= DEEP_BITS {
            block.prefetch_values();
        }
        let outcome = self.seek.in_block(block, start);
        self.is_writable &= block.header().is_some_and(|header| header.is_writable());
        outcome
    }
}

#[inline(always)]
fn find_end<C: Shape>(tree: &Tree<C>, seek: &mut impl Seek<C>) -> (End, bool) {
    let mut watch = Watch {
        seek,
        turns: Turns::default(),
        is_writable: true,
    };
    let place = descend(tree.root(), &mut watch);
    let (slot, is_writable) = (place.slot.place(), watch.is_writable);
    let (index, rank) = (place.index as u32, place.rank as u32);
    (
        End {
            slot,
            index,
            rank,
            turns: watch.turns,
            is_writable,
        },
        place.is_entry,
    )
}

#[inline(never)]
fn end_at_entry<C: Shape>(tree: &Tree<C>, rank: usize) -> End {
    find_end(tree, &mut ToEntry(rank)).0
}

#[inline(never)]
fn end_at_gap<C: Shape>(tree: &Tree<C>, rank: usize) -> End {
    find_end(tree, &mut ToGap(rank)).0
}

impl<'a, C: Shape> Path<'a, C> {
    /// The entry that `seek` finds, or else the gap.
    #[inline(always)]
    pub(crate) fn new(tree: &'a mut Tree<C>, seek: &mut impl Seek<C>) -> Result<Self, Self> {
        let (end, is_entry) = find_end(tree, seek);
        if is_entry {
            Ok(Self { tree, end })
        } else {
            Err(Self { tree, end })
        }
    }

    /// The entry or the gap of `rank`. It descends only when it has to.
    #[inline(always)]
    pub(crate) fn at(tree: &'a mut Tree<C>, rank: usize) -> Self {
        let (slot, rank) = (Located::NOWHERE, rank as u32);
        Self {
            tree,
            end: End {
                slot,
                index: 0,
                rank,
                turns: Turns::default(),
                is_writable: false,
            },
        }
    }

    /// The entry of `rank`, which must exist.
    #[inline(always)]
    pub(crate) fn to_entry(tree: &'a mut Tree<C>, rank: usize) -> Self {
        let end = end_at_entry(tree, rank);
        Self { tree, end }
    }

    /// How many entries lie before it.
    #[inline(always)]
    pub(crate) fn rank(&self) -> usize {
        self.end.rank as usize
    }

    #[inline(always)]
    pub(crate) fn tree_len(&self) -> usize {
        self.tree.len()
    }

    #[inline(always)]
    fn slot(&self) -> Slot<'_, C> {
        // SAFETY: the slot is part of the tree, which stays as it is while `self` is borrowed.
        unsafe { Slot::new(self.end.slot) }
    }

    /// # Panics
    /// May, if it is a gap.
    #[inline(always)]
    pub(crate) fn entry(&self) -> Pair<'_, C> {
        let end = match self.end.slot.id.is_none() {
            true => end_at_entry(self.tree, self.rank()),
            false => self.end,
        };
        // SAFETY: as in `slot`.
        unsafe { Slot::<C>::new(end.slot) }
            .run()
            .at(end.index as usize)
    }

    /// Whether the gap, which it has descended to, is the first of its block.
    pub(crate) fn is_at_block_start(&self) -> bool {
        self.end.index == 0
    }

    /// Moves to the entry of `rank`, with no descent if that is in the same block.
    #[inline]
    pub(crate) fn move_to(&mut self, rank: usize) {
        let index = (self.end.index as usize + rank).wrapping_sub(self.rank());
        let is_near = self.slot().node().is_none() && index < self.slot().run().len();
        self.end = match is_near {
            true => End {
                index: index as u32,
                rank: rank as u32,
                ..self.end
            },
            false => end_at_entry(self.tree, rank),
        };
    }

    /// The whole tree, to read.
    ///
    /// # Safety
    /// Nothing is shared through it, since the way may be noted as writable.
    #[inline(always)]
    pub(crate) unsafe fn peek_tree(&self) -> &Tree<C> {
        self.tree
    }

    /// The whole tree. Only the rank is remembered, since the caller may change or share it.
    #[inline(always)]
    pub(crate) fn tree(&mut self) -> &mut Tree<C> {
        (self.end.slot, self.end.is_writable) = (Located::NOWHERE, false);
        self.tree
    }
}

impl<C: Edit> Tree<C> {
    /// Makes writable all slots on the way to `gap`, and so those of the entries on both its sides.
    #[inline(never)]
    pub(crate) fn unshare_to(&mut self, mut gap: usize) {
        let mut tree = self;
        while let Mut::Node(node) = tree.edit() {
            let index = node.get().child_of_gap(gap);
            gap -= node.get().child_start(index);
            tree = node.into_child(index);
        }
    }

    /// Makes every slot writable.
    pub(crate) fn unshare_all(&mut self) {
        if let Mut::Node(mut node) = self.edit() {
            let all = 0..node.get().count() + 1;
            node.edit_children(all, |children| {
                children.iter_mut().for_each(Self::unshare_all)
            });
        }
    }

    /// Adds `change` to the ranks after `gap`, in a tree so deep that a [`Path`] has lost some of its turns.
    #[cold]
    fn add_at_gap(&mut self, mut gap: usize, change: u32) {
        let mut tree = self;
        while let Some(Mut::Node(mut node)) = tree.as_writable() {
            let index = node.get().child_of_gap(gap);
            gap -= node.get().child_start(index);
            node.add_to_child(index, change);
            tree = node.into_child(index);
        }
    }
}

impl<'a, C: Edit> Path<'a, C> {
    /// Makes the way to the entry writable. After a panic, the path is still at that entry.
    #[inline(always)]
    pub(crate) fn unshare_entry(&mut self) {
        if !self.end.is_writable {
            let rank = self.rank();
            self.tree().unshare_to(rank);
            self.end = end_at_entry(self.tree, rank);
        }
    }

    /// Makes the way to the gap writable, unless it ends at an empty tree.
    #[inline(always)]
    pub(crate) fn unshare_gap(&mut self) {
        let rank = self.rank();
        if self.end.slot.id.is_none() {
            self.end = end_at_gap(self.tree, rank);
        }
        if !self.end.is_writable {
            self.tree().unshare_to(rank);
            self.end = end_at_gap(self.tree, rank);
        }
    }

    /// The entry, unshared. The caller keeps the key's order, and restores the summaries.
    #[inline(always)]
    pub(crate) fn entry_mut(&mut self) -> (&mut C::K, &mut C::V) {
        self.unshare_entry();
        Path {
            tree: &mut *self.tree,
            end: self.end,
        }
        .into_entry_mut()
    }

    /// As [`entry_mut`](Self::entry_mut), for as long as the tree is borrowed.
    #[inline(always)]
    pub(crate) fn into_entry_mut(mut self) -> (&'a mut C::K, &'a mut C::V) {
        self.unshare_entry();
        assert!(self.end.is_writable, "the path is at an entry");
        // SAFETY: only the tree reaches the slot, and that is borrowed exclusively for `'a`.
        let (keys, values) = unsafe { EntriesMut::<C>::new(self.end.slot.address()) }.into_slices();
        (
            &mut keys[self.end.index as usize],
            &mut values[self.end.index as usize],
        )
    }

    /// The block at the end, if it is one and may be written.
    #[inline(always)]
    fn block_mut(&mut self) -> Option<EntriesMut<'_, C>> {
        let is_ours = self.end.is_writable && self.end.slot.kind() == Kind::Block;
        // SAFETY: only the tree reaches the block, and `self` borrows that exclusively.
        is_ours.then(|| unsafe { EntriesMut::new(self.end.slot.address()) })
    }

    /// Whether the gap is in a writable block with room.
    #[inline(always)]
    pub(crate) fn can_insert(&mut self) -> bool {
        self.block_mut().is_some_and(|block| block.room() > 0)
    }

    /// Inserts at the gap, where [`can_insert`](Self::can_insert) allows it. The path is then at the new entry.
    // Without optimisation, its copies of a large entry would stay in the caller's frame.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn insert(&mut self, entry: Entry<C>) {
        let index = self.end.index as usize;
        let mut block = self.block_mut().expect("the block is writable");
        block.insert(index, entry);
        self.add_on_way(1);
    }

    /// Whether the entry is in a writable block that can spare it, with nothing to rebalance. Below a node, that
    /// block must keep `least` entries.
    #[inline(always)]
    pub(crate) fn can_remove(&mut self, least: usize) -> bool {
        let is_root = self.end.slot.id == self.tree.root().id();
        match self.block_mut().map(|block| block.len()) {
            Some(len) if len > min_fill::<C>() => true,
            Some(len) if is_root => len > 1 && !self.tree.root().is_sparse(),
            Some(len) => len > least,
            None => false,
        }
    }

    /// Removes the entry, where [`can_remove`](Self::can_remove) allows it.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn remove(&mut self) -> Entry<C> {
        let index = self.end.index as usize;
        let mut block = self.block_mut().expect("the block is writable");
        let entry = block.remove(index);
        self.add_on_way(1_u32.wrapping_neg());
        entry
    }

    /// Notes in the nodes above the writable block that it has `change` more entries.
    #[inline(always)]
    fn add_on_way(&mut self, change: u32) {
        let Turns { indexes, mut bits } = self.end.turns;
        if bits > MOST_TURN_BITS {
            return self.tree.add_at_gap(self.end.rank as usize, change);
        }
        let mut tree = &mut *self.tree;
        while bits > 0 {
            bits -= turn_bits::<C>();
            let index = (indexes >> bits) as usize;
            // SAFETY: the descent took these turns through writable nodes, which have not changed since.
            let mut node = unsafe { NodeMut::<C>::new(tree.root().id().node_address()) };
            node.add_to_child(index, change);
            tree = node.into_child(index);
        }
    }
}
