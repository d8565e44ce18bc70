//! Edits of one key or one container, and of the keys that a closure picks.

use std::ops::RangeBounds;

use super::container::{Container, Run};
use super::key::{compose, divide, ends_or_none};
use super::search::by_high;
use super::{Count, Int, IntSet, IntoIter, Shape};
use crate::edit::{bulk, single};
use crate::kernel::Keep;
use crate::node::{Path, Side};
use crate::order::Natural;
use crate::tree::fork::{fork, should_fork};

/// Combines the container at `at` with `range`, and returns the change in its number of keys. A container that becomes
/// empty is removed.
#[inline(always)]
fn edit_at<T: Int>(mut at: Path<'_, Shape<T>>, keep: Keep, range: Run) -> isize {
    if !at.is_unshared() && !at.entry().1.is_changed_by(keep, range) {
        return 0;
    }
    let adjust = |count: &mut Count, growth: &Option<isize>| count.grow(growth.unwrap_or(0));
    let growth = single::modify_by_difference(
        &mut at,
        #[inline(always)]
        |own| own.edit(keep, range),
        adjust,
    );
    growth.unwrap_or_else(|| remove_container(at))
}

#[inline(never)]
fn remove_container<T: Int>(at: Path<'_, Shape<T>>) -> isize {
    let growth = -(at.entry().1.len() as isize);
    single::remove_by_difference(at, |count| count.grow(growth));
    growth
}

#[inline(never)]
fn insert_container<T: Int>(mut gap: Path<'_, Shape<T>>, high: T, container: Container) -> isize {
    let growth = container.len() as isize;
    single::insert_by_difference(&mut gap, (high, container), |count| count.grow(growth));
    growth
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
        self.edit_container(Keep::UNION, high, Run::new(low, low)) != 0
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
        self.edit_container(Keep::DIFFERENCE, high, Run::new(low, low)) != 0
    }

    /// Combines the container of `high` with `range`, by a union, a difference or a symmetric difference. Returns by
    /// how many keys the set grew. If nothing changes, nothing is copied.
    #[inline(always)]
    pub(super) fn edit_container(&mut self, keep: Keep, high: T, range: Run) -> isize {
        match Path::new(&mut self.containers.tree, &mut by_high(&high)) {
            Ok(at) => edit_at(at, keep, range),
            Err(gap) if keep.right => insert_container(gap, high, Container::range(range)),
            Err(_) => 0,
        }
    }

    /// As [`edit_container`](Self::edit_container), with the keys of `other` in place of a range.
    pub(super) fn assign_container(&mut self, keep: Keep, high: T, other: &Container) {
        match Path::new(&mut self.containers.tree, &mut by_high(&high)) {
            Ok(mut at) => {
                let len = at.entry().1.len();
                let combine = |own: &mut Container| {
                    own.assign(keep, other)
                        .then(|| own.len() as isize - len as isize)
                };
                let adjust =
                    |count: &mut Count, growth: &Option<isize>| count.grow(growth.unwrap_or(0));
                single::modify_by_difference(&mut at, combine, adjust)
                    .unwrap_or_else(|| remove_container(at));
            }
            Err(gap) if keep.right => _ = insert_container(gap, high, other.clone()),
            Err(_) => {}
        }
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
        self.pop(Side::Left)
    }

    /// Removes and returns the greatest key, in O(log c).
    pub fn pop_last(&mut self) -> Option<T> {
        self.pop(Side::Right)
    }

    #[inline(always)]
    fn pop(&mut self, side: Side) -> Option<T> {
        let at = Path::outermost(&mut self.containers.tree, side)?;
        let (&high, container) = at.entry();
        let low = match side {
            Side::Left => container.first(),
            Side::Right => container.last(),
        };
        edit_at(at, Keep::DIFFERENCE, Run::new(low, low));
        Some(compose(high, low))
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
        let mut kept = Vec::new();
        let edits = self.containers.iter().filter_map(|(&high, container)| {
            kept.resize(kept.len().max(container.len()), 0);
            let count = container.fold(Run::ALL, 0, |count, lows| {
                let kept = kept.as_mut_slice();
                lows.iter().fold(count, |count, &low| {
                    kept[count] = low;
                    count + usize::from(keep(compose(high, low)))
                })
            });
            (count < container.len()).then(|| (high, Container::from_keys(&kept[..count])))
        });
        let edits = edits.collect();
        bulk::apply_here(&mut self.containers.tree, edits, &Natural);
    }

    /// Removes and yields, lazily and in order, the keys in `range` that `is_taken` accepts. Each key that is removed
    /// costs a [`remove`](Self::remove). Keys that the iterator does not reach stay. A range that runs backward is
    /// empty.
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

    /// Frees the spare room that single edits have left, in O(c) plus a copy of each container that has some. The tree
    /// then shares no node with its clones, though it may still share containers.
    pub fn shrink_to_fit(&mut self) {
        let mut shrunk = self
            .containers
            .iter()
            .map(|(&high, container)| (high, container.shrunk()));
        *self = Self::from_containers(&mut shrunk);
    }
}
