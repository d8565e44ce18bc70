//! A node or a block whose address has been looked up, for reading.

use std::marker::PhantomData;
use std::slice;

use super::heads::BlockHeads;
use super::layout::{Arrays, BlockHeader, NO_HEADS, capacity, key_bytes, whole_bytes};
use super::shape::has_heads;
use super::shares::Shares;
use super::{Node, Run, Shape, Tree};
use crate::arena::{Kind, Located};
use crate::cpu;

/// How every slot starts, node or block.
#[repr(C)]
pub(super) struct Header {
    /// How many `Tree`s name this slot.
    pub(super) shares: Shares,
    /// The entries in the subtree.
    pub(super) len: u32,
}

/// # Safety
/// `slot` is a node or a block that lives for `'a`.
#[inline(always)]
pub(super) unsafe fn shares<'a>(slot: *mut u8) -> &'a Shares {
    // SAFETY: both start with a `Header`.
    unsafe { &(*slot.cast::<Header>()).shares }
}

/// If not, the earlier owners' reads happened before this call returned.
///
/// # Safety
/// `slot` is a live node or block.
#[inline(always)]
pub(super) unsafe fn is_shared(slot: *mut u8) -> bool {
    // SAFETY: the caller's promise.
    unsafe { shares(slot) }.is_shared()
}

/// The root of a borrowed tree: a node, a block or nothing. Unlike a `Ref`, it cannot make a new share
/// of that root.
pub(crate) struct Slot<'a, C: Shape> {
    place: Located,
    tree: PhantomData<&'a Tree<C>>,
}

impl<C: Shape> Clone for Slot<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Shape> Copy for Slot<'_, C> {}

impl<'a, C: Shape> Slot<'a, C> {
    pub(super) const EMPTY: Self = Self {
        place: Located::NOWHERE,
        tree: PhantomData,
    };

    /// # Safety
    /// `place` is nowhere, or a slot of shape `C` that lives for `'a`, unwritten but for its share count.
    #[inline(always)]
    pub(super) unsafe fn new(place: Located) -> Self {
        Self {
            place,
            tree: PhantomData,
        }
    }

    #[inline(always)]
    pub(crate) fn node(self) -> Option<&'a Node<C>> {
        match self.place.kind() {
            // SAFETY: the kind says that it is a node.
            Kind::Node => Some(unsafe { &*self.place.address(Kind::Node).cast() }),
            Kind::Block => None,
        }
    }

    /// The right child of `node`, or else the left, without a branch. Both are looked up while the choice
    /// is still being worked out.
    #[inline(always)]
    pub(super) fn select(node: &'a Node<C>, is_right: bool) -> Self {
        let (left, right) = (node.left.root().slot(), node.right.root().slot());
        Self {
            place: Located::select(is_right, right.place, left.place),
            tree: PhantomData,
        }
    }

    #[inline(always)]
    pub(super) fn place(self) -> Located {
        self.place
    }

    #[inline(always)]
    pub(super) fn block(self) -> Option<&'a BlockHeader<C::S>> {
        match self.place.kind() {
            Kind::Block if !self.place.id.is_none() => {
                // SAFETY: the kind says that it is a block.
                Some(unsafe { &*self.place.address(Kind::Block).cast() })
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn arrays(self, block: &BlockHeader<C::S>) -> Arrays<C> {
        Arrays::new(
            self.place.address(Kind::Block),
            block.capacity as usize,
            block.start as usize,
        )
    }

    /// The entries in this very slot: all of a block's, or a node's one.
    #[inline]
    pub(crate) fn run(self) -> Run<'a, C> {
        if let Some(block) = self.block() {
            let Arrays { keys, values, .. } = self.arrays(block);
            // SAFETY: these entries are initialised, and the borrow keeps them so.
            unsafe { Run::from_raw(keys, values, block.len as usize) }
        } else if let Some(node) = self.node() {
            node.run()
        } else {
            Run::EMPTY
        }
    }

    /// The heads of a block of string keys, unless it is still being written.
    #[inline(always)]
    pub(crate) fn heads(self) -> Option<BlockHeads<'a>> {
        let block = (self.block()).filter(|block| has_heads::<C>() && block.prefix != NO_HEADS)?;
        Some(BlockHeads {
            prefix: block.prefix.into(),
            // SAFETY: with a prefix, each entry has a head.
            heads: unsafe { slice::from_raw_parts(self.arrays(block).heads, block.len as usize) },
        })
    }

    /// How many bytes all string keys of the subtree are known to have in common.
    #[inline(always)]
    pub(crate) fn prefix(self) -> usize {
        match self.node() {
            Some(node) => node.head().prefix(),
            None => self.heads().map_or(0, |heads| heads.prefix),
        }
    }

    /// How many more entries this very slot takes; 0 unless it is a block.
    #[inline(always)]
    pub(crate) fn room(self) -> usize {
        match self.block() {
            Some(block) => block.capacity as usize - block.len as usize,
            None => 0,
        }
    }

    /// Starts loading what a search of a block may read, if the block is full-sized.
    #[inline(always)]
    pub(crate) fn prefetch_keys(self) {
        cpu::prefetch(self.place.address(Kind::Block), key_bytes::<C>());
    }

    /// Starts loading all of a block that is about to be copied.
    #[inline(never)]
    pub(crate) fn prefetch_whole(self) {
        cpu::prefetch(self.place.address(Kind::Block), whole_bytes::<C>());
    }

    /// Starts loading the header of a full-sized block, and the small keys and values at these places.
    #[inline(always)]
    pub(crate) fn prefetch_places(self, start: usize, count: usize) {
        cpu::prefetch(self.place.address(Kind::Block), 1);
        let arrays = Arrays::<C>::new(self.place.address(Kind::Block), capacity::<C>(), start);
        prefetch_items(arrays.keys, count);
        prefetch_items(arrays.values, count);
    }

    /// Starts loading the starts of a few large values around this place of a full-sized block.
    #[inline(always)]
    pub(crate) fn prefetch_wide_values(self, around: usize) {
        let slot = self.place.address(Kind::Block);
        let values = Arrays::<C>::new(slot, capacity::<C>(), around.saturating_sub(4)).values;
        if size_of::<C::V>() > 32 {
            (0..9).for_each(|index| cpu::prefetch(values.wrapping_add(index), 1));
        }
    }
}

/// Starts loading `count` items, if they are small.
#[inline(always)]
fn prefetch_items<T>(first: *const T, count: usize) {
    if const { matches!(size_of::<T>(), 1..=16) } {
        cpu::prefetch(first, count * size_of::<T>());
        cpu::prefetch(first.wrapping_add(count).wrapping_byte_sub(1), 1);
    }
}
