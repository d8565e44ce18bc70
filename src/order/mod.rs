//! How keys compare.
//!
//! A [`Set`](crate::Set) or a [`Map`](crate::Map) goes by its keys' `Ord`. To go by anything else, give
//! it an [`Order`]: one of those here, or your own.
//!
//! ```
//! use jointree::order::{By, Descending, Order, Total};
//!
//! assert!(Descending.compare(&2, &1).is_lt());
//! assert!(Total.compare(&-0.0, &0.0).is_lt());
//! assert!(By(|a: &&str, b: &&str| a.len().cmp(&b.len())).compare(&"to", &"and").is_lt());
//! ```

// This folder is the one place that asks what type a key has.

mod bytes;
mod image;
mod same;
mod tuples;
mod types;

use std::cmp::Ordering;
use std::fmt;

pub(crate) use bytes::{common_prefix, head};
pub(crate) use image::compare_wide;
pub(crate) use same::is_unchanged;
pub(crate) use types::*;

/// A total order on `T`.
///
/// Only [`compare`](Self::compare) is required. The other methods opt in to faster searches, merges
/// and sorts. An order that is not total, or whose methods contradict one another, gives wrong answers
/// or a panic, but never undefined behaviour.
///
/// To look keys up by a borrowed form, implement it for that form too, with the same answers.
///
/// ```
/// use std::cmp::Ordering;
///
/// struct Ticket(u64);
///
/// #[derive(Clone, Default)]
/// struct ByNumber;
///
/// impl jointree::Order<Ticket> for ByNumber {
///     fn compare(&self, a: &Ticket, b: &Ticket) -> Ordering {
///         a.0.cmp(&b.0)
///     }
///     fn image(&self, key: &Ticket) -> Option<u64> {
///         Some(key.0)
///     }
///     fn image_is_whole(&self) -> bool {
///         true
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an order on `{T}`",
    note = "`Set` and `Map` need keys that are `Ord`; derive it, or for floats and the like take `SetBy` or `MapBy` with one of `jointree::order`"
)]
pub trait Order<T: ?Sized>: Clone {
    /// Whether `a` comes before `b`, after it, or is the same key.
    fn compare(&self, a: &T, b: &T) -> Ordering;

    /// Whether `other` is sure to compare all keys as `self` does. `self == other` is the usual answer.
    ///
    /// When an operation takes two collections, it reads the second in the order of the first. Unless their
    /// orders are known to agree, that costs a pass over the second, to check or copy it. Orders are known
    /// to agree if their type has size zero, if the collections are versions of one another that still
    /// share a block, or if this method says so.
    #[inline(always)]
    fn agrees_with(&self, _other: &Self) -> bool {
        false
    }

    /// A number that never contradicts the order: equal keys have equal images, and a lesser key never
    /// has a greater one. It must be cheap, and `Some` for every key or for none.
    #[inline(always)]
    fn image(&self, _key: &T) -> Option<u64> {
        None
    }

    /// Whether keys with equal [images](Self::image) are always equal.
    #[inline(always)]
    fn image_is_whole(&self) -> bool {
        false
    }

    /// Bytes that compare, as slices do, exactly as the keys do. It must be cheap, and `Some` for every
    /// key or for none.
    #[inline(always)]
    fn bytes<'k>(&self, _key: &'k T) -> Option<&'k [u8]> {
        None
    }
}

/// The keys' own `Ord`: the default order.
///
/// It gives [images](Order::image) for integers, `char`, byte arrays of common lengths, and the commonest pairs
/// and `Reverse`s of 32- or 64-bit integers. It gives [bytes](Order::bytes) for std's strings and byte strings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Natural;

impl<T: Ord + ?Sized> Order<T> for Natural {
    #[inline(always)]
    fn compare(&self, a: &T, b: &T) -> Ordering {
        a.cmp(b)
    }

    #[inline(always)]
    fn image(&self, key: &T) -> Option<u64> {
        image::of(key)
    }

    #[inline(always)]
    fn image_is_whole(&self) -> bool {
        image::is_whole::<T>()
    }

    #[inline(always)]
    fn bytes<'k>(&self, key: &'k T) -> Option<&'k [u8]> {
        natural_bytes(key)
    }
}

/// The keys' own `Ord`, backward: the greatest key comes first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Descending;

impl<T: Ord + ?Sized> Order<T> for Descending {
    #[inline(always)]
    fn compare(&self, a: &T, b: &T) -> Ordering {
        b.cmp(a)
    }

    #[inline(always)]
    fn image(&self, key: &T) -> Option<u64> {
        image::of(key).map(|image| !image)
    }

    #[inline(always)]
    fn image_is_whole(&self) -> bool {
        image::is_whole::<T>()
    }
}

/// `f32` and `f64` by `total_cmp`: negative NaNs, −∞, the negative numbers, −0, +0, the positive
/// numbers, +∞, positive NaNs. Two floats are the same key only if they have the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Total;

impl Order<f64> for Total {
    #[inline(always)]
    fn compare(&self, a: &f64, b: &f64) -> Ordering {
        a.total_cmp(b)
    }

    #[inline(always)]
    fn image(&self, key: &f64) -> Option<u64> {
        // Negative floats descend as their bits ascend, so all their bits are flipped. For others,
        // only the sign bit is.
        let bits = key.to_bits();
        Some(bits ^ ((bits as i64 >> 63) as u64 | 1 << 63))
    }

    #[inline(always)]
    fn image_is_whole(&self) -> bool {
        true
    }
}

impl Order<f32> for Total {
    #[inline(always)]
    fn compare(&self, a: &f32, b: &f32) -> Ordering {
        a.total_cmp(b)
    }

    #[inline(always)]
    fn image(&self, key: &f32) -> Option<u64> {
        let bits = key.to_bits();
        Some((bits ^ ((bits as i32 >> 31) as u32 | 1 << 31)).into())
    }

    #[inline(always)]
    fn image_is_whole(&self) -> bool {
        true
    }
}

/// The order that a function or a closure gives. It compares only one type, so keys cannot be looked up by
/// a borrowed form.
#[derive(Clone, Copy)]
pub struct By<F>(pub F);

impl<T: ?Sized, F: Fn(&T, &T) -> Ordering + Clone> Order<T> for By<F> {
    #[inline(always)]
    fn compare(&self, a: &T, b: &T) -> Ordering {
        self.0(a, b)
    }
}

impl<F> fmt::Debug for By<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("By").finish_non_exhaustive()
    }
}
