//! Codes: keys made small, so that many of them fill a vector.
//!
//! A code is a key's distance from the least key, doubled, plus one on the right side. So no two
//! codes are equal, and a common key becomes two neighbours that differ in the lowest bit.
#![allow(unsafe_code)]

/// The unsigned type of a key's size. Wrapping differences in it keep the order of signed keys too.
///
/// # Safety
/// It is a primitive integer of 4 or 8 bytes.
pub(super) unsafe trait Bits: Copy + Into<u64> {
    fn distance_from(self, least: Self) -> u64;
    fn at(self, distance: u64) -> Self;
}

macro_rules! bits {
    ($($bits:ty)*) => {$(
        // SAFETY: these are the two.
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
/// Any bits are a code, and `encode` gives less than `END` for any distance.
pub(super) unsafe trait Code: Copy + Ord {
    /// Distances must be below this.
    const REACH: u64;
    /// Greater than whatever `encode` returns, and no partner of it.
    const END: Self;

    fn encode(distance: u64, is_right: bool) -> Self;
    fn distance(self) -> u64;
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
macro_rules! encode_lanes {
    ($code:ty, $distances:expr, $is_right:expr; $splat:ident $min:ident $shift:ident $or:ident) => {{
        let within = $min($distances, $splat((<$code>::REACH - 1) as _));
        $or($shift::<1>(within), $splat($is_right.into()))
    }};
}

pub(super) use encode_lanes;

/// AVX2 has no minimum of 64-bit integers. These codes are also the bits of ordinary positive
/// `f64`s, which have one, and order the same way.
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
