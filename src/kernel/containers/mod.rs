//! Sets of 16-bit keys in three forms: a sorted [`mod@array`], a [`bitmap`], and [`runs`]. Here are the
//! loops over each form, and the memory that they write to. Nothing here chooses a form.
//!
//! The kernels are safe whatever they are given: unsorted input gets a wrong answer or a panic.

pub(crate) mod array;
pub(crate) mod bitmap;
pub(crate) mod runs;
mod search;
mod shared;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

use super::Buffer;
pub(crate) use shared::{SharedBitmap, SharedSlice};

/// The most keys that an array container holds. More keys take less room as a bitmap.
pub(crate) const MOST_KEYS: usize = 4096;

/// The number of 64-bit words in a bitmap.
pub(crate) const WORDS: usize = 1024;

/// Bit `k % 64` of word `k / 64` is set if `k` is a key.
pub(crate) type Bitmap = [u64; WORDS];

/// The keys `first..=last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Run {
    pub(crate) first: u16,
    pub(crate) last: u16,
}

impl Run {
    pub(crate) const ALL: Self = Self::new(0, u16::MAX);

    #[inline(always)]
    pub(crate) const fn new(first: u16, last: u16) -> Self {
        Self { first, last }
    }

    #[inline(always)]
    pub(crate) fn contains(self, key: u16) -> bool {
        (self.first <= key) & (key <= self.last)
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        usize::from(self.last - self.first) + 1
    }
}

/// Room for the keys of two arrays, and for a vector written past their end.
pub(crate) type KeyBuffer = Buffer<u16, { 2 * MOST_KEYS + 64 }>;

/// Runs a portable loop, compiled for the widest vectors that this processor has. Functions that the loop calls must be
/// `#[inline(always)]`, or they are compiled with the baseline instructions only.
macro_rules! vectorised {
    ($body:expr) => {
        $crate::cpu::run_vectorised(
            #[inline(always)]
            || $body,
        )
    };
}

use vectorised;
