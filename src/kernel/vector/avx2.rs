//! The vector merge's instructions in AVX2: 16, 8 or 4 codes at a time.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::code::{Bits, Code, compress, encode_lanes};
use super::network::Lanes;
use crate::cpu::Avx2;

type Vector = __m256i;

/// Writes the methods that differ only in the instructions for the lanes' width.
macro_rules! methods {
    ($code:ty, $splat:ident, $equal:ident, $low:ident, $high:ident, $min_max:ident, $reverse:ident) => {
        type Vector = Vector;
        type Mask = Vector;

        #[inline(always)]
        fn merge(self, codes: Vector, other: Vector) -> (Vector, Vector) {
            // SAFETY: `self` proves AVX2.
            unsafe {
                // Each of the two bitonic sequences gets one half of both registers. There they are
                // sorted side by side, by comparisons and perfect shuffles (Stone).
                let mut pair = transpose($min_max(codes, $reverse(other)));
                for _ in 0..<Self as Lanes<$code>>::LANES.ilog2() {
                    let (low, high) = $min_max(pair.0, pair.1);
                    pair = ($low(low, high), $high(low, high));
                }
                transpose(pair)
            }
        }

        #[inline(always)]
        fn partners(self, codes: Vector, other: Vector) -> Vector {
            // SAFETY: `self` proves AVX2.
            unsafe { $equal(_mm256_xor_si256(codes, $splat(1)), other) }
        }

        #[inline(always)]
        fn rights(self, codes: Vector) -> Vector {
            // SAFETY: `self` proves AVX2.
            unsafe { $equal(_mm256_and_si256(codes, $splat(1)), $splat(1)) }
        }

        #[inline(always)]
        fn neither(self, a: Vector, b: Vector) -> Vector {
            // SAFETY: `self` proves AVX2.
            unsafe { _mm256_xor_si256(_mm256_or_si256(a, b), $splat(-1)) }
        }
    };
}

/// Writes functions that are a few instructions each.
macro_rules! instructions {
    ($(fn $name:ident($($v:tt: $input:ty),*) -> $output:ty = $body:expr;)*) => {$(
        #[inline]
        #[target_feature(enable = "avx2")]
        fn $name($($v: $input),*) -> $output {
            $body
        }
    )*};
}

type Pair = (Vector, Vector);

instructions! {
    fn transpose((a, b): Pair) -> Pair =
        (_mm256_permute2x128_si256::<0x20>(a, b), _mm256_permute2x128_si256::<0x31>(a, b));
    fn min_max_16(a: Vector, b: Vector) -> Pair = (_mm256_min_epu16(a, b), _mm256_max_epu16(a, b));
    fn min_max_32(a: Vector, b: Vector) -> Pair = (_mm256_min_epu32(a, b), _mm256_max_epu32(a, b));
    fn min_max_64(a: Vector, b: Vector) -> Pair = {
        let (a, b) = (_mm256_castsi256_pd(a), _mm256_castsi256_pd(b));
        (_mm256_castpd_si256(_mm256_min_pd(a, b)), _mm256_castpd_si256(_mm256_max_pd(a, b)))
    };
    fn reverse_16(v: Vector) -> Vector = {
        let order = _mm_set_epi8(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14);
        let v = _mm256_shuffle_epi8(v, _mm256_broadcastsi128_si256(order));
        _mm256_permute2x128_si256::<1>(v, v)
    };
    fn reverse_32(v: Vector) -> Vector =
        _mm256_permutevar8x32_epi32(v, _mm256_set_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    fn reverse_64(v: Vector) -> Vector = _mm256_permute4x64_epi64::<0b00_01_10_11>(v);
}

/// For each choice among eight lanes, the indexes of the chosen ones.
pub(in crate::kernel) static COMPRESS_LANES: [[u8; 8]; 256] = compress();
/// The same for eight lanes of 16 bits, as the indexes of the chosen lanes' bytes.
pub(in crate::kernel) static COMPRESS_BYTES: [[u8; 16]; 256] = compress();

/// The low 32 bits of eight keys' distances from `least`. For 64-bit keys, the second and the third pair of
/// lanes come out swapped.
///
/// # Safety
/// The processor has AVX2, and the keys are readable.
#[inline(always)]
unsafe fn short_distances<B: Bits>(keys: *const B, least: B) -> __m256i {
    // SAFETY: the caller's promise. Eight keys are one vector or two.
    unsafe {
        let low_bits = if size_of::<B>() == 4 {
            _mm256_loadu_si256(keys.cast())
        } else {
            let (a, b) = (
                _mm256_loadu_ps(keys.cast()),
                _mm256_loadu_ps(keys.add(4).cast()),
            );
            _mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(a, b))
        };
        _mm256_sub_epi32(low_bits, _mm256_set1_epi32(least.into() as i32))
    }
}

// SAFETY: distances are cut off below `END / 2`, and the two stores of 8 lanes start at most 8 apart.
unsafe impl Lanes<u16> for Avx2 {
    methods! { u16, _mm256_set1_epi16, _mm256_cmpeq_epi16, _mm256_unpacklo_epi16, _mm256_unpackhi_epi16, min_max_16, reverse_16 }

    #[inline(always)]
    unsafe fn encode<B: Bits>(self, keys: *const B, least: B, is_right: bool) -> Vector {
        // SAFETY: `self` proves AVX2, and the caller has 16 keys.
        unsafe {
            let mixed = _mm256_packus_epi32(
                short_distances(keys, least),
                short_distances(keys.add(8), least),
            );
            // The pack has interleaved the lanes, and for 64-bit keys so has `short_distances`. One shuffle
            // across the register's halves undoes both.
            let distances = match size_of::<B>() {
                4 => _mm256_permute4x64_epi64::<0b11_01_10_00>(mixed),
                _ => _mm256_permutevar8x32_epi32(mixed, _mm256_set_epi32(7, 3, 6, 2, 5, 1, 4, 0)),
            };
            encode_lanes!(u16, distances, is_right;
                _mm256_set1_epi16 _mm256_min_epu16 _mm256_slli_epi16 _mm256_or_si256)
        }
    }

    #[inline(always)]
    unsafe fn store_chosen(self, codes: Vector, chosen: Vector, out: *mut u16) -> usize {
        // SAFETY: `self` proves AVX2, and the caller has room for 16 codes.
        unsafe {
            let [low, _, high, _] =
                _mm256_movemask_epi8(_mm256_packs_epi16(chosen, chosen)).to_le_bytes();
            let mut count = 0;
            for (half, choice) in [
                (_mm256_castsi256_si128(codes), low),
                (_mm256_extracti128_si256::<1>(codes), high),
            ] {
                let order = _mm_loadu_si128(COMPRESS_BYTES[usize::from(choice)].as_ptr().cast());
                _mm_storeu_si128(out.add(count).cast(), _mm_shuffle_epi8(half, order));
                count += choice.count_ones() as usize;
            }
            count
        }
    }
}

// SAFETY: distances are cut off below `END / 2`, and there is one store.
unsafe impl Lanes<u32> for Avx2 {
    methods! { u32, _mm256_set1_epi32, _mm256_cmpeq_epi32, _mm256_unpacklo_epi32, _mm256_unpackhi_epi32, min_max_32, reverse_32 }

    #[inline(always)]
    unsafe fn encode<B: Bits>(self, keys: *const B, least: B, is_right: bool) -> Vector {
        // SAFETY: `self` proves AVX2, and the caller has 8 keys.
        unsafe {
            let distances = match (size_of::<B>(), short_distances(keys, least)) {
                (4, distances) => distances,
                (_, mixed) => _mm256_permute4x64_epi64::<0b11_01_10_00>(mixed),
            };
            encode_lanes!(u32, distances, is_right;
                _mm256_set1_epi32 _mm256_min_epu32 _mm256_slli_epi32 _mm256_or_si256)
        }
    }

    #[inline(always)]
    unsafe fn store_chosen(self, codes: Vector, chosen: Vector, out: *mut u32) -> usize {
        // SAFETY: `self` proves AVX2, and the caller has room for 8 codes.
        unsafe {
            let choice = _mm256_movemask_ps(_mm256_castsi256_ps(chosen)) as u8;
            let order = _mm_loadl_epi64(COMPRESS_LANES[usize::from(choice)].as_ptr().cast());
            let packed = _mm256_permutevar8x32_epi32(codes, _mm256_cvtepu8_epi32(order));
            _mm256_storeu_si256(out.cast(), packed);
            choice.count_ones() as usize
        }
    }
}

// SAFETY: codes are below 2⁶², and the store is the one for `u32`, with two lanes to a code.
unsafe impl Lanes<u64> for Avx2 {
    methods! { u64, _mm256_set1_epi64x, _mm256_cmpeq_epi64, _mm256_unpacklo_epi64, _mm256_unpackhi_epi64, min_max_64, reverse_64 }

    #[inline(always)]
    unsafe fn encode<B: Bits>(self, keys: *const B, least: B, is_right: bool) -> Vector {
        // SAFETY: `self` proves AVX2, and the caller has 4 keys.
        unsafe {
            let least = least.into() as i64;
            let distances = if size_of::<B>() == 4 {
                _mm256_cvtepu32_epi64(_mm_sub_epi32(
                    _mm_loadu_si128(keys.cast()),
                    _mm_set1_epi32(least as i32),
                ))
            } else {
                _mm256_sub_epi64(_mm256_loadu_si256(keys.cast()), _mm256_set1_epi64x(least))
            };
            let within = _mm256_and_si256(distances, _mm256_set1_epi64x(u64::REACH as i64 - 1));
            let first = _mm256_set1_epi64x(u64::encode(0, is_right) as i64);
            _mm256_or_si256(_mm256_slli_epi64::<1>(within), first)
        }
    }

    #[inline(always)]
    unsafe fn store_chosen(self, codes: Vector, chosen: Vector, out: *mut u64) -> usize {
        // SAFETY: the caller's promise.
        unsafe { Lanes::<u32>::store_chosen(self, codes, chosen, out.cast()) / 2 }
    }
}
