//! Look-ups that change nothing: of a key, of a bound, and of a range.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::{Bound, Range, RangeBounds};

use super::bisect::{Absent, by_probe};
use super::key::{probe, search};
use crate::kernel;
use crate::node::{Descent, Pair, Ref, Shape, Side, has_heads};
use crate::order::{Natural, Order};
use crate::tree::span::Span;

/// The entry of `key`.
#[inline(always)]
pub(crate) fn get<'a, C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'a, C>,
    key: &Q,
    order: &O,
) -> Option<Pair<'a, C>> {
    let mut descent = Descent::new(tree);
    match search(&mut descent, key, Absent::Anywhere, order) {
        Ok(index) => Some(descent.slot.run().at(index)),
        Err(_) => None,
    }
}

/// Where a key lies.
pub(crate) struct Found<'a, C: Shape> {
    /// How many keys are smaller.
    pub(crate) rank: usize,
    pub(crate) entry: Option<Pair<'a, C>>,
}

/// The rank of `key`, present or not, and its entry.
#[inline]
pub(crate) fn find<'a, C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'a, C>,
    key: &Q,
    order: &O,
) -> Found<'a, C> {
    let mut descent = Descent::new(tree);
    let place = search(&mut descent, key, Absent::InItsGap, order);
    let (Ok(index) | Err(index)) = place;
    Found {
        rank: descent.rank + index,
        entry: place.ok().map(|index| descent.slot.run().at(index)),
    }
}

/// The nearest entry on `side` of `key`, or, if `or_equal`, that of `key` itself.
#[inline]
pub(crate) fn nearest<'a, C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'a, C>,
    key: &Q,
    (side, or_equal): (Side, bool),
    order: &O,
) -> Option<Pair<'a, C>> {
    let mut descent = Descent::new(tree);
    let place = search(&mut descent, key, Absent::InItsGap, order);
    let is_below = side == Side::Left;
    let index = index_of(place, or_equal == is_below).wrapping_sub(is_below.into());
    match descent.slot.run() {
        run if index < run.len() => Some(run.at(index)),
        _ => Span::of(tree).get(descent.rank.wrapping_add(index)),
    }
}

/// How many keys `is_below` holds for. It must hold for all keys up to some point, and for no later one.
#[inline]
pub(crate) fn partition_point<C: Shape>(
    tree: Ref<'_, C>,
    mut is_below: impl FnMut(&C::K) -> bool,
) -> usize {
    let mut descent = Descent::new(tree);
    let (Ok(index) | Err(index)) = by_probe(&mut descent, |key| {
        if is_below(key) {
            Ordering::Less
        } else {
            Ordering::Greater
        }
    });
    descent.rank + index
}

/// The way to the start of `range`, the index of its first entry in the slot there, and the rank of its end.
///
/// # Panics
/// As [`ranks`] does.
#[inline(always)]
#[track_caller]
pub(crate) fn range<'a, C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'a, C>,
    range: &impl RangeBounds<Q>,
    order: &O,
) -> (Descent<'a, C>, usize, usize) {
    let (start, end) = checked_bounds(tree, range, order);
    let mut descent = Descent::new(tree);
    let index = match start {
        Bound::Unbounded => 0,
        Bound::Included(key) | Bound::Excluded(key) => {
            let place = search(&mut descent, key, Absent::InItsGap, order);
            index_of(place, matches!(start, Bound::Excluded(_)))
        }
    };
    let (first, near) = (descent.rank + index, &descent.slot.run().keys()[index..]);
    let end = match end {
        // A short range ends in the block where it starts. Strings are faster sought by their heads.
        Bound::Included(key) | Bound::Excluded(key)
            if !has_heads::<C>()
                && near
                    .last()
                    .is_some_and(|last| probe(key, order)(last).is_gt()) =>
        {
            let place = kernel::search(near, probe(key, order));
            first + index_of(place, matches!(end, Bound::Included(_)))
        }
        _ => upper_rank(tree, end, order).max(first),
    };
    (descent, index, end)
}

/// The index of the gap before a key, or `past_it`, from the outcome of its search.
#[inline(always)]
fn index_of(place: Result<usize, usize>, past_it: bool) -> usize {
    let (Ok(index) | Err(index)) = place;
    index + usize::from(past_it & place.is_ok())
}

/// How many keys lie before a range that starts at `bound`.
#[inline]
pub(crate) fn lower_rank<C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'_, C>,
    bound: Bound<&Q>,
    order: &O,
) -> usize {
    match bound {
        Bound::Included(key) => rank_of(tree, key, false, order),
        Bound::Excluded(key) => rank_of(tree, key, true, order),
        Bound::Unbounded => 0,
    }
}

/// How many keys lie in or before a range that ends at `bound`.
#[inline]
pub(crate) fn upper_rank<C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'_, C>,
    bound: Bound<&Q>,
    order: &O,
) -> usize {
    match bound {
        Bound::Included(key) => rank_of(tree, key, true, order),
        Bound::Excluded(key) => rank_of(tree, key, false, order),
        Bound::Unbounded => tree.len(),
    }
}

fn rank_of<C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'_, C>,
    key: &Q,
    past_it: bool,
    order: &O,
) -> usize {
    let found = find(tree, key, order);
    found.rank + usize::from(past_it && found.entry.is_some())
}

/// The ranks of the keys in `range`; none if it runs backward.
pub(crate) fn ranks_or_none<C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'_, C>,
    (start, end): (Bound<&Q>, Bound<&Q>),
    order: &O,
) -> Range<usize> {
    let start = lower_rank(tree, start, order);
    start..upper_rank(tree, end, order).max(start)
}

/// The ranks of the keys in `range`.
///
/// # Panics
/// As std's `range` does: unless the tree is empty, if the start is above the end, or both are the
/// same excluded key.
#[track_caller]
pub(crate) fn ranks<C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'_, C>,
    range: &impl RangeBounds<Q>,
    order: &O,
) -> Range<usize> {
    ranks_or_none(tree, checked_bounds(tree, range, order), order)
}

#[inline(always)]
#[track_caller]
fn checked_bounds<'r, C: Shape, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'_, C>,
    range: &'r impl RangeBounds<Q>,
    order: &O,
) -> (Bound<&'r Q>, Bound<&'r Q>) {
    let (start, end) = (range.start_bound(), range.end_bound());
    if !tree.is_empty() {
        check_direction(start, end, order);
    }
    (start, end)
}

#[inline]
#[track_caller]
pub(crate) fn check_direction<Q: ?Sized, O: Order<Q>>(start: Bound<&Q>, end: Bound<&Q>, order: &O) {
    use Bound::{Excluded, Included};
    if let (Included(low) | Excluded(low), Included(high) | Excluded(high)) = (start, end) {
        let (order, both_excluded) = (
            order.compare(low, high),
            matches!((start, end), (Excluded(_), Excluded(_))),
        );
        assert!(order.is_le(), "range start is greater than range end");
        assert!(
            !(both_excluded && order.is_eq()),
            "range start and end are equal and excluded"
        );
    }
}

/// A user's range of ranks, cut off at `len`.
///
/// # Panics
/// If the start is above the end, or both are the same excluded rank.
#[track_caller]
pub(crate) fn clamp_ranks(ranks: &impl RangeBounds<usize>, len: usize) -> Range<usize> {
    let edge = |bound, past_it: bool, open| match bound {
        Bound::Included(&rank) | Bound::Excluded(&rank) => {
            usize::saturating_add(rank, past_it.into()).min(len)
        }
        Bound::Unbounded => open,
    };
    let (start, end) = (ranks.start_bound(), ranks.end_bound());
    check_direction(start, end, &Natural);
    edge(start, matches!(start, Bound::Excluded(_)), 0)
        ..edge(end, matches!(end, Bound::Included(_)), len)
}
