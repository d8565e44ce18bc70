//! Set algebra that yields its keys as they are asked for.

use super::container::Container;
use super::iter::{Batch, LARGEST_BATCH, SHORT_BATCH};
use super::key::{compose, divide};
use super::pairs::Pairs;
use super::{Int, IntSet};
use crate::kernel::Keep;

/// One difference between two sets, from [`IntSet::diff`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Change<T> {
    /// The key is only in the newer set.
    Added(T),
    /// The key is only in the older set.
    Removed(T),
}

impl<T: Int> IntSet<T> {
    /// The changes that turn `self` into `newer`, lazily and in key order. It skips all that the two share, so between
    /// versions of one set it costs O(log c) for each edit.
    ///
    /// ```
    /// use jointree::{IntSet, int_set::Change};
    ///
    /// let old: IntSet<u32> = (0..100_000).collect();
    /// let mut new = old.clone();
    /// new.remove(5);
    /// assert!(old.diff(&new).eq([Change::Removed(5)]));
    /// ```
    pub fn diff<'a>(&'a self, newer: &'a Self) -> impl Iterator<Item = Change<T>> {
        let changed = self.iter_symmetric_difference(newer);
        changed.map(|key| match newer.contains(key) {
            true => Change::Added(key),
            false => Change::Removed(key),
        })
    }

    /// The keys of the union, lazily and in order.
    ///
    /// All four lazy operations combine one pair of containers at a time, and seek past containers of which they can
    /// yield no key. The two differences also skip all that the sets share.
    ///
    /// ```
    /// use jointree::IntSet;
    ///
    /// let (a, b) = (IntSet::<u32>::from([1, 2]), IntSet::from([2, 3]));
    /// assert!(a.iter_union(&b).eq([1, 2, 3]));
    /// ```
    pub fn iter_union<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = T> + Clone {
        combine(Keep::UNION, self, other)
    }

    /// The keys of the intersection, lazily and in order.
    pub fn iter_intersection<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = T> + Clone {
        combine(Keep::INTERSECTION, self, other)
    }

    /// The keys of the difference, lazily and in order.
    pub fn iter_difference<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = T> + Clone {
        combine(Keep::DIFFERENCE, self, other)
    }

    /// The keys of the symmetric difference, lazily and in order.
    pub fn iter_symmetric_difference<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = T> + Clone {
        combine(Keep::SYMMETRIC_DIFFERENCE, self, other)
    }
}

#[inline]
fn combine<'a, T: Int>(keep: Keep, left: &'a IntSet<T>, right: &'a IntSet<T>) -> Combined<'a, T> {
    Combined {
        keep,
        pairs: Pairs::new(keep, left, right),
        rest: None,
        batch: Batch::new(),
        taken: 0,
    }
}

/// The keys to come are `batch[taken..]`, then those of the container in `rest`, from the key beside it on, and then
/// those that `keep` keeps of `pairs`.
#[derive(Clone)]
struct Combined<'a, T: Int> {
    keep: Keep,
    pairs: Pairs<'a, T>,
    rest: Option<(T, Container)>,
    batch: Batch<T>,
    taken: usize,
}

impl<T: Int> Combined<'_, T> {
    /// Replaces `batch` with the next keys. It is empty afterwards only if no key is left.
    #[inline(never)]
    fn refill(&mut self) {
        self.batch.clear();
        let (first, container, enough) = match self.rest.take() {
            Some((first, container)) => (first, container, LARGEST_BATCH),
            None => loop {
                let Some((high, pair)) = self.pairs.next() else {
                    return;
                };
                if let Some(container) = pair.combine(self.keep) {
                    break (compose(high, 0), container, SHORT_BATCH);
                }
            },
        };
        let (high, low) = divide(first);
        container.decode(low, enough, |low| compose(high, low), &mut self.batch);
        if self.batch.len() >= enough {
            let last = divide(self.batch[self.batch.len() - 1]).1;
            self.rest = (last < container.last()).then(|| (compose(high, last + 1), container));
        }
    }
}

impl<T: Int> Iterator for Combined<'_, T> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        if self.taken >= self.batch.len() {
            self.refill();
            self.taken = 0;
        }
        let key = *self.batch.get(self.taken)?;
        self.taken += 1;
        Some(key)
    }
}
