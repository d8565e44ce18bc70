//! Calls on ranges of keys or of positions, which cut containers only at the range's two ends.

use std::ops::{Bound, RangeBounds};

use super::container::Container;
use super::key::{self, Ends, after, before, divide};
use super::{Containers, Int, IntSet};
use crate::kernel::Keep;

/// The most keys that one `insert_range` takes. They make 2²⁴ containers.
const LONGEST_RANGE: u64 = 1 << 40;

impl<T: Int> IntSet<T> {
    /// Adds all keys of `range`, and returns how many are new. It takes O(log c), and about 20 bytes
    /// and as many nanoseconds for each 65,536 keys.
    ///
    /// # Panics
    /// If the range has more than 2⁴⁰ keys, or its start is above its end.
    ///
    /// ```
    /// let mut set = jointree::IntSet::<u32>::from([5]);
    /// assert_eq!(set.insert_range(..), (1 << 32) - 1);
    /// ```
    #[track_caller]
    pub fn insert_range(&mut self, range: impl RangeBounds<T>) -> u64 {
        let Some((first, last)) = key::ends(range) else {
            return 0;
        };
        assert!(
            last.into() - first.into() < LONGEST_RANGE,
            "jointree: insert_range takes at most 2^40 keys, and {first:?}..={last:?} has more"
        );
        let len = self.len();
        self.combine_at_ends(Keep::UNION, first, last);
        let (low, high) = (divide(first).0, divide(last).0);
        let between = low.into() + 1..high.into();
        if !between.is_empty() {
            let full = Container::range(0, u16::MAX);
            let full =
                Self::from_containers(&mut between.map(|high| (T::truncate(high), full.clone())));
            let start = Containers::concat(self.containers.slice(..=low), full.containers);
            self.containers = Containers::concat(start, self.containers.slice(high..));
        }
        self.len() - len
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

    /// As [`remove_range`](Self::remove_range), by position. Positions past the end are ignored.
    #[track_caller]
    pub fn remove_range_at(&mut self, indexes: impl RangeBounds<u64>) -> u64 {
        self.remove_between(self.ends_at(indexes))
    }

    /// Whether every key of `range` is in the set, in O(log c).
    ///
    /// # Panics
    /// If the range's start is above its end.
    ///
    /// ```
    /// let set = jointree::IntSet::<u32>::from([1, 2, 3, 5]);
    /// assert!(set.contains_range(1..4) && !set.contains_range(1..=5));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn contains_range(&self, range: impl RangeBounds<T>) -> bool {
        key::ends(range).is_none_or(|(first, last)| {
            self.len_between(Some((first, last))) > last.into() - first.into()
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

    /// As [`slice`](Self::slice), by position. Positions past the end are ignored.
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

    /// The first `index` keys, and the rest, in O(log c).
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
        // The two may each have a part of one container.
        if let Some((high, container)) = right.containers.pop_first() {
            left.combine_at(Keep::UNION, high, container);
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

    /// The ends of a range that is to be searched. As in std, no range is wrong for an empty set.
    #[inline]
    #[track_caller]
    pub(super) fn ends(&self, range: impl RangeBounds<T>) -> Ends<T> {
        if self.is_empty() {
            None
        } else {
            key::ends(range)
        }
    }

    /// The first and the last key at these positions.
    #[track_caller]
    pub(super) fn ends_at(&self, indexes: impl RangeBounds<u64>) -> Ends<T> {
        let (first, last) = key::ends(indexes)?;
        Some((
            self.select(first)?,
            self.select(last).unwrap_or(T::GREATEST),
        ))
    }

    pub(super) fn len_between(&self, ends: Ends<T>) -> u64 {
        ends.map_or(0, |(first, last)| {
            let end = after(last).map_or(self.len(), |end| self.rank(end));
            end - before(first).map_or(0, |_| self.rank(first))
        })
    }

    fn slice_between(&self, ends: Ends<T>) -> Self {
        let Some((first, last)) = ends else {
            return Self::new();
        };
        let mut slice = Self {
            containers: self.containers.slice(divide(first).0..=divide(last).0),
        };
        slice.combine_at_ends(Keep::INTERSECTION, first, last);
        slice
    }

    fn remove_between(&mut self, ends: Ends<T>) -> u64 {
        let Some((first, last)) = ends else {
            return 0;
        };
        let len = self.len();
        self.combine_at_ends(Keep::DIFFERENCE, first, last);
        let (low, high) = (divide(first).0, divide(last).0);
        if low < high {
            drop(
                self.containers
                    .remove_range((Bound::Excluded(low), Bound::Excluded(high))),
            );
        }
        len - self.len()
    }

    /// Combines the containers of `first` and of `last` with their parts of `first..=last`.
    fn combine_at_ends(&mut self, keep: Keep, first: T, last: T) {
        let ((first_high, first), (last_high, last)) = (divide(first), divide(last));
        if first_high == last_high {
            self.combine_at(keep, first_high, Container::range(first, last));
        } else {
            self.combine_at(keep, first_high, Container::range(first, u16::MAX));
            self.combine_at(keep, last_high, Container::range(0, last));
        }
    }

    /// Combines one container with `other`, by a union, an intersection or a difference. If that
    /// changes nothing, nothing is copied.
    fn combine_at(&mut self, keep: Keep, high: T, other: Container) {
        let own = self.container(high);
        let combined = own.map_or_else(
            || keep.right.then(|| other.clone()),
            |own| own.combine(keep, &other),
        );
        if combined.as_ref().map(Container::len) != own.map(Container::len) {
            match combined {
                Some(container) => self.containers.insert(high, container),
                None => self.containers.remove(&high),
            };
        }
    }
}
