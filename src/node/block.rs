//! Blocks: a head, an array of keys and an array of values, in one slot.

use std::alloc::Layout;
use std::marker::PhantomData;
use std::mem::{self, MaybeUninit};
use std::sync::atomic::AtomicU32;
use std::{ptr, slice};

use super::shape::check_entry_size;
use super::summary::{Monoid, Summary};
use super::tree::Header;
use super::{Drain, Edit, Entry, Mut, Ref, Run, Shape, Tree, View, has_summary};
use crate::arena::{self, Id, Kind, Writes};
use crate::cpu::{self, Prefetcher};

/// The first `len` keys and values after it are initialised, and `len <= capacity`.
#[repr(C)]
pub(super) struct Head<S> {
    header: Header,
    capacity: u32,
    pub(super) summary: S,
}

const fn max(a: usize, b: usize) -> usize {
    if a > b { a } else { b }
}

const fn min(a: usize, b: usize) -> usize {
    if a < b { a } else { b }
}

const fn keys_offset<C: Shape>() -> usize {
    size_of::<Head<C::S>>().next_multiple_of(align_of::<C::K>())
}

const fn values_offset<C: Shape>(capacity: usize) -> usize {
    (keys_offset::<C>() + capacity * size_of::<C::K>()).next_multiple_of(align_of::<C::V>())
}

const fn bytes_for<C: Shape>(capacity: usize) -> usize {
    values_offset::<C>(capacity) + capacity * size_of::<C::V>()
}

const fn entries_in<C: Shape>(bytes: usize) -> usize {
    let padding = align_of::<C::V>().saturating_sub(align_of::<C::K>());
    bytes.saturating_sub(keys_offset::<C>() + padding)
        / max(size_of::<C::K>() + size_of::<C::V>(), 1)
}

/// The entries in a full block: what fits in `BLOCK_BYTES`, but from 4 to 65,536.
pub(crate) const fn capacity<C: Shape>() -> usize {
    const { min(max(entries_in::<C>(C::BLOCK_BYTES), 4), 1 << 16) }
}

/// The fewest entries in a block under a node.
pub(crate) const fn min_fill<C: Shape>() -> usize {
    capacity::<C>().div_ceil(4)
}

/// How much of a full block a search may read, up to what is worth prefetching.
pub(super) const fn key_bytes<C: Shape>() -> usize {
    const {
        min(
            keys_offset::<C>() + capacity::<C>() * size_of::<C::K>(),
            2048,
        )
    }
}

/// As [`key_bytes`], with the values.
const fn whole_bytes<C: Shape>() -> usize {
    const { min(bytes_for::<C>(capacity::<C>()), 2048) }
}

/// The capacity of the smallest size class that holds `len` entries.
#[inline]
fn fit<C: Shape>(len: usize) -> usize {
    if len >= capacity::<C>() {
        return capacity::<C>();
    }
    entries_in::<C>(arena::slot_size(bytes_for::<C>(len))).clamp(len, capacity::<C>())
}

#[inline]
fn layout_for<C: Shape>(capacity: usize) -> Layout {
    let align = align_of::<(Head<C::S>, C::K, C::V)>();
    Layout::from_size_align(bytes_for::<C>(capacity), align).expect("a block fits in memory")
}

/// What the block was allocated with.
///
/// # Safety
/// `slot` is a live block of shape `C`.
#[inline]
pub(super) unsafe fn layout<C: Shape>(slot: *mut u8) -> Layout {
    // SAFETY: the caller's promise.
    layout_for::<C>(unsafe { (*slot.cast::<Head<C::S>>()).capacity } as usize)
}

/// The block's keys, values and length.
///
/// # Safety
/// `slot` is a live block of shape `C`.
#[inline(always)]
pub(super) unsafe fn parts<C: Shape>(slot: *mut u8) -> (*mut C::K, *mut C::V, usize) {
    let head = slot.cast::<Head<C::S>>();
    // SAFETY: the slot was allocated for these offsets.
    unsafe {
        let values = slot.add(values_offset::<C>((*head).capacity as usize));
        (
            slot.add(keys_offset::<C>()).cast(),
            values.cast(),
            (*head).header.len as usize,
        )
    }
}

/// # Safety
/// `slot` is a block of shape `C` that lives, unwritten, for `'a`.
#[inline(always)]
pub(super) unsafe fn entries<'a, C: Shape>(slot: *mut u8) -> Run<'a, C> {
    // SAFETY: the first `len` entries are initialised.
    unsafe {
        let (keys, values, len) = parts::<C>(slot);
        Run::new(
            slice::from_raw_parts(keys, len),
            slice::from_raw_parts(values, len),
        )
    }
}

impl<C: Shape> Ref<'_, C> {
    /// An unshared copy of this block, with room for `len` entries, and for one more than it has if
    /// this one does. A block that has thinned out gets a smaller slot, so memory follows the data.
    #[inline(never)]
    pub(crate) fn copy_block(self, len: usize) -> Tree<C>
    where
        C: Edit,
    {
        let head = self.head().expect("the tree is a block");
        let (used, capacity) = (head.header.len as usize, head.capacity as usize);
        let room = if 4 * used < 3 * capacity {
            used + 1
        } else {
            capacity
        };
        let mut copy = Tree::with_summary(len.max(room), head.summary.clone(), Writes::Cached);
        copy.block_mut().extend_from_run(self.run());
        copy
    }
}

/// Where a block was seen. It keeps nothing alive, and is good for prefetching alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Hint(Id);

impl Hint {
    pub(crate) const NONE: Self = Self(Id::NONE);

    /// Starts loading one of `pieces` equal parts of the block.
    #[inline(always)]
    pub(crate) fn prefetch_piece<C: Shape>(self, piece: usize, pieces: usize) {
        let bytes = whole_bytes::<C>().div_ceil(pieces);
        cpu::prefetch(self.0.address().wrapping_add(piece * bytes), bytes);
    }
}

impl<'a, C: Shape> Ref<'a, C> {
    #[inline(always)]
    pub(crate) fn hint(self) -> Hint {
        Hint(self.id())
    }

    #[inline(always)]
    fn head(self) -> Option<&'a Head<C::S>> {
        let (kind, slot) = self.id().locate();
        // SAFETY: it is a block, and the borrow keeps it alive and unwritten.
        (kind == Kind::Block && !self.is_empty()).then(|| unsafe { &*slot.cast() })
    }

    /// Starts loading this block's head, and `count` keys and values from `start`. The values are
    /// taken to lie where a full-sized block has them.
    #[inline(always)]
    pub(crate) fn prefetch_entries(self, start: usize, count: usize) {
        let slot = self.id().address();
        cpu::prefetch(slot, 1);
        let keys = (keys_offset::<C>(), size_of::<C::K>());
        for (offset, size) in [
            keys,
            (values_offset::<C>(capacity::<C>()), size_of::<C::V>()),
        ] {
            if (1..=16).contains(&size) {
                let first = slot.wrapping_add(offset + start * size);
                cpu::prefetch(first, count * size);
                cpu::prefetch(first.wrapping_add(count * size - 1), 1);
            }
        }
    }

    /// Starts loading all of a block that is about to be copied.
    #[inline(always)]
    pub(crate) fn prefetch_whole(self) {
        cpu::prefetch(self.id().address(), whole_bytes::<C>());
    }

    /// As [`prefetch_whole`](Self::prefetch_whole), for later. A node is left out.
    #[inline]
    pub(crate) fn announce(self, upcoming: &mut Prefetcher) {
        if let (Kind::Block, slot) = self.id().locate() {
            upcoming.add(slot, whole_bytes::<C>());
        }
    }

    /// Announces the slots that the next `count` blocks are likely to get: those after this block's.
    pub(crate) fn announce_successors(self, count: usize, upcoming: &mut Prefetcher) {
        if !self.is_empty() {
            upcoming.add(
                self.id().address().wrapping_add(whole_bytes::<C>()),
                count * whole_bytes::<C>(),
            );
        }
    }

    /// How many more entries this very slot takes; 0 unless it is a block.
    #[inline(always)]
    pub(crate) fn room(self) -> usize {
        self.head()
            .map_or(0, |head| (head.capacity - head.header.len) as usize)
    }

    /// The summary of the whole tree, unless it is empty.
    #[inline]
    pub(crate) fn summary(self) -> Option<&'a C::S> {
        match self.view() {
            View::Node(node) => Some(&node.summary),
            _ => self.head().map(|head| &head.summary),
        }
    }
}

impl<C: Edit> Tree<C> {
    /// A block without entries, with room for `len` of them, or for a full block's if that is less.
    #[inline]
    pub(crate) fn block(len: usize) -> Self {
        Self::with_summary(len, C::S::identity(), Writes::Cached)
    }

    /// As [`block`](Self::block), for entries that will be written past the caches.
    #[inline]
    pub(crate) fn uncached_block(len: usize) -> Self {
        Self::with_summary(len, C::S::identity(), Writes::PastCaches)
    }

    #[inline]
    fn with_summary(len: usize, summary: C::S, writes: Writes) -> Self {
        check_entry_size::<C>();
        let capacity = fit::<C>(len);
        let id = arena::allocate(Kind::Block, layout_for::<C>(capacity), writes);
        let header = Header {
            shares: AtomicU32::new(1),
            len: 0,
        };
        // SAFETY: the slot is new and fits this capacity. With its head written, it is a block.
        unsafe {
            id.address().cast::<Head<C::S>>().write(Head {
                header,
                capacity: capacity as u32,
                summary,
            });
            Self::from_id(id)
        }
    }

    /// # Panics
    /// If the root is not a block.
    #[inline(always)]
    pub(crate) fn block_mut(&mut self) -> BlockMut<'_, C> {
        let Mut::Block(block) = self.edit() else {
            unreachable!("the tree is a block")
        };
        block
    }

    /// This block, or empty tree, as an unshared block with room for `more` entries, as far as a
    /// full block has it. Call `refresh` on it afterwards.
    pub(crate) fn reserve(&mut self, more: usize) -> BlockMut<'_, C> {
        if self.root().room() < more {
            let len = self.len();
            let first = (64 / size_of::<Entry<C>>().max(1)).clamp(1, 4);
            let wanted = (len + more).max(2 * len).max(first);
            if self.root().is_shared() {
                *self = self.root().copy_block(wanted);
            } else {
                self.move_into(Self::block(wanted));
            }
        } else if self.root().is_shared() {
            *self = self.root().copy_block(self.len() + more);
        }
        self.block_mut()
    }

    /// Moves an unshared block that uses under half of its slot into a smaller one. Call `refresh`
    /// on it afterwards.
    pub(crate) fn trim(&mut self) {
        let len = self.len();
        if self.root().room() > len.max(fit::<C>(len) - len) {
            self.move_into(Self::block(len));
        }
    }

    fn move_into(&mut self, block: Self) {
        let mut old = Drain::new(mem::replace(self, block));
        let len = old.len();
        old.pour(len, &mut self.block_mut());
    }
}

/// An unshared block. Its summary is right again only after [`refresh`](Self::refresh).
pub(crate) struct BlockMut<'a, C: Shape> {
    head: *mut Head<C::S>,
    keys: *mut C::K,
    values: *mut C::V,
    tree: PhantomData<&'a mut Tree<C>>,
}

impl<'a, C: Edit> BlockMut<'a, C> {
    /// # Safety
    /// `slot` is a block of shape `C` that nothing else touches for `'a`.
    #[inline(always)]
    pub(super) unsafe fn new(slot: *mut u8) -> Self {
        // SAFETY: the caller's promise.
        let (keys, values, _) = unsafe { parts::<C>(slot) };
        Self {
            head: slot.cast(),
            keys,
            values,
            tree: PhantomData,
        }
    }

    #[inline(always)]
    fn head(&mut self) -> &mut Head<C::S> {
        // SAFETY: the block is ours alone.
        unsafe { &mut *self.head }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        // SAFETY: the block is ours alone.
        unsafe { (*self.head).header.len as usize }
    }

    /// Where the next `count` keys and values go.
    ///
    /// # Panics
    /// If they do not fit.
    #[inline(always)]
    fn spare(&mut self, count: usize) -> (*mut C::K, *mut C::V) {
        let len = self.len();
        assert!(
            count <= self.head().capacity as usize - len,
            "the block has room"
        );
        // SAFETY: `len` is within the capacity.
        unsafe { (self.keys.add(len), self.values.add(len)) }
    }

    #[inline(always)]
    pub(crate) fn entries(&mut self) -> (&mut [C::K], &mut [C::V]) {
        BlockMut::<C> {
            tree: PhantomData,
            ..*self
        }
        .into_entries()
    }

    #[inline(always)]
    pub(crate) fn into_entries(self) -> (&'a mut [C::K], &'a mut [C::V]) {
        let len = self.len();
        // SAFETY: the first `len` entries are initialised, and ours alone.
        unsafe {
            (
                slice::from_raw_parts_mut(self.keys, len),
                slice::from_raw_parts_mut(self.values, len),
            )
        }
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, index: usize, (key, value): Entry<C>) {
        let after = self
            .len()
            .checked_sub(index)
            .expect("the index is in the block");
        self.spare(1);
        // SAFETY: there is room for one more, and the gap is filled before anything can panic.
        unsafe {
            let (keys, values) = (self.keys.add(index), self.values.add(index));
            ptr::copy(keys, keys.add(1), after);
            ptr::copy(values, values.add(1), after);
            keys.write(key);
            values.write(value);
        }
        self.head().header.len += 1;
    }

    #[inline(always)]
    pub(crate) fn remove(&mut self, index: usize) -> Entry<C> {
        assert!(index < self.len(), "the index is in the block");
        self.head().header.len -= 1;
        let after = self.len() - index;
        // SAFETY: the entry is initialised, and the gap is closed before anything can panic.
        unsafe {
            let (keys, values) = (self.keys.add(index), self.values.add(index));
            let entry = (keys.read(), values.read());
            ptr::copy(keys.add(1), keys, after);
            ptr::copy(values.add(1), values, after);
            entry
        }
    }

    /// Appends `count` entries from `next`.
    #[inline]
    pub(crate) fn extend_with(&mut self, count: usize, mut next: impl FnMut() -> Entry<C>) {
        let (keys, values) = self.spare(count);
        let (mut keys, mut values) = (Written::at(keys), Written::at(values));
        for _ in 0..count {
            let (key, value) = next();
            // SAFETY: `spare` found room for `count`.
            unsafe {
                keys.push(key);
                values.push(value);
            }
        }
        mem::forget((keys, values));
        self.head().header.len += count as u32;
    }

    /// Appends clones of `run`.
    #[inline]
    pub(crate) fn extend_from_run(&mut self, run: Run<'_, C>) {
        let count = run.len();
        let (keys, values) = self.spare(count);
        // SAFETY: `spare` found room for `count`, and `run` cannot borrow from a block that is ours.
        let written = unsafe {
            (
                Written::cloned(
                    run.keys(),
                    slice::from_raw_parts_mut(keys.cast(), count),
                    C::clone_key,
                ),
                Written::cloned(
                    run.values(),
                    slice::from_raw_parts_mut(values.cast(), count),
                    C::clone_value,
                ),
            )
        };
        mem::forget(written);
        self.head().header.len += count as u32;
    }

    /// Appends the `count` keys that `fill` writes into the room that it is given, and returns.
    ///
    /// # Panics
    /// If it returns anything else, or the values are not `()`.
    #[inline]
    pub(crate) fn extend_set(
        &mut self,
        count: usize,
        fill: impl FnOnce(&mut [MaybeUninit<C::K>]) -> &mut [C::K],
    ) {
        let (keys, _) = self.spare(count);
        // SAFETY: `spare` found room for `count`, in a block that is ours.
        let filled = fill(unsafe { slice::from_raw_parts_mut(keys.cast(), count) });
        // A slice of keys in that very place proves that they are initialised.
        let entries = Run::<C>::of_set(filled);
        assert!(
            ptr::eq(entries.keys(), ptr::slice_from_raw_parts(keys, count)),
            "the room is filled"
        );
        self.head().header.len += count as u32;
    }

    /// Moves `count` entries in.
    ///
    /// # Safety
    /// They are initialised, lie outside this block, and are not used again if this call returns.
    #[inline]
    pub(super) unsafe fn extend_from_raw(
        &mut self,
        keys: *const C::K,
        values: *const C::V,
        count: usize,
    ) {
        let spare = self.spare(count);
        // SAFETY: the caller's promise, and `spare` found room.
        unsafe {
            ptr::copy_nonoverlapping(keys, spare.0, count);
            ptr::copy_nonoverlapping(values, spare.1, count);
        }
        self.head().header.len += count as u32;
    }

    /// Recomputes the summary from the entries.
    #[inline]
    pub(crate) fn refresh(&mut self) {
        if has_summary::<C>() {
            let (keys, values) = self.entries();
            let each = keys
                .iter()
                .zip(&*values)
                .map(|(key, value)| C::S::of(key, value));
            self.head().summary = each
                .reduce(|all, one| crate::unwind::keep(all.combine(&one), (all, one)))
                .unwrap_or_else(C::S::identity);
        }
    }
}

/// Items written past a block's length. If a panic comes before the length is raised, this drops
/// them.
struct Written<T> {
    start: *mut T,
    len: usize,
}

impl<T> Written<T> {
    #[inline(always)]
    fn at(start: *mut T) -> Self {
        Self { start, len: 0 }
    }

    /// # Safety
    /// The next place is free, and stays ours while `self` lives.
    #[inline(always)]
    unsafe fn push(&mut self, item: T) {
        // SAFETY: the caller's promise.
        unsafe { self.start.add(self.len).write(item) };
        self.len += 1;
    }

    /// Taking two slices tells the compiler that they are apart, so plain types become a `memcpy`.
    ///
    /// # Safety
    /// `to` is as long as `from`, and stays ours while the result lives.
    #[inline]
    unsafe fn cloned(from: &[T], to: &mut [MaybeUninit<T>], clone: impl Fn(&T) -> T) -> Self {
        let mut written = Self::at(to.as_mut_ptr().cast());
        for item in from {
            // SAFETY: the caller's promise.
            unsafe { written.push(clone(item)) };
        }
        written
    }
}

impl<T> Drop for Written<T> {
    fn drop(&mut self) {
        // SAFETY: `push` initialised these, and the block's length does not cover them.
        unsafe { ptr::drop_in_place(ptr::slice_from_raw_parts_mut(self.start, self.len)) }
    }
}
