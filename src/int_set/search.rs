//! Look-ups: by key, by position, and for a key's neighbours.

use super::container::Container;
use super::key::{after, before, compose, divide};
use super::{Int, IntSet, Shape};
use crate::InvariantError;
use crate::iter::cursor::Cursor;
use crate::node::descend;
use crate::order::Natural;
use crate::search::key::{Absent, ByKey};
use crate::summary::query;

impl<T: Int> IntSet<T> {
    /// Whether `key` is in the set, in O(log c).
    ///
    /// ```
    /// let set = jointree::IntSet::<u32>::from([1, 70_000]);
    /// assert!(set.contains(70_000) && !set.contains(2));
    /// ```
    #[inline]
    #[must_use]
    pub fn contains(&self, key: T) -> bool {
        let (high, low) = divide(key);
        self.container(high)
            .is_some_and(|container| container.contains(low))
    }

    /// [`contains`](Self::contains) for each key, in the order given.
    pub fn contains_many(&self, keys: impl IntoIterator<Item = T>) -> Vec<bool> {
        keys.into_iter().map(|key| self.contains(key)).collect()
    }

    /// `key`, if it is in the set, in O(log c).
    #[must_use]
    pub fn get(&self, key: T) -> Option<T> {
        self.contains(key).then_some(key)
    }

    /// The least key, in O(log c).
    #[inline]
    #[must_use]
    pub fn first(&self) -> Option<T> {
        let (&high, container) = self.containers.first_key_value()?;
        Some(compose(high, container.first()))
    }

    /// The greatest key, in O(log c).
    #[inline]
    #[must_use]
    pub fn last(&self) -> Option<T> {
        let (&high, container) = self.containers.last_key_value()?;
        Some(compose(high, container.last()))
    }

    /// How many keys are smaller than `key`, in O(log c). (Roaring's `rank` counts `key` too.)
    ///
    /// ```
    /// let set = jointree::IntSet::<u32>::from([10, 20, 30]);
    /// assert_eq!((set.rank(20), set.rank(21)), (1, 2));
    /// ```
    #[must_use]
    pub fn rank(&self, key: T) -> u64 {
        let (high, low) = divide(key);
        let (passed, container) = query::before(self.containers.tree.root(), by_high(&high));
        passed.0 + container.map_or(0, |container| container.rank(low) as u64)
    }

    /// The key at position `index`, counted from 0, in O(log c).
    ///
    /// ```
    /// let set = jointree::IntSet::<u32>::from([10, 20, 30]);
    /// assert_eq!((set.select(1), set.select(3)), (Some(20), None));
    /// ```
    #[must_use]
    pub fn select(&self, index: u64) -> Option<T> {
        let (passed, &high, container) =
            self.containers.find_by_summary(|count| count.0 > index)?;
        Some(compose(high, container.select((index - passed.0) as usize)))
    }

    /// The greatest key that is not above `key`, in O(log c).
    ///
    /// ```
    /// let set = jointree::IntSet::<u32>::from([10, 20]);
    /// assert_eq!((set.floor(19), set.floor(20), set.floor(9)), (Some(10), Some(20), None));
    /// ```
    #[must_use]
    pub fn floor(&self, key: T) -> Option<T> {
        let (own, low) = divide(key);
        let mut containers = self.cursor(own, true);
        let (&high, container) = containers.prev()?;
        match (high == own).then(|| container.floor(low)) {
            None => Some(compose(high, container.last())),
            Some(Some(low)) => Some(compose(high, low)),
            Some(None) => {
                (containers.peek_prev()).map(|(&high, before)| compose(high, before.last()))
            }
        }
    }

    /// The least key that is not below `key`, in O(log c).
    #[must_use]
    pub fn ceiling(&self, key: T) -> Option<T> {
        let (own, low) = divide(key);
        let mut containers = self.cursor(own, false);
        let (&high, container) = containers.next()?;
        match (high == own).then(|| container.ceiling(low)) {
            None => Some(compose(high, container.first())),
            Some(Some(low)) => Some(compose(high, low)),
            Some(None) => (containers.peek_next()).map(|(&high, next)| compose(high, next.first())),
        }
    }

    /// The greatest key below `key`, in O(log c).
    #[must_use]
    pub fn predecessor(&self, key: T) -> Option<T> {
        self.floor(before(key)?)
    }

    /// The least key above `key`, in O(log c).
    #[must_use]
    pub fn successor(&self, key: T) -> Option<T> {
        self.ceiling(after(key)?)
    }

    /// How many keys `is_below` holds for. It must hold up to some key, and for no later one. It takes
    /// O(log n) calls of [`select`](Self::select).
    pub fn partition_point(&self, mut is_below: impl FnMut(T) -> bool) -> u64 {
        let (mut start, mut end) = (0, self.len());
        while start < end {
            let middle = start.midpoint(end);
            match self.select(middle).is_some_and(&mut is_below) {
                true => start = middle + 1,
                false => end = middle,
            }
        }
        start
    }

    /// Checks the tree, its counts and every container, which reads the whole set. It is meant for tests.
    ///
    /// # Errors
    /// The first broken rule, at the rank of its container.
    pub fn validate(&self) -> Result<(), InvariantError> {
        self.containers.validate()?;
        let mut passed = 0;
        for (rank, (&high, container)) in self.containers.iter().enumerate() {
            passed += container.len() as u64;
            let is_miscounted = self.containers.summary_range(..=high).0 != passed;
            let miscounted = is_miscounted.then_some("a subtree has the wrong count of keys");
            if let Some(rule) = container.broken_rule().or(miscounted) {
                return Err(InvariantError { rule, rank });
            }
        }
        Ok(())
    }

    /// A cursor over the containers. It lies before the container with these `high` bits, or after it if `is_past`. If
    /// there is no such container, it lies where that would be.
    #[inline(always)]
    pub(super) fn cursor(&self, high: T, is_past: bool) -> Cursor<'_, Shape<T>> {
        let root = self.containers.tree.root();
        Cursor::at(root, descend(root, &mut by_high(&high)), is_past)
    }

    #[inline(always)]
    pub(super) fn container(&self, high: T) -> Option<&Container> {
        Some(
            descend(self.containers.tree.root(), &mut by_high(&high))
                .entry()?
                .1,
        )
    }
}

/// Seeks the container with these high bits.
#[inline(always)]
pub(super) fn by_high<T: Int>(high: &T) -> ByKey<'_, T, Natural> {
    ByKey::new(high, Absent::InItsGap, &Natural)
}
