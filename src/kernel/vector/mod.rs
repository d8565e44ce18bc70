//! The vector merge: picks a kernel by the processor, and the width of its codes by the keys' spread.
//! It knows keys only as integers of 32 or 64 bits, so it is compiled once, with this crate.

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod code;
#[cfg(all(
    target_arch = "aarch64",
    target_endian = "little",
    target_feature = "neon"
))]
mod neon;
mod network;

use std::cmp::{max_by, min_by};
use std::mem::MaybeUninit;

pub(super) use self::code::Code;
use self::code::{Bits, Codes};
#[cfg(all(
    target_arch = "aarch64",
    target_endian = "little",
    target_feature = "neon"
))]
use self::neon::Neon as Baseline;
pub(super) use self::network::Goal;
#[cfg(not(all(
    target_arch = "aarch64",
    target_endian = "little",
    target_feature = "neon"
)))]
use self::network::OneLane as Baseline;
pub(crate) use self::network::Scratch;
use self::network::{Lanes, Merge};
use super::keep::Keep;
use super::runs::Runs;
use super::steps::Steps;
#[cfg(target_arch = "x86_64")]
use crate::cpu::{Avx2, Avx512};
use crate::kernel::Prefetcher;
use crate::order::{Order, is_integer};

/// A set of instructions for the vector merge, which this processor has.
#[derive(Clone, Copy)]
pub(crate) enum Kernel {
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    /// The instructions that every processor of the target has.
    Baseline,
}

/// Evaluates `$body` in a function that is compiled for the kernel's instructions, with `$cpu` bound to the
/// token that proves them.
#[rustfmt::skip]
macro_rules! with_instructions {
    ($kernel:expr, |$cpu:ident| $body:expr) => {
        match ($kernel, Baseline) {
            #[cfg(target_arch = "x86_64")]
            (Kernel::Avx512($cpu), _) => $cpu.run(#[inline(always)] move || $body),
            #[cfg(target_arch = "x86_64")]
            (Kernel::Avx2($cpu), _) => $cpu.run(#[inline(always)] move || $body),
            (Kernel::Baseline, $cpu) => $body,
        }
    };
}

/// The merge for keys of one width. Generic callers reach it through the function pointers in `FOR_32` and
/// `FOR_64`, and so do not compile it again.
struct Calls<B> {
    merge: for<'s> fn(Kernel, Merge<'_, B>, &'s mut Scratch) -> Option<Codes<'s>>,
    decode: Decode<B>,
}

type Decode<B> = for<'o> fn(Kernel, &mut Codes<'_>, B, &'o mut [MaybeUninit<B>]) -> &'o mut [B];
type Detect = fn() -> Option<Kernel>;

static FOR_32: Calls<u32> = Calls { merge, decode };
static FOR_64: Calls<u64> = Calls { merge, decode };

/// Merges in the narrowest codes that reach from the least key to the greatest, if any do.
fn merge<'s, B: Bits>(
    kernel: Kernel,
    merge: Merge<'_, B>,
    scratch: &'s mut Scratch,
) -> Option<Codes<'s>> {
    Some(match merge.greatest.distance_from(merge.least) {
        ..u16::REACH => Codes::Dense(with_instructions!(kernel, |cpu| merge.run(cpu, scratch))),
        u16::REACH..u32::REACH => {
            Codes::Narrow(with_instructions!(kernel, |cpu| merge.run(cpu, scratch)))
        }
        u32::REACH..u64::REACH => {
            Codes::Wide(with_instructions!(kernel, |cpu| merge.run(cpu, scratch)))
        }
        _ => return None,
    })
}

fn decode<'o, B: Bits>(
    kernel: Kernel,
    codes: &mut Codes<'_>,
    least: B,
    out: &'o mut [MaybeUninit<B>],
) -> &'o mut [B] {
    with_instructions!(kernel, |_cpu| codes.decode(least, out))
}

/// Whether the vector merge can read such keys where they lie, without first listing their images.
#[inline(always)]
pub(crate) fn reads_in_place<K, O>() -> bool {
    (u32::stands_for::<K>() || u64::stands_for::<K>()) && is_integer::<K, O>()
}

impl Kernel {
    pub(crate) fn best() -> Self {
        let mut all = Self::ALL.iter();
        all.find_map(|(_, detect)| detect())
            .expect("the last runs anywhere")
    }

    /// The target's kernels by name, fastest first. Each has a function that returns the kernel if this
    /// processor can run it.
    pub(super) const ALL: &[(&str, Detect)] = &[
        #[cfg(target_arch = "x86_64")]
        ("AVX-512", || {
            (!cfg!(jointree_no_avx512)).then_some(Self::Avx512(Avx512::detect()?))
        }),
        #[cfg(target_arch = "x86_64")]
        ("AVX2", || Avx2::detect().map(Self::Avx2)),
        ("baseline", || Some(Self::Baseline)),
    ];

    /// Whether this kernel beats the lockstep merge on cheap keys whose whole images lie from `least` to `greatest`.
    #[inline]
    pub(super) fn reaches(self, least: u64, greatest: u64) -> bool {
        let reach = match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => u64::REACH,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => u32::REACH,
            Self::Baseline if <Baseline as Lanes<u32>>::LANES > 1 => u32::REACH,
            Self::Baseline => 0,
        };
        greatest.wrapping_sub(least) < reach
    }

    /// Writes the steps that merge `images[..split]` with `images[split..]`, neither of them empty. It
    /// returns `false` if they lie too far apart. There is a step for each image: one that is on both sides
    /// gets `BOTH` and then `IDLE`.
    pub(super) fn step_images(
        self,
        images: &[u64],
        split: usize,
        upcoming: &mut Prefetcher,
        steps: &mut Steps,
    ) -> bool {
        let (left, right) = images.split_at(split);
        let merge = Merge {
            sides: [&[left], &[right]],
            least: left[0].min(right[0]),
            greatest: left[left.len() - 1].max(right[right.len() - 1]),
            goal: Goal::Steps(steps),
            upcoming,
        };
        (FOR_64.merge)(self, merge, &mut Scratch::new()).is_some()
    }

    /// The keys that `keep` wants of two ascending sides. It is `None` unless the keys are integers that
    /// the kernel can read in place, and lie close enough together.
    #[inline]
    pub(crate) fn keep_integers<'a, K, O: Order<K>>(
        self,
        sides: [&Runs<'a, K>; 2],
        keep: Keep,
        order: &O,
        upcoming: &mut Prefetcher,
        scratch: &'a mut Scratch,
    ) -> Option<Kept<'a, K>> {
        self.merge_integers(sides, Goal::Keys(keep), order, upcoming, scratch)
    }

    /// As [`keep_integers`](Self::keep_integers), for any goal.
    #[inline]
    pub(super) fn merge_integers<'a, K, O: Order<K>>(
        self,
        sides @ [left, right]: [&Runs<'a, K>; 2],
        goal: Goal<'_>,
        order: &O,
        upcoming: &mut Prefetcher,
        scratch: &'a mut Scratch,
    ) -> Option<Kept<'a, K>> {
        if !reads_in_place::<K, O>() {
            return None;
        }
        let compare = |a: &&K, b: &&K| order.compare(a, b);
        let least = min_by(left.first()?, right.first()?, compare);
        let greatest = max_by(left.last()?, right.last()?, compare);
        if !self.reaches(order.image(least)?, order.image(greatest)?) {
            return None;
        }
        let ends = [least, greatest];
        let codes = match size_of::<K>() {
            4 => (FOR_32.merge)(self, Merge::of(sides, ends, goal, upcoming), scratch),
            _ => (FOR_64.merge)(self, Merge::of(sides, ends, goal, upcoming), scratch),
        }?;
        Some(Kept {
            codes,
            least,
            kernel: self,
        })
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
        let (kernel, codes, least) = (self.kernel, &mut self.codes, self.least);
        match size_of::<K>() {
            4 => u32::fill(out, |out| {
                (FOR_32.decode)(kernel, codes, u32::of(least), out)
            }),
            _ => u64::fill(out, |out| {
                (FOR_64.decode)(kernel, codes, u64::of(least), out)
            }),
        }
    }
}
