//! How two sets overlap, found without building a third.

use super::container::Container;
use super::key::compose;
use super::pairs::{Pair, Pairs};
use super::{Int, IntSet, Shape};
use crate::algebra::align::{Has, Reader, align};
use crate::algebra::versions::{Equal, differences, most_for};
use crate::algebra::{Half, Middle, Recursion, Sides, Sink};
use crate::kernel::Keep;
use crate::order::Natural;
use crate::summary::query::summary;

impl<T: Int> IntSet<T> {
    /// How many keys the two have in common, in parallel. It builds no set and no container, so it costs less than
    /// their intersection.
    ///
    /// ```
    /// use jointree::IntSet;
    ///
    /// assert_eq!(IntSet::<u32>::from([1, 2, 3]).intersection_len(&[2, 3, 4].into()), 2);
    /// ```
    #[must_use]
    pub fn intersection_len(&self, other: &Self) -> u64 {
        let (few, many) = self.by_size(other);
        if few.containers.tree.root().node().is_none() {
            let count = |(_, pair)| match pair {
                Pair::Both(left, right) => common(left, right),
                Pair::Lone(_) => 0,
            };
            return Pairs::new(Keep::INTERSECTION, few, many).map(count).sum();
        }
        let sink = CountCommon {
            weight: self.weight_with(other),
        };
        let sides = (few.containers.tree.span(), many.containers.tree.span());
        Recursion::parallel(&sink, &Natural, sides, sink.weight).run(sides)
    }

    /// Whether no key is in both. It stops soon after the first that is.
    #[must_use]
    pub fn is_disjoint(&self, other: &Self) -> bool {
        !self.keeps_any(Keep::INTERSECTION, other)
    }

    /// Whether every key of `self` is in `other`. It stops soon after the first that is not, and passes over all that
    /// the two share.
    #[must_use]
    pub fn is_subset(&self, other: &Self) -> bool {
        self.len() <= other.len() && !self.keeps_any(Keep::DIFFERENCE, other)
    }

    /// Whether every key of `other` is in `self`.
    #[must_use]
    pub fn is_superset(&self, other: &Self) -> bool {
        other.is_subset(self)
    }

    #[inline(always)]
    fn keeps_any(&self, keep: Keep, other: &Self) -> bool {
        Pairs::new(keep, self, other).any(|(_, pair)| match pair {
            Pair::Both(left, right) => left.keeps_any(keep, right),
            Pair::Lone(_) => true,
        })
    }

    /// The least key that is in just one of the sets.
    pub(super) fn first_difference(&self, other: &Self) -> Option<T> {
        Pairs::new(Keep::SYMMETRIC_DIFFERENCE, self, other).find_map(|(high, pair)| {
            let low = match pair {
                Pair::Both(left, right) => left.first_difference(right)?,
                Pair::Lone(container) => container.first(),
            };
            Some(compose(high, low))
        })
    }

    /// The two sets, the one with fewer containers first.
    pub(super) fn by_size<'a>(&'a self, other: &'a Self) -> (&'a Self, &'a Self) {
        match self.containers.len() <= other.containers.len() {
            true => (self, other),
            false => (other, self),
        }
    }
}

/// Counts the common keys, as a sink of Figure 1.
struct CountCommon {
    weight: usize,
}

fn common(own: &Container, other: &Container) -> u64 {
    own.intersection_len(other) as u64
}

impl<T: Int> Sink<Shape<T>, Shape<T>> for CountCommon {
    type Out = u64;

    fn base(&self, sides: Sides<'_, Shape<T>, Shape<T>>, is_small: bool) -> Option<u64> {
        let most = most_for(is_small, self.weight);
        let differences = differences(sides, Equal::IsNotShared, most, &Natural);
        if differences.is_none() && !is_small {
            return None;
        }
        let (mut left, mut right, mut all) = (Reader::new(sides.0), Reader::new(sides.1), 0);
        let mut add = |has, count| match has {
            Has::Both => (0..count).for_each(|_| all += common(left.read().1, right.read().1)),
            Has::Shared => {
                all += summary(sides.0.slice(left.rank..left.rank + count)).0;
                left.skip(count);
                right.skip(count);
            }
            Has::Left => left.skip(count),
            Has::Right => right.skip(count),
        };
        align(sides, differences.as_deref(), &Natural, &mut add);
        Some(all)
    }

    fn join(
        &self,
        low: Half<'_, Shape<T>, Shape<T>, u64>,
        ((_, own), other): Middle<'_, Shape<T>, Shape<T>>,
        high: Half<'_, Shape<T>, Shape<T>, u64>,
    ) -> u64 {
        low.0 + other.map_or(0, |other| common(own, other)) + high.0
    }
}
