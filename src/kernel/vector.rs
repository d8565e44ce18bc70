//! The vector merge: picks a kernel by the processor, and the width of its codes by the keys' spread.
//! It knows keys only as integers of 32 or 64 bits, so it is compiled once, with this crate.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::ptr;

use super::code::{Bits, Code, Codes};
use super::keep::Keep;
#[cfg(all(
    target_arch = "aarch64",
    target_endian = "little",
    target_feature = "neon"
))]
use super::neon;
use super::network::{Goal, Lanes, Scratch};
use super::portable;
use super::runs::Runs;
use super::steps::Steps;
#[cfg(target_arch = "x86_64")]
use super::{avx2, avx512};
use crate::cpu::Prefetcher;
use crate::order::{Order, is_integer};

/// The vector merge for one set of instructions, which this processor has.
#[derive(Clone, Copy)]
pub(crate) struct Kernel(&'static Compiled);

struct Compiled {
    is_supported: fn() -> bool,
    /// Cheap keys that are spread this widely merge faster in lockstep.
    reach: u64,
    for_32: Calls<u32>,
    for_64: Calls<u64>,
}

type Sides<'a, B> = [&'a [&'a [B]]; 2];
type Merge<B> = for<'s> unsafe fn(
    &'s mut Scratch,
    Sides<'_, B>,
    [B; 2],
    Goal<'_>,
    &mut Prefetcher,
) -> Option<Codes<'s>>;
type Decode<B> = unsafe fn(&mut Codes<'_>, B, &mut [MaybeUninit<B>]);

/// All need a processor that supports the kernel.
struct Calls<B> {
    /// Takes the least and the greatest key. `None` if no code reaches from one to the other.
    merge: Merge<B>,
    decode: Decode<B>,
}

/// Compiles the merge with these processor features, on these vectors of 16-, 32- and 64-bit codes.
macro_rules! compile {
    ([$($vector:ty),*], $reach:expr, $is_wanted:expr $(, $feature:tt)*) => {{
        $(#[target_feature(enable = $feature)])*
        fn merge<'s, B: Bits>(
            scratch: &'s mut Scratch,
            sides: Sides<'_, B>,
            ends: [B; 2],
            goal: Goal<'_>,
            upcoming: &mut Prefetcher,
        ) -> Option<Codes<'s>> {
            // SAFETY: this function has the vectors' instructions.
            unsafe { merge_narrowest::<$($vector),*, B>(scratch, sides, ends, goal, upcoming) }
        }

        $(#[target_feature(enable = $feature)])*
        fn decode<B: Bits>(codes: &mut Codes<'_>, least: B, out: &mut [MaybeUninit<B>]) {
            codes.decode(least, out);
        }

        Compiled {
            is_supported: || $is_wanted $(&& is_x86_feature_detected!($feature))*,
            reach: $reach,
            for_32: Calls { merge, decode },
            for_64: Calls { merge, decode },
        }
    }};
}

/// Fastest first. VBMI2 also rules out the early processors that slow their clocks for AVX-512.
static KERNELS: &[Compiled] = &[
    #[cfg(target_arch = "x86_64")]
    compile!(
        [avx512::Vector, avx512::Vector, avx512::Vector],
        u64::REACH,
        !cfg!(jointree_no_avx512),
        "avx512f",
        "avx512bw",
        "avx512vbmi2",
        "popcnt"
    ),
    #[cfg(target_arch = "x86_64")]
    compile!(
        [avx2::Vector, avx2::Vector, avx2::Vector],
        u32::REACH,
        true,
        "avx2",
        "popcnt"
    ),
    #[cfg(all(
        target_arch = "aarch64",
        target_endian = "little",
        target_feature = "neon"
    ))]
    compile!([neon::Vector, neon::Vector, neon::Vector], u32::REACH, true),
    compile!([portable::Vector<u16>, portable::Vector<u32>, portable::Vector<u64>], 0, true),
];

/// # Safety
/// The processor has the instructions of the three vectors.
#[inline(always)]
unsafe fn merge_narrowest<'s, D: Lanes<u16>, N: Lanes<u32>, W: Lanes<u64>, B: Bits>(
    scratch: &'s mut Scratch,
    sides: Sides<'_, B>,
    [least, greatest]: [B; 2],
    goal: Goal<'_>,
    upcoming: &mut Prefetcher,
) -> Option<Codes<'s>> {
    // SAFETY: the caller's promise.
    Some(unsafe {
        match greatest.distance_from(least) {
            ..u16::REACH => Codes::Dense(scratch.run::<_, D, B>(sides, least, goal, upcoming)),
            u16::REACH..u32::REACH => {
                Codes::Narrow(scratch.run::<_, N, B>(sides, least, goal, upcoming))
            }
            u32::REACH..u64::REACH => {
                Codes::Wide(scratch.run::<_, W, B>(sides, least, goal, upcoming))
            }
            _ => return None,
        }
    })
}

/// Whether the vector merge reads such keys where they lie.
#[inline(always)]
pub(crate) fn reads_in_place<K, O>() -> bool {
    matches!(size_of::<K>(), 4 | 8) && align_of::<K>() >= 4 && is_integer::<K, O>()
}

impl Kernel {
    pub(crate) fn best() -> Self {
        Self::all().next().expect("the last runs anywhere")
    }

    /// Those that this processor runs, fastest first.
    pub(super) fn all() -> impl Iterator<Item = Self> {
        let supported = KERNELS.iter().filter(|kernel| (kernel.is_supported)());
        supported.map(Self)
    }

    /// Whether it beats the lockstep merge on cheap keys whose whole images lie between these.
    #[inline]
    pub(super) fn reaches(self, least: u64, greatest: u64) -> bool {
        greatest.wrapping_sub(least) < self.0.reach
    }

    /// Writes the steps that merge `images[..split]` with `images[split..]`, neither of them empty, with
    /// a place for each. It says whether it could.
    pub(super) fn step_images(
        self,
        images: &[u64],
        split: usize,
        upcoming: &mut Prefetcher,
        steps: &mut Steps,
    ) -> bool {
        let (left, right) = images.split_at(split);
        let greatest = left[left.len() - 1].max(right[right.len() - 1]);
        let (ends, goal) = ([left[0].min(right[0]), greatest], Goal::Steps(steps));
        let mut scratch = Scratch::new();
        // SAFETY: the processor supports the kernel.
        unsafe { (self.0.for_64.merge)(&mut scratch, [&[left], &[right]], ends, goal, upcoming) }
            .is_some()
    }

    /// As [`step_images`](Self::step_images), if the keys are integers that it can read in place.
    #[inline(always)]
    pub(super) fn step_integers<K, O: Order<K>>(
        self,
        sides: [&Runs<'_, K>; 2],
        order: &O,
        upcoming: &mut Prefetcher,
        steps: &mut Steps,
    ) -> bool {
        let mut scratch = Scratch::new();
        (self.merge(sides, Goal::Steps(steps), order, upcoming, &mut scratch)).is_some()
    }

    /// The keys that `keep` wants of two ascending sides. `None` unless they are integers that it can
    /// read in place, and lie close enough together.
    #[inline(always)]
    pub(crate) fn keep_integers<'a, K, O: Order<K>>(
        self,
        sides: [&Runs<'a, K>; 2],
        keep: Keep,
        order: &O,
        upcoming: &mut Prefetcher,
        scratch: &'a mut Scratch,
    ) -> Option<Kept<'a, K>> {
        self.merge(sides, Goal::Keys(keep), order, upcoming, scratch)
    }

    #[inline(always)]
    fn merge<'a, K, O: Order<K>>(
        self,
        [left, right]: [&Runs<'a, K>; 2],
        goal: Goal<'_>,
        order: &O,
        upcoming: &mut Prefetcher,
        scratch: &'a mut Scratch,
    ) -> Option<Kept<'a, K>> {
        if !reads_in_place::<K, O>() {
            return None;
        }
        let compare = |a: &&K, b: &&K| order.compare(a, b);
        let least = std::cmp::min_by(left.first()?, right.first()?, compare);
        let ends = [
            least,
            std::cmp::max_by(left.last()?, right.last()?, compare),
        ];
        if !self.reaches(order.image(ends[0])?, order.image(ends[1])?) {
            return None;
        }
        let sides = [left.slices(), right.slices()];
        // SAFETY: the processor supports the kernel, and `K` is an integer of one of these two sizes.
        let codes = unsafe {
            match size_of::<K>() {
                4 => (self.0.for_32).merge_keys(scratch, sides, ends, goal, upcoming),
                _ => (self.0.for_64).merge_keys(scratch, sides, ends, goal, upcoming),
            }
        }?;
        Some(Kept {
            codes,
            least,
            kernel: self,
        })
    }
}

impl<B: Bits> Calls<B> {
    /// # Safety
    /// The processor supports the kernel, and `K` is a primitive integer of the size of `B`.
    #[inline(always)]
    unsafe fn merge_keys<'s, K>(
        &self,
        scratch: &'s mut Scratch,
        [left, right]: Sides<'_, K>,
        [least, greatest]: [&K; 2],
        goal: Goal<'_>,
        upcoming: &mut Prefetcher,
    ) -> Option<Codes<'s>> {
        // SAFETY: the caller's promise. So the casts keep the layout, and any bits are a key.
        unsafe {
            let side = |runs: &[&[K]]| &*(ptr::from_ref(runs) as *const [&[B]]);
            let ends = [
                *ptr::from_ref(least).cast(),
                *ptr::from_ref(greatest).cast(),
            ];
            (self.merge)(scratch, [side(left), side(right)], ends, goal, upcoming)
        }
    }
}

/// The integers that a merge has kept, still as codes.
pub(crate) struct Kept<'a, K> {
    codes: Codes<'a>,
    least: &'a K,
    kernel: Kernel,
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
        let (codes, kernel, least) = (&mut self.codes, self.kernel.0, ptr::from_ref(self.least));
        let out = ptr::from_mut(out);
        // SAFETY: as in `merge`, which made `self`. Decoding writes all of `out`.
        unsafe {
            match size_of::<K>() {
                4 => (kernel.for_32.decode)(codes, *least.cast(), &mut *(out as *mut _)),
                _ => (kernel.for_64.decode)(codes, *least.cast(), &mut *(out as *mut _)),
            }
            &mut *(out as *mut [K])
        }
    }
}
