//! The merge for `u32`, `u64`, `i32` and `i64` keys: picks a vector kernel by the exact type, the
//! processor and the keys' spread. Its portable twin is [`super::merge`].
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ptr;

use super::code::{Bits, Code};
use super::network::{Lanes, Merger};
use super::{Keep, avx2, avx512, bypass};
use crate::cpu::{self, Prefetcher};
use crate::order::{is, is_natural};

/// Exists only for the four key types, on a processor that has a kernel.
pub(crate) struct VectorMerge<K> {
    scratch: Scratch,
    /// This processor runs it.
    kernel: &'static Kernel,
    key: PhantomData<K>,
}

#[derive(Default)]
struct Scratch {
    /// Keys that lie close together go many to a vector, whatever their type.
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
    /// This processor runs it.
    kernel: &'static Kernel,
}

/// The code for one set of instructions. It knows nothing of `K`, so it is compiled once, with this crate.
struct Kernel {
    is_supported: fn() -> bool,
    for_32: Calls<u32>,
    for_64: Calls<u64>,
}

type Sides<'a, B> = [&'a [&'a [B]]; 2];
type Merge<B> = for<'s> unsafe fn(
    &'s mut Scratch,
    Sides<'_, B>,
    [B; 2],
    Keep,
    &Prefetcher,
) -> Option<Codes<'s>>;

type Decode<B> = unsafe fn(&mut Codes<'_>, B, &mut [MaybeUninit<B>]);

/// All need a processor that supports the kernel.
struct Calls<B> {
    merge: Merge<B>,
    decode: Decode<B>,
    /// It asks for a fence as [`bypass::decode`] does.
    bypass: Option<Decode<B>>,
}

macro_rules! kernel {
    ($vector:ty, $bypass:expr, $($feature:tt),+) => {{
        $(#[target_feature(enable = $feature)])+
        fn merge<'s, B: Bits>(
            scratch: &'s mut Scratch,
            sides: Sides<'_, B>,
            ends: [B; 2],
            keep: Keep,
            upcoming: &Prefetcher,
        ) -> Option<Codes<'s>> {
            // SAFETY: this function has the vector's instructions.
            unsafe { scratch.merge::<$vector, B>(sides, ends, keep, upcoming) }
        }

        $(#[target_feature(enable = $feature)])+
        fn decode<B: Bits>(codes: &mut Codes<'_>, least: B, out: &mut [MaybeUninit<B>]) {
            codes.decode(least, out);
        }

        Kernel {
            is_supported: || $(is_x86_feature_detected!($feature))&&+,
            for_32: Calls { merge, decode, bypass: $bypass },
            for_64: Calls { merge, decode, bypass: $bypass },
        }
    }};
}

/// Fastest first. VBMI2 also rules out the early processors that slow their clocks for AVX-512.
/// Only the first writes past the caches: on some older servers that is slower than an ordinary store.
static KERNELS: [Kernel; 2] = [
    kernel!(
        avx512::Vector,
        Some(decode_past_caches),
        "avx512f",
        "avx512bw",
        "avx512vbmi2",
        "popcnt"
    ),
    kernel!(avx2::Vector, None, "avx2", "popcnt"),
];

impl<K> VectorMerge<K> {
    #[inline]
    pub(crate) fn new<O>() -> Option<Self> {
        Self::all().next().filter(|_| is_natural::<O>())
    }

    /// One for each kernel that this processor runs, fastest first.
    #[inline]
    pub(super) fn all() -> impl Iterator<Item = Self> {
        let fits = is::<K, u32>() || is::<K, i32>() || is::<K, u64>() || is::<K, i64>();
        let kernels = if fits { &KERNELS[..] } else { &[] };
        let supported = kernels.iter().filter(|kernel| (kernel.is_supported)());
        supported.map(|kernel| Self {
            scratch: Scratch::default(),
            kernel,
            key: PhantomData,
        })
    }

    /// Whether [`Kept::fill_past_caches`] does so.
    #[inline]
    pub(crate) fn can_bypass_caches(&self) -> bool {
        self.kernel.for_64.bypass.is_some()
    }

    /// The keys that `keep` wants of two sides, each a series of ascending slices. `None` if they
    /// are spread too widely for a kernel.
    #[inline]
    pub(crate) fn merge<'a>(
        &'a mut self,
        sides: [&[&'a [K]]; 2],
        keep: Keep,
        upcoming: &Prefetcher,
        order: &impl crate::Order<K>,
    ) -> Option<Kept<'a, K>> {
        let least = sides
            .iter()
            .filter_map(|runs| runs.iter().find_map(|run| run.first()))
            .min_by(|a, b| order.compare(a, b))?;
        let greatest = sides
            .iter()
            .filter_map(|runs| runs.iter().rev().find_map(|run| run.last()))
            .max_by(|a, b| order.compare(a, b))?;
        let (scratch, kernel, ends) = (&mut self.scratch, self.kernel, [least, greatest]);
        // SAFETY: `all` has found the processor's features, and that `K` is an integer of one of
        // these two sizes.
        let codes = unsafe {
            match size_of::<K>() {
                4 => (kernel.for_32).merge_keys(scratch, sides, ends, keep, upcoming),
                _ => (kernel.for_64).merge_keys(scratch, sides, ends, keep, upcoming),
            }
        }?;
        Some(Kept {
            codes,
            least,
            kernel,
        })
    }
}

impl<B: Bits> Calls<B> {
    #[inline(always)]
    fn decoder(&self, bypass: bool) -> Decode<B> {
        self.bypass.filter(|_| bypass).unwrap_or(self.decode)
    }

    /// # Safety
    /// The processor supports the kernel, and `K` is a primitive integer of the size of `B`.
    #[inline(always)]
    unsafe fn merge_keys<'s, K>(
        &self,
        scratch: &'s mut Scratch,
        sides: Sides<'_, K>,
        ends: [&K; 2],
        keep: Keep,
        upcoming: &Prefetcher,
    ) -> Option<Codes<'s>> {
        // SAFETY: the caller's promise. So the casts keep the layout, and any bits are a key.
        unsafe {
            let sides = sides.map(|runs| &*(ptr::from_ref(runs) as *const [&[B]]));
            let ends = ends.map(|end| *ptr::from_ref(end).cast());
            (self.merge)(scratch, sides, ends, keep, upcoming)
        }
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
        let out = ptr::from_mut(out);
        // SAFETY: `out` is ours, and decoding writes all of it.
        unsafe {
            self.decode(out, false);
            &mut *(out as *mut [K])
        }
    }

    /// As [`fill`](Self::fill), but past the caches if the kernel can. Waiting for such stores is
    /// slow, so the wait comes after `meanwhile`, which can fill more.
    #[inline]
    pub(crate) fn fill_past_caches<'o>(
        &mut self,
        out: &'o mut [MaybeUninit<K>],
        meanwhile: impl FnOnce(&mut Self),
    ) -> &'o mut [K] {
        let (out, fence) = (ptr::from_mut(out), bypass::Fence);
        // SAFETY: `out` is ours until we return or unwind, and the fence is dropped before either.
        unsafe { self.decode(out, true) };
        meanwhile(self);
        drop(fence);
        // SAFETY: decoding has written all of it.
        unsafe { &mut *(out as *mut [K]) }
    }

    /// # Safety
    /// `out` may be written. With `bypass`, it is then left alone as [`bypass::decode`] asks.
    #[inline(always)]
    unsafe fn decode(&mut self, out: *mut [MaybeUninit<K>], bypass: bool) {
        let (codes, kernel, least) = (&mut self.codes, self.kernel, ptr::from_ref(self.least));
        // SAFETY: as in `merge`, which made `self`, and the caller's promise.
        unsafe {
            match size_of::<K>() {
                4 => kernel.for_32.decoder(bypass)(codes, *least.cast(), &mut *(out as *mut _)),
                _ => kernel.for_64.decoder(bypass)(codes, *least.cast(), &mut *(out as *mut _)),
            }
        }
    }
}

impl Scratch {
    /// # Safety
    /// The processor has the instructions of `V`.
    #[inline(always)]
    unsafe fn merge<V: Lanes<u16> + Lanes<u32> + Lanes<u64>, B: Bits>(
        &mut self,
        sides: Sides<'_, B>,
        [least, greatest]: [B; 2],
        keep: Keep,
        upcoming: &Prefetcher,
    ) -> Option<Codes<'_>> {
        let Self {
            dense,
            narrow,
            wide,
        } = self;
        // SAFETY: the caller's promise.
        Some(unsafe {
            match greatest.distance_from(least) {
                ..u16::REACH => Codes::Dense(dense.run::<V, B>(sides, least, keep, upcoming)),
                u16::REACH..u32::REACH => {
                    Codes::Narrow(narrow.run::<V, B>(sides, least, keep, upcoming))
                }
                u32::REACH..u64::REACH => {
                    Codes::Wide(wide.run::<V, B>(sides, least, keep, upcoming))
                }
                _ => return None,
            }
        })
    }
}

impl Codes<'_> {
    #[inline(always)]
    fn decode<B: Bits>(&mut self, least: B, out: &mut [MaybeUninit<B>]) {
        match self {
            Self::Dense(codes) => decode(codes, least, out),
            Self::Narrow(codes) => decode(codes, least, out),
            Self::Wide(codes) => decode(codes, least, out),
        }
    }
}

/// # Safety
/// As [`bypass::decode`].
#[target_feature(enable = "avx512f", enable = "avx512bw")]
unsafe fn decode_past_caches<B: Bits>(codes: &mut Codes<'_>, least: B, out: &mut [MaybeUninit<B>]) {
    // SAFETY: the caller's promise.
    unsafe {
        match codes {
            Codes::Dense(codes) => bypass::decode(codes, least, out),
            Codes::Narrow(codes) => bypass::decode(codes, least, out),
            Codes::Wide(codes) => bypass::decode(codes, least, out),
        }
    }
}

/// Moves the first `codes` into all of `out`, as keys.
#[inline(always)]
fn decode<T: Code, B: Bits>(codes: &mut &[T], least: B, out: &mut [MaybeUninit<B>]) {
    const CHUNK: usize = 16;
    /// Blocks are written in address order, so what lies this far on is written soon. Half as far
    /// or twice as far is 5% slower.
    const AHEAD: usize = 8 << 10;
    let next = codes.split_off(..out.len()).expect("so many keys are left");
    let key = |code: T| MaybeUninit::new(least.at(code.distance()));
    let Some(last) = out.len().checked_sub(CHUNK) else {
        return (out.iter_mut().zip(next)).for_each(|(out, &code)| *out = key(code));
    };
    // Chunks of a fixed size become vectors. The first and the last overlap the others, so that
    // those start on a cache line and no key is left over.
    let mut start = out.as_ptr().addr().wrapping_neg() % 64 / size_of::<B>();
    let mut at = 0;
    loop {
        let codes: [T; CHUNK] = *next[at..].first_chunk().expect("`at` is at most `last`");
        out[at..][..CHUNK].copy_from_slice(&codes.map(key));
        cpu::prefetch(
            out[at..].as_ptr().wrapping_byte_add(AHEAD),
            CHUNK * size_of::<B>(),
        );
        if at == last {
            return;
        }
        (at, start) = (start.min(last), start + CHUNK);
    }
}
