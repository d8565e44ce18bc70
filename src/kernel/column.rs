//! The keys or the values of a window, laid out so that they can be fetched by index.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Range;
use std::ptr;

use super::lease::{Leased, Memory};
use super::runs::WINDOW;
use crate::order::is_plain_data;

/// Gives access by index to items that lie in several slices. It holds a pointer to each item, or, for
/// small plain data, a copy, which saves a load.
pub(crate) struct Column<'a, T> {
    /// The pointers or the copies.
    room: Leased<u64, WINDOW>,
    len: usize,
    items: PhantomData<&'a T>,
}

impl<'a, T> Column<'a, T> {
    #[inline]
    pub(crate) fn new() -> Self {
        Self {
            room: Leased::UNUSED,
            len: 0,
            items: PhantomData,
        }
    }

    /// Whether the column holds copies of the items. Items of size zero have nothing to copy, so they need
    /// not be plain data.
    #[inline(always)]
    fn holds_copies() -> bool {
        align_of::<T>() <= align_of::<u64>()
            && (size_of::<T>() == 0 || (size_of::<T>() <= 8 && is_plain_data::<T>()))
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// # Panics
    /// If the column would hold more than [`WINDOW`] items.
    #[inline]
    pub(crate) fn extend(&mut self, items: &'a [T]) {
        assert!(items.len() <= WINDOW - self.len);
        let start = self.room.start_mut();
        // SAFETY: the room has 8 aligned bytes for each item. Plain data may be copied.
        unsafe {
            if Self::holds_copies() {
                let next = start.cast::<T>().add(self.len);
                ptr::copy_nonoverlapping(items.as_ptr(), next, items.len());
            } else {
                let next = start.cast::<&T>().add(self.len);
                (items.iter().enumerate()).for_each(|(at, item)| next.add(at).write(item));
            }
        }
        self.len += items.len();
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> &T {
        assert!(index < self.len);
        // SAFETY: the index was just checked.
        unsafe { self.get_unchecked(index) }
    }

    /// A function that maps a position in `indexes` to the item with the index at that position.
    #[inline]
    pub(crate) fn select<'s>(&'s self, indexes: Indexes<'s>) -> impl Fn(usize) -> &'s T + Copy {
        assert!(indexes.bound <= self.len);
        // SAFETY: each index is below the bound.
        move |at| unsafe { self.get_unchecked(indexes.indexes[at].into()) }
    }

    /// # Safety
    /// `index` is below the length.
    #[inline(always)]
    unsafe fn get_unchecked(&self, index: usize) -> &T {
        let start = self.room.start();
        // SAFETY: `extend` has written this place, in the same form.
        unsafe {
            match Self::holds_copies() {
                true => &*start.cast::<T>().add(index),
                false => *start.cast::<&T>().add(index),
            }
        }
    }
}

/// Indexes that have all been checked against a bound, so that each use needs no check.
#[derive(Clone, Copy)]
pub(crate) struct Indexes<'a> {
    indexes: &'a [u16],
    bound: usize,
}

impl<'a> Indexes<'a> {
    /// # Panics
    /// Unless all are below `bound`.
    pub(crate) fn new(indexes: &'a [u16], bound: usize) -> Self {
        // Every processor has a vector maximum for signed numbers. Flipping the top bit maps to those and
        // keeps the order.
        let greatest =
            (indexes.iter()).fold(i16::MIN, |most, &index| most.max(index as i16 ^ i16::MIN));
        assert!(
            indexes.is_empty() || usize::from((greatest ^ i16::MIN) as u16) < bound,
            "jointree: the order's images contradict its comparison"
        );
        Self { indexes, bound }
    }

    #[inline]
    pub(crate) fn slice(self, range: Range<usize>) -> Self {
        Self {
            indexes: &self.indexes[range],
            ..self
        }
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        self.indexes.len()
    }
}
