//! Look-ups that change nothing: of a key, of a bound, and of a range.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::{Bound, Range, RangeBounds};

use super::key::{Absent, ByKey, ByProbe, probe};
use crate::kernel;
use crate::node::{Pair, Place, Ref, Shape, Side, ToFirstGap, descend, has_heads};
use crate::order::{Natural, Order};
use crate::tree::span::Span;

/// The entry of `key`.
#[inline(always)]
pub(crate) fn get<'a, C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'a, C>,
    key: &Q,
    order: &O,
) -> Option<Pair<'a, C>> {
    descend(tree, &mut ByKey::new(key, Absent::Anywhere, order)).entry()
}

/// The entry of `key`, or else the gap where it would go.
#[inline]
pub(crate) fn find<'a, C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'a, C>,
    key: &Q,
    order: &O,
) -> Place<'a, C> {
    descend(tree, &mut ByKey::new(key, Absent::InItsGap, order))
}

/// The nearest entry on `side` of `key`, or, if `or_equal`, that of `key` itself.
#[inline]
pub(crate) fn nearest<'a, C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'a, C>,
    key: &Q,
    (side, or_equal): (Side, bool),
    order: &O,
) -> Option<Pair<'a, C>> {
    let place = find(tree, key, order);
    let step = match side {
        _ if place.is_entry && or_equal => return place.entry(),
        Side::Left => usize::MAX,
        Side::Right => usize::from(place.is_entry),
    };
    match (place.slot.run(), place.index.wrapping_add(step)) {
        (run, index) if index < run.len() && place.slot.node().is_none() => Some(run.at(index)),
        _ => Span::of(tree).get(place.rank.wrapping_add(step)),
    }
}

/// The gap after the keys that `is_below` holds for. It must hold for all keys up to some point, and for no later one.
#[inline]
pub(crate) fn partition_point<C: Shape>(
    tree: Ref<'_, C>,
    mut is_below: impl FnMut(&C::K) -> bool,
) -> Place<'_, C> {
    let probe = |key: &C::K| {
        if is_below(key) {
            Ordering::Less
        } else {
            Ordering::Greater
        }
    };
    descend(tree, &mut ByProbe::new(probe))
}

/// Where the search for a range's start ended, and the range's ranks. If that place is an entry and the
/// start is excluded, the range starts just after it.
#[inline(always)]
pub(crate) fn range<'a, C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'a, C>,
    (start, end): (Bound<&Q>, Bound<&Q>),
    order: &O,
) -> (Place<'a, C>, Range<usize>) {
    let place = match start {
        Bound::Unbounded => descend(tree, &mut ToFirstGap),
        Bound::Included(key) | Bound::Excluded(key) => {
            descend(tree, &mut ByKey::new(key, Absent::InItsGap, order))
        }
    };
    let first = place.rank + usize::from(place.is_entry & matches!(start, Bound::Excluded(_)));
    let near = place.run_toward(Side::Right).keys();
    let end = match end {
        // A short range ends in the block where it starts, which saves a second descent. For strings, a
        // descent by heads is faster than comparing keys here.
        Bound::Included(key) | Bound::Excluded(key)
            if !has_heads::<C>()
                && near
                    .last()
                    .is_some_and(|last| probe(key, order)(last).is_gt()) =>
        {
            let outcome = kernel::search(near, probe(key, order));
            let (Ok(index) | Err(index)) = outcome;
            place.rank + index + usize::from(outcome.is_ok() & matches!(end, Bound::Included(_)))
        }
        _ => upper_rank(tree, end, order),
    };
    (place, first..end.max(first))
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
    let place = find(tree, key, order);
    place.rank + usize::from(past_it & place.is_entry)
}

/// The ranks of the keys between these bounds. The result is empty if the bounds run backward.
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

/// The bounds of `range`.
///
/// # Panics
/// As [`ranks`] does.
#[inline(always)]
#[track_caller]
pub(crate) fn checked_bounds<'r, C: Shape, Q: ?Sized, O: Order<Q>>(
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
    if let Some(fault) = wrong_direction(start, end, order) {
        panic!("{fault}");
    }
}

/// The message with which std rejects these bounds, if they run backward.
#[inline]
pub(crate) fn wrong_direction<Q: ?Sized, O: Order<Q>>(
    start: Bound<&Q>,
    end: Bound<&Q>,
    order: &O,
) -> Option<&'static str> {
    use Bound::{Excluded, Included};
    let (Included(low) | Excluded(low), Included(high) | Excluded(high)) = (start, end) else {
        return None;
    };
    match (order.compare(low, high), start, end) {
        (Ordering::Greater, ..) => Some("range start is greater than range end"),
        (Ordering::Equal, Excluded(_), Excluded(_)) => {
            Some("range start and end are equal and excluded")
        }
        _ => None,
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
