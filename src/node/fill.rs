//! Appending many entries to a slot. These calls leave its heads missing, so call `restore_heads` afterwards.
#![allow(unsafe_code)]

use std::mem::{self, MaybeUninit};
use std::{ptr, slice};

use super::{Edit, EntriesMut, Entry, Run};
use crate::cpu;
use crate::kernel::Prefetcher;

impl<C: Edit> EntriesMut<'_, C> {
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
        self.header().count += count as u16;
    }

    /// Appends an entry for each index below `count`, made by `key` and `value`. It writes all the keys and then all
    /// the values, since consecutive stores to one cache line are quicker. It prefetches from `upcoming` as it goes.
    #[inline]
    pub(crate) fn extend_by_index(
        &mut self,
        count: usize,
        key: impl Fn(usize) -> C::K,
        value: impl Fn(usize) -> C::V,
        upcoming: &mut Prefetcher,
    ) {
        let (keys, values) = self.spare(count);
        // SAFETY: `spare` found room for `count`, in a block that is ours.
        let written = unsafe {
            (
                Written::made(keys, count, key, upcoming),
                Written::made(values, count, value, upcoming),
            )
        };
        mem::forget(written);
        self.header().count += count as u16;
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
        self.header().count += count as u16;
    }

    /// Appends `count` keys to a set's block. `fill` is given room for them, and must return that room initialised.
    ///
    /// # Panics
    /// If `fill` returns any other slice, or the values are not `()`.
    #[inline]
    pub(crate) fn extend_set(
        &mut self,
        count: usize,
        fill: impl FnOnce(&mut [MaybeUninit<C::K>]) -> &mut [C::K],
    ) {
        let (keys, _) = self.spare(count);
        // SAFETY: `spare` found room for `count`, in a block that is ours.
        let filled = fill(unsafe { slice::from_raw_parts_mut(keys.cast(), count) });
        // Safe code can return a `&mut [K]` over exactly that room only if it has initialised it.
        let entries = Run::<C>::of_set(filled);
        assert!(
            ptr::eq(entries.keys(), ptr::slice_from_raw_parts(keys, count)),
            "the room is filled"
        );
        self.header().count += count as u16;
    }

    /// Moves `count` entries in.
    ///
    /// # Safety
    /// The entries are initialised, lie outside this block, and are not used again if this call returns.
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
        self.header().count += count as u16;
    }
}

/// A guard for items that have been written past a block's length. It drops them if a panic comes before
/// the length is raised.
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

    /// # Safety
    /// `count` places from `start` on are free, and stay ours while the result lives.
    #[inline(always)]
    unsafe fn made(
        start: *mut T,
        count: usize,
        make: impl Fn(usize) -> T,
        upcoming: &mut Prefetcher,
    ) -> Self {
        // Each group is about as large as a piece of `upcoming`, so the prefetches keep pace with the writes.
        let group = 256 / size_of::<T>().clamp(8, 256);
        let mut written = Self::at(start);
        // SAFETY: the caller's promise, since the length stops at `count`.
        unsafe {
            while size_of::<T>() > 0 && count - written.len >= group {
                cpu::prefetch_ahead(start.add(written.len), group);
                (0..group).for_each(|_| written.push(make(written.len)));
                upcoming.step();
            }
            while written.len < count {
                written.push(make(written.len));
            }
        }
        written
    }

    /// Taking two slices tells the compiler that they do not overlap, so for plain types the loop becomes a `memcpy`.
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
