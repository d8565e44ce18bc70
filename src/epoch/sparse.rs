//! An array that fills on demand, with no lock, and whose items never move.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::{array, ptr};

use crate::sync::atomic::{AtomicPtr, Ordering};

const WIDTH: usize = 16;

/// A binary tree with `WIDTH` items in each node. Reaching item i takes O(log i).
pub(super) struct SparseArray<T> {
    items: [OnceBox<T>; WIDTH],
    children: [OnceBox<Self>; 2],
}

impl<T> SparseArray<T> {
    pub(super) fn new() -> Self {
        Self {
            items: array::from_fn(|_| OnceBox::new()),
            children: array::from_fn(|_| OnceBox::new()),
        }
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> Option<&T> {
        self.cell(index, OnceBox::get)?.get()
    }

    /// Threads that race may each call `make`. All get the item of the one that wins.
    pub(super) fn get_or_init(&self, index: usize, make: impl FnOnce() -> T) -> &T {
        self.cell(index, |child| Some(child.get_or_init(Self::new)))
            .expect("missing nodes were made")
            .get_or_init(make)
    }

    /// Finds the cell for `index`. The digits of its node's number, in bijective base 2, say which child to
    /// enter at each level.
    #[inline]
    fn cell(
        &self,
        index: usize,
        enter: impl Fn(&OnceBox<Self>) -> Option<&Self>,
    ) -> Option<&OnceBox<T>> {
        let (mut node, mut number) = (self, index / WIDTH);
        while let Some(rest) = number.checked_sub(1) {
            (node, number) = (enter(&node.children[rest % 2])?, rest / 2);
        }
        Some(&node.items[index % WIDTH])
    }
}

/// A `OnceLock<Box<T>>` on which no thread ever waits for another.
pub(crate) struct OnceBox<T> {
    /// Null, or a leaked `Box` that stays until `self` is dropped.
    pointer: AtomicPtr<T>,
    /// Any thread may make the value, see it or drop it, as with an `Arc`.
    value: PhantomData<std::sync::Arc<T>>,
}

impl<T> OnceBox<T> {
    pub(crate) fn new() -> Self {
        Self {
            pointer: AtomicPtr::new(ptr::null_mut()),
            value: PhantomData,
        }
    }

    #[inline]
    pub(crate) fn get(&self) -> Option<&T> {
        // SAFETY: the pointer is null, or a leaked `Box` that lives as long as `self`.
        unsafe { self.pointer.load(Ordering::Acquire).as_ref() }
    }

    pub(crate) fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
        if let Some(value) = self.get() {
            return value;
        }
        let (null, new) = (ptr::null_mut(), Box::into_raw(Box::new(make())));
        let race = (self.pointer).compare_exchange(null, new, Ordering::AcqRel, Ordering::Acquire);
        if race.is_err() {
            // SAFETY: `new` was leaked just above, and no other thread has seen it.
            drop(unsafe { Box::from_raw(new) });
        }
        self.get().expect("one of the racers has set it")
    }
}

impl<T> Drop for OnceBox<T> {
    fn drop(&mut self) {
        let pointer = self.pointer.load(Ordering::Relaxed);
        if !pointer.is_null() {
            // SAFETY: the pointer is a leaked `Box`, and nothing borrows from `self` any more.
            drop(unsafe { Box::from_raw(pointer) });
        }
    }
}
