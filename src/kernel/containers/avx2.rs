//! The container kernels for x86-64 processors with AVX2.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::hint::select_unpredictable;
use std::mem::transmute;

use super::KeyBuffer;
use super::array::mirrored;
use crate::kernel::Keep;

/// Proof that the processor has AVX2, and the bit instructions that came with it.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

impl Avx2 {
    #[inline(always)]
    pub(super) fn detect() -> Option<Self> {
        let has_all = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        has_all.then_some(Self(()))
    }

    /// Runs `f`, which may use these instructions as far as it is inlined.
    #[inline(always)]
    pub(super) fn run<R>(self, f: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn enabled<R>(f: impl FnOnce() -> R) -> R {
            f()
        }
        // SAFETY: `self` proves the features.
        unsafe { enabled(f) }
    }

    /// As [`array::merge`](super::array::merge), for one of the four set operations or its mirror
    /// image, on arrays that are not empty.
    pub(super) fn merge(self, keep: Keep, left: &[u16], right: &[u16], out: &mut KeyBuffer) {
        // SAFETY: `self` proves the features.
        unsafe {
            match (keep.left, keep.right) {
                (true, true) => interleave(left, right, keep.both, out),
                (_, false) => filter(left, right, keep.both, out),
                (false, true) => self.merge(mirrored(keep), right, left, out),
            }
        }
    }
}

/// The keys in a vector.
const LANES: usize = 8;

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
    vector(match keys.get(start..start + LANES) {
        Some(whole) => whole.try_into().expect("one vector"),
        None => std::array::from_fn(|lane| keys.get(start + lane).copied().unwrap_or(padding)),
    })
}

/// For each mask of lanes, the shuffle of bytes that moves those lanes to the front.
static PACK: [[u16; LANES]; 256] = {
    let mut table = [[0; LANES]; 256];
    let mut mask = 0_usize;
    while mask < 256 {
        let (mut rest, mut packed) = (mask, 0);
        while rest != 0 {
            table[mask][packed] = 0x0100 + 0x0202 * rest.trailing_zeros() as u16;
            (rest, packed) = (rest & (rest - 1), packed + 1);
        }
        mask += 1;
    }
    table
};

/// The lanes in `mask`, of the first `valid`, at the front; and how many they are.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn pack(keys: __m128i, mask: u8, valid: usize) -> ([u16; LANES], usize) {
    let mask = mask & ((1_u32 << valid.min(LANES)) - 1) as u8;
    let packed = _mm_shuffle_epi8(keys, vector(PACK[usize::from(mask)]));
    (lanes(packed), mask.count_ones() as usize)
}

/// The keys of `left` that are in `right`, if `keeps_common`, or else those that are not. It compares
/// eight keys with eight at once, and moves on in the side whose eight end sooner.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn filter(left: &[u16], right: &[u16], keeps_common: bool, out: &mut KeyBuffer) {
    let mut out = out.writer();
    let flip = if keeps_common { 0 } else { u8::MAX };
    let (mut i, mut j, mut common) = (0, 0, 0);
    while i < left.len() && j < right.len() {
        let (left_last, right_last) = (
            left[(i + LANES).min(left.len()) - 1],
            right[(j + LANES).min(right.len()) - 1],
        );
        let (a, b) = (load(left, i, left_last), load(right, j, right_last));
        common |= _mm_cvtsi128_si32(_mm_cmpestrm::<_SIDD_UWORD_OPS>(b, 8, a, 8)) as u8;
        let is_settled = left_last <= right_last;
        let mask = select_unpredictable(is_settled, common ^ flip, 0);
        let (kept, count) = pack(a, mask, left.len() - i);
        out.push_first(kept, count);
        common = select_unpredictable(is_settled, 0, common);
        i += select_unpredictable(is_settled, LANES, 0);
        j += select_unpredictable(right_last <= left_last, LANES, 0);
    }
    if i < left.len() {
        let (kept, count) = pack(load(left, i, 0), common ^ flip, left.len() - i);
        out.push_first(kept, count);
        if !keeps_common {
            out.extend_from_slice(left.get(i + LANES..).unwrap_or_default());
        }
    }
}

/// The lower and the upper half of two ascending vectors, each ascending: a bitonic merge by
/// comparisons and perfect shuffles.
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
    // All keys, common ones twice, between two markers that differ from their neighbours.
    // The padding sorts last, and is cut off.
    let mut merged = KeyBuffer::new();
    {
        let mut merged = merged.writer();
        merged.push(!left[0].min(right[0]));
        let (mut held, mut i, mut j) = (load(left, 0, u16::MAX), LANES, 0);
        let head = |keys: &[u16], at: usize| keys.get(at).map_or(u32::MAX, |&key| key.into());
        let mut from_left = false;
        while merged.len() <= len {
            let (keys, start) = select_unpredictable(from_left, (left, i), (right, j));
            let (low, high) = merge_vectors(held, load(keys, start, u16::MAX));
            merged.push_first(lanes(low), LANES);
            held = high;
            i += select_unpredictable(from_left, LANES, 0);
            j += select_unpredictable(from_left, 0, LANES);
            from_left = head(left, i) <= head(right, j);
        }
        merged.push_first([0; LANES], LANES);
    }
    merged[len + 1] = !merged[len];

    let mut out = out.writer();
    for start in (0..len).step_by(LANES) {
        let window = &merged[start..start + LANES + 2];
        let keys = load(window, 1, 0);
        let mut dropped = _mm_cmpeq_epi16(keys, load(window, 0, 0));
        if !keeps_common {
            dropped = _mm_or_si128(dropped, _mm_cmpeq_epi16(keys, load(window, 2, 0)));
        }
        let mask = !_mm_movemask_epi8(_mm_packs_epi16(dropped, dropped)) as u8;
        let (kept, count) = pack(keys, mask, len - start);
        out.push_first(kept, count);
    }
}
