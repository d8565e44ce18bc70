//! The merge for `u32`, `u64`, `i32` and `i64` keys: picks a vector kernel by the exact type, the
//! processor and the keys' spread. Its portable twin is [`super::merge`].
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::{ptr, slice};

use super::Keep;
use super::avx2::{Code, Merger};
use super::keys::is;
use crate::cpu::Prefetcher;

/// Exists only for the four key types, on a processor with AVX2.
pub(crate) struct VectorMerge<K> {
    scratch: Scratch,
    key: PhantomData<K>,
}

/// Knows nothing of `K`, so that the kernels are compiled once, with this crate.
struct Scratch {
    /// Keys that lie close together go eight to a vector, whatever their type.
    narrow: Merger<u32>,
    wide: Merger<u64>,
    /// The kept keys' bits, two to a word if they are small.
    kept: Vec<u64>,
}

/// The unsigned type of a key's size. Wrapping differences in it keep the order of signed keys too.
trait Bits: Copy {
    fn distance_from(self, least: Self) -> u64;
    fn at(self, distance: u64) -> Self;
}

macro_rules! bits {
    ($($bits:ty)*) => {$(
        impl Bits for $bits {
            #[inline(always)]
            fn distance_from(self, least: Self) -> u64 {
                self.wrapping_sub(least).into()
            }

            #[inline(always)]
            fn at(self, distance: u64) -> Self {
                self.wrapping_add(distance as Self)
            }
        }
    )*};
}

bits!(u32 u64);

impl<K: Ord> VectorMerge<K> {
    #[inline]
    pub(crate) fn new() -> Option<Self> {
        let is_supported = (is::<K, u32>() || is::<K, i32>() || is::<K, u64>() || is::<K, i64>())
            && is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("popcnt");
        let scratch = || Scratch {
            narrow: Merger::new(),
            wide: Merger::new(),
            kept: Vec::new(),
        };
        is_supported.then(|| Self {
            scratch: scratch(),
            key: PhantomData,
        })
    }

    /// The keys that `keep` wants of two sides, each a series of ascending slices. `None` if they
    /// are spread too widely for a kernel.
    #[inline]
    pub(crate) fn merge(
        &mut self,
        sides: [&[&[K]]; 2],
        keep: Keep,
        upcoming: &Prefetcher,
    ) -> Option<&[K]> {
        let least = sides
            .iter()
            .filter_map(|runs| runs.iter().find_map(|run| run.first()))
            .min()?;
        let greatest = sides
            .iter()
            .filter_map(|runs| runs.iter().rev().find_map(|run| run.last()))
            .max()?;
        let ends = [least, greatest];
        // SAFETY: `new` has found the processor's features, and that `K` is an integer of one of
        // these two sizes. So the casts keep the layout, and any bits are a key.
        unsafe {
            let len = match size_of::<K>() {
                4 => self.scratch.merge_32(
                    cast(sides),
                    ends.map(|end| *ptr::from_ref(end).cast()),
                    keep,
                    upcoming,
                ),
                _ => self.scratch.merge_64(
                    cast(sides),
                    ends.map(|end| *ptr::from_ref(end).cast()),
                    keep,
                    upcoming,
                ),
            };
            Some(slice::from_raw_parts(
                self.scratch.kept.as_ptr().cast(),
                len?,
            ))
        }
    }
}

/// # Safety
/// `K` and `B` are primitive integers of one size.
unsafe fn cast<'a, K, B>(sides: [&'a [&'a [K]]; 2]) -> [&'a [&'a [B]]; 2] {
    // SAFETY: the caller's promise.
    sides.map(|runs| unsafe { &*(ptr::from_ref(runs) as *const [&[B]]) })
}

impl Scratch {
    #[target_feature(enable = "avx2,popcnt")]
    fn merge_32(
        &mut self,
        sides: [&[&[u32]]; 2],
        ends: [u32; 2],
        keep: Keep,
        upcoming: &Prefetcher,
    ) -> Option<usize> {
        self.merge(sides, ends, keep, upcoming)
    }

    #[target_feature(enable = "avx2,popcnt")]
    fn merge_64(
        &mut self,
        sides: [&[&[u64]]; 2],
        ends: [u64; 2],
        keep: Keep,
        upcoming: &Prefetcher,
    ) -> Option<usize> {
        self.merge(sides, ends, keep, upcoming)
    }

    /// Writes the kept keys into the spare room of `kept`, and returns how many they are.
    #[target_feature(enable = "avx2,popcnt")]
    fn merge<B: Bits>(
        &mut self,
        sides: [&[&[B]]; 2],
        [least, greatest]: [B; 2],
        keep: Keep,
        upcoming: &Prefetcher,
    ) -> Option<usize> {
        let distance = |key: B| key.distance_from(least);
        match distance(greatest) {
            spread if spread < u32::REACH => Some(decode(
                self.narrow.run(sides, distance, keep, upcoming),
                least,
                &mut self.kept,
            )),
            spread if spread < u64::REACH => Some(decode(
                self.wide.run(sides, distance, keep, upcoming),
                least,
                &mut self.kept,
            )),
            _ => None,
        }
    }
}

#[inline(always)]
fn decode<T: Code, B: Bits>(codes: &[T], least: B, kept: &mut Vec<u64>) -> usize {
    kept.reserve(codes.len());
    // SAFETY: there is room for as many `u64`s, and a `B` is no larger and no more aligned.
    let keys = unsafe {
        slice::from_raw_parts_mut(kept.as_mut_ptr().cast::<MaybeUninit<B>>(), codes.len())
    };
    for (key, code) in keys.iter_mut().zip(codes) {
        key.write(least.at(code.distance()));
    }
    codes.len()
}
