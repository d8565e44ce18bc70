//! The merge for `u32`, `u64`, `i32` and `i64` keys: picks a vector kernel by the exact type, the
//! processor and the keys' spread. Its portable twin is [`super::merge`].
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ptr;

use super::Keep;
use super::avx2::Merger;
use super::code::{Bits, Code};
use super::keys::is;
use crate::cpu::Prefetcher;

/// Exists only for the four key types, on a processor with AVX2.
pub(crate) struct VectorMerge<K> {
    scratch: Scratch,
    key: PhantomData<K>,
}

/// Knows nothing of `K`, so that the kernels are compiled once, with this crate.
struct Scratch {
    /// Keys that lie close together go 16 or 8 to a vector, whatever their type.
    dense: Merger<u16>,
    narrow: Merger<u32>,
    wide: Merger<u64>,
}

enum Codes<'a> {
    Dense(&'a [u16]),
    Narrow(&'a [u32]),
    Wide(&'a [u64]),
}

/// The keys that a merge has kept, still as codes.
pub(crate) struct Kept<'a, K> {
    codes: Codes<'a>,
    least: &'a K,
}

impl<K: Ord> VectorMerge<K> {
    #[inline]
    pub(crate) fn new() -> Option<Self> {
        let is_supported = (is::<K, u32>() || is::<K, i32>() || is::<K, u64>() || is::<K, i64>())
            && is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("popcnt");
        let scratch = || Scratch {
            dense: Merger::new(),
            narrow: Merger::new(),
            wide: Merger::new(),
        };
        is_supported.then(|| Self {
            scratch: scratch(),
            key: PhantomData,
        })
    }

    /// The keys that `keep` wants of two sides, each a series of ascending slices. `None` if they
    /// are spread too widely for a kernel.
    #[inline]
    pub(crate) fn merge<'a>(
        &'a mut self,
        sides: [&[&'a [K]]; 2],
        keep: Keep,
        upcoming: &Prefetcher,
    ) -> Option<Kept<'a, K>> {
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
        let codes = unsafe {
            match size_of::<K>() {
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
            }
        }?;
        Some(Kept { codes, least })
    }
}

impl<K> Kept<'_, K> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        match self.codes {
            Codes::Dense(codes) => codes.len(),
            Codes::Narrow(codes) => codes.len(),
            Codes::Wide(codes) => codes.len(),
        }
    }

    /// Moves the next keys into `out`, and returns it filled.
    ///
    /// # Panics
    /// If too few are left.
    #[inline]
    pub(crate) fn fill<'o>(&mut self, out: &'o mut [MaybeUninit<K>]) -> &'o mut [K] {
        let (out, least) = (ptr::from_mut(out), ptr::from_ref(self.least));
        // SAFETY: as in `merge`, which made `self`. Decoding writes all of `out`.
        unsafe {
            match size_of::<K>() {
                4 => self.codes.decode_32(*least.cast(), &mut *(out as *mut _)),
                _ => self.codes.decode_64(*least.cast(), &mut *(out as *mut _)),
            }
            &mut *(out as *mut [K])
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
    ) -> Option<Codes<'_>> {
        self.merge(sides, ends, keep, upcoming)
    }

    #[target_feature(enable = "avx2,popcnt")]
    fn merge_64(
        &mut self,
        sides: [&[&[u64]]; 2],
        ends: [u64; 2],
        keep: Keep,
        upcoming: &Prefetcher,
    ) -> Option<Codes<'_>> {
        self.merge(sides, ends, keep, upcoming)
    }

    #[target_feature(enable = "avx2,popcnt")]
    fn merge<B: Bits>(
        &mut self,
        sides: [&[&[B]]; 2],
        [least, greatest]: [B; 2],
        keep: Keep,
        upcoming: &Prefetcher,
    ) -> Option<Codes<'_>> {
        Some(match greatest.distance_from(least) {
            ..u16::REACH => Codes::Dense(self.dense.run(sides, least, keep, upcoming)),
            u16::REACH..u32::REACH => Codes::Narrow(self.narrow.run(sides, least, keep, upcoming)),
            u32::REACH..u64::REACH => Codes::Wide(self.wide.run(sides, least, keep, upcoming)),
            _ => return None,
        })
    }
}

impl Codes<'_> {
    #[target_feature(enable = "avx2")]
    fn decode_32(&mut self, least: u32, out: &mut [MaybeUninit<u32>]) {
        self.decode(least, out);
    }

    #[target_feature(enable = "avx2")]
    fn decode_64(&mut self, least: u64, out: &mut [MaybeUninit<u64>]) {
        self.decode(least, out);
    }

    #[inline(always)]
    fn decode<B: Bits>(&mut self, least: B, out: &mut [MaybeUninit<B>]) {
        #[inline(always)]
        fn each<T: Code, B: Bits>(codes: &mut &[T], least: B, out: &mut [MaybeUninit<B>]) {
            let next = codes.split_off(..out.len()).expect("so many keys are left");
            for (key, code) in out.iter_mut().zip(next) {
                key.write(least.at(code.distance()));
            }
        }
        match self {
            Self::Dense(codes) => each(codes, least, out),
            Self::Narrow(codes) => each(codes, least, out),
            Self::Wide(codes) => each(codes, least, out),
        }
    }
}
