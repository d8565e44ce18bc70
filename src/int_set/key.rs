//! The types of key, and how a key divides into high bits and the low 16.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::{Bound, RangeBounds};

use crate::kernel::containers::Run;
use crate::order::Natural;
use crate::search::descend::check_direction;

/// A key of an [`IntSet`](crate::IntSet): `u32` or `u64`. No other type can implement it.
pub trait Int: Sealed + Copy + Ord + Hash + Debug + Into<u64> + Send + Sync + 'static {}

impl Int for u32 {}
impl Int for u64 {}

pub trait Sealed: Sized {
    const LEAST: Self;
    const GREATEST: Self;

    /// Keeps the low bits of `wide`, as an `as` cast does.
    fn truncate(wide: u64) -> Self;
}

impl Sealed for u32 {
    const LEAST: Self = Self::MIN;
    const GREATEST: Self = Self::MAX;

    #[inline(always)]
    fn truncate(wide: u64) -> Self {
        wide as Self
    }
}

impl Sealed for u64 {
    const LEAST: Self = Self::MIN;
    const GREATEST: Self = Self::MAX;

    #[inline(always)]
    fn truncate(wide: u64) -> Self {
        wide
    }
}

/// The high bits, shifted down, and the low 16.
#[inline(always)]
pub(super) fn divide<T: Int>(key: T) -> (T, u16) {
    (T::truncate(key.into() >> 16), key.into() as u16)
}

#[inline(always)]
pub(super) fn compose<T: Int>(high: T, low: u16) -> T {
    T::truncate(high.into() << 16 | u64::from(low))
}

#[inline(always)]
pub(super) fn after<T: Int>(key: T) -> Option<T> {
    (key < T::GREATEST).then(|| T::truncate(key.into() + 1))
}

#[inline(always)]
pub(super) fn before<T: Int>(key: T) -> Option<T> {
    key.into().checked_sub(1).map(T::truncate)
}

/// The low 16 bits of those numbers in `first..=last` that have these `high` bits. There must be at least one.
#[inline(always)]
pub(super) fn part<T: Int>(high: T, (first, last): (T, T)) -> Run {
    let (first, last) = (
        first.max(compose(high, 0)),
        last.min(compose(high, u16::MAX)),
    );
    Run::new(divide(first).1, divide(last).1)
}

/// The first and the last key of a range, or `None` if it has none.
pub(super) type Ends<T> = Option<(T, T)>;

/// # Panics
/// As std's `range` does: if the start is above the end, or both are the same excluded key.
#[inline]
#[track_caller]
pub(super) fn ends<T: Int>(range: impl RangeBounds<T>) -> Ends<T> {
    let (start, end) = (range.start_bound().cloned(), range.end_bound().cloned());
    check_direction(start.as_ref(), end.as_ref(), &Natural);
    ends_or_none((start, end))
}

/// As [`ends`], but a range that runs backward has no keys.
#[inline]
pub(super) fn ends_or_none<T: Int>(range: impl RangeBounds<T>) -> Ends<T> {
    use Bound::{Excluded, Included, Unbounded};
    let first = match range.start_bound().cloned() {
        Included(key) => key,
        Excluded(key) => after(key)?,
        Unbounded => T::LEAST,
    };
    let last = match range.end_bound().cloned() {
        Included(key) => key,
        Excluded(key) => before(key)?,
        Unbounded => T::GREATEST,
    };
    (first <= last).then_some((first, last))
}
