//! Set operations on arrays of [`Code`]s, with AVX2. A bitonic network merges the two sides a vector
//! at a time. A second pass keeps what the operation wants.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::hint::select_unpredictable;

use super::Keep;
use super::code::{Bits, Code};
use crate::cpu::Prefetcher;

/// The lower and the upper half of the codes in two ascending vectors, each ascending.
///
/// # Safety
/// The processor has AVX2.
#[inline(always)]
unsafe fn merge_vectors<T: Code>(a: __m256i, b: __m256i) -> (__m256i, __m256i) {
    // SAFETY: the caller has AVX2.
    unsafe {
        let transpose = |(a, b)| {
            (
                _mm256_permute2x128_si256::<0x20>(a, b),
                _mm256_permute2x128_si256::<0x31>(a, b),
            )
        };
        // Each of the two bitonic sequences gets one half of both registers. There they are sorted
        // side by side, by comparisons and perfect shuffles (Stone).
        let mut pair = transpose(T::min_max(a, T::reverse(b)));
        for _ in 0..T::LANES.ilog2() {
            let (low, high) = T::min_max(pair.0, pair.1);
            pair = T::interleave(low, high);
        }
        transpose(pair)
    }
}

/// Appends the codes of `keys`.
#[target_feature(enable = "avx2")]
#[inline]
fn encode<T: Code, B: Bits>(
    keys: &[B],
    least: B,
    is_right: bool,
    codes: &mut Vec<T>,
    prefetch: &mut impl FnMut(),
) {
    let Some(last) = keys.len().checked_sub(T::LANES) else {
        return keys
            .iter()
            .for_each(|key| codes.push(T::encode(key.distance_from(least), is_right)));
    };
    codes.reserve(keys.len());
    // SAFETY: no vector starts after `last`, and together they cover all the keys. The final one
    // overlaps the one before it.
    unsafe {
        let out = codes.as_mut_ptr().add(codes.len());
        let side = if is_right {
            T::ones()
        } else {
            _mm256_setzero_si256()
        };
        let vector = |at: usize| {
            let codes = _mm256_or_si256(T::encode_vector(keys.as_ptr().add(at), least), side);
            _mm256_storeu_si256(out.add(at).cast(), codes);
        };
        let mut at = 0;
        while at < last {
            vector(at);
            if at.is_multiple_of(64) {
                prefetch();
            }
            at += T::LANES;
        }
        vector(last);
        codes.set_len(codes.len() + keys.len());
    }
}

/// The vectors of `END` after each side.
const PADDING: usize = 3;

/// Scratch space, kept from one merge to the next.
pub(super) struct Merger<T> {
    /// The left side's codes and then the right's, each padded with `END`. Later, the kept ones.
    sides: Vec<T>,
    merged: Vec<T>,
}

impl<T: Code> Merger<T> {
    pub(super) fn new() -> Self {
        Self {
            sides: Vec::new(),
            merged: Vec::new(),
        }
    }

    /// The codes that `keep` wants of two sides, each a series of ascending slices of keys that lie
    /// less than `T::REACH` above `least`. Any other keys give a meaningless result, safely.
    ///
    /// # Panics
    /// If `keep` is none of the four named operations.
    #[target_feature(enable = "avx2,popcnt")]
    #[inline]
    pub(super) fn run<B: Bits>(
        &mut self,
        sides: [&[&[B]]; 2],
        least: B,
        keep: Keep,
        upcoming: &Prefetcher,
    ) -> &[T] {
        let lens = sides.map(|runs| runs.iter().map(|run| run.len()).sum::<usize>());
        let mut prefetch = upcoming.stepper();
        self.sides.clear();
        self.sides
            .reserve(lens[0] + lens[1] + 2 * PADDING * T::LANES);
        for (side, runs) in sides.into_iter().enumerate() {
            for run in runs {
                encode(run, least, side == 1, &mut self.sides, &mut prefetch);
            }
            self.sides
                .resize(self.sides.len() + PADDING * T::LANES, T::END);
        }
        // SAFETY: `sides` is as `merge` asks, and `merge` leaves `merged` as `filter` asks.
        unsafe {
            self.merge(lens, &mut prefetch);
            let not = |v| _mm256_xor_si256(v, _mm256_set1_epi8(-1));
            let neither = |a, b| not(_mm256_or_si256(a, b));
            match keep {
                Keep::UNION => self.filter(|_, second, _| not(second), prefetch),
                Keep::INTERSECTION => self.filter(|first, _, _| first, prefetch),
                Keep::DIFFERENCE => self.filter(|first, _, right| neither(first, right), prefetch),
                Keep::SYMMETRIC_DIFFERENCE => {
                    self.filter(|first, second, _| neither(first, second), prefetch);
                }
                _ => unreachable!("only an operation with a closure keeps {keep:?}"),
            }
        }
        &self.sides
    }

    /// Fills `merged` with an `END`, all the codes in ascending order, `END`s up to a whole vector,
    /// and one more. The lower and the upper half are merged in turns, since each step of one has
    /// to wait for its last.
    ///
    /// # Safety
    /// `sides` holds `lens[0]` codes from `encode`, `PADDING` vectors of `END`, and then the same for `lens[1]`.
    #[target_feature(enable = "avx2")]
    #[inline]
    unsafe fn merge(&mut self, lens: [usize; 2], prefetch: &mut impl FnMut()) {
        let total = lens[0] + lens[1];
        let steps = total.div_ceil(2 * T::LANES);
        let (left, right) = self.sides.split_at(lens[0] + PADDING * T::LANES);
        // How many of the lower half's codes are on the left.
        let lower = total.min(steps * T::LANES);
        let (mut cut, mut most) = (lower.saturating_sub(lens[1]), lower.min(lens[0]));
        while cut < most {
            let middle = cut.midpoint(most);
            (cut, most) = select_unpredictable(
                left[middle] < right[lower - middle - 1],
                (middle + 1, most),
                (cut, middle),
            );
        }
        self.merged.clear();
        self.merged.reserve(2 * steps * T::LANES + 2);
        self.merged.push(T::END);
        // SAFETY: each half takes `steps + 1` vectors, and has codes for `steps - 1` or more. A code
        // is less than `END`, so a side runs out by less than a vector, and only then are up to two
        // more taken from the right: all within the padding. There is room for `2 * steps` stores.
        unsafe {
            let next = |(left, right): &mut (*const T, *const T)| {
                let is_left = **left < **right;
                let from = select_unpredictable(is_left, *left, *right);
                *left = select_unpredictable(is_left, left.wrapping_add(T::LANES), *left);
                *right = select_unpredictable(is_left, *right, right.wrapping_add(T::LANES));
                _mm256_loadu_si256(from.cast())
            };
            let mut heads = [(0, 0), (cut, lower - cut)]
                .map(|at| (left.as_ptr().add(at.0), right.as_ptr().add(at.1)));
            let mut carried = [next(&mut heads[0]), next(&mut heads[1])];
            let out = self.merged.as_mut_ptr().add(1).cast::<__m256i>();
            for step in 0..steps {
                for half in 0..2 {
                    let (low, high) = merge_vectors::<T>(carried[half], next(&mut heads[half]));
                    carried[half] = high;
                    _mm256_storeu_si256(out.add(half * steps + step), low);
                }
                if (2 * T::LANES * step).is_multiple_of(32) {
                    prefetch();
                }
            }
            self.merged.set_len(1 + total.next_multiple_of(T::LANES));
        }
        self.merged.push(T::END);
    }

    /// Replaces `sides` by the codes of `merged` that are chosen. `choose` is told which lanes hold
    /// the first of a common key's two codes, which the second, and which are from the right side.
    ///
    /// # Safety
    /// `merged` is whole vectors with one code more at each end.
    #[target_feature(enable = "avx2,popcnt")]
    #[inline]
    unsafe fn filter(
        &mut self,
        choose: impl Fn(__m256i, __m256i, __m256i) -> __m256i,
        mut prefetch: impl FnMut(),
    ) {
        let (merged, len) = (self.merged.as_ptr(), self.merged.len() - 2);
        self.sides.clear();
        self.sides.reserve(len);
        // SAFETY: the three loads reach one code to either side of a vector. The output is never
        // ahead of the input, so a whole vector stored there stays within `len`.
        unsafe {
            let (out, mut count) = (self.sides.as_mut_ptr(), 0);
            for vector in 0..len / T::LANES {
                let at = vector * T::LANES;
                let load = |offset: usize| _mm256_loadu_si256(merged.add(at + offset).cast());
                let (codes, ones) = (load(1), T::ones());
                let partners = _mm256_xor_si256(codes, ones);
                let chosen = choose(
                    T::equal(partners, load(2)),
                    T::equal(partners, load(0)),
                    T::equal(_mm256_and_si256(codes, ones), ones),
                );
                count += T::store_chosen(codes, chosen, out.add(count));
                if at.is_multiple_of(64) {
                    prefetch();
                }
            }
            self.sides.set_len(count);
        }
        while self.sides.pop_if(|code| *code == T::END).is_some() {}
    }
}
