//! The container kernels for x86-64 processors. Most need AVX2.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::hint::select_unpredictable;
use std::mem::transmute;

use super::{Bitmap, KeyBuffer, MOST_KEYS};
use crate::cpu::Avx2;
use crate::kernel::Keep;
use crate::kernel::vector::avx2::{COMPRESS_BYTES, COMPRESS_LANES};

impl Avx2 {
    /// As [`bitmap::to_keys`](super::bitmap::to_keys).
    pub(super) fn to_keys(self, words: &Bitmap, out: &mut KeyBuffer) {
        // SAFETY: `self` proves the features.
        unsafe { to_keys(words, out) }
    }

    /// As [`array::merge`](super::array::merge), for one of the four set operations, or a difference with its sides
    /// swapped. Neither array may be empty.
    pub(super) fn merge_arrays(self, keep: Keep, left: &[u16], right: &[u16], out: &mut KeyBuffer) {
        // SAFETY: `self` proves the features.
        unsafe {
            match (keep.left, keep.right) {
                (true, true) => interleave(left, right, keep.both, out),
                (_, false) => filter(left, right, keep.both, out),
                (false, true) => self.merge_arrays(keep.mirrored(), right, left, out),
            }
        }
    }
}

/// The keys in a vector.
const LANES: usize = 8;

/// A filter passes this many keys of one side at once if no key of the other side lies among them. That is usual for
/// clustered keys and rare for random ones, so the test is well predicted either way.
const STRETCH: usize = STEPS * LANES;
const STEPS: usize = 4;

type Stretch = [[u16; LANES]; STEPS];

/// The stretches that start at `left[i]` and `right[j]`, if both sides have that many keys left. A loop within them
/// needs no bounds check.
#[inline(always)]
fn stretches<'a>(
    left: &'a [u16],
    i: usize,
    right: &'a [u16],
    j: usize,
) -> Option<(&'a Stretch, &'a Stretch)> {
    let stretch = |keys: &'a [u16], start| keys.get(start..)?.as_chunks().0.first_chunk();
    stretch(left, i).zip(stretch(right, j))
}

#[inline(always)]
fn vector(keys: [u16; LANES]) -> __m128i {
    // SAFETY: the two have one size, and any bits are valid for both.
    unsafe { transmute(keys) }
}

#[inline(always)]
fn lanes(keys: __m128i) -> [u16; LANES] {
    // SAFETY: the two have one size, and any bits are valid for both.
    unsafe { transmute(keys) }
}

/// The keys from `start` on, with `padding` in the lanes past their end.
#[inline(always)]
fn load(keys: &[u16], start: usize, padding: u16) -> __m128i {
    match keys.get(start..).and_then(<[u16]>::first_chunk::<LANES>) {
        // SAFETY: every x86-64 processor has SSE2, and the load reads just these keys.
        Some(whole) => unsafe { _mm_loadu_si128(whole.as_ptr().cast()) },
        None => load_padded(keys, start, padding),
    }
}

#[cold]
#[inline]
fn load_padded(keys: &[u16], start: usize, padding: u16) -> __m128i {
    vector(std::array::from_fn(|lane| {
        keys.get(start + lane).copied().unwrap_or(padding)
    }))
}

/// A bit for each of `keys` that is below `key`.
#[inline(always)]
pub(super) fn lanes_below(keys: [u16; LANES], key: u16) -> u32 {
    // SAFETY: every x86-64 processor has SSE2.
    unsafe {
        let shortfall = _mm_subs_epu16(_mm_set1_epi16(key as i16), vector(keys));
        let reached = _mm_cmpeq_epi16(shortfall, _mm_setzero_si128());
        (_mm_movemask_epi8(_mm_packs_epi16(reached, _mm_setzero_si128())) ^ 0xFF) as u32
    }
}

/// Decodes the bitmap a byte at a time through a table, with no branch on how many keys a byte has.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn to_keys(words: &Bitmap, out: &mut KeyBuffer) {
    let mut out = out.writer();
    for (index, group) in words.as_chunks::<4>().0.iter().enumerate() {
        if *group == [0; 4] {
            continue;
        }
        let mut start = _mm_set1_epi16((index * 256) as i16);
        for mut word in *group {
            for _ in 0..8 {
                let bits =
                    _mm_cvtsi64_si128(i64::from_le_bytes(COMPRESS_LANES[word as u8 as usize]));
                let keys = _mm_add_epi16(start, _mm_cvtepu8_epi16(bits));
                out.push_first(lanes(keys), (word as u8).count_ones() as usize);
                (start, word) = (_mm_add_epi16(start, _mm_set1_epi16(8)), word >> 8);
            }
        }
    }
}

/// The lanes of `keys` whose bit is set in `mask`, moved to the front, and their number.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn pack(keys: __m128i, mask: u8) -> ([u16; LANES], usize) {
    // SAFETY: the load reads just this row of the table.
    let order = unsafe { _mm_loadu_si128(COMPRESS_BYTES[usize::from(mask)].as_ptr().cast()) };
    let count = mask.count_ones() as usize;
    (lanes(_mm_shuffle_epi8(keys, order)), count)
}

/// Appends those of up to 64 `keys` whose bit is set in `mask`.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn push_masked(keys: &[u16], mask: u64, out: &mut KeyBuffer) {
    let (mut out, mut mask) = (out.writer(), _bzhi_u64(mask, keys.len() as u32));
    if let Some(all) = keys.first_chunk::<64>().filter(|_| mask == u64::MAX) {
        return out.push_first(*all, 64);
    }
    if mask == 0 {
        return;
    }
    for start in (0..keys.len()).step_by(LANES) {
        let (packed, count) = pack(load(keys, start, 0), mask as u8);
        out.push_first(packed, count);
        mask >>= LANES;
    }
}

/// A bit for each lane of `keys` that equals a lane of `others`.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn lanes_among(keys: __m128i, others: __m128i) -> u8 {
    // `keys` must meet all eight rotations of `others`. Each half of the 256-bit vector takes four of them.
    let keys = _mm256_set_m128i(keys, keys);
    let others = _mm256_set_m128i(_mm_alignr_epi8::<8>(others, others), others);
    let equal = |rotated| _mm256_cmpeq_epi16(keys, rotated);
    let found = _mm256_or_si256(
        _mm256_or_si256(
            equal(others),
            equal(_mm256_alignr_epi8::<2>(others, others)),
        ),
        _mm256_or_si256(
            equal(_mm256_alignr_epi8::<4>(others, others)),
            equal(_mm256_alignr_epi8::<6>(others, others)),
        ),
    );
    let bits = _mm256_movemask_epi8(_mm256_packs_epi16(found, found));
    (bits | bits >> 16) as u8
}

/// Appends the keys of `left` that are in `right`, if `keeps_common`, or else those that are not. It compares eight
/// keys of each side at once, and then advances the side whose eighth key is lower.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn filter(left: &[u16], right: &[u16], keeps_common: bool, out: &mut KeyBuffer) {
    let eight = |keys: &[u16]| {
        let last = keys
            .get(LANES - 1)
            .copied()
            .unwrap_or_else(|| keys[keys.len() - 1]);
        (load(keys, 0, last), last)
    };
    let is_before = |keys: &[u16], key| keys.get(STRETCH - 1).is_some_and(|&last| last < key);
    // One bit for each key of `left`, set if `right` has that key.
    let mut common = [0_u8; MOST_KEYS / 8];
    let (mut i, mut j, mut found) = (0, 0, 0);
    while i < left.len() && j < right.len() {
        if is_before(&left[i..], right[j]) {
            (i, found) = (i + STRETCH, 0);
        } else if is_before(&right[j..], left[i]) {
            j += STRETCH;
        } else {
            let ((a, a_last), (b, b_last)) = (eight(&left[i..]), eight(&right[j..]));
            found |= lanes_among(a, b);
            common[i / LANES] = found;
            found = select_unpredictable(a_last <= b_last, 0, found);
            i += select_unpredictable(a_last <= b_last, LANES, 0);
            j += select_unpredictable(b_last <= a_last, LANES, 0);
        }
    }
    let flip = if keeps_common { 0 } else { u64::MAX };
    for (keys, &mask) in left.chunks(64).zip(common.as_chunks().0) {
        push_masked(keys, u64::from_le_bytes(mask) ^ flip, out);
    }
}

/// Merges two ascending vectors into their eight lower and their eight upper keys, each ascending. It is a bitonic
/// merge, by comparisons and perfect shuffles.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn merge_vectors(a: __m128i, b: __m128i) -> (__m128i, __m128i) {
    let reverse = vector([
        0x0f0e, 0x0d0c, 0x0b0a, 0x0908, 0x0706, 0x0504, 0x0302, 0x0100,
    ]);
    let (mut a, mut b) = (a, _mm_shuffle_epi8(b, reverse));
    for _ in 0..4 {
        let (low, high) = (_mm_min_epu16(a, b), _mm_max_epu16(a, b));
        (a, b) = (_mm_unpacklo_epi16(low, high), _mm_unpackhi_epi16(low, high));
    }
    (a, b)
}

/// The keys of both sides in order. A common key is kept once if `keeps_common`, or else dropped.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn interleave(left: &[u16], right: &[u16], keeps_common: bool, out: &mut KeyBuffer) {
    let len = left.len() + right.len();
    // `merged` gets all keys in order, the common ones twice. Before and after them lies a marker that differs from its
    // neighbour, so that each key can be compared with both sides. The padding sorts last, and is cut off.
    let mut merged = KeyBuffer::new();
    {
        let mut merged = merged.writer();
        merged.push(!left[0].min(right[0]));
        let (mut held, mut i, mut j) = (load(left, 0, u16::MAX), LANES, 0);
        let next_key = |keys: &[u16], at: usize| keys.get(at).map_or(u32::MAX, |&key| key.into());
        while merged.len() <= len {
            if let Some((own, others)) = stretches(left, i, right, j) {
                let (mut x, mut y) = (0, 0);
                for _ in 0..STEPS {
                    let (a, b) = (&own[x % STEPS], &others[y % STEPS]);
                    let is_left = a[0] <= b[0];
                    let halves =
                        merge_vectors(held, load(select_unpredictable(is_left, a, b), 0, 0));
                    merged.push_first(lanes(halves.0), LANES);
                    held = halves.1;
                    (x, y) = (x + usize::from(is_left), y + usize::from(!is_left));
                }
                (i, j) = (i + x * LANES, j + y * LANES);
            } else {
                let is_left = next_key(left, i) <= next_key(right, j);
                let (keys, start) = select_unpredictable(is_left, (left, i), (right, j));
                let (low, high) = merge_vectors(held, load(keys, start, u16::MAX));
                merged.push_first(lanes(low), LANES);
                held = high;
                (i, j) = select_unpredictable(is_left, (i + LANES, j), (i, j + LANES));
            }
        }
        merged.push_first([0; LANES], LANES);
    }
    merged[len + 1] = !merged[len];

    let mut out = out.writer();
    for start in (0..len).step_by(LANES) {
        let window = &merged[start..][..LANES + 2];
        let keys = load(window, 1, 0);
        let mut dropped = _mm_cmpeq_epi16(keys, load(window, 0, 0));
        if !keeps_common {
            dropped = _mm_or_si128(dropped, _mm_cmpeq_epi16(keys, load(window, 2, 0)));
        }
        let kept = !_mm_movemask_epi8(_mm_packs_epi16(dropped, dropped)) as u32;
        let (packed, count) = pack(keys, _bzhi_u32(kept, (len - start).min(LANES) as u32) as u8);
        out.push_first(packed, count);
    }
}
