//! Vectors of a fixed capacity, which cost nothing to make.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};

use super::lease::{Leased, Memory};

/// Up to `N` items, in memory that is leased from the thread at the first write. Adding more panics.
#[derive(Clone)]
pub(crate) struct Buffer<T: Copy, const N: usize, M = Leased<T, N>> {
    /// The first `len` items are initialised.
    memory: M,
    len: usize,
    items: PhantomData<T>,
}

/// A buffer that holds its items inline. Use it for up to about 1 KiB, or for a buffer that outlives a call.
pub(crate) type InlineBuffer<T, const N: usize> = Buffer<T, N, MaybeUninit<[T; N]>>;

impl<T: Copy, const N: usize, M: Memory<T, N>> Buffer<T, N, M> {
    #[inline]
    pub(crate) fn new() -> Self {
        // With a struct expression, the compiler may zero the uninitialised inline items along with the length.
        let mut buffer = MaybeUninit::<Self>::uninit();
        // SAFETY: the only other field has size zero.
        unsafe {
            (&raw mut (*buffer.as_mut_ptr()).memory).write(M::UNUSED);
            (&raw mut (*buffer.as_mut_ptr()).len).write(0);
            buffer.assume_init()
        }
    }

    /// The room for all `N` items, and the length.
    #[inline(always)]
    fn parts(&mut self) -> (&mut [MaybeUninit<T>; N], &mut usize) {
        // SAFETY: `Memory` promises the room, which is borrowed with `self`.
        (
            unsafe { &mut *self.memory.start_mut().cast() },
            &mut self.len,
        )
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, item: T) {
        self.writer().push(item);
    }

    /// Appends `make(index)` for each index below `count`, in a loop that the compiler can vectorise.
    #[inline(always)]
    pub(crate) fn extend_with(&mut self, count: usize, mut make: impl FnMut(usize) -> T) {
        let (items, len) = self.parts();
        let room = &mut items[*len..][..count];
        #[expect(
            clippy::needless_range_loop,
            reason = "it lets `make` drop its bounds checks"
        )]
        for index in 0..count {
            room[index].write(make(index));
        }
        *len += count;
    }

    /// Replaces the items by `make(index)` for each index below `N`.
    #[inline(always)]
    pub(crate) fn fill_with(&mut self, make: impl FnMut(usize) -> T) -> &mut [T; N] {
        self.clear();
        self.extend_with(N, make);
        self.first_chunk_mut().expect("the buffer is full")
    }

    /// A handle for appending, which keeps the length in a register and stores it when it is dropped.
    #[inline(always)]
    pub(crate) fn writer(&mut self) -> Writer<'_, T, N> {
        let (items, stored_len) = self.parts();
        Writer {
            items,
            len: *stored_len,
            stored_len,
        }
    }

    /// Empties the buffer, and gives the room for all `N` items.
    #[inline(always)]
    pub(super) fn room(&mut self) -> &mut [MaybeUninit<T>; N] {
        self.clear();
        self.parts().0
    }

    /// # Safety
    /// The first `len` items of the [`room`](Self::room) have been written.
    #[inline(always)]
    pub(super) unsafe fn set_len(&mut self, len: usize) {
        self.len = len;
    }
}

impl<T: Copy, const N: usize, M: Memory<T, N>> Deref for Buffer<T, N, M> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the first `len` items are initialised.
        unsafe { std::slice::from_raw_parts(self.memory.start(), self.len) }
    }
}

impl<T: Copy, const N: usize, M: Memory<T, N>> DerefMut for Buffer<T, N, M> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: the first `len` items are initialised.
        unsafe { std::slice::from_raw_parts_mut(self.memory.start_mut(), self.len) }
    }
}

/// Appends to a [`Buffer`].
pub(crate) struct Writer<'a, T: Copy, const N: usize> {
    items: &'a mut [MaybeUninit<T>; N],
    len: usize,
    stored_len: &'a mut usize,
}

impl<T: Copy, const N: usize> Writer<'_, T, N> {
    /// How many items the buffer holds so far.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, item: T) {
        self.push_if(item, true);
    }

    /// Appends `item` if it `is_kept`, with no branch. It needs room for the item either way.
    #[inline(always)]
    pub(crate) fn push_if(&mut self, item: T, is_kept: bool) {
        self.items[self.len].write(item);
        self.len += usize::from(is_kept);
    }

    /// Appends the first `count` of `lanes`, or all of them if `count` is greater. It needs room for all either way.
    #[inline(always)]
    pub(crate) fn push_first<const LANES: usize>(&mut self, lanes: [T; LANES], count: usize) {
        self.items[self.len..self.len + LANES].copy_from_slice(&lanes.map(MaybeUninit::new));
        self.len += count.min(LANES);
    }

    #[inline(always)]
    pub(crate) fn extend<U: Copy>(&mut self, items: &[U], convert: impl Fn(U) -> T) {
        let room = &mut self.items[self.len..self.len + items.len()];
        for (slot, &item) in room.iter_mut().zip(items) {
            slot.write(convert(item));
        }
        self.len += items.len();
    }

    #[inline(always)]
    pub(crate) fn extend_from_slice(&mut self, items: &[T]) {
        self.extend(items, |item| item);
    }
}

impl<T: Copy, const N: usize> Drop for Writer<'_, T, N> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.stored_len = self.len;
    }
}
