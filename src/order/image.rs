//! The images of std's types under their own `Ord`.

use std::any::TypeId;
use std::cmp::{Ordering, Reverse};

use super::types::Erased;

/// A type whose image is its leading `BITS` bits, up to 64, in an unsigned form that keeps its order.
trait Imaged: 'static {
    /// How many bits tell all values apart.
    const BITS: u32;
    fn image(&self) -> u64;
}

macro_rules! integers {
    ($($signed:ty, $unsigned:ty;)*) => {$(
        impl Imaged for $unsigned {
            const BITS: u32 = <$unsigned>::BITS;

            #[inline(always)]
            fn image(&self) -> u64 {
                (*self >> const { <$unsigned>::BITS.saturating_sub(64) }) as u64
            }
        }

        impl Imaged for $signed {
            const BITS: u32 = <$signed>::BITS;

            #[inline(always)]
            fn image(&self) -> u64 {
                ((*self ^ <$signed>::MIN) as $unsigned).image()
            }
        }
    )*};
}

integers!(i8, u8; i16, u16; i32, u32; i64, u64; i128, u128; isize, usize;);

impl Imaged for char {
    const BITS: u32 = 32;

    #[inline(always)]
    fn image(&self) -> u64 {
        (*self).into()
    }
}

impl<A: Imaged, B: Imaged> Imaged for (A, B) {
    const BITS: u32 = A::BITS + B::BITS;

    #[inline(always)]
    fn image(&self) -> u64 {
        match A::BITS + B::BITS {
            ..=64 => self.0.image().unbounded_shl(B::BITS) | self.1.image(),
            _ => self.0.image(),
        }
    }
}

impl<const N: usize> Imaged for [u8; N] {
    const BITS: u32 = 8 * N as u32;

    #[inline(always)]
    fn image(&self) -> u64 {
        let (mut bytes, len) = ([0; 8], N.min(8));
        bytes[8 - len..].copy_from_slice(&self[..len]);
        u64::from_be_bytes(bytes)
    }
}

impl<T: Imaged> Imaged for Reverse<T> {
    const BITS: u32 = T::BITS;

    #[inline(always)]
    fn image(&self) -> u64 {
        !self.0.image() & u64::MAX >> 64_u32.saturating_sub(T::BITS)
    }
}

/// Defines `of` and `is_whole` for a list of types. An unoptimised build goes down the list at run time,
/// so the commonest come first.
macro_rules! known {
    ($($known:ty),*) => {
        /// The image of `key`, if its type is one of those known.
        #[inline]
        pub(super) fn of<T: ?Sized>(key: &T) -> Option<u64> {
            let key = Erased::new(key);
            $(if let Some(key) = key.get::<$known>() {
                return Some(key.image());
            })*
            None
        }

        /// Whether `T` has an image that tells all its values apart.
        #[inline]
        pub(super) fn is_whole<T: ?Sized>() -> bool {
            let id = typeid::of::<T>();
            $((id == TypeId::of::<$known>() && <$known as Imaged>::BITS <= 64))||*
        }
    };
}

known! {
    u64, u32, usize, i64, i32, isize, u16, i16, u8, i8, char, u128, i128,
    (u32, u32), (i32, i32), (u64, u64), (i64, i64), (usize, usize),
    [u8; 4], [u8; 8], [u8; 12], [u8; 16], [u8; 20], [u8; 32],
    Reverse<u64>, Reverse<u32>, Reverse<usize>, Reverse<i64>, Reverse<i32>
}

/// Compares two keys as 128-bit integers, which needs no branch. It is `None` unless their type sorts as
/// such an integer.
#[inline(always)]
pub(crate) fn compare_wide<T: ?Sized>(a: &T, b: &T) -> Option<Ordering> {
    Some(wide(Erased::new(a))?.cmp(&wide(Erased::new(b))?))
}

#[inline(always)]
fn wide(key: Erased<'_>) -> Option<u128> {
    fn pair<T: Imaged>((high, low): &(T, T)) -> u128 {
        u128::from(high.image()) << 64 | u128::from(low.image())
    }
    (key.get::<u128>().copied())
        .or(key.get::<i128>().map(|key| (key ^ i128::MIN) as u128))
        .or(key.get().copied().map(u128::from_be_bytes))
        .or(key.get().map(pair::<u64>))
        .or(key.get().map(pair::<i64>))
        .or(key.get().map(pair::<usize>))
}

#[cfg(test)]
mod tests {
    use crate::order::{Descending, Natural, Order, Total, is_natural};

    use super::*;

    fn check<T, O: Order<T>>(order: O, is_whole: bool, make: impl Fn(u64, u64) -> T) {
        let seeds = [0, 1, 127, 128, 255, 1 << 31, 1 << 32, 0x7ff << 52, 1 << 63];
        let seeds = Vec::from_iter(seeds.into_iter().flat_map(|seed| [seed, !seed]));
        let pairs = seeds
            .iter()
            .flat_map(|&a| seeds.iter().map(move |&b| (a, b)));
        let mut keys = Vec::from_iter(pairs.map(|(a, b)| make(a, b)));
        keys.sort_by(|a, b| order.compare(a, b));
        assert_eq!(order.image_is_whole(), is_whole);
        for pair in keys.windows(2) {
            let images = order
                .image(&pair[0])
                .unwrap()
                .cmp(&order.image(&pair[1]).unwrap());
            if is_natural::<O>() && size_of::<T>() == size_of::<u128>() {
                let expected = order.compare(&pair[0], &pair[1]);
                assert_eq!(compare_wide(&pair[0], &pair[1]), Some(expected));
            }
            assert!(images == order.compare(&pair[0], &pair[1]) || (images.is_eq() && !is_whole));
        }
    }

    #[test]
    fn images_never_contradict_the_order() {
        check(Natural, true, |a, _| a);
        check(Natural, true, |a, _| a as i8);
        check(Descending, true, |a, _| a as i64);
        check(Natural, true, |a, b| (a as i32, b as i32));
        check(Natural, true, |a, _| Reverse(a as i32));
        check(Natural, true, |a, _| (a as u32).to_le_bytes());
        check(Natural, false, |a, b| (a, b));
        check(Natural, false, |a, b| (a as i64, b as i64));
        check(Natural, false, |a, b| (a as i128) << 64 | b as i128);
        check(Descending, false, |a, b| (a as i128) << 64 | b as i128);
        check(Natural, false, |a, b| {
            ((a as u128) << 64 | b as u128).to_le_bytes()
        });
        check(Total, true, |a, _| f64::from_bits(a));
        check(Total, true, |a, b| f32::from_bits((a ^ b >> 32) as u32));
        assert_eq!(Natural.image(&Some(1_u64)), None);
    }
}
