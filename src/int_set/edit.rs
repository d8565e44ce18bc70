//! Edits of one key, and of the keys that a closure picks.

use std::ops::RangeBounds;

use super::container::Container;
use super::key::{divide, ends_or_none};
use super::search::ByHigh;
use super::{Count, Int, IntSet, IntoIter, Shape};
use crate::edit::single;
use crate::node::Path;
use crate::tree::fork::{fork, should_fork};

/// Adds `low` to the container at `at`, or else removes it, which leaves the container with a key.
#[inline(always)]
fn flip<T: Int>(mut at: Path<'_, Shape<T>>, low: u16, adds: bool) {
    let (rank, change) = (at.rank(), if adds { 1 } else { -1 });
    let adjust = |count: &mut Count| count.0 = count.0.wrapping_add_signed(change);
    single::modify_by_difference(at.tree(), rank, |own| own.flip(low, adds), &adjust);
}

impl<T: Int> IntSet<T> {
    /// Adds `key`, and says whether it is new, in O(log c). If it is not, nothing is copied.
    ///
    /// ```
    /// let mut set = jointree::IntSet::<u64>::new();
    /// assert!(set.insert(1 << 40) && !set.insert(1 << 40));
    /// ```
    #[inline]
    pub fn insert(&mut self, key: T) -> bool {
        let (high, low) = divide(key);
        match self.position(high) {
            Ok(at) if at.entry().1.contains(low) => return false,
            Ok(at) => flip(at, low, true),
            Err(mut gap) => single::insert(&mut gap, (high, Container::single(low))),
        }
        true
    }

    /// Removes `key`, and says whether it was there, in O(log c). If it was not, nothing is copied.
    ///
    /// ```
    /// let mut set = jointree::IntSet::<u32>::from([7]);
    /// assert!(set.remove(7) && !set.remove(7));
    /// ```
    #[inline]
    pub fn remove(&mut self, key: T) -> bool {
        let (high, low) = divide(key);
        match self
            .position(high)
            .ok()
            .filter(|at| at.entry().1.contains(low))
        {
            None => return false,
            Some(at) if at.entry().1.len() == 1 => drop(single::remove(at)),
            Some(at) => flip(at, low, false),
        }
        true
    }

    /// The container of `high`, or else the gap where it would go.
    #[inline(always)]
    fn position(&mut self, high: T) -> Result<Path<'_, Shape<T>>, Path<'_, Shape<T>>> {
        Path::new(&mut self.containers.tree, &mut ByHigh(high))
    }

    /// As [`insert`](Self::insert), but returns the key if it was there already.
    pub fn replace(&mut self, key: T) -> Option<T> {
        (!self.insert(key)).then_some(key)
    }

    /// As [`remove`](Self::remove), but returns the key if it was there.
    pub fn take(&mut self, key: T) -> Option<T> {
        self.remove(key).then_some(key)
    }

    /// Removes and returns the least key, in O(log c).
    pub fn pop_first(&mut self) -> Option<T> {
        self.take(self.first()?)
    }

    /// Removes and returns the greatest key, in O(log c).
    pub fn pop_last(&mut self) -> Option<T> {
        self.take(self.last()?)
    }

    /// Removes and returns the key at position `index`, in O(log c).
    pub fn remove_at(&mut self, index: u64) -> Option<T> {
        self.take(self.select(index)?)
    }

    /// Keeps the keys that `keep` accepts, asking in ascending order, in O(n). If `keep` panics,
    /// nothing is removed.
    ///
    /// ```
    /// let mut set: jointree::IntSet<u32> = (0..10).collect();
    /// set.retain(|key| key % 4 == 0);
    /// assert_eq!(set, [0, 4, 8].into());
    /// ```
    pub fn retain(&mut self, mut keep: impl FnMut(T) -> bool) {
        *self -= Self::from_ascending(self.iter().filter(|&key| !keep(key)));
    }

    /// Removes and yields, lazily and in order, the keys in `range` that `is_taken` accepts. Each costs
    /// a [`remove`](Self::remove). A range that runs backward is empty.
    pub fn extract_if(
        &mut self,
        range: impl RangeBounds<T>,
        mut is_taken: impl FnMut(T) -> bool,
    ) -> impl Iterator<Item = T> {
        IntoIter::new(self.clone(), ends_or_none(range))
            .filter(move |&key| is_taken(key) && self.remove(key))
    }

    /// The keys that `keep` accepts, in O(n), in parallel.
    ///
    /// ```
    /// let set: jointree::IntSet<u32> = (0..10).collect();
    /// assert_eq!(set.filter(|key| key > 7), [8, 9].into());
    /// ```
    #[must_use]
    pub fn filter(&self, keep: impl Fn(T) -> bool + Sync) -> Self {
        self.filter_by(&keep)
    }

    fn filter_by(&self, keep: &(impl Fn(T) -> bool + Sync)) -> Self {
        let (work, middle) = (
            self.len().try_into().unwrap_or(usize::MAX),
            self.containers.len() / 2,
        );
        if middle == 0 || !should_fork(work) {
            let mut kept = self.clone();
            kept.retain(keep);
            return kept;
        }
        let (low, high) = self.containers.split_at(middle);
        let filter = |containers| Self { containers }.filter_by(keep);
        let (low, high) = fork(work, || filter(low), || filter(high));
        Self::concat(low, high)
    }

    /// Gives up the room that single edits have left, in O(c). The tree then shares nothing with
    /// clones, though containers still may.
    pub fn shrink_to_fit(&mut self) {
        let mut shrunk = self
            .containers
            .iter()
            .map(|(&high, container)| (high, container.shrunk()));
        *self = Self::from_containers(&mut shrunk);
    }
}
