//! Calls on ranges of keys or of positions, which cut containers only at the range's two ends.

use std::ops::{Bound, RangeBounds};

use super::container::{Container, Run};
use super::key::{self, Ends, after, before, compose, divide, part};
use super::{Containers, Int, IntSet};
use crate::kernel::Keep;

/// The most keys that one call may add. They fill 2²⁴ containers.
const LONGEST_RANGE: u64 = 1 << 40;

/// A range that reaches into no more containers than this is counted or edited one container at a time.
const FEW_CONTAINERS: u64 = 16;

/// The ends of a range whose keys may be added. If it is too long, the panic names the public `call`.
#[inline]
#[track_caller]
fn checked_ends<T: Int>(range: impl RangeBounds<T>, call: &str) -> Ends<T> {
    let (first, last) = key::ends(range)?;
    assert!(
        last.into() - first.into() < LONGEST_RANGE,
        "jointree: {call} takes at most 2^40 keys, and {first:?}..={last:?} has more"
    );
    Some((first, last))
}

impl<T: Int> IntSet<T> {
    /// Adds all keys of `range`, and returns how many are new. It takes O(log c), plus about 20 bytes and 20 ns for
    /// each 65,536 keys.
    ///
    /// # Panics
    /// If the range has more than 2⁴⁰ keys, its start is above its end, or both are the same excluded key.
    ///
    /// ```
    /// let mut set = jointree::IntSet::<u32>::from([5]);
    /// assert_eq!(set.insert_range(..), (1 << 32) - 1);
    /// ```
    #[track_caller]
    pub fn insert_range(&mut self, range: impl RangeBounds<T>) -> u64 {
        let len = self.len();
        self.edit_between(Keep::UNION, checked_ends(range, "insert_range"));
        self.len() - len
    }

    /// Removes the keys of `range` that are in the set, and adds the others. It takes O(log c), plus time for each
    /// container that the range reaches into.
    ///
    /// # Panics
    /// When [`insert_range`](Self::insert_range) does.
    ///
    /// ```
    /// let mut set = jointree::IntSet::<u32>::from([1, 3, 9]);
    /// set.flip_range(0..5);
    /// assert_eq!(set, [0, 2, 4, 9].into());
    /// ```
    #[track_caller]
    pub fn flip_range(&mut self, range: impl RangeBounds<T>) {
        self.edit_between(
            Keep::SYMMETRIC_DIFFERENCE,
            checked_ends(range, "flip_range"),
        );
    }

    /// Removes the keys in `range`, and returns how many there were. It takes O(log c), and the time
    /// to free them.
    ///
    /// # Panics
    /// When [`range`](Self::range) does.
    ///
    /// ```
    /// let mut set = jointree::IntSet::<u32>::from([1, 5, 9]);
    /// assert_eq!(set.remove_range(2..), 2);
    /// ```
    #[track_caller]
    pub fn remove_range(&mut self, range: impl RangeBounds<T>) -> u64 {
        self.remove_between(self.ends(range))
    }

    /// As [`remove_range`](Self::remove_range), by position. Positions past the last key are cut off.
    ///
    /// # Panics
    /// When [`range_at`](Self::range_at) does.
    #[track_caller]
    pub fn remove_range_at(&mut self, indexes: impl RangeBounds<u64>) -> u64 {
        self.remove_between(self.ends_at(indexes))
    }

    /// Whether every key of `range` is in the set, at the cost of [`next_absent`](Self::next_absent).
    ///
    /// # Panics
    /// If the range's start is above its end, or both are the same excluded key.
    ///
    /// ```
    /// let set = jointree::IntSet::<u32>::from([1, 2, 3, 5]);
    /// assert!(set.contains_range(1..4) && !set.contains_range(1..=5));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn contains_range(&self, range: impl RangeBounds<T>) -> bool {
        key::ends(range).is_none_or(|(first, last)| {
            let (high, low) = divide(first);
            let part = part(high, (first, last));
            // If a long range is not contained, the first container's count usually shows that without a search.
            let own = self.container(high).filter(|own| own.len() >= part.len());
            own.is_some_and(|own| match own.next_absent(low) {
                Some(absent) => compose(high, absent) > last,
                None => self.next_absent(first).is_none_or(|absent| absent > last),
            })
        })
    }

    /// How many keys lie in `range`, in O(log c).
    ///
    /// # Panics
    /// When [`range`](Self::range) does.
    #[must_use]
    #[track_caller]
    pub fn range_len(&self, range: impl RangeBounds<T>) -> u64 {
        self.len_between(self.ends(range))
    }

    /// The keys in `range` as a set that shares this one's memory, in O(log c).
    ///
    /// # Panics
    /// When [`range`](Self::range) does.
    ///
    /// ```
    /// let set = jointree::IntSet::<u32>::from([1, 5, 9]);
    /// assert_eq!(set.slice(2..=9), [5, 9].into());
    /// ```
    #[must_use]
    #[track_caller]
    pub fn slice(&self, range: impl RangeBounds<T>) -> Self {
        self.slice_between(self.ends(range))
    }

    /// As [`slice`](Self::slice), by position. Positions past the last key are cut off.
    ///
    /// # Panics
    /// When [`range_at`](Self::range_at) does.
    #[must_use]
    #[track_caller]
    pub fn slice_at(&self, indexes: impl RangeBounds<u64>) -> Self {
        self.slice_between(self.ends_at(indexes))
    }

    /// The keys below `key`, `key` itself if it is in the set, and the keys above, in O(log c).
    ///
    /// ```
    /// let set = jointree::IntSet::<u32>::from([1, 5, 9]);
    /// assert_eq!(set.split(5), ([1].into(), Some(5), [9].into()));
    /// ```
    #[must_use]
    pub fn split(&self, key: T) -> (Self, Option<T>, Self) {
        (
            self.slice(..key),
            self.get(key),
            self.slice((Bound::Excluded(key), Bound::Unbounded)),
        )
    }

    /// The first `index` keys, and the rest, in O(log c). If `index` is greater than the length, the rest is empty.
    #[must_use]
    pub fn split_at(&self, index: u64) -> (Self, Self) {
        (self.slice_at(..index), self.slice_at(index..))
    }

    /// Removes and returns the keys from `key` on, in O(log c).
    #[must_use = "`remove_range` drops the keys"]
    pub fn split_off(&mut self, key: T) -> Self {
        let above = self.slice(key..);
        *self = self.slice(..key);
        above
    }

    /// The keys of both, in O(log c).
    ///
    /// # Panics
    /// Unless all keys of `left` are below all of `right`.
    #[must_use]
    #[track_caller]
    pub fn concat(mut left: Self, mut right: Self) -> Self {
        let is_in_order = left
            .last()
            .zip(right.first())
            .is_none_or(|(last, first)| last < first);
        assert!(
            is_in_order,
            "jointree: the left set's keys are not all below the right set's"
        );
        // The last container of `left` and the first of `right` may have the same high bits, and must then become one.
        let highs = (left.containers.last_key_value()).zip(right.containers.first_key_value());
        if let Some(((&high, own), (_, other))) = highs.filter(|(own, other)| own.0 == other.0) {
            let united = own
                .combine(Keep::UNION, other)
                .expect("a container has a key");
            left.containers.insert(high, united);
            right.containers.pop_first();
        }
        Self {
            containers: Containers::concat(left.containers, right.containers),
        }
    }

    /// The keys of `left`, `key`, and the keys of `right`, in O(log c).
    ///
    /// # Panics
    /// Unless they ascend in that order.
    #[must_use]
    #[track_caller]
    pub fn join(left: Self, key: T, right: Self) -> Self {
        Self::concat(Self::concat(left, Self::from([key])), right)
    }

    /// The ends of a range that is to be searched. As in std, a backward range panics only if the set is not empty.
    #[inline]
    #[track_caller]
    pub(super) fn ends(&self, range: impl RangeBounds<T>) -> Ends<T> {
        if self.is_empty() {
            None
        } else {
            key::ends(range)
        }
    }

    /// The ends of a key range that holds exactly the keys at these positions.
    #[track_caller]
    pub(super) fn ends_at(&self, indexes: impl RangeBounds<u64>) -> Ends<T> {
        let (first, last) = key::ends(indexes)?;
        Some((
            self.select(first)?,
            self.select(last).unwrap_or(T::GREATEST),
        ))
    }

    pub(super) fn len_between(&self, ends: Ends<T>) -> u64 {
        let Some((first, last)) = ends else { return 0 };
        let (start, end) = (divide(first).0, divide(last).0);
        if end.into() - start.into() >= FEW_CONTAINERS {
            let end = after(last).map_or(self.len(), |end| self.rank(end));
            return end - before(first).map_or(0, |_| self.rank(first));
        }
        let (mut containers, mut len) = (self.cursor(start, false), 0);
        while let Some((&high, container)) = containers.next().filter(|entry| *entry.0 <= end) {
            len += container.len_within(part(high, (first, last))) as u64;
            if high == end {
                break;
            }
        }
        len
    }

    fn slice_between(&self, ends: Ends<T>) -> Self {
        let Some((first, last)) = ends else {
            return Self::new();
        };
        let ((start, low), (end, high)) = (divide(first), divide(last));
        let mut slice = Self {
            containers: self.containers.slice(start..=end),
        };
        slice.edit_between(
            Keep::DIFFERENCE,
            (low > 0).then(|| (compose(start, 0), compose(start, low - 1))),
        );
        slice.edit_between(
            Keep::DIFFERENCE,
            (high < u16::MAX).then(|| (compose(end, high + 1), compose(end, u16::MAX))),
        );
        slice
    }

    fn remove_between(&mut self, ends: Ends<T>) -> u64 {
        let len = self.len();
        self.edit_between(Keep::DIFFERENCE, ends);
        len - self.len()
    }

    /// Combines the set with the range `ends`, by a union, a difference or a symmetric difference.
    fn edit_between(&mut self, keep: Keep, ends: Ends<T>) {
        let Some(ends) = ends else { return };
        let (start, end) = (divide(ends.0).0, divide(ends.1).0);
        let is_long = end.into() - start.into() >= FEW_CONTAINERS;
        let mut high = start;
        loop {
            self.edit_container(keep, high, part(high, ends));
            high = match is_long {
                _ if high == end => break,
                true => end,
                false => T::truncate(high.into() + 1),
            };
        }
        if is_long {
            self.edit_containers_between(keep, start, end);
        }
    }

    /// Combines the set with all numbers whose high bits lie strictly between `start` and `end`.
    #[cold]
    fn edit_containers_between(&mut self, keep: Keep, start: T, end: T) {
        if !keep.right {
            let between = (Bound::Excluded(start), Bound::Excluded(end));
            return drop(self.containers.remove_range(between));
        }
        let highs = (start.into() + 1..end.into()).map(T::truncate);
        let full = Self::from_containers(&mut highs.map(|high| (high, Container::range(Run::ALL))));
        if keep.both {
            let lower = Containers::concat(self.containers.slice(..=start), full.containers);
            self.containers = Containers::concat(lower, self.containers.slice(end..));
        } else {
            self.assign(keep, &full);
        }
    }
}
