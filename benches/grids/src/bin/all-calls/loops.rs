//! What a user of std would write in place of the calls that it lacks, and other helpers of the jobs.

use std::cmp::Ordering;
use std::iter::from_fn;

use jointree::{Monoid, Summary};

use crate::harness::Sum;

/// The summary of the `AugMap`s.
#[derive(Clone)]
pub struct Total(pub u64);

impl Monoid for Total {
    fn identity() -> Self {
        Self(0)
    }

    fn combine(&self, right: &Self) -> Self {
        Self(self.0 + right.0)
    }
}

impl<K, V: Sum> Summary<K, V> for Total {
    fn of(_: &K, value: &V) -> Self {
        Self(value.sum())
    }
}

pub fn key_of<'a, K, V>((key, _): (&'a K, &V)) -> &'a K {
    key
}

pub fn owned_pair<K: Clone, V: Clone>((key, value): (&K, &V)) -> (K, V) {
    (key.clone(), value.clone())
}

/// Places a key relative to `start..end`.
pub fn within<K: Ord>(start: &K, end: &K) -> impl Fn(&K) -> Ordering {
    move |key| (key >= end).cmp(&(key < start))
}

/// The key at which the running sum of values passes `limit`.
pub fn first_past<'a, V: Sum + 'a>(
    mut entries: impl Iterator<Item = (&'a u64, &'a V)>,
    limit: u64,
) -> Option<u64> {
    let mut sum = 0;
    let passes = |(_, value): &(_, &V)| {
        sum += value.sum();
        sum > limit
    };
    entries.find(passes).map(|(key, _)| *key)
}

/// For each key of either side, in order, the entries that the two have.
pub fn aligned<'a, C, T: Copy, K: Ord + 'a>(
    left: &'a C,
    right: &'a C,
    key: impl Fn(T) -> &'a K,
) -> impl Iterator<Item = [Option<T>; 2]>
where
    &'a C: IntoIterator<Item = T>,
{
    let (mut left, mut right) = (left.into_iter().peekable(), right.into_iter().peekable());
    from_fn(move || {
        let place = match (left.peek(), right.peek()) {
            (Some(&a), Some(&b)) => key(a).cmp(key(b)),
            (None, None) => return None,
            (a, b) => b.is_some().cmp(&a.is_some()),
        };
        Some([
            left.next_if(|_| place.is_le()),
            right.next_if(|_| place.is_ge()),
        ])
    })
}

pub fn united<'a, C, T: Copy, K: Ord + 'a>(
    left: &'a C,
    right: &'a C,
    key: impl Fn(T) -> &'a K,
) -> impl Iterator<Item = T>
where
    &'a C: IntoIterator<Item = T>,
{
    aligned(left, right, key).filter_map(|[a, b]| a.or(b))
}

/// The left side's entries whose keys are on the right too, or else those whose keys are not.
pub fn sieved<'a, C, T: Copy, K: Ord + 'a>(
    left: &'a C,
    right: &'a C,
    key: impl Fn(T) -> &'a K,
    common: bool,
) -> impl Iterator<Item = T>
where
    &'a C: IntoIterator<Item = T>,
{
    aligned(left, right, key).filter_map(move |[a, b]| a.filter(|_| b.is_some() == common))
}
