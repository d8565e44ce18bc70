//! Reading a tree that may be sorted by another value of the same order type.
//!
//! Two orders are known to agree if their type has no fields, if [`Order::agrees_with`] says so, or if their trees
//! share a slot. The last holds because a tree takes slots from another only if their orders are known to agree.
//! Otherwise it takes a sorted copy, from [`copy_under`].

use std::cmp::Ordering;
use std::collections::{HashSet, VecDeque};

use crate::arena::Id;
use crate::node::summary::Summary;
use crate::node::{Entry, Pair, Ref, Shape, Tree};
use crate::order::Order;
use crate::tree::build::build;
use crate::tree::sort::Survivor;
use crate::tree::span::Span;

/// A tree, and the order that it is sorted by.
pub(crate) type Sorted<'a, C, O> = (Ref<'a, C>, &'a O);

/// A key's entries in two trees, of which at least one has it.
pub(crate) type Aligned<'a, L, R> = (Option<Pair<'a, L>>, Option<Pair<'a, R>>);

/// Whether the orders of the two trees are known to agree on all keys. It compares none.
#[inline]
pub(crate) fn orders_agree<L: Shape, R: Shape, O: Order<L::K>>(
    (left, order): Sorted<'_, L, O>,
    (right, other): Sorted<'_, R, O>,
) -> bool {
    if const { size_of::<O>() == 0 } {
        true
    } else {
        right.is_empty() || order.agrees_with(other) || share_a_slot(left, right)
    }
}

/// Looks for a common slot, level by level. It visits no more slots of `left` than `right` has entries.
fn share_a_slot<L: Shape, R: Shape>(left: Ref<'_, L>, right: Ref<'_, R>) -> bool {
    let (mut lefts, mut rights) = (by_levels(left).take(right.len()), by_levels(right));
    let mut seen = HashSet::new();
    loop {
        let next = [lefts.next(), rights.next()];
        if next == [None, None] {
            return false;
        }
        if !next
            .into_iter()
            .flatten()
            .flatten()
            .all(|id| seen.insert(id))
        {
            return true;
        }
    }
}

/// Visits the slots of `tree` level by level, and yields the id of each that has other shares, or else `None`.
fn by_levels<C: Shape>(tree: Ref<'_, C>) -> impl Iterator<Item = Option<Id>> {
    let mut queue = VecDeque::from([tree]);
    std::iter::from_fn(move || {
        let next = queue.pop_front()?;
        if let Some(node) = next.node() {
            queue.extend(node.children());
        }
        Some(next.is_shared().then(|| next.id()))
    })
}

/// A tree of what `copy` makes of each entry of `tree`, sorted by `order`. Of keys that `order` calls
/// equal, the first stays, with the last value, as in `extend`.
pub(crate) fn copy_under<C: Shape<S: Summary<C::K, C::V>>, R: Shape, O: Order<C::K>>(
    tree: Ref<'_, R>,
    copy: impl FnMut(Pair<'_, R>) -> Entry<C>,
    order: &O,
) -> Tree<C> {
    let entries = Span::of(tree).iter().map(copy).collect();
    build(entries, Survivor::FirstKey, order)
}

/// Whether the right side's keys ascend under the left side's order, so that they can be read without sorting.
#[inline]
pub(crate) fn can_read<L: Shape, R: Shape<K = L::K>, O: Order<L::K>>(
    left: Sorted<'_, L, O>,
    right: Sorted<'_, R, O>,
) -> bool {
    if const { size_of::<O>() == 0 } {
        true
    } else {
        let ascend = |a: &Pair<'_, R>, b: &Pair<'_, R>| left.1.compare(a.0, b.0).is_lt();
        orders_agree(left, right) || Span::of(right.0).iter().is_sorted_by(ascend)
    }
}

/// `None` if the left side [`can_read`] the right. Otherwise it lists the entries of both by reference, sorted by the
/// left side's order, for calls that cannot clone. Right keys that this order calls equal become one, as in
/// [`copy_under`].
#[inline]
pub(crate) fn align_if_needed<'a, L: Shape, R: Shape<K = L::K>, O: Order<L::K>>(
    left: Sorted<'a, L, O>,
    right: Sorted<'a, R, O>,
) -> Option<Vec<Aligned<'a, L, R>>> {
    if const { size_of::<O>() == 0 } {
        None
    } else {
        (!can_read(left, right)).then(|| align(left, right.0))
    }
}

fn align<'a, L: Shape, R: Shape<K = L::K>, O: Order<L::K>>(
    (left, order): Sorted<'a, L, O>,
    right: Ref<'a, R>,
) -> Vec<Aligned<'a, L, R>> {
    let mut rights = Vec::from_iter(Span::of(right).iter());
    rights.sort_by(|a, b| order.compare(a.0, b.0));
    let rights = rights.chunk_by(|a, b| order.compare(a.0, b.0).is_eq());
    let mut rights = (rights.map(|equal| (equal[0].0, equal[equal.len() - 1].1))).peekable();
    let mut lefts = Span::of(left).iter().peekable();
    let next = || {
        let place = match (lefts.peek(), rights.peek()) {
            (None, None) => return None,
            (Some(a), Some(b)) => order.compare(a.0, b.0),
            (Some(_), None) => Ordering::Less,
            (None, Some(_)) => Ordering::Greater,
        };
        Some((
            lefts.next_if(|_| place.is_le()),
            rights.next_if(|_| place.is_ge()),
        ))
    };
    std::iter::from_fn(next).collect()
}
