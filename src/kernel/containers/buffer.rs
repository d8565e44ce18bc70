//! A vector on the stack, whose room costs nothing until it is written.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};

/// Up to `N` items. Every call panics rather than pass that.
#[derive(Clone)]
pub(crate) struct Buffer<T: Copy, const N: usize> {
    /// The first `len` are initialised.
    items: [MaybeUninit<T>; N],
    len: usize,
}

impl<T: Copy, const N: usize> Buffer<T, N> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        // Left wholly uninitialised, so that the compiler fills and copies nothing.
        let mut buffer = MaybeUninit::<Self>::uninit();
        // SAFETY: `len` is the only field that must be initialised, and at 0 it claims no item.
        unsafe {
            (&raw mut (*buffer.as_mut_ptr()).len).write(0);
            buffer.assume_init()
        }
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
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
}

impl<T: Copy, const N: usize> Deref for Buffer<T, N> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the first `len` items are initialised, and `len <= N`.
        unsafe { std::slice::from_raw_parts(self.items.as_ptr().cast(), self.len) }
    }
}

impl<T: Copy, const N: usize> DerefMut for Buffer<T, N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: the first `len` items are initialised, and `len <= N`.
        unsafe { std::slice::from_raw_parts_mut(self.items.as_mut_ptr().cast(), self.len) }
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
