//! How two sets overlap and differ, found without building a third.

use super::container::Container;
use super::iter::Iter;
use super::key::compose;
use super::{Int, IntSet, Shape};
use crate::algebra::align::{Has, Reader, align};
use crate::algebra::versions::{Equal, differences, most_for};
use crate::algebra::{Half, Middle, Recursion, Sides, Sink};
use crate::iter::diff::{Difference, diff};
use crate::kernel::Keep;
use crate::order::Natural;
use crate::summary::query::summary;
use crate::tree::fork::GRAIN;
use crate::tree::span::Span;

/// One difference between two sets, from [`IntSet::diff`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Change<T> {
    /// The key is only in the newer set.
    Added(T),
    /// The key is only in the older set.
    Removed(T),
}

impl<T: Int> IntSet<T> {
    /// How many keys the two have in common, in parallel. It costs less than their intersection, and
    /// allocates nothing but each thread's scratch space, once.
    ///
    /// ```
    /// use jointree::IntSet;
    ///
    /// assert_eq!(IntSet::<u32>::from([1, 2, 3]).intersection_len(&[2, 3, 4].into()), 2);
    /// ```
    #[must_use]
    pub fn intersection_len(&self, other: &Self) -> u64 {
        let (small, large) = self.by_size(other);
        count_common(small, large, self.weight_with(other), |_, _| true).unwrap_or(0)
    }

    /// Whether no key is in both. It stops at the first container with one that is.
    #[must_use]
    pub fn is_disjoint(&self, other: &Self) -> bool {
        let (small, large) = self.by_size(other);
        count_common(small, large, 0, |common, _| common == 0).is_some()
    }

    /// Whether every key of `self` is in `other`. It stops at the first container with one that is not.
    #[must_use]
    pub fn is_subset(&self, other: &Self) -> bool {
        let (own, others) = (self.containers.tree.span(), other.containers.tree.span());
        self.len() <= other.len()
            && count_common(own, others, 0, |common, all| common == all).is_some()
    }

    /// Whether every key of `other` is in `self`.
    #[must_use]
    pub fn is_superset(&self, other: &Self) -> bool {
        other.is_subset(self)
    }

    /// What turns `self` into `newer`, lazily and in key order. It passes over all that the two share,
    /// so between versions of one set it costs O(log c) for each edit.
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
        let steps = diff(
            self.containers.tree.span(),
            newer.containers.tree.span(),
            &Natural,
        );
        steps.flat_map(|step| {
            let (high, changed, new) = match step {
                Difference::Added((&high, new)) => (high, Some(new.clone()), Some(new)),
                Difference::Removed((&high, old)) => (high, Some(old.clone()), None),
                Difference::Kept((&high, old), (_, new)) => (
                    high,
                    old.combine(Keep::SYMMETRIC_DIFFERENCE, new),
                    Some(new),
                ),
            };
            let mut next = Some(0);
            std::iter::from_fn(move || {
                let low = changed.as_ref()?.ceiling(next?)?;
                next = low.checked_add(1);
                Some(match new.is_some_and(|new| new.contains(low)) {
                    true => Change::Added(compose(high, low)),
                    false => Change::Removed(compose(high, low)),
                })
            })
        })
    }

    /// The keys of the union, lazily and in order. Each of these four reads a key at a time, and seeks
    /// past those that it cannot yield. For the whole result, [`union`](Self::union) is far quicker.
    ///
    /// ```
    /// use jointree::IntSet;
    ///
    /// let (a, b) = (IntSet::<u32>::from([1, 2]), IntSet::from([2, 3]));
    /// assert!(a.iter_union(&b).eq([1, 2, 3]));
    /// ```
    pub fn iter_union<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = T> + Clone {
        merge(Keep::UNION, self.iter(), other.iter())
    }

    /// The keys of the intersection, lazily and in order.
    pub fn iter_intersection<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = T> + Clone {
        merge(Keep::INTERSECTION, self.iter(), other.iter())
    }

    /// The keys of the difference, lazily and in order.
    pub fn iter_difference<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = T> + Clone {
        merge(Keep::DIFFERENCE, self.iter(), other.iter())
    }

    /// The keys of the symmetric difference, lazily and in order.
    pub fn iter_symmetric_difference<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = T> + Clone {
        merge(Keep::SYMMETRIC_DIFFERENCE, self.iter(), other.iter())
    }

    /// The containers of both, the fewer first.
    fn by_size<'a>(&'a self, other: &'a Self) -> (Span<'a, Shape<T>>, Span<'a, Shape<T>>) {
        let (own, others) = (self.containers.tree.span(), other.containers.tree.span());
        if own.len() <= others.len() {
            (own, others)
        } else {
            (others, own)
        }
    }
}

/// The keys of `small` that are in `large`. It gives up, with `None`, at the first part of `small` of
/// whose common keys and whole number of keys `goes_on` does not hold. With no `weight` it never forks.
fn count_common<T: Int>(
    small: Span<'_, Shape<T>>,
    large: Span<'_, Shape<T>>,
    weight: usize,
    goes_on: fn(u64, u64) -> bool,
) -> Option<u64> {
    let (sink, sides) = (CountCommon { goes_on, weight }, (small, large));
    match weight {
        0 => Recursion::new(&sink, &Natural, GRAIN).run(sides),
        _ => Recursion::parallel(&sink, &Natural, sides, weight).run(sides),
    }
}

struct CountCommon {
    goes_on: fn(u64, u64) -> bool,
    weight: usize,
}

impl CountCommon {
    fn checked(&self, common: u64, all: u64) -> Option<u64> {
        (self.goes_on)(common, all).then_some(common)
    }

    fn of_containers(&self, own: &Container, other: Option<&Container>) -> Option<u64> {
        let common = other.map_or(0, |other| own.intersection_len(other));
        self.checked(common as u64, own.len() as u64)
    }
}

impl<T: Int> Sink<Shape<T>, Shape<T>> for CountCommon {
    type Out = Option<u64>;

    fn base(&self, sides: Sides<'_, Shape<T>, Shape<T>>, is_small: bool) -> Option<Option<u64>> {
        let most = most_for(is_small, self.weight.max(1));
        let differences = differences(sides, Equal::IsNotShared, most, &Natural);
        if differences.is_none() && !is_small {
            return None;
        }
        let (mut smalls, mut larges, mut common) =
            (Reader::new(sides.0), Reader::new(sides.1), Some(0));
        align(
            sides,
            differences.as_deref(),
            &Natural,
            &mut |has, count| {
                let Some(so_far) = common else { return };
                let ranks = smalls.rank..smalls.rank + count;
                let more = match has {
                    Has::Both => (0..count)
                        .map(|_| self.of_containers(smalls.read().1, Some(larges.read().1)))
                        .sum(),
                    Has::Shared => {
                        Some(summary(sides.0.slice(ranks)).0).and_then(|all| self.checked(all, all))
                    }
                    Has::Left => self.checked(0, 1),
                    Has::Right => Some(0),
                };
                smalls.skip(if matches!(has, Has::Left | Has::Shared) {
                    count
                } else {
                    0
                });
                larges.skip(if matches!(has, Has::Right | Has::Shared) {
                    count
                } else {
                    0
                });
                common = more.map(|more| so_far + more);
            },
        );
        Some(common)
    }

    fn join(
        &self,
        low: Half<'_, Shape<T>, Shape<T>, Option<u64>>,
        ((_, own), other): Middle<'_, Shape<T>, Shape<T>>,
        high: Half<'_, Shape<T>, Shape<T>, Option<u64>>,
    ) -> Option<u64> {
        Some(low.0? + self.of_containers(own, other)? + high.0?)
    }

    fn is_final(out: &Option<u64>) -> bool {
        out.is_none()
    }
}

fn merge<'a, T: Int>(
    keep: Keep,
    mut left: Iter<'a, T>,
    mut right: Iter<'a, T>,
) -> impl Iterator<Item = T> + Clone {
    std::iter::from_fn(move || {
        loop {
            match (left.peek(), right.peek()) {
                (Some(a), Some(b)) if a == b => {
                    left.next();
                    right.next();
                    if keep.both {
                        return Some(a);
                    }
                }
                (Some(a), b) if b.is_none_or(|b| a < b) => match keep.left {
                    true => return left.next(),
                    false => left.seek(b?),
                },
                (a, _) => match keep.right {
                    true => return right.next(),
                    false => right.seek(a?),
                },
            }
        }
    })
}
