//! A path: the way down to an entry or a gap that is about to be edited.
#![allow(unsafe_code)]

use std::mem::needs_drop;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::descent::ToEnd;
use super::layout::Header;
use super::{
    Edit, EntriesMut, Entry, Mut, Node, NodeMut, Pair, Run, Seek, Shape, Side, Slot, ToEntry,
    ToGap, Tree, descend, has_summary, min_fill, width,
};
use crate::arena::{Kind, Located};

/// An entry or a gap in a tree that is borrowed exclusively, with a record of the descent to it. If the
/// descent met only writable slots, an edit need not check them again.
pub(crate) struct Path<'a, C: Shape> {
    tree: &'a mut Tree<C>,
    end: End,
}

#[derive(Clone, Copy)]
struct End {
    /// The slot in which the path ends, or `Located::NOWHERE` if that is not known.
    slot: Located,
    /// The index in that slot, and the rank in the tree.
    index: u32,
    rank: u32,
    turns: Turns,
    /// Whether the slot and each node above it had one share. The path lends nothing through which
    /// a share could be added.
    is_unshared: bool,
    /// Whether those slots are unshared and also have no summaries, or only ones that `keep_summaries` has
    /// left for the caller to adjust.
    is_writable: bool,
}

/// The indexes of the children that a descent took, a few bits each, with the last in the lowest bits.
#[derive(Clone, Copy, Default)]
struct Turns {
    indexes: u64,
    bits: u32,
}

// SAFETY: the stored address is only a short cut to a slot that the path could reach through its `&mut Tree<C>`.
unsafe impl<C: Shape + Send + Sync> Send for Path<'_, C> {}
// SAFETY: as above.
unsafe impl<C: Shape + Send + Sync> Sync for Path<'_, C> {}

/// The most bits of turns that a path relies on. It is low in debug builds, so that tests reach the code
/// for deeper trees.
const MOST_TURN_BITS: u32 = if cfg!(debug_assertions) { 6 } else { u64::BITS };

/// A descent with this many bits of turns has passed two full-width nodes, so its tree is too large to be
/// likely to lie in the cache.
const DEEP_BITS: u32 = 8;

const fn turn_bits<C: Shape>() -> u32 {
    (width::<C>() + 1).ilog2()
}

/// Wraps `seek`, and records its turns and whether all the slots that it visits are writable. `seek` could
/// add a share only to a slot below the one that it is shown, and those slots' counts are read afterwards.
struct Watch<'s, S> {
    seek: &'s mut S,
    turns: Turns,
    is_unshared: bool,
    has_summary: bool,
}

impl<S> Watch<'_, S> {
    #[inline(always)]
    fn see<T>(&mut self, header: &Header<T>) {
        self.is_unshared &= !header.shares.is_shared();
        self.has_summary |= header.has_summary();
    }
}

impl<C: Shape, S: Seek<C>> Seek<C> for Watch<'_, S> {
    #[inline(always)]
    fn in_node(&mut self, node: Node<'_, C>, start: usize) -> Result<usize, usize> {
        self.see(node.header());
        let outcome = self.seek.in_node(node, start);
        let (Ok(index) | Err(index)) = outcome;
        self.turns.indexes = self.turns.indexes << turn_bits::<C>() | index as u64;
        self.turns.bits += turn_bits::<C>();
        outcome
    }

    #[inline(always)]
    fn in_block(&mut self, block: Slot<'_, C>, start: usize) -> Result<usize, usize> {
        // An edit moves or copies the values too, so they are prefetched, unless the tree is unshared and
        // they are likely to be in the cache.
        if !self.is_unshared || (!cfg!(unoptimized) && S::ROAMS && self.turns.bits >= DEEP_BITS) {
            block.prefetch_values();
        }
        let outcome = self.seek.in_block(block, start);
        match block.header() {
            Some(header) => self.see(header),
            None => self.is_unshared = false,
        }
        outcome
    }
}

#[inline(always)]
fn find_end<C: Shape>(tree: &Tree<C>, seek: &mut impl Seek<C>) -> (End, bool) {
    let mut watch = Watch {
        seek,
        turns: Turns::default(),
        is_unshared: true,
        has_summary: false,
    };
    let place = descend(tree.root(), &mut watch);
    let (slot, is_writable) = (place.slot.place(), watch.is_unshared && !watch.has_summary);
    let (index, rank) = (place.index as u32, place.rank as u32);
    (
        End {
            slot,
            index,
            rank,
            turns: watch.turns,
            is_unshared: watch.is_unshared,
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
    /// The path to the entry that `seek` finds, or else, as `Err`, to the gap at which it ends.
    #[inline(always)]
    pub(crate) fn new(tree: &'a mut Tree<C>, seek: &mut impl Seek<C>) -> Result<Self, Self> {
        let (end, is_entry) = find_end(tree, seek);
        if is_entry {
            Ok(Self { tree, end })
        } else {
            Err(Self { tree, end })
        }
    }

    /// A path to the entry or the gap of `rank`. The descent is put off until a call needs it.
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
                is_unshared: false,
                is_writable: false,
            },
        }
    }

    /// The path to the entry of `rank`, which must exist.
    #[inline(always)]
    pub(crate) fn to_entry(tree: &'a mut Tree<C>, rank: usize) -> Self {
        let end = end_at_entry(tree, rank);
        Self { tree, end }
    }

    /// The path to the outermost entry on `side`, if there is one.
    #[inline(always)]
    pub(crate) fn outermost(tree: &'a mut Tree<C>, side: Side) -> Option<Self> {
        let end = match find_end(tree, &mut ToEnd(side)) {
            (end, true) => end,
            _ => end_at_entry(tree, side.end(tree.len().checked_sub(1)?)),
        };
        Some(Self { tree, end })
    }

    /// How many entries lie before the path's end.
    #[inline(always)]
    pub(crate) fn rank(&self) -> usize {
        self.end.rank as usize
    }

    #[inline(always)]
    pub(crate) fn tree_len(&self) -> usize {
        self.tree.len()
    }

    /// Whether the tree has no slot.
    #[inline(always)]
    pub(crate) fn is_tree_empty(&self) -> bool {
        self.tree.is_empty()
    }

    #[inline(always)]
    fn slot(&self) -> Slot<'_, C> {
        // SAFETY: the slot is part of the tree, which stays as it is while `self` is borrowed.
        unsafe { Slot::new(self.end.slot) }
    }

    /// The entry at the path's end. If the path ends at a gap, this may panic.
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

    /// The entry of `rank`, which must exist.
    pub(crate) fn entry_at(&self, rank: usize) -> Pair<'_, C> {
        let place = descend(self.tree.root(), &mut ToEntry(rank));
        place.entry().expect("the rank is in the tree")
    }

    /// Whether an edit here is known to copy no slot.
    #[inline(always)]
    pub(crate) fn is_unshared(&self) -> bool {
        self.end.is_unshared
    }

    /// Whether the path has descended to a block that is not full.
    #[inline(always)]
    pub(crate) fn has_room(&self) -> bool {
        self.block().is_some() && self.slot().room() > 0
    }

    /// Whether the path's gap is the first of its block. The path must have descended.
    pub(crate) fn is_at_block_start(&self) -> bool {
        self.end.index == 0
    }

    /// The entries of the block in which the path ends, and their ranks. `None` if it ends in a node, or
    /// has not descended.
    #[inline(always)]
    pub(crate) fn block(&self) -> Option<(Run<'_, C>, Range<usize>)> {
        let (slot, start) = (
            self.slot(),
            self.end.rank.wrapping_sub(self.end.index) as usize,
        );
        let is_block = !self.end.slot.id.is_none() && slot.node().is_none();
        is_block.then(|| (slot.run(), start..start + slot.run().len()))
    }

    /// Moves to the entry of `rank`, with no descent if that is in the same block.
    #[inline(always)]
    pub(crate) fn move_to(&mut self, rank: usize) {
        if !self.move_within_block(rank, 1) {
            self.end = end_at_entry(self.tree, rank);
        }
    }

    /// As [`move_to`](Self::move_to), for the gap before that entry.
    #[inline(always)]
    pub(crate) fn move_to_gap(&mut self, rank: usize) {
        if !self.move_within_block(rank, 0) {
            self.end = end_at_gap(self.tree, rank);
        }
    }

    /// Moves to `rank` if the current block holds it and at least `count` entries from there on, and says
    /// whether it moved.
    #[inline(always)]
    pub(crate) fn move_within_block(&mut self, rank: usize, count: usize) -> bool {
        match self.block() {
            Some((_, ranks)) if ranks.start <= rank && rank + count <= ranks.end => {
                (self.end.index, self.end.rank) = ((rank - ranks.start) as u32, rank as u32);
                true
            }
            _ => false,
        }
    }

    /// The tree. If the path is in a writable block, also that block's address, and the ranks of its entries.
    #[inline(always)]
    pub(super) fn into_parts(self) -> (&'a mut Tree<C>, Option<(*mut u8, Range<usize>)>) {
        let block = self.block().filter(|_| self.end.is_writable);
        let block = block.map(|(_, ranks)| (self.end.slot.address(), ranks));
        (self.tree, block)
    }

    /// The whole tree, to read.
    ///
    /// # Safety
    /// The caller adds no share to any slot through the result, since the path may have recorded its slots as writable.
    #[inline(always)]
    pub(crate) unsafe fn peek_tree(&self) -> &Tree<C> {
        self.tree
    }

    /// The whole tree. The path forgets all but its rank, since the caller may change the tree or share it.
    #[inline(always)]
    pub(crate) fn tree(&mut self) -> &mut Tree<C> {
        self.end.slot = Located::NOWHERE;
        (self.end.is_unshared, self.end.is_writable) = (false, false);
        self.tree
    }
}

impl<C: Edit> Tree<C> {
    /// Makes every slot on the path to `gap` writable. These include the slots of the entries on both its sides.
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
    /// Makes the path to the entry writable. After a panic, the path is still at that entry.
    #[inline(always)]
    pub(crate) fn unshare_entry(&mut self) {
        self.drop_summaries();
        if !self.end.is_writable {
            let rank = self.rank();
            self.tree().unshare_to(rank);
            self.end = end_at_entry(self.tree, rank);
        }
    }

    /// Makes the path to the gap writable, unless it ends in an empty subtree.
    #[inline(always)]
    pub(crate) fn unshare_gap(&mut self) {
        let rank = self.rank();
        if self.end.slot.id.is_none() {
            self.end = end_at_gap(self.tree, rank);
        }
        self.drop_summaries();
        if !self.end.is_writable {
            self.tree().unshare_to(rank);
            self.end = end_at_gap(self.tree, rank);
        }
    }

    /// If the path is unshared, drops the summaries along it, which makes it writable.
    #[inline(always)]
    fn drop_summaries(&mut self) {
        let Turns { indexes, mut bits } = self.end.turns;
        let is_due = has_summary::<C>() && self.end.is_unshared && !self.end.is_writable;
        if is_due && bits <= MOST_TURN_BITS {
            let mut tree = &mut *self.tree;
            while let (Mut::Node(node), 1..) = (tree.edit(), bits) {
                bits -= turn_bits::<C>();
                tree = node.into_child((indexes >> bits) as usize);
            }
            self.end.is_writable = true;
        }
    }

    /// Tries to make the path writable while leaving its summaries in place, and says whether it did. If so,
    /// the caller must call [`adjust_summaries`](Self::adjust_summaries) after editing the slot at the end.
    #[inline(always)]
    pub(crate) fn keep_summaries(&mut self) -> bool {
        let can_keep = const { has_summary::<C>() && !needs_drop::<C::S>() }
            && self.end.is_unshared
            && !self.end.is_writable
            && self.end.turns.bits <= MOST_TURN_BITS;
        self.end.is_writable |= can_keep;
        can_keep
    }

    /// Calls `adjust` on each summary along the path, to bring it up to date. If `adjust` panics, they are all dropped.
    #[inline(always)]
    pub(crate) fn adjust_summaries(&mut self, adjust: impl Fn(&mut C::S)) {
        let (Turns { indexes, mut bits }, end) = (self.end.turns, self.end.slot.id);
        assert!(self.end.is_writable && bits <= MOST_TURN_BITS);
        self.end.is_writable = false;
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let mut tree = &mut *self.tree;
            loop {
                if let Some(header) = tree.unshared_header().filter(|own| own.has_summary()) {
                    // SAFETY: the flag says that the summary is initialised.
                    adjust(unsafe { header.summary.assume_init_mut() });
                }
                if tree.root().id() == end {
                    break;
                }
                bits -= turn_bits::<C>();
                // SAFETY: the descent took these turns to the end, through unshared nodes
                // that have kept their children.
                let node = unsafe { NodeMut::<C>::new(tree.root().id().node_address()) };
                tree = node.into_child((indexes >> bits) as usize);
            }
        }));
        if let Err(panic) = outcome {
            self.drop_summaries();
            resume_unwind(panic);
        }
    }

    /// The run that starts at the path's entry, made writable: the rest of a block, or one entry of a node.
    #[inline(always)]
    pub(crate) fn run_mut(&mut self) -> (&[C::K], &mut [C::V]) {
        self.unshare_entry();
        let index = self.end.index as usize;
        let end = self.block().map_or(index + 1, |(run, _)| run.len());
        assert!(self.end.is_writable, "the path is at an entry");
        // SAFETY: only the tree reaches the slot, and `self` borrows the tree exclusively.
        let (keys, values) = unsafe { EntriesMut::<C>::new(self.end.slot.address()) }.into_slices();
        (&keys[index..end], &mut values[index..end])
    }

    /// The entry, made writable. The caller may replace the key only by an equal one, and must restore the summaries.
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
        // SAFETY: only the tree reaches the slot, and the tree is borrowed exclusively for `'a`.
        let (keys, values) = unsafe { EntriesMut::<C>::new(self.end.slot.address()) }.into_slices();
        (
            &mut keys[self.end.index as usize],
            &mut values[self.end.index as usize],
        )
    }

    /// The slot at the path's end, if it is a writable block.
    #[inline(always)]
    fn block_mut(&mut self) -> Option<EntriesMut<'_, C>> {
        let is_ours = self.end.is_writable && self.end.slot.kind() == Kind::Block;
        // SAFETY: only the tree reaches the block, and `self` borrows the tree exclusively.
        is_ours.then(|| unsafe { EntriesMut::new(self.end.slot.address()) })
    }

    /// Whether the gap is in a writable block with room.
    #[inline(always)]
    pub(crate) fn can_insert(&mut self) -> bool {
        self.block_mut().is_some_and(|block| block.room() > 0)
    }

    /// Inserts at the gap. [`can_insert`](Self::can_insert) must have allowed it. The path is then at the new entry.
    // If this were inlined without optimisation, its copies of a large entry would stay in the caller's frame.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn insert(&mut self, entry: Entry<C>) {
        let index = self.end.index as usize;
        let mut block = self.block_mut().expect("the block is writable");
        block.insert(index, entry);
        self.add_along_path(1);
    }

    /// Whether `count` entries, from the path's entry on, lie in an unshared block that can lose them with
    /// no rebalancing. A block below a node must be left with at least `least` entries. If the answer is
    /// yes, the path is now writable.
    #[inline(always)]
    pub(crate) fn can_remove(&mut self, count: usize, least: usize) -> bool {
        self.drop_summaries();
        let (is_root, index) = (
            self.end.slot.id == self.tree.root().id(),
            self.end.index as usize,
        );
        match self.block_mut().map(|block| block.len()) {
            Some(len) if count > 1 && index + count > len => false,
            Some(len) if len >= min_fill::<C>() + count => true,
            Some(len) if is_root => len > count && !self.tree.root().is_sparse(),
            Some(len) => len >= least + count,
            None => false,
        }
    }

    /// Moves `count` entries, from the path's entry on, to the end of `other`.
    /// [`can_remove`](Self::can_remove) must have allowed it.
    pub(crate) fn remove_into(&mut self, count: usize, other: &mut EntriesMut<'_, C>) {
        let index = self.end.index as usize;
        let mut block = self.block_mut().expect("the block is writable");
        block.remove_into(index..index + count, other);
        self.add_along_path((count as u32).wrapping_neg());
    }

    /// Removes the entry. [`can_remove`](Self::can_remove) must have allowed it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn remove(&mut self) -> Entry<C> {
        let index = self.end.index as usize;
        let mut block = self.block_mut().expect("the block is writable");
        let entry = block.remove(index);
        self.add_along_path(1_u32.wrapping_neg());
        entry
    }

    /// Updates the ranks in the nodes above the writable block, which has gained `change` entries. A loss
    /// is a wrapped negative number.
    #[inline(always)]
    fn add_along_path(&mut self, change: u32) {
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
