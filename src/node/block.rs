//! Making blocks, and editing one that is not shared.

use std::hint::select_unpredictable;
use std::marker::PhantomData;
use std::{mem, ptr, slice};

use super::layout::{Arrays, BlockHeader, NO_HEADS, fit, layout_for};
use super::shape::{check_entry_size, has_heads};
use super::shares::Shares;
use super::summary::{Monoid, summarise_run};
use super::{Edit, Entry, Mut, Ref, Run, Shape, Side, Tree, has_summary};
use crate::arena::{self, Id, Kind, Writes};
use crate::order::may_be_text;
use crate::unwind::deferrable;

/// In a block with no more bytes of entries than this, it is not worth a branch to move the shorter side.
const SHORT_MOVE: usize = 384;

impl<C: Shape> Ref<'_, C> {
    /// An unshared copy of this block, with room for `len` entries, and for one more than it has if
    /// this one does. A block that has thinned out gets a smaller slot, so memory follows the data.
    #[inline(never)]
    pub(crate) fn copy_block(self, len: usize) -> Tree<C>
    where
        C: Edit,
    {
        let slot = self.slot();
        let header = slot.block().expect("the tree is a block");
        let (used, capacity) = (header.len as usize, header.capacity as usize);
        let room = if 4 * used < 3 * capacity {
            used + 1
        } else {
            capacity
        };
        let mut copy = Tree::allocate(len.max(room), header.summary.clone(), Writes::Cached);
        let mut block = copy.block_mut();
        block.extend_from_run(slot.run());
        block.header().is_stale = header.is_stale;
        if let Some(old) = slot.heads() {
            // SAFETY: the copy has as many entries as there are heads.
            unsafe { ptr::copy_nonoverlapping(old.heads.as_ptr(), block.at(0).heads, used) };
            block.header().prefix = header.prefix;
        }
        copy
    }
}

impl<C: Edit> Tree<C> {
    /// A block without entries, with room for `len` of them, or for a full block's if that is less.
    #[inline]
    pub(crate) fn block(len: usize) -> Self {
        Self::allocate(len, C::S::identity(), Writes::Cached)
    }

    /// As [`block`](Self::block), for a caller that knows how the entries will be written.
    #[inline]
    pub(crate) fn block_for(writes: Writes, len: usize) -> Self {
        Self::allocate(len, C::S::identity(), writes)
    }

    #[inline]
    fn allocate(len: usize, summary: C::S, writes: Writes) -> Self {
        check_entry_size::<C>();
        let capacity = fit::<C>(len);
        let id = arena::allocate_out_of_line(Kind::Block, layout_for::<C>(capacity), writes);
        // SAFETY: the slot is new, and made for this capacity.
        unsafe { Self::start_block(id, capacity, summary) }
    }

    /// # Safety
    /// `id` is an unused slot for a block of this capacity.
    #[inline(always)]
    unsafe fn start_block(id: Id, capacity: usize, summary: C::S) -> Self {
        let header = BlockHeader {
            shares: Shares::one(),
            len: 0,
            capacity: capacity as u16,
            start: 0,
            prefix: NO_HEADS,
            is_stale: false,
            summary,
        };
        // SAFETY: the caller's promise. With its header written, the slot is a block.
        unsafe {
            id.address().cast::<BlockHeader<C::S>>().write(header);
            Self::from_id(id)
        }
    }

    /// # Panics
    /// If the root is not a block.
    #[inline]
    pub(crate) fn block_mut(&mut self) -> BlockMut<'_, C> {
        let Mut::Block(block) = self.edit() else {
            unreachable!("the tree is a block")
        };
        block
    }

    /// This block, or empty tree, as an unshared block with room for `more` entries, as far as a
    /// full block has it. Call `refresh` on it afterwards. A panic loses nothing.
    pub(crate) fn reserve(&mut self, more: usize) -> BlockMut<'_, C> {
        let (len, has_room) = (self.len(), self.root().slot().room() >= more);
        // Many collections never pass a few entries. The others soon have as many as a node of std's.
        let grown = match len {
            0 => (128 / size_of::<Entry<C>>().max(1)).clamp(1, 4),
            _ => (2 * len).max(12),
        };
        let wanted = (len + more).max(if has_room { 0 } else { grown });
        if self.root().is_shared() {
            *self = self.root().copy_block(wanted);
        } else if !has_room {
            self.move_into(Self::block(wanted));
        }
        self.block_mut()
    }

    /// Moves an unshared block that uses under half of its slot into a smaller one. Call `refresh`
    /// on it afterwards.
    pub(crate) fn trim(&mut self) {
        let len = self.len();
        if self.root().slot().room() > len.max(fit::<C>(len) - len) {
            self.move_into(Self::block(len));
        }
    }

    /// Moves an unshared block into a slot for `len` entries, if the arena has one to give. Call
    /// `refresh` on it afterwards.
    pub(crate) fn try_resize(&mut self, len: usize) {
        let (capacity, summary) = (fit::<C>(len), C::S::identity());
        let layout = layout_for::<C>(capacity);
        if let Some(id) = arena::allocate_optional(Kind::Block, layout) {
            // SAFETY: the slot is new, and made for this capacity.
            self.move_into(unsafe { Self::start_block(id, capacity, summary) });
        }
    }

    #[inline]
    fn move_into(&mut self, mut new: Self) {
        if let Mut::Block(mut old) = self.edit() {
            let (mut block, len) = (new.block_mut(), old.len());
            old.give(Side::Right, len, &mut block);
            mem::swap(&mut old.header().summary, &mut block.header().summary);
            block.header().is_stale = old.header().is_stale;
        }
        *self = new;
    }
}

/// An unshared block. Its summary is right again only after [`refresh`](Self::refresh), and so are its
/// heads after entries are appended in bulk.
pub(crate) struct BlockMut<'a, C: Shape> {
    slot: *mut u8,
    /// These never change, and the compiler cannot tell that writes to the entries leave them alone.
    capacity: usize,
    tree: PhantomData<&'a mut Tree<C>>,
}

impl<'a, C: Edit> BlockMut<'a, C> {
    /// # Safety
    /// `slot` is a block of shape `C` that nothing else touches for `'a`.
    #[inline(always)]
    pub(super) unsafe fn new(slot: *mut u8) -> Self {
        Self {
            slot,
            // SAFETY: the caller's promise.
            capacity: unsafe { (*slot.cast::<BlockHeader<C::S>>()).capacity } as usize,
            tree: PhantomData,
        }
    }

    #[inline(always)]
    pub(super) fn header(&mut self) -> &mut BlockHeader<C::S> {
        // SAFETY: the block is ours alone.
        unsafe { &mut *self.slot.cast() }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        // SAFETY: the block is ours alone.
        unsafe { (*self.slot.cast::<BlockHeader<C::S>>()).len as usize }
    }

    #[inline(always)]
    fn start(&self) -> usize {
        // SAFETY: the block is ours alone.
        unsafe { (*self.slot.cast::<BlockHeader<C::S>>()).start as usize }
    }

    #[inline(always)]
    pub(crate) fn summary_mut(&mut self) -> &mut C::S {
        &mut self.header().summary
    }

    /// How many more entries this very slot takes.
    #[inline(always)]
    pub(crate) fn room(&self) -> usize {
        self.capacity - self.len()
    }

    /// The arrays from the entry at `index` on.
    #[inline(always)]
    pub(super) fn at(&self, index: usize) -> Arrays<C> {
        Arrays::new(self.slot, self.capacity, self.start() + index)
    }

    /// Where the next `count` keys and values go.
    ///
    /// # Panics
    /// If they do not fit.
    #[inline(always)]
    pub(super) fn spare(&mut self, count: usize) -> (*mut C::K, *mut C::V) {
        assert!(count <= self.room(), "the block has room");
        if count > self.room() - self.start() {
            self.slide_to(0);
        }
        self.header().prefix = NO_HEADS;
        let Arrays { keys, values, .. } = self.at(self.len());
        (keys, values)
    }

    #[inline(always)]
    pub(crate) fn entries(&mut self) -> (&mut [C::K], &mut [C::V]) {
        BlockMut::<C> {
            tree: PhantomData,
            ..*self
        }
        .into_entries()
    }

    /// A key may be replaced only by an equal one, or its head would be wrong.
    #[inline(always)]
    pub(crate) fn into_entries(self) -> (&'a mut [C::K], &'a mut [C::V]) {
        let (Arrays { keys, values, .. }, len) = (self.at(0), self.len());
        // SAFETY: these entries are initialised, and ours alone.
        unsafe {
            (
                slice::from_raw_parts_mut(keys, len),
                slice::from_raw_parts_mut(values, len),
            )
        }
    }

    /// Copies `count` items of each array between two places, counted from the arrays' starts.
    ///
    /// # Safety
    /// Both ranges lie within the capacity, and the caller accounts for what is overwritten.
    #[inline(always)]
    unsafe fn shift(&mut self, from: usize, to: usize, count: usize) {
        if count > 0 {
            let from = Arrays::new(self.slot, self.capacity, from);
            // SAFETY: the caller's promise.
            unsafe { copy::<C>(from, Arrays::new(self.slot, self.capacity, to), count) };
        }
    }

    /// Moves all entries, so that `start` places are free before them.
    #[inline(never)]
    fn slide_to(&mut self, start: usize) {
        assert!(start <= self.room(), "the entries stay in the block");
        // SAFETY: that was just checked, and the header follows the entries.
        unsafe { self.shift(self.start(), start, self.len()) };
        self.header().start = start as u16;
    }

    /// For an insert at `index` whose shorter side has no room to move: moves the free room if that
    /// pays, and says whether the entries before `index` are then the ones to move.
    #[inline(never)]
    fn make_way(&mut self, index: usize) -> bool {
        let (len, room) = (self.len(), self.room());
        assert!(room > 0, "the block has room");
        // An insert at an end is likely to be followed by more.
        match index {
            _ if index == len => self.slide_to(0),
            0 => self.slide_to(room),
            _ if room >= 4 => self.slide_to(room / 2),
            _ => {}
        }
        self.start() == room || (self.start() > 0 && 2 * index < len)
    }

    /// # Panics
    /// If the slot is full.
    #[inline(always)]
    pub(crate) fn insert(&mut self, index: usize, (key, value): Entry<C>) {
        let len = self.len();
        assert!(index <= len, "the index is in the block");
        let mut is_front = (2 * index < len) & (len * size_of::<Entry<C>>() > SHORT_MOVE);
        if self.start() == select_unpredictable(is_front, 0, self.room()) {
            is_front = self.make_way(index);
        }
        let start = self.start();
        let (from, to, count) = select_unpredictable(
            is_front,
            (start, start.wrapping_sub(1), index),
            (start + index, start + index + 1, len - index),
        );
        // SAFETY: the side that moves has a free place beyond it, and the gap is filled before anything
        // can panic.
        unsafe {
            self.shift(from, to, count);
            self.header().start = (start - usize::from(is_front)) as u16;
            self.header().len = len as u32 + 1;
            let gap = self.at(index);
            gap.keys.write(key);
            gap.values.write(value);
        }
        if const { may_be_text::<C::K>() } && has_heads::<C>() {
            self.add_head(index);
        }
    }

    #[inline(always)]
    pub(crate) fn remove(&mut self, index: usize) -> Entry<C> {
        let (start, len) = (self.start(), self.len());
        assert!(index < len, "the index is in the block");
        let is_front = 2 * index + 1 < len;
        let (from, to, count) = select_unpredictable(
            is_front,
            (start, start + 1, index),
            (start + index + 1, start + index, len - index - 1),
        );
        // SAFETY: the entry is initialised, and the gap is closed before anything can panic.
        unsafe {
            let gap = self.at(index);
            let entry = (gap.keys.read(), gap.values.read());
            self.shift(from, to, count);
            self.header().start = (start + usize::from(is_front)) as u16;
            self.header().len = len as u32 - 1;
            entry
        }
    }

    /// Moves the outermost `count` entries on `side` into `neighbour`, which lies on that side.
    ///
    /// # Panics
    /// If there are not so many, or they do not fit.
    #[inline(never)]
    pub(crate) fn give(&mut self, side: Side, count: usize, neighbour: &mut BlockMut<'_, C>) {
        let left = self.len().checked_sub(count).expect("there are so many");
        let room = neighbour.room().checked_sub(count).expect("they fit");
        let prefix = if const { may_be_text::<C::K>() } && has_heads::<C>() {
            self.agree_on_prefix(side, count, neighbour)
        } else {
            NO_HEADS
        };
        let (from, to);
        if side == Side::Left || neighbour.len() == 0 {
            if neighbour.start() > room {
                neighbour.slide_to(0);
            }
            to = neighbour.at(neighbour.len());
        } else {
            if neighbour.start() < count {
                neighbour.slide_to(count + room / 2);
            }
            neighbour.header().start -= count as u16;
            to = neighbour.at(0);
        }
        if side == Side::Left {
            from = self.at(0);
            self.header().start += count as u16;
        } else {
            from = self.at(left);
        }
        // SAFETY: the entries leave one block's range, and enter free room that the other's now covers.
        unsafe { copy::<C>(from, to, count) };
        self.header().len = left as u32;
        neighbour.header().len += count as u32;
        neighbour.header().prefix = prefix;
    }

    /// Recomputes the summary from the entries, and the heads if they are missing.
    #[inline]
    pub(crate) fn refresh(&mut self) {
        if const { may_be_text::<C::K>() } && has_heads::<C>() && self.header().prefix == NO_HEADS {
            self.write_heads();
        }
        if const { has_summary::<C>() } {
            self.header().is_stale = true;
            deferrable(|| {
                let (keys, values) = self.entries();
                self.header().summary = summarise_run(Run::<C>::new(keys, values));
                self.header().is_stale = false;
            });
        }
    }
}

/// Copies the bytes of `count` entries and their heads, initialised or not. The ranges may overlap.
///
/// # Safety
/// Both lie in blocks that are the caller's, which accounts for the entries on both sides.
#[inline(always)]
unsafe fn copy<C: Shape>(from: Arrays<C>, to: Arrays<C>, count: usize) {
    // SAFETY: the caller's promise.
    unsafe {
        if has_heads::<C>() {
            ptr::copy(from.heads, to.heads, count);
        }
        ptr::copy(from.keys, to.keys, count);
        ptr::copy(from.values, to.values, count);
    }
}
