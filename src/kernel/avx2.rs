//! Set operations on arrays of small codes, with AVX2.
//!
//! A code is a key's distance from the least key, doubled, plus one on the right side. So no two
//! codes are equal, and a common key becomes two neighbours that differ in the lowest bit. A bitonic
//! network merges the two sides a vector at a time. A second pass keeps what the operation wants.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::hint::select_unpredictable;

use super::Keep;
use crate::cpu::Prefetcher;

/// An integer type for codes, and the vector operations on it.
///
/// # Safety
/// `LANES` codes fill 256 bits, `encode` returns less than `END`, and `classify` gives all the bits
/// of one code the same value. The `unsafe` methods need AVX2, and nothing else.
pub(super) unsafe trait Code: Copy + Ord {
    const LANES: usize;
    /// Distances must be below this.
    const REACH: u64;
    /// Greater than whatever `encode` returns.
    const END: Self;

    fn encode(distance: u64, is_right: bool) -> Self;
    fn distance(self) -> u64;

    unsafe fn reverse(v: __m256i) -> __m256i;
    unsafe fn min_max(a: __m256i, b: __m256i) -> (__m256i, __m256i);
    /// Sorts a vector that rises and then falls, or the other way round.
    unsafe fn sort_bitonic(v: __m256i) -> __m256i;
    /// One bit for each 32 bits of `v`: whether that code is from the right side, and whether
    /// `before` or `after` holds its partner in the same lane.
    unsafe fn classify(before: __m256i, v: __m256i, after: __m256i) -> (u32, u32);
}

/// The top bit of each 32.
///
/// # Safety
/// The processor has AVX2.
#[inline(always)]
unsafe fn signs(v: __m256i) -> u32 {
    // SAFETY: callers have AVX2.
    unsafe { _mm256_movemask_ps(_mm256_castsi256_ps(v)) as u32 }
}

/// The low lane of each pair gets the smaller, and the high one, where `HIGH` has its bits, the larger.
///
/// # Safety
/// The processor has AVX2.
#[inline(always)]
unsafe fn exchange<T: Code, const HIGH: i32>(v: __m256i, swapped: __m256i) -> __m256i {
    // SAFETY: callers have AVX2.
    unsafe {
        let (low, high) = T::min_max(v, swapped);
        _mm256_blend_epi32::<HIGH>(low, high)
    }
}

// SAFETY: eight lanes of one bit each, and codes below 2³¹.
unsafe impl Code for u32 {
    const LANES: usize = 8;
    const REACH: u64 = 1 << 30;
    const END: Self = Self::MAX;

    #[inline(always)]
    fn encode(distance: u64, is_right: bool) -> Self {
        (distance as u32 % Self::REACH as u32) * 2 + u32::from(is_right)
    }

    #[inline(always)]
    fn distance(self) -> u64 {
        (self / 2).into()
    }

    #[inline(always)]
    unsafe fn reverse(v: __m256i) -> __m256i {
        // SAFETY: the caller has AVX2.
        unsafe { _mm256_permutevar8x32_epi32(v, _mm256_set_epi32(0, 1, 2, 3, 4, 5, 6, 7)) }
    }

    #[inline(always)]
    unsafe fn min_max(a: __m256i, b: __m256i) -> (__m256i, __m256i) {
        // SAFETY: the caller has AVX2.
        unsafe { (_mm256_min_epu32(a, b), _mm256_max_epu32(a, b)) }
    }

    #[inline(always)]
    unsafe fn sort_bitonic(v: __m256i) -> __m256i {
        // SAFETY: the caller has AVX2.
        unsafe {
            let v = exchange::<Self, 0b1111_0000>(v, _mm256_permute2x128_si256::<1>(v, v));
            let v = exchange::<Self, 0b1100_1100>(v, _mm256_shuffle_epi32::<0b01_00_11_10>(v));
            exchange::<Self, 0b1010_1010>(v, _mm256_shuffle_epi32::<0b10_11_00_01>(v))
        }
    }

    #[inline(always)]
    unsafe fn classify(before: __m256i, v: __m256i, after: __m256i) -> (u32, u32) {
        // SAFETY: the caller has AVX2.
        unsafe {
            let partner = _mm256_xor_si256(v, _mm256_set1_epi32(1));
            let found = _mm256_or_si256(
                _mm256_cmpeq_epi32(partner, before),
                _mm256_cmpeq_epi32(partner, after),
            );
            (signs(_mm256_slli_epi32::<31>(v)), signs(found))
        }
    }
}

/// AVX2 has no minimum of 64-bit integers. These codes are also the bits of ordinary positive
/// `f64`s, which have one, and order the same way.
// SAFETY: four lanes, which comparisons of 64 bits fill alike, and codes below 2⁶².
unsafe impl Code for u64 {
    const LANES: usize = 4;
    const REACH: u64 = 1 << 60;
    const END: Self = (1 << 62) + 1;

    #[inline(always)]
    fn encode(distance: u64, is_right: bool) -> Self {
        (distance % Self::REACH + Self::REACH) * 2 + u64::from(is_right)
    }

    #[inline(always)]
    fn distance(self) -> u64 {
        self / 2 % Self::REACH
    }

    #[inline(always)]
    unsafe fn reverse(v: __m256i) -> __m256i {
        // SAFETY: the caller has AVX2.
        unsafe { _mm256_permute4x64_epi64::<0b00_01_10_11>(v) }
    }

    #[inline(always)]
    unsafe fn min_max(a: __m256i, b: __m256i) -> (__m256i, __m256i) {
        // SAFETY: the caller has AVX2.
        unsafe {
            let (a, b) = (_mm256_castsi256_pd(a), _mm256_castsi256_pd(b));
            (
                _mm256_castpd_si256(_mm256_min_pd(a, b)),
                _mm256_castpd_si256(_mm256_max_pd(a, b)),
            )
        }
    }

    #[inline(always)]
    unsafe fn sort_bitonic(v: __m256i) -> __m256i {
        // SAFETY: the caller has AVX2.
        unsafe {
            let v = exchange::<Self, 0b1111_0000>(v, _mm256_permute2x128_si256::<1>(v, v));
            exchange::<Self, 0b1100_1100>(v, _mm256_shuffle_epi32::<0b01_00_11_10>(v))
        }
    }

    #[inline(always)]
    unsafe fn classify(before: __m256i, v: __m256i, after: __m256i) -> (u32, u32) {
        // SAFETY: the caller has AVX2.
        unsafe {
            let one = _mm256_set1_epi64x(1);
            let partner = _mm256_xor_si256(v, one);
            let found = _mm256_or_si256(
                _mm256_cmpeq_epi64(partner, before),
                _mm256_cmpeq_epi64(partner, after),
            );
            (
                signs(_mm256_cmpeq_epi64(_mm256_and_si256(v, one), one)),
                signs(found),
            )
        }
    }
}

/// For each choice among eight 32-bit lanes, the indexes of the chosen ones, first.
static COMPRESS: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut at = 0;
    while at < 256 * 8 {
        let (choice, lane) = (at / 8, at % 8);
        if choice >> lane & 1 == 1 {
            table[choice][(choice as u32 & ((1 << lane) - 1)).count_ones() as usize] = lane as u8;
        }
        at += 1;
    }
    table
};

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

    /// The codes that `keep` wants of two sides, each a series of slices with ascending `distance`s
    /// below `T::REACH`. Any other input gives a meaningless result, safely.
    #[target_feature(enable = "avx2,popcnt")]
    #[inline]
    pub(super) fn run<K: Copy>(
        &mut self,
        sides: [&[&[K]]; 2],
        distance: impl Fn(K) -> u64,
        keep: Keep,
        upcoming: &Prefetcher,
    ) -> &[T] {
        let lens = sides.map(|runs| runs.iter().map(|run| run.len()).sum::<usize>());
        self.sides.clear();
        self.sides
            .reserve(lens[0] + lens[1] + 2 * PADDING * T::LANES);
        for (side, runs) in sides.into_iter().enumerate() {
            for run in runs {
                let codes = &mut self.sides.spare_capacity_mut()[..run.len()];
                for (code, &key) in codes.iter_mut().zip(*run) {
                    code.write(T::encode(distance(key), side == 1));
                }
                // SAFETY: that many more were just written.
                unsafe { self.sides.set_len(self.sides.len() + run.len()) };
            }
            self.sides
                .resize(self.sides.len() + PADDING * T::LANES, T::END);
        }
        let mut prefetch = upcoming.stepper();
        // SAFETY: `sides` is as `merge` asks, and `merge` leaves `merged` as `filter` asks.
        unsafe {
            self.merge(lens, &mut prefetch);
            self.filter(keep, &mut prefetch);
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
                    let (low, high) = T::min_max(carried[half], T::reverse(next(&mut heads[half])));
                    carried[half] = T::sort_bitonic(high);
                    _mm256_storeu_si256(out.add(half * steps + step), T::sort_bitonic(low));
                    prefetch();
                }
            }
            self.merged.set_len(1 + total.next_multiple_of(T::LANES));
        }
        self.merged.push(T::END);
    }

    /// Replaces `sides` by the codes of `merged` that `keep` wants.
    ///
    /// # Safety
    /// `merged` is whole vectors with one code more at each end.
    #[target_feature(enable = "avx2,popcnt")]
    #[inline]
    unsafe fn filter(&mut self, keep: Keep, prefetch: &mut impl FnMut()) {
        let len = self.merged.len() - 2;
        let [left, both, right] =
            [keep.left, keep.both, keep.right].map(|kept| if kept { 0xff } else { 0 });
        self.sides.clear();
        self.sides.reserve(len);
        // SAFETY: the three loads reach one code to either side of a vector. The output is never
        // ahead of the input, so a whole vector stored there stays within `len`. It moves by
        // whole codes, since a code's bits in `kept` are alike.
        unsafe {
            let start = self.sides.as_mut_ptr();
            let mut out = start.cast::<u32>();
            for at in (0..len).step_by(T::LANES) {
                let load = |offset: usize| {
                    _mm256_loadu_si256(self.merged.as_ptr().add(at + offset).cast())
                };
                let codes = load(1);
                let (is_right, is_common) = T::classify(load(0), codes, load(2));
                let kept = (!is_right & (is_common & both | !is_common & left)
                    | is_right & !is_common & right) as u8;
                let order = _mm256_cvtepu8_epi32(_mm_loadl_epi64(
                    COMPRESS[usize::from(kept)].as_ptr().cast(),
                ));
                _mm256_storeu_si256(out.cast(), _mm256_permutevar8x32_epi32(codes, order));
                out = out.add(kept.count_ones() as usize);
                prefetch();
            }
            self.sides
                .set_len(out.cast::<T>().offset_from_unsigned(start));
        }
        while self.sides.pop_if(|code| *code == T::END).is_some() {}
    }
}
