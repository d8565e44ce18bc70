//! Descents that change nothing: by key and by rank.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::hint::select_unpredictable;
use std::ops::{Bound, Range, RangeBounds};

use crate::order::{self, Natural, Order};

use crate::node::{Node, Ref, Shape};
use crate::search::forecast::Forecast;
use crate::search::position::Trail;

/// A probe for `key`: it says how a key of the tree compares with it.
#[inline(always)]
pub(crate) fn probe<K: Borrow<Q>, Q: ?Sized, O: Order<Q>>(
    key: &Q,
    order: &O,
) -> impl Fn(&K) -> Ordering {
    move |other| order.compare(other.borrow(), key)
}

/// Picks a child without a branch where comparing is cheap, since half such branches are mispredicted.
#[inline(always)]
pub(crate) fn child<C: Shape>(node: &Node<C>, is_right: bool) -> Ref<'_, C> {
    match order::is_cheap::<C::K>() {
        true => node.select(is_right),
        false if is_right => node.right.root(),
        false => node.left.root(),
    }
}

/// The outcome of a descent by key.
pub(crate) struct Found<'a, C: Shape> {
    /// How many keys are smaller.
    pub(crate) rank: usize,
    pub(crate) entry: Option<(&'a C::K, &'a C::V)>,
    /// The block or node at which the descent ended, and the index in it.
    pub(crate) end: Ref<'a, C>,
    pub(crate) index: usize,
    /// Only in a descent for an edit.
    pub(crate) trail: Trail,
}

#[inline(always)]
pub(crate) fn descend<C: Shape, const FOR_EDIT: bool>(
    mut tree: Ref<'_, C>,
    integer: Option<u64>,
    image: impl Fn(&C::K) -> Option<u64>,
    mut probe: impl FnMut(&C::K) -> Ordering,
) -> Found<'_, C> {
    let (mut rank, mut trail, mut forecast) = (0, Trail::START, Forecast::new(tree, integer));
    while let Some(node) = tree.node() {
        let order = probe(&node.key);
        if order.is_eq() {
            return Found {
                rank: rank + node.left_len as usize,
                entry: Some(node.entry()),
                end: tree,
                index: 0,
                trail,
            };
        }
        rank += select_unpredictable(order.is_lt(), node.left_len as usize + 1, 0);
        tree = child(node, order.is_lt());
        forecast.step(node, image(&node.key), order.is_lt(), tree);
        if FOR_EDIT {
            trail.pass(node, order.is_lt());
        }
        if trail.shared {
            // Copying this node will raise the other child's count.
            node.select(order.is_gt()).prefetch_header();
        }
    }

    // An edit of a map may only overwrite a value, but one of a set inserts or removes.
    let (run, place) = forecast.search(
        tree,
        FOR_EDIT && size_of::<C::V>() == 0,
        trail.shared,
        probe,
    );
    let (Ok(index) | Err(index)) = place;
    Found {
        rank: rank + index,
        entry: place.ok().map(|index| run.at(index)),
        end: tree,
        index,
        trail,
    }
}

/// Looks for `key`.
#[inline(always)]
pub(crate) fn find<'a, C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'a, C>,
    key: &Q,
    order: &O,
) -> Found<'a, C> {
    descend::<C, false>(
        tree,
        order.image(key),
        |key| order.image(key.borrow()),
        probe(key, order),
    )
}

/// How many keys `is_below` holds for. It must hold for all keys up to some point, and for no later one.
#[inline]
pub(crate) fn partition_point<C: Shape>(
    tree: Ref<'_, C>,
    mut is_below: impl FnMut(&C::K) -> bool,
) -> usize {
    descend::<C, false>(
        tree,
        None,
        |_| None,
        |key| {
            if is_below(key) {
                Ordering::Less
            } else {
                Ordering::Greater
            }
        },
    )
    .rank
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
    let (start, end) = (range.start_bound(), range.end_bound());
    if !tree.is_empty() {
        check_direction(start, end, order);
    }
    ranks_or_none(tree, (start, end), order)
}

#[track_caller]
fn check_direction<Q: ?Sized, O: Order<Q>>(start: Bound<&Q>, end: Bound<&Q>, order: &O) {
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
