//! A vector on the stack, which costs nothing to make.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};

/// Up to `N` items. Adding more panics.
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
