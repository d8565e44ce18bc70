//! The merge for `u32`, `u64`, `i32` and `i64` keys: picks a vector kernel by the exact type, the
//! processor and the keys' spread. Its portable twin is [`super::merge`].
#![allow(unsafe_code)]

use super::Keep;
use super::avx2::{Code, Merger};
use super::keys::is;
use crate::cpu::Prefetcher;

/// Exists only for the four key types, on a processor with AVX2.
pub(crate) struct VectorMerge<K> {
    /// Keys that lie close together go eight to a vector, whatever their type.
    narrow: Merger<u32>,
    wide: Merger<u64>,
    kept: Vec<K>,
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
        is_supported.then(|| Self {
            narrow: Merger::new(),
            wide: Merger::new(),
            kept: Vec::new(),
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
        // SAFETY: `new` has found the processor's features, and that `K` is an integer of one of
        // these two sizes.
        unsafe {
            match size_of::<K>() {
                4 => self.merge_as::<u32>(sides, [least, greatest], keep, upcoming),
                _ => self.merge_as::<u64>(sides, [least, greatest], keep, upcoming),
            }
        }
    }

    /// # Safety
    /// `K` is a primitive integer of `B`'s size, and the processor has the features named here.
    #[target_feature(enable = "avx2,popcnt")]
    unsafe fn merge_as<B: Bits>(
        &mut self,
        sides: [&[&[K]]; 2],
        ends: [&K; 2],
        keep: Keep,
        upcoming: &Prefetcher,
    ) -> Option<&[K]> {
        // SAFETY: the two types have the same layout, and any bits are a value of either.
        let (sides, [least, greatest]) = unsafe {
            (
                sides.map(|runs| &*(std::ptr::from_ref(runs) as *const [&[B]])),
                ends.map(|end| *std::ptr::from_ref(end).cast::<B>()),
            )
        };
        let distance = |key: B| key.distance_from(least);
        // SAFETY: the caller's promise covers both `run` and `decode`.
        unsafe {
            match distance(greatest) {
                spread if spread < u32::REACH => decode(
                    self.narrow.run(sides, distance, keep, upcoming),
                    least,
                    &mut self.kept,
                ),
                spread if spread < u64::REACH => decode(
                    self.wide.run(sides, distance, keep, upcoming),
                    least,
                    &mut self.kept,
                ),
                _ => return None,
            }
        }
        Some(&self.kept)
    }
}

/// # Safety
/// `K` is a primitive integer of `B`'s size.
#[inline(always)]
unsafe fn decode<T: Code, B: Bits, K>(codes: &[T], least: B, keys: &mut Vec<K>) {
    keys.clear();
    keys.reserve(codes.len());
    // SAFETY: there is room for as many keys as codes, and the bits of a `B` are a `K`.
    unsafe {
        let out = keys.as_mut_ptr().cast::<B>();
        for (index, code) in codes.iter().enumerate() {
            out.add(index).write(least.at(code.distance()));
        }
        keys.set_len(codes.len());
    }
}
