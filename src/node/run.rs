//! A run: entries that lie side by side in one slot, borrowed as a slice of keys and a slice of values.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Range;
use std::ptr::NonNull;
use std::slice;

use super::{Shape, Tree};

/// A slice of keys and a slice of values, of one length. The pointers are untyped because a field that
/// named `C::K` would make every iterator invariant in its key type.
pub struct Run<'a, C: Shape> {
    keys: NonNull<u8>,
    values: NonNull<u8>,
    len: usize,
    tree: PhantomData<&'a Tree<C>>,
}

// SAFETY: a run is a pair of shared slices of `C`'s keys and values.
unsafe impl<C: Shape + Send + Sync> Send for Run<'_, C> {}
// SAFETY: as above.
unsafe impl<C: Shape + Send + Sync> Sync for Run<'_, C> {}

impl<C: Shape> Clone for Run<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Shape> Copy for Run<'_, C> {}

impl<C: Shape> Default for Run<'_, C> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<'a, C: Shape> Run<'a, C> {
    pub(crate) const EMPTY: Self = Self::new(&[], &[]);

    /// # Panics
    /// If the lengths differ.
    #[inline(always)]
    pub(crate) const fn new(keys: &'a [C::K], values: &'a [C::V]) -> Self {
        assert!(keys.len() == values.len());
        // SAFETY: a slice's pointer is not null.
        let (keys, values, len) = unsafe {
            (
                NonNull::new_unchecked(keys.as_ptr().cast_mut().cast()),
                NonNull::new_unchecked(values.as_ptr().cast_mut().cast()),
                keys.len(),
            )
        };
        Self {
            keys,
            values,
            len,
            tree: PhantomData,
        }
    }

    /// # Safety
    /// `keys` and `values` each start a slice of `len` items that is borrowed for `'a`.
    #[inline(always)]
    pub(super) unsafe fn from_raw(keys: *mut C::K, values: *mut C::V, len: usize) -> Self {
        // SAFETY: a slice's pointer is not null.
        unsafe {
            Self {
                keys: NonNull::new_unchecked(keys as *mut u8),
                values: NonNull::new_unchecked(values as *mut u8),
                len,
                tree: PhantomData,
            }
        }
    }

    /// The entries of a set with these keys.
    ///
    /// # Panics
    /// Unless the values are `()`.
    #[inline]
    pub(crate) fn of_set(keys: &'a [C::K]) -> Self {
        assert!(crate::order::is_unit::<C::V>(), "it is a set");
        // SAFETY: a slice of `()` needs no memory, whatever its length.
        let values = unsafe { slice::from_raw_parts(NonNull::dangling().as_ptr(), keys.len()) };
        Self::new(keys, values)
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.len == 0
    }

    #[inline(always)]
    pub(crate) fn keys(&self) -> &'a [C::K] {
        // SAFETY: every constructor is given `len` keys, initialised and borrowed for `'a`.
        unsafe { slice::from_raw_parts(self.keys.as_ptr().cast(), self.len) }
    }

    #[inline(always)]
    pub(crate) fn values(&self) -> &'a [C::V] {
        // SAFETY: every constructor is given `len` values, initialised and borrowed for `'a`.
        unsafe { slice::from_raw_parts(self.values.as_ptr().cast(), self.len) }
    }

    #[inline(always)]
    pub(crate) fn at(&self, index: usize) -> (&'a C::K, &'a C::V) {
        (&self.keys()[index], &self.values()[index])
    }

    /// The entries at these indexes. It makes no reference to the values outside `range`, which a mutable
    /// iterator may have lent.
    #[inline(always)]
    pub(crate) fn slice(&self, range: Range<usize>) -> Self {
        let keys = &self.keys()[range.clone()];
        // SAFETY: the range lies within the keys, and so within the values.
        unsafe {
            let values = self.values.cast::<C::V>().add(range.start).as_ptr();
            Self::from_raw(keys.as_ptr().cast_mut(), values, keys.len())
        }
    }

    /// Whether the two are the same entries in the same slot.
    pub(crate) fn is<R: Shape>(&self, other: &Run<'_, R>) -> bool {
        (self.keys, self.values, self.len) == (other.keys, other.values, other.len)
    }
}

impl<'a, C: Shape> Iterator for Run<'a, C> {
    type Item = (&'a C::K, &'a C::V);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let ((key, keys), (value, values)) =
            (self.keys().split_first()?, self.values().split_first()?);
        *self = Self::new(keys, values);
        Some((key, value))
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        *self = self.slice(n.min(self.len)..self.len);
        self.next()
    }

    #[inline]
    fn fold<A, F: FnMut(A, Self::Item) -> A>(self, init: A, f: F) -> A {
        self.keys().iter().zip(self.values()).fold(init, f)
    }
}

impl<C: Shape> DoubleEndedIterator for Run<'_, C> {
    #[inline(always)]
    fn next_back(&mut self) -> Option<Self::Item> {
        let ((key, keys), (value, values)) =
            (self.keys().split_last()?, self.values().split_last()?);
        *self = Self::new(keys, values);
        Some((key, value))
    }

    #[inline]
    fn nth_back(&mut self, n: usize) -> Option<Self::Item> {
        *self = self.slice(0..self.len.saturating_sub(n));
        self.next_back()
    }

    #[inline]
    fn rfold<A, F: FnMut(A, Self::Item) -> A>(self, init: A, f: F) -> A {
        self.keys().iter().zip(self.values()).rfold(init, f)
    }
}

impl<C: Shape> ExactSizeIterator for Run<'_, C> {}
