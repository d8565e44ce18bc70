//! A vector on the stack, which costs nothing to make.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};

/// Up to `N` items. Adding more panics.
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Buffer<T: Copy, const N: usize> {
    /// The first `len` are initialised.
    items: [MaybeUninit<T>; N],
    len: usize,
}

impl<T: Copy, const N: usize> Buffer<T, N> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        // Field by field, the compiler may fill the items with zeros along with the length.
        let mut buffer = MaybeUninit::<Self>::uninit();
        // SAFETY: only the length needs a value.
        unsafe {
            (&raw mut (*buffer.as_mut_ptr()).len).write(0);
            buffer.assume_init()
        }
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
        self.items[self.len].write(item);
        self.len += 1;
    }

    /// Appends what `make` makes of each index below `count`, in a loop that can use vectors.
    #[inline(always)]
    pub(crate) fn extend_with(&mut self, count: usize, mut make: impl FnMut(usize) -> T) {
        let room = &mut self.items[self.len..][..count];
        #[expect(
            clippy::needless_range_loop,
            reason = "it lets `make` drop its bounds checks"
        )]
        for index in 0..count {
            room[index].write(make(index));
        }
        self.len += count;
    }

    /// Appends through a handle that keeps the length in a register, until it is dropped.
    #[inline(always)]
    pub(crate) fn writer(&mut self) -> Writer<'_, T, N> {
        Writer {
            items: &mut self.items,
            len: self.len,
            stored_len: &mut self.len,
        }
    }

    /// Where all `N` items go.
    #[inline(always)]
    pub(super) fn start(&mut self) -> *mut T {
        self.items.as_mut_ptr().cast()
    }

    /// # Safety
    /// The first `len` items have been written.
    #[inline(always)]
    pub(super) unsafe fn set_len(&mut self, len: usize) {
        self.len = len;
    }
}

impl<T: Copy, const N: usize> Deref for Buffer<T, N> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: these are initialised.
        unsafe { std::slice::from_raw_parts(self.items.as_ptr().cast(), self.len) }
    }
}

impl<T: Copy, const N: usize> DerefMut for Buffer<T, N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: these are initialised.
        unsafe { std::slice::from_raw_parts_mut(self.start(), self.len) }
    }
}

/// The end of a [`Buffer`].
pub(crate) struct Writer<'a, T: Copy, const N: usize> {
    items: &'a mut [MaybeUninit<T>; N],
    len: usize,
    stored_len: &'a mut usize,
}

impl<T: Copy, const N: usize> Writer<'_, T, N> {
    /// The items in the buffer so far.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, item: T) {
        self.push_if(item, true);
    }

    /// With no branch on `is_kept`. It needs room for the item either way.
    #[inline(always)]
    pub(crate) fn push_if(&mut self, item: T, is_kept: bool) {
        self.items[self.len].write(item);
        self.len += usize::from(is_kept);
    }

    /// Appends the first `count` of `lanes`, or all. It needs room for all either way.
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

/// A vector, on the heap or on the stack.
pub(crate) trait List<T>: Deref<Target = [T]> {
    fn push(&mut self, item: T);
    fn clear(&mut self);
}

impl<T> List<T> for Vec<T> {
    #[inline(always)]
    fn push(&mut self, item: T) {
        Vec::push(self, item);
    }

    #[inline(always)]
    fn clear(&mut self) {
        Vec::clear(self);
    }
}

impl<T: Copy, const N: usize> List<T> for Buffer<T, N> {
    #[inline(always)]
    fn push(&mut self, item: T) {
        Buffer::push(self, item);
    }

    #[inline(always)]
    fn clear(&mut self) {
        Buffer::clear(self);
    }
}
