//! The vector merge's instructions in NEON: 8, 4 or 2 codes at a time.
#![allow(unsafe_code)]

use std::arch::aarch64::*;
use std::array;
use std::mem::transmute;

use super::code::{Bits, Code, compress};
use super::network::Lanes;

/// This module is compiled only for targets that always have NEON.
#[derive(Clone, Copy)]
pub(super) struct Neon;

type Vector = uint8x16_t;

static COMPRESS_16: [[u8; 16]; 256] = compress();
static COMPRESS_32: [[u8; 16]; 16] = compress();
static COMPRESS_64: [[u8; 16]; 4] = compress();

/// NEON has no minimum of 64-bit integers, but 64-bit codes are also floats that order the same way.
#[inline(always)]
fn min_max_64(a: uint64x2_t, b: uint64x2_t) -> (uint64x2_t, uint64x2_t) {
    // SAFETY: the target has NEON.
    unsafe {
        let (a, b) = (vreinterpretq_f64_u64(a), vreinterpretq_f64_u64(b));
        (
            vreinterpretq_u64_f64(vminq_f64(a, b)),
            vreinterpretq_u64_f64(vmaxq_f64(a, b)),
        )
    }
}

/// Writes the methods for one width of lanes, from its instructions.
macro_rules! lanes {
    ($code:ty, $lanes:literal, $typed:ty, $table:ident, $min_max:expr;
        $splat:ident $load:ident $equal:ident $test:ident $low:ident $high:ident $sum:ident) => {
        // SAFETY: `Code` promises what is asked of `encode`, and there is one store.
        unsafe impl Lanes<$code> for Neon {
            type Vector = Vector;
            type Mask = Vector;

            #[inline(always)]
            unsafe fn encode<B: Bits>(self, keys: *const B, least: B, is_right: bool) -> Vector {
                // SAFETY: the caller has a vector's worth of keys, and any bits are a vector.
                unsafe {
                    let keys = keys.cast::<[B; $lanes]>().read();
                    // A distance within reach fits in a code, so only its low bits matter. That lets the
                    // compiler narrow the keys before it subtracts.
                    let distance = |key: B| (key.distance_from(least) as $code).into();
                    transmute::<[$code; $lanes], Vector>(array::from_fn(|lane| {
                        <$code>::encode(distance(keys[lane]), is_right)
                    }))
                }
            }

            #[inline(always)]
            fn merge(self, codes: Vector, other: Vector) -> (Vector, Vector) {
                // SAFETY: the target has NEON, and any bits are a vector.
                unsafe {
                    let mut reversed = transmute::<Vector, [$code; $lanes]>(other);
                    reversed.reverse();
                    // The two are one bitonic sequence, which comparisons and perfect shuffles sort (Stone).
                    let mut pair = (transmute::<Vector, $typed>(codes), $load(reversed.as_ptr()));
                    for _ in 0..=usize::ilog2($lanes) {
                        let (low, high) = $min_max(pair.0, pair.1);
                        pair = ($low(low, high), $high(low, high));
                    }
                    (
                        transmute::<$typed, Vector>(pair.0),
                        transmute::<$typed, Vector>(pair.1),
                    )
                }
            }

            #[inline(always)]
            fn partners(self, codes: Vector, other: Vector) -> Vector {
                // SAFETY: the target has NEON, and any bits are a vector.
                unsafe {
                    let difference = transmute::<Vector, $typed>(veorq_u8(codes, other));
                    transmute::<$typed, Vector>($equal(difference, $splat(1)))
                }
            }

            #[inline(always)]
            fn rights(self, codes: Vector) -> Vector {
                // SAFETY: the target has NEON, and any bits are a vector.
                unsafe {
                    transmute::<$typed, Vector>($test(
                        transmute::<Vector, $typed>(codes),
                        $splat(1),
                    ))
                }
            }

            #[inline(always)]
            fn neither(self, a: Vector, b: Vector) -> Vector {
                // SAFETY: the target has NEON.
                unsafe { vmvnq_u8(vorrq_u8(a, b)) }
            }

            #[inline(always)]
            unsafe fn store_chosen(self, codes: Vector, chosen: Vector, out: *mut $code) -> usize {
                let bits: [$code; $lanes] = array::from_fn(|lane| 1 << lane);
                // SAFETY: the target has NEON, and the caller has room for a vector.
                unsafe {
                    let bits = vandq_u8(chosen, transmute::<[$code; $lanes], Vector>(bits));
                    let choice = $sum(transmute::<Vector, $typed>(bits)) as usize;
                    vst1q_u8(
                        out.cast(),
                        vqtbl1q_u8(codes, vld1q_u8($table[choice].as_ptr())),
                    );
                    choice.count_ones() as usize
                }
            }
        }
    };
}

lanes!(u16, 8, uint16x8_t, COMPRESS_16, |a, b| (vminq_u16(a, b), vmaxq_u16(a, b));
    vdupq_n_u16 vld1q_u16 vceqq_u16 vtstq_u16 vzip1q_u16 vzip2q_u16 vaddvq_u16);
lanes!(u32, 4, uint32x4_t, COMPRESS_32, |a, b| (vminq_u32(a, b), vmaxq_u32(a, b));
    vdupq_n_u32 vld1q_u32 vceqq_u32 vtstq_u32 vzip1q_u32 vzip2q_u32 vaddvq_u32);
lanes!(u64, 2, uint64x2_t, COMPRESS_64, min_max_64;
    vdupq_n_u64 vld1q_u64 vceqq_u64 vtstq_u64 vzip1q_u64 vzip2q_u64 vaddvq_u64);
