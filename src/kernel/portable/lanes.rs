//! The steps of the vector merge with one code at a time, for processors that have no kernel of their own.
#![allow(unsafe_code)]

use crate::kernel::code::{Bits, Code};
use crate::kernel::network::Lanes;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(in crate::kernel) struct Vector<T>(T);

// SAFETY: `Code` promises what is asked of `encode`, and there is one store.
unsafe impl<T: Code> Lanes<T> for Vector<T> {
    type Mask = bool;

    #[inline(always)]
    unsafe fn encode<B: Bits>(keys: *const B, least: B, is_right: bool) -> Self {
        // SAFETY: the caller has a key.
        Self(T::encode(unsafe { *keys }.distance_from(least), is_right))
    }

    #[inline(always)]
    unsafe fn merge(self, other: Self) -> (Self, Self) {
        (Self(self.0.min(other.0)), Self(self.0.max(other.0)))
    }

    #[inline(always)]
    unsafe fn partners(self, other: Self) -> bool {
        self.0.partner() == other.0
    }

    #[inline(always)]
    unsafe fn rights(self) -> bool {
        self.0.side() == 1
    }

    #[inline(always)]
    unsafe fn neither(a: bool, b: bool) -> bool {
        !(a | b)
    }

    #[inline(always)]
    unsafe fn store_chosen(self, chosen: bool, out: *mut T) -> usize {
        // SAFETY: the caller has room for a code.
        unsafe { out.write(self.0) };
        chosen.into()
    }
}
