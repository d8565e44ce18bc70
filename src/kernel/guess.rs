//! Finding an integer in a sorted slice by interpolation, in steps that each wait for memory once. It
//! reads about three cache lines of a block, where a bisection reads six.

use std::cmp::Ordering;

use super::search_within;
use crate::cpu;

/// How many keys around the second guess are searched. Among 254 evenly drawn keys, that guess is
/// off by about 2.
const WINDOW: usize = 16;

/// Where `key` is likely to lie among `keys`. A wrong guess costs only time.
pub(crate) struct Guess<'a, K> {
    keys: &'a [K],
    key: u64,
    /// How many keys there are to an integer.
    density: f32,
    index: usize,
}

impl<'a, K> Guess<'a, K> {
    /// The place that even spacing up to `above` would give the key. It starts loading the key there.
    #[inline(always)]
    pub(crate) fn new(
        keys: &'a [K],
        key: u64,
        above: u64,
        image: impl Fn(&K) -> Option<u64>,
    ) -> Self {
        let mut guess = Self {
            keys,
            key,
            density: 0.0,
            index: 0,
        };
        guess.density = keys.len() as u32 as f32 / guess.distance_to(above, &image);
        guess.index = guess.estimate(0, &image).min(keys.len().saturating_sub(1));
        cpu::prefetch(keys.as_ptr().wrapping_add(guess.index), 1);
        guess
    }

    /// Guesses again from the key that is really there, and starts loading those around the new place.
    #[inline(always)]
    pub(crate) fn refine(&mut self, image: impl Fn(&K) -> Option<u64>) {
        self.index =
            (self.estimate(WINDOW / 2, &image)).min(self.keys.len().saturating_sub(WINDOW));
        for offset in [0, WINDOW / 2, WINDOW - 1] {
            cpu::prefetch(self.keys.as_ptr().wrapping_add(self.index + offset), 1);
        }
    }

    /// As [`search`](super::search) says, or `None` if the guess was wrong.
    #[inline(always)]
    pub(crate) fn search(&self, probe: impl FnMut(&K) -> Ordering) -> Option<Result<usize, usize>> {
        search_within::<_, WINDOW>(self.keys, self.index, probe)
    }

    /// From the key at `index`.
    #[inline(always)]
    fn distance_to(&self, integer: u64, image: &impl Fn(&K) -> Option<u64>) -> f32 {
        let here = self.keys.get(self.index).and_then(image).unwrap_or(0);
        integer.wrapping_sub(here) as i64 as f32
    }

    /// The index `margin` before the key's likely one.
    #[inline(always)]
    fn estimate(&self, margin: usize, image: &impl Fn(&K) -> Option<u64>) -> usize {
        let from = self.index as i32 - margin as i32;
        (from as f32 + self.distance_to(self.key, image) * self.density) as u32 as usize
    }
}
