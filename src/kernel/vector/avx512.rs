//! The vector merge's instructions in AVX-512: 32, 16 or 8 codes at a time.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::code::{Bits, Code, encode_lanes};
use super::network::Lanes;
use crate::cpu::Avx512;

type Vector = __m512i;

/// A vector of lanes of this type, each made from its index.
macro_rules! indexes {
    ($lane:ty, |$index:ident| $value:expr) => {
        const {
            let mut lanes = [0; size_of::<Vector>() / size_of::<$lane>()];
            let mut $index = 0;
            while $index < lanes.len() {
                lanes[$index] = $value as $lane;
                $index += 1;
            }
            // SAFETY: any bits are a vector.
            unsafe { transmute::<[$lane; size_of::<Vector>() / size_of::<$lane>()], Vector>(lanes) }
        }
    };
}

/// Indexes that select the lower half of each lane of two vectors: for lanes of 32 bits, and for lanes of 64.
const HALVES_16: Vector = indexes!(u16, |index| 2 * index);
const HALVES_32: Vector = indexes!(u32, |index| 2 * index);
/// Indexes that interleave the even quarters of two vectors, and indexes that interleave the odd ones.
const QUARTERS: [Vector; 2] = [
    indexes!(u64, |index| [0, 1, 8, 9, 4, 5, 12, 13][index]),
    indexes!(u64, |index| [2, 3, 10, 11, 6, 7, 14, 15][index]),
];

/// Writes the methods that differ only in the instructions for the lanes' width.
macro_rules! methods {
    ($code:ty, $mask:ty: $splat:ident $equal:ident $test:ident $compress:ident $permute:ident
        $min:ident $max:ident $low:ident $high:ident) => {
        type Vector = Vector;
        type Mask = $mask;

        #[inline(always)]
        fn merge(self, codes: Vector, other: Vector) -> (Vector, Vector) {
            const LANES: usize = <Avx512 as Lanes<$code>>::LANES;
            const REVERSED: Vector = indexes!($code, |index| LANES - 1 - index);
            // SAFETY: `self` proves AVX-512.
            unsafe {
                let other = $permute(REVERSED, other);
                let (low, high) = ($min(codes, other), $max(codes, other));
                // Those are two bitonic sequences. Comparing their halves makes four, each of which
                // gets one quarter of both registers.
                let a = _mm512_shuffle_i64x2::<0b01_00_01_00>(low, high);
                let b = _mm512_shuffle_i64x2::<0b11_10_11_10>(low, high);
                let (low, high) = ($min(a, b), $max(a, b));
                let mut a = _mm512_shuffle_i64x2::<0b10_00_10_00>(low, high);
                let mut b = _mm512_shuffle_i64x2::<0b11_01_11_01>(low, high);
                // There they are sorted side by side, by comparisons and perfect shuffles (Stone).
                for _ in 1..LANES.ilog2() {
                    let (low, high) = ($min(a, b), $max(a, b));
                    (a, b) = ($low(low, high), $high(low, high));
                }
                (
                    _mm512_permutex2var_epi64(a, QUARTERS[0], b),
                    _mm512_permutex2var_epi64(a, QUARTERS[1], b),
                )
            }
        }

        #[inline(always)]
        fn partners(self, codes: Vector, other: Vector) -> $mask {
            // SAFETY: `self` proves AVX-512.
            unsafe { $equal(_mm512_xor_si512(codes, $splat(1)), other) }
        }

        #[inline(always)]
        fn rights(self, codes: Vector) -> $mask {
            // SAFETY: `self` proves AVX-512.
            unsafe { $test(codes, $splat(1)) }
        }

        #[inline(always)]
        fn neither(self, a: $mask, b: $mask) -> $mask {
            !(a | b)
        }

        #[inline(always)]
        unsafe fn store_chosen(self, codes: Vector, chosen: $mask, out: *mut $code) -> usize {
            // Compressing straight to memory is very slow on some processors.
            // SAFETY: `self` proves AVX-512, and the caller has room for a vector.
            unsafe { _mm512_storeu_si512(out.cast(), $compress(codes, chosen, codes)) };
            chosen.count_ones() as usize
        }
    };
}

/// The low 32 bits of 16 keys.
///
/// # Safety
/// The processor has AVX-512, and the keys are readable.
#[inline(always)]
unsafe fn low_bits<B: Bits>(keys: *const B) -> Vector {
    // SAFETY: the caller's promise. Those keys are one vector or two.
    unsafe {
        let first = _mm512_loadu_si512(keys.cast());
        if size_of::<B>() == 4 {
            return first;
        }
        _mm512_permutex2var_epi32(first, HALVES_32, _mm512_loadu_si512(keys.add(8).cast()))
    }
}

// SAFETY: distances are cut off below `END / 2`, and there is one store.
unsafe impl Lanes<u16> for Avx512 {
    methods! { u16, __mmask32: _mm512_set1_epi16 _mm512_cmpeq_epi16_mask _mm512_test_epi16_mask
        _mm512_mask_compress_epi16 _mm512_permutexvar_epi16 _mm512_min_epu16 _mm512_max_epu16
        _mm512_unpacklo_epi16 _mm512_unpackhi_epi16
    }

    #[inline(always)]
    unsafe fn encode<B: Bits>(self, keys: *const B, least: B, is_right: bool) -> Vector {
        // SAFETY: `self` proves AVX-512, and the caller has 32 keys.
        unsafe {
            let keys = _mm512_permutex2var_epi16(low_bits(keys), HALVES_16, low_bits(keys.add(16)));
            let distances = _mm512_sub_epi16(keys, _mm512_set1_epi16(least.into() as i16));
            encode_lanes!(u16, distances, is_right;
                _mm512_set1_epi16 _mm512_min_epu16 _mm512_slli_epi16 _mm512_or_si512)
        }
    }
}

// SAFETY: distances are cut off below `END / 2`, and there is one store.
unsafe impl Lanes<u32> for Avx512 {
    methods! { u32, __mmask16: _mm512_set1_epi32 _mm512_cmpeq_epi32_mask _mm512_test_epi32_mask
        _mm512_mask_compress_epi32 _mm512_permutexvar_epi32 _mm512_min_epu32 _mm512_max_epu32
        _mm512_unpacklo_epi32 _mm512_unpackhi_epi32
    }

    #[inline(always)]
    unsafe fn encode<B: Bits>(self, keys: *const B, least: B, is_right: bool) -> Vector {
        // SAFETY: `self` proves AVX-512, and the caller has 16 keys.
        unsafe {
            let distances =
                _mm512_sub_epi32(low_bits(keys), _mm512_set1_epi32(least.into() as i32));
            encode_lanes!(u32, distances, is_right;
                _mm512_set1_epi32 _mm512_min_epu32 _mm512_slli_epi32 _mm512_or_si512)
        }
    }
}

// SAFETY: codes are below 2⁶², and there is one store.
unsafe impl Lanes<u64> for Avx512 {
    methods! { u64, __mmask8: _mm512_set1_epi64 _mm512_cmpeq_epi64_mask _mm512_test_epi64_mask
        _mm512_mask_compress_epi64 _mm512_permutexvar_epi64 _mm512_min_epu64 _mm512_max_epu64
        _mm512_unpacklo_epi64 _mm512_unpackhi_epi64
    }

    #[inline(always)]
    unsafe fn encode<B: Bits>(self, keys: *const B, least: B, is_right: bool) -> Vector {
        // SAFETY: `self` proves AVX-512, and the caller has 8 keys.
        unsafe {
            let least = least.into() as i64;
            let distances = if size_of::<B>() == 4 {
                let keys = _mm256_loadu_si256(keys.cast());
                _mm512_cvtepu32_epi64(_mm256_sub_epi32(keys, _mm256_set1_epi32(least as i32)))
            } else {
                _mm512_sub_epi64(_mm512_loadu_si512(keys.cast()), _mm512_set1_epi64(least))
            };
            let within = _mm512_and_si512(distances, _mm512_set1_epi64(u64::REACH as i64 - 1));
            let first = _mm512_set1_epi64(u64::encode(0, is_right) as i64);
            _mm512_or_si512(_mm512_slli_epi64::<1>(within), first)
        }
    }
}
