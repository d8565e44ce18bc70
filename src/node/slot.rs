//! A node or a block whose address has been looked up, for reading.
#![allow(unsafe_code)]

use std::hint::select_unpredictable;
use std::marker::PhantomData;
use std::ops::Range;
use std::slice;

use super::heads::Heads;
use super::layout::{self, Arrays, Header, NO_HEADS, WORD, key_bytes, whole_bytes, width};
use super::shape::has_heads;
use super::{Ref, Run, Shape, Tree};
use crate::arena::{Kind, Located};
use crate::cpu;
use crate::kernel::Prefetcher;

/// The root of a borrowed tree: a node, a block or nothing. Unlike a `Ref`, it cannot make a new share
/// of that root.
pub(crate) struct Slot<'a, C: Shape> {
    place: Located,
    tree: PhantomData<&'a Tree<C>>,
}

/// A slot that is known to be a node.
pub(crate) struct Node<'a, C: Shape> {
    slot: *mut u8,
    tree: PhantomData<&'a Tree<C>>,
}

/// One child or entry of a node, as [`Node::parts`] yields them.
pub(crate) enum Part<'a, C: Shape> {
    /// A child, the rank in the node's subtree at which it starts, and the wanted ranks, counted within the child.
    Child(Ref<'a, C>, usize, Range<usize>),
    /// One entry, and its rank.
    Entry(Run<'a, C>, usize),
}

impl<C: Shape> Clone for Slot<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Shape> Copy for Slot<'_, C> {}

impl<C: Shape> Clone for Node<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Shape> Copy for Node<'_, C> {}

impl<'a, C: Shape> Slot<'a, C> {
    /// # Safety
    /// `place` is `Located::NOWHERE`, or a slot of shape `C` that lives for `'a`. Meanwhile nothing in it
    /// is written but its share count.
    #[inline(always)]
    pub(super) unsafe fn new(place: Located) -> Self {
        Self {
            place,
            tree: PhantomData,
        }
    }

    #[inline(always)]
    pub(super) fn place(self) -> Located {
        self.place
    }

    #[inline(always)]
    pub(crate) fn node(self) -> Option<Node<'a, C>> {
        match self.place.kind() {
            // SAFETY: the kind says that it is a node.
            Kind::Node => Some(unsafe { Node::new(self.place.address()) }),
            Kind::Block => None,
        }
    }

    #[inline(always)]
    pub(super) fn header(self) -> Option<&'a Header<C::S>> {
        match self.place.id.is_none() {
            true => None,
            // SAFETY: every slot starts with a header.
            false => Some(unsafe { &*self.place.address().cast() }),
        }
    }

    #[inline(always)]
    fn arrays(self, header: &Header<C::S>) -> Arrays<C> {
        Arrays::new(
            self.place.address(),
            header.capacity as usize,
            header.start as usize,
        )
    }

    /// The entries in this slot itself, without those of its children.
    #[inline(always)]
    pub(crate) fn run(self) -> Run<'a, C> {
        let Some(header) = self.header() else {
            return Run::EMPTY;
        };
        let Arrays { keys, values, .. } = self.arrays(header);
        // SAFETY: these entries are initialised, and the borrow keeps them so.
        unsafe { Run::from_raw(keys, values, header.count as usize) }
    }

    /// The heads of string keys, unless the slot is still being written.
    #[inline(always)]
    pub(crate) fn heads(self) -> Option<Heads<'a>> {
        let header = self.header()?;
        // SAFETY: these are the slot's own header and heads.
        unsafe { heads_at::<C>(header, self.arrays(header).heads) }
    }

    /// The entries in the whole subtree.
    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        match self.node() {
            Some(node) => node.len(),
            None => self.run().len(),
        }
    }

    /// The word and the flags of a node. For a block it is 0, and the slot is not read.
    #[inline(always)]
    pub(super) fn state(self) -> u32 {
        self.node().map_or(0, |node| node.header().state)
    }

    /// As [`Ref::word`].
    #[inline(always)]
    pub(crate) fn word(self) -> u32 {
        self.state() & WORD
    }

    /// How many more entries fit in this slot.
    #[inline(always)]
    pub(crate) fn room(self) -> usize {
        (self.header()).map_or(0, |header| (header.capacity - header.count) as usize)
    }

    /// Starts loading what a search of a full-sized block may read.
    #[inline(always)]
    pub(crate) fn prefetch_keys(self) {
        cpu::prefetch(self.place.address(), key_bytes::<C>());
    }

    /// Starts loading the part of a full-sized block that [`prefetch_keys`](Self::prefetch_keys) leaves out.
    #[inline(always)]
    pub(crate) fn prefetch_values(self) {
        let values = self.place.address().wrapping_add(key_bytes::<C>());
        cpu::prefetch(values, whole_bytes::<C>() - key_bytes::<C>());
    }

    /// Queues all of a full-sized block to be loaded.
    #[inline]
    pub(crate) fn announce(self, upcoming: &mut Prefetcher) {
        upcoming.add(self.place.address(), whole_bytes::<C>());
    }

    /// Starts loading all of a full-sized block.
    #[inline(always)]
    pub(crate) fn prefetch_whole(self) {
        cpu::prefetch(self.place.address(), whole_bytes::<C>());
    }
}

/// # Safety
/// `heads` is where the heads of the slot with this header start, if it has any.
#[inline(always)]
unsafe fn heads_at<C: Shape>(header: &Header<C::S>, heads: *const u32) -> Option<Heads<'_>> {
    (has_heads::<C>() && header.prefix != NO_HEADS).then(|| Heads {
        prefix: header.prefix as usize,
        // SAFETY: with a prefix, each entry has a head.
        heads: unsafe { slice::from_raw_parts(heads, header.count as usize) },
    })
}

impl<'a, C: Shape> Node<'a, C> {
    /// # Safety
    /// `slot` is a node of shape `C` that lives for `'a`. Meanwhile nothing in it is written but its share count.
    #[inline(always)]
    pub(super) unsafe fn new(slot: *mut u8) -> Self {
        Self {
            slot,
            tree: PhantomData,
        }
    }

    #[inline(always)]
    pub(super) fn header(self) -> &'a Header<C::S> {
        // SAFETY: every slot starts with a header.
        unsafe { &*self.slot.cast() }
    }

    /// How many entries the node itself holds. It has one more child than that.
    #[inline(always)]
    pub(crate) fn count(self) -> usize {
        self.header().count as usize
    }

    #[inline(always)]
    pub(crate) fn run(self) -> Run<'a, C> {
        let Arrays { keys, values, .. } = Arrays::<C>::new(self.slot, width::<C>(), 0);
        // SAFETY: a node's entries start at 0. They are initialised, and the borrow keeps them so.
        unsafe { Run::from_raw(keys, values, self.count()) }
    }

    /// The entry at `index`, as a run.
    #[inline(always)]
    pub(crate) fn entry(self, index: usize) -> Run<'a, C> {
        self.run().slice(index..index + 1)
    }

    #[inline(always)]
    pub(crate) fn heads(self) -> Option<Heads<'a>> {
        let heads = Arrays::<C>::new(self.slot, width::<C>(), 0).heads;
        // SAFETY: these are the node's own header and heads.
        unsafe { heads_at::<C>(self.header(), heads) }
    }

    /// The scheme's word.
    #[inline(always)]
    pub(crate) fn word(self) -> u32 {
        self.header().state & WORD
    }

    /// The rank of each entry. All places past the last entry hold the subtree's length.
    #[inline(always)]
    pub(crate) fn ranks(self) -> &'a [u32] {
        // SAFETY: all of a node's ranks are initialised.
        unsafe { &*layout::ranks::<C>(self.slot) }
    }

    /// The child at `index`. The unused places after the last child are empty, and an index past those wraps round.
    #[inline(always)]
    pub(crate) fn child(self, index: usize) -> Ref<'a, C> {
        // SAFETY: all of a node's children are initialised.
        let children = unsafe { &*layout::children::<C>(self.slot) };
        // The mask spares a bounds check.
        children[index & width::<C>()].root()
    }

    #[inline]
    pub(crate) fn children(self) -> impl DoubleEndedIterator<Item = Ref<'a, C>> {
        (0..self.count() + 1).map(move |index| self.child(index))
    }

    /// The entries in the whole subtree.
    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.rank(width::<C>())
    }

    /// The rank of the entry at `index`, which is also where the child at `index` ends.
    #[inline(always)]
    pub(crate) fn rank(self, index: usize) -> usize {
        self.ranks()[index & width::<C>()] as usize
    }

    /// The rank at which the child at `index` starts.
    #[inline(always)]
    pub(crate) fn child_start(self, index: usize) -> usize {
        select_unpredictable(
            index == 0,
            0,
            self.rank(index.wrapping_sub(1)).wrapping_add(1),
        )
    }

    #[inline(always)]
    pub(crate) fn child_len(self, index: usize) -> usize {
        // In the middle of a splice, ranks may wrap.
        (self.rank(index) as u32).wrapping_sub(self.child_start(index) as u32) as usize
    }

    /// The child that holds the gap before the entry of rank `gap`. That is also how many of the node's own
    /// entries lie before the gap.
    #[inline(always)]
    pub(crate) fn child_of_gap(self, gap: usize) -> usize {
        let (ranks, mut index, mut passed) = (self.ranks(), 0, 0_u32);
        // This plain loop becomes a few vector instructions, and unlike an iterator it is quick without
        // optimisation too.
        while index < ranks.len() {
            passed += (ranks[index] < gap as u32) as u32;
            index += 1;
        }
        passed as usize
    }

    /// `Ok` with the index of the entry of `rank` if the node itself holds it, and otherwise `Err` with the
    /// index of the child that does.
    #[inline(always)]
    pub(crate) fn find_rank(self, rank: usize) -> Result<usize, usize> {
        let index = self.child_of_gap(rank);
        if self.rank(index) == rank {
            Ok(index)
        } else {
            Err(index)
        }
    }

    /// The children and entries that lie in `ranks`, in turn. The first and the last are children, perhaps
    /// with an empty range of ranks.
    pub(crate) fn parts(self, ranks: Range<usize>) -> impl DoubleEndedIterator<Item = Part<'a, C>> {
        let Range { start, end } = ranks;
        (2 * self.child_of_gap(start)..2 * self.child_of_gap(end) + 1).map(move |place| {
            let (index, rank) = (place / 2, self.rank(place / 2));
            if place % 2 == 1 {
                return Part::Entry(self.entry(index), rank);
            }
            let first = self.child_start(index);
            Part::Child(
                self.child(index),
                first,
                start.max(first) - first..end.min(rank) - first,
            )
        })
    }
}
