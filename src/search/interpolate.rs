//! Interpolation search: a guess, from the keys' images, of where in a block a key lies. It reads two or
//! three cache lines where a bisection reads six. A wrong guess costs only time.

use std::cmp::Ordering;
use std::hint::select_unpredictable;

use crate::kernel;
use crate::node::{Shape, capacity};

/// A tree of fewer blocks than this is likely to be in cache, where guessing gains nothing.
const LARGE: usize = if cfg!(fuzzing) { 8 } else { 512 };

/// Whether a tree of `len` entries is likely to outgrow the nearer caches.
#[inline(always)]
pub(super) fn is_large<C: Shape>(len: usize) -> bool {
    len > LARGE * capacity::<C>()
}

/// The image of the key sought, and those of the nearest keys passed below and above it.
#[derive(Clone, Copy)]
pub(super) struct Interval {
    key: u64,
    low: u64,
    high: u64,
}

impl Interval {
    #[inline(always)]
    pub(super) fn new(key: u64) -> Self {
        Self {
            key,
            low: key,
            high: key,
        }
    }

    /// Notes that a descent went right, or else left, at a key with this image.
    #[inline(always)]
    pub(super) fn pass(&mut self, image: u64, is_right: bool) {
        self.low = select_unpredictable(is_right, image, self.low);
        self.high = select_unpredictable(is_right, self.high, image);
    }

    /// The key's likely index among `len` evenly spaced ones.
    #[inline(always)]
    pub(super) fn guess(&self, len: usize) -> usize {
        self.guess_from(0, self.low, len)
    }

    /// As [`guess`](Self::guess), knowing the image of the key at `index`. It may be past the end.
    #[inline(always)]
    pub(super) fn guess_from(&self, index: usize, image: u64, len: usize) -> usize {
        let distance = |from: u64, to: u64| to.wrapping_sub(from) as i64 as f32;
        let share = distance(image, self.key) / distance(self.low, self.high);
        (index as u32 as f32 + share * len as u32 as f32) as u32 as usize
    }
}

/// Where a window of `N` keys around `guess` starts, in a block of `len`.
#[inline(always)]
pub(super) fn window_start<const N: usize>(guess: usize, len: usize) -> usize {
    guess.saturating_sub(N / 2).min(len.saturating_sub(N))
}

/// As [`kernel::search`], but reads only the `N` keys from `start`. `None` if the place may lie outside.
#[inline(always)]
pub(super) fn search_window<K, const N: usize>(
    keys: &[K],
    start: usize,
    probe: impl FnMut(&K) -> Ordering,
) -> Option<Result<usize, usize>> {
    match kernel::search(keys.get(start..)?.first_chunk::<N>()?, probe) {
        Ok(index) => Some(Ok(start + index)),
        Err(index) if (index == 0 && start > 0) || (index == N && start + N < keys.len()) => None,
        Err(index) => Some(Err(start + index)),
    }
}
