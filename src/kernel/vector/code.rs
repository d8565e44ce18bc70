//! Codes: keys made small, so that many of them fill a vector.
//!
//! A code is twice a key's distance from the least key, plus one if the key is on the right side. So no two codes are
//! equal, and a key that is on both sides becomes two adjacent codes, *partners*, that differ only in the lowest bit.
#![allow(unsafe_code)]

use std::alloc::Layout;
use std::mem::MaybeUninit;
use std::ops::BitXor;
use std::ptr;

use crate::cpu;
use crate::order::{Natural, is_integer};

/// The unsigned type of a key's size. Wrapping differences in it keep the order of signed keys too.
///
/// # Safety
/// It is a primitive integer of 4 or 8 bytes.
pub(super) unsafe trait Bits: Copy + Into<u64> {
    fn distance_from(self, least: Self) -> u64;
    fn at(self, distance: u64) -> Self;

    /// Whether `K` is a primitive integer with this layout. The casts below panic if it is not.
    #[inline(always)]
    fn stands_for<K>() -> bool {
        Layout::new::<K>() == Layout::new::<Self>() && is_integer::<K, Natural>()
    }

    #[inline(always)]
    fn of<K>(key: &K) -> Self {
        Self::of_slices(&[std::slice::from_ref(key)])[0][0]
    }

    #[inline(always)]
    fn of_slices<'a, K>(slices: &'a [&'a [K]]) -> &'a [&'a [Self]] {
        assert!(Self::stands_for::<K>());
        // SAFETY: the two integer types have one layout, and any bits are valid for both.
        unsafe { &*(ptr::from_ref(slices) as *const [&[Self]]) }
    }

    /// Lets `write` fill `room` with the keys' bits, and returns what it wrote as keys.
    #[inline(always)]
    fn fill<K>(
        room: &mut [MaybeUninit<K>],
        write: impl FnOnce(&mut [MaybeUninit<Self>]) -> &mut [Self],
    ) -> &mut [K] {
        assert!(Self::stands_for::<K>());
        // SAFETY: as in `of_slices`.
        unsafe { &mut *(ptr::from_mut(write(&mut *(ptr::from_mut(room) as *mut _))) as *mut [K]) }
    }
}

macro_rules! bits {
    ($($bits:ty)*) => {$(
        // SAFETY: `u32` and `u64` are such integers.
        unsafe impl Bits for $bits {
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

/// An integer type for codes.
///
/// # Safety
/// Every bit pattern is a valid value of the type, and `encode` gives less than `END` for any distance.
pub(in crate::kernel) unsafe trait Code:
    Copy + Ord + From<bool> + Into<u64> + BitXor<Output = Self>
{
    /// Distances must be below this.
    const REACH: u64;
    /// The padding after a side. It is greater than every code, and is the partner of none.
    const END: Self;

    fn encode(distance: u64, is_right: bool) -> Self;
    fn distance(self) -> u64;

    /// 0 on the left, 1 on the right.
    #[inline(always)]
    fn side(self) -> u8 {
        self.into() as u8 & 1
    }

    /// The same key's code on the other side.
    #[inline(always)]
    fn partner(self) -> Self {
        self ^ Self::from(true)
    }
}

macro_rules! plain_codes {
    ($($code:ty)*) => {$(
        // SAFETY: distances are cut off below `END / 2`.
        unsafe impl Code for $code {
            const REACH: u64 = Self::MAX as u64 / 2;
            const END: Self = Self::MAX;

            #[inline(always)]
            fn encode(distance: u64, is_right: bool) -> Self {
                distance.min(Self::REACH - 1) as Self * 2 + Self::from(is_right)
            }

            #[inline(always)]
            fn distance(self) -> u64 {
                (self / 2).into()
            }
        }
    )*};
}

plain_codes!(u16 u32);

/// [`Code::encode`] for `u16` or `u32`, on a vector of distances, with the instructions for its lanes.
#[cfg(target_arch = "x86_64")]
macro_rules! encode_lanes {
    ($code:ty, $distances:expr, $is_right:expr; $splat:ident $min:ident $shift:ident $or:ident) => {{
        let within = $min($distances, $splat((<$code>::REACH - 1) as _));
        $or($shift::<1>(within), $splat($is_right.into()))
    }};
}

#[cfg(target_arch = "x86_64")]
pub(super) use encode_lanes;

/// AVX2 has no minimum of 64-bit integers. So these codes are also the bits of normal positive `f64`s,
/// which do have a minimum, and which order the same way.
// SAFETY: codes are below 2⁶².
unsafe impl Code for u64 {
    const REACH: u64 = 1 << 60;
    const END: Self = (1 << 62) + 1;

    #[inline(always)]
    fn encode(distance: u64, is_right: bool) -> Self {
        (distance % Self::REACH + Self::REACH) * 2 + u64::from(is_right)
    }

    #[inline(always)]
    fn distance(self) -> u64 {
        self / 2 % Self::REACH
    }
}

/// Codes of any width. Keys that lie close together get narrow codes whatever their type, so more fit in a vector.
pub(super) enum Codes<'a> {
    Dense(&'a [u16]),
    Narrow(&'a [u32]),
    Wide(&'a [u64]),
}

impl Codes<'_> {
    /// Moves the first codes into `out`, as keys, and returns it filled.
    #[inline(always)]
    pub(super) fn decode<'o, B: Bits>(
        &mut self,
        least: B,
        out: &'o mut [MaybeUninit<B>],
    ) -> &'o mut [B] {
        match self {
            Self::Dense(codes) => decode(codes, least, out),
            Self::Narrow(codes) => decode(codes, least, out),
            Self::Wide(codes) => decode(codes, least, out),
        }
        // SAFETY: `decode` writes all of `out`.
        unsafe { &mut *(ptr::from_mut(out) as *mut [B]) }
    }
}

/// Moves the first `codes` into all of `out`, as keys.
#[inline(always)]
fn decode<T: Code, B: Bits>(codes: &mut &[T], least: B, out: &mut [MaybeUninit<B>]) {
    const CHUNK: usize = 16;
    let next = codes.split_off(..out.len()).expect("so many keys are left");
    let key = |code: T| MaybeUninit::new(least.at(code.distance()));
    let Some(last) = out.len().checked_sub(CHUNK) else {
        return (out.iter_mut().zip(next)).for_each(|(out, &code)| *out = key(code));
    };
    // Chunks of a fixed size become vectors. The first and the last chunk overlap their neighbours, so that
    // the chunks between them start on a cache line and no key is left over.
    let mut start = out.as_ptr().addr().wrapping_neg() % 64 / size_of::<B>();
    let mut at = 0;
    loop {
        let codes: [T; CHUNK] = *next[at..].first_chunk().expect("`at` is at most `last`");
        out[at..][..CHUNK].copy_from_slice(&codes.map(key));
        cpu::prefetch_ahead(out[at..].as_ptr(), CHUNK);
        if at == last {
            return;
        }
        (at, start) = (start.min(last), start + CHUNK);
    }
}

/// A table with, for each choice among a vector's lanes, the shuffle that moves the chosen lanes to the front.
/// A shuffle has `PARTS` indexes, one or more to a lane. `CHOICES` is two to the power of the number of lanes.
#[allow(dead_code, reason = "only some targets have vectors")]
pub(super) const fn compress<const PARTS: usize, const CHOICES: usize>() -> [[u8; PARTS]; CHOICES] {
    let (mut table, mut at) = ([[0; PARTS]; CHOICES], 0);
    let width = PARTS / CHOICES.ilog2() as usize;
    while at < CHOICES * PARTS {
        let (choice, part) = (at / PARTS, at % PARTS);
        let lane = part / width;
        if choice >> lane & 1 == 1 {
            let before = (choice as u32 & ((1 << lane) - 1)).count_ones() as usize;
            table[choice][before * width + part % width] = part as u8;
        }
        at += 1;
    }
    table
}
