//! How many keys two trees have in common, and the questions that this answers. Nothing is built.

use crate::algebra::merge;
use crate::algebra::sharing::{share_blocks, share_child};
use crate::kernel::Keep;
use crate::node::{Forkable, Shape};
use crate::order::Order;
use crate::search::locate::locate;
use crate::tree::fork::{GRAIN, fork, work};
use crate::tree::span::Span;

/// The number of common keys, in O(m log(n/m + 1)), in parallel.
pub(crate) fn intersection_len<C: Forkable, O: Order<C::K> + Sync>(
    left: Span<'_, C>,
    right: Span<'_, C>,
    order: &O,
) -> usize {
    let (small, large) = if left.len() <= right.len() {
        (left, right)
    } else {
        (right, left)
    };
    let work = work(small.len(), large.len());
    if small.is(large) || small.is_empty() {
        return small.len();
    }
    match small
        .expose()
        .filter(|_| work > GRAIN || share_child(small, large) || share_blocks(small, large, order))
    {
        None if merge::pays::<C, O>(Keep::INTERSECTION, small.len(), large.len()) => {
            merge::count_common(small, large, order)
        }
        None => count(small, large, |_, _| false, order),
        Some((low, node, high)) => {
            let (below, found, above) = large.split(&node.key, order);
            let (low, high) = fork(
                work,
                || intersection_len(low, below, order),
                || intersection_len(high, above, order),
            );
            low + usize::from(found.is_some()) + high
        }
    }
}

/// Whether every key of `left` is in `right`. It stops at the first block with one that is not.
pub(crate) fn is_subset<C: Shape, O: Order<C::K>>(
    left: Span<'_, C>,
    right: Span<'_, C>,
    order: &O,
) -> bool {
    left.len() <= right.len()
        && count(left, right, |common, seen| common < seen, order) == left.len()
}

/// Whether no key is in both. It stops at the first block with one that is.
pub(crate) fn is_disjoint<C: Shape, O: Order<C::K>>(
    left: Span<'_, C>,
    right: Span<'_, C>,
    order: &O,
) -> bool {
    let (small, large) = if left.len() <= right.len() {
        (left, right)
    } else {
        (right, left)
    };
    left.precedes(right, order)
        || right.precedes(left, order)
        || count(small, large, |common, _| common > 0, order) == 0
}

/// The keys of `small` that are in `large`, or those found until `is_settled` held of the numbers of
/// common keys and of keys seen in some part.
fn count<C: Shape, O: Order<C::K>>(
    small: Span<'_, C>,
    large: Span<'_, C>,
    is_settled: fn(usize, usize) -> bool,
    order: &O,
) -> usize {
    if small.is_empty() || large.is_empty() {
        return 0;
    }
    if small.is(large) {
        return small.len();
    }
    let mut common = 0;
    if let Some((low, node, high)) = small.expose() {
        let (below, found, above) = large.split(&node.key, order);
        common += usize::from(found.is_some());
        for (seen, small, large) in [(1, low, below), (1 + low.len(), high, above)] {
            if !is_settled(common, seen) {
                common += count(small, large, is_settled, order);
            }
        }
    } else {
        locate(
            large,
            small.run().keys(),
            |a, b| order.compare(a, b),
            |_, _, found| common += usize::from(found.is_some()),
        );
    }
    common
}
