//! How many keys two trees have in common, and the questions that this answers. Nothing is built.

use super::merge;
use super::sharing::{share_blocks, share_child};
use super::window::Window;
use crate::kernel::{Keep, Steps, WINDOW, lockstep};
use crate::node::{Forkable, Shape};
use crate::order::Order;
use crate::search::locate::{FEW, locate_few};
use crate::tree::fork::{self, work};
use crate::tree::span::Span;

/// The number of common keys, in O(m log(n/m + 1)), in parallel.
pub(crate) fn intersection_len<C: Forkable, O: Order<C::K> + Sync>(
    left: Span<'_, C>,
    right: Span<'_, C>,
    order: &O,
) -> usize {
    let both: Both<C, O> = |count, low, high| {
        let (low, high) = fork::fork(
            usize::MAX,
            || count.recurse(low.0, low.1),
            || count.recurse(high.0, high.1),
        );
        low + high
    };
    let count = Count {
        is_settled: |_, _| false,
        fork: Some(both),
        grain: fork::grain(work(left.len(), right.len())),
        order,
    };
    count.recurse(left, right)
}

/// Whether every key of `left` is in `right`. It stops soon after the first that is not.
pub(crate) fn is_subset<C: Shape, O: Order<C::K>>(
    left: Span<'_, C>,
    right: Span<'_, C>,
    order: &O,
) -> bool {
    let count = Count::until(|common, seen| common < seen, order);
    left.len() <= right.len() && count.recurse(left, right) == left.len()
}

/// Whether no key is in both. It stops soon after the first that is.
pub(crate) fn is_disjoint<C: Shape, O: Order<C::K>>(
    left: Span<'_, C>,
    right: Span<'_, C>,
    order: &O,
) -> bool {
    left.precedes(right, order)
        || right.precedes(left, order)
        || Count::until(|common, _| common > 0, order).recurse(left, right) == 0
}

type Task<'a, C> = (Span<'a, C>, Span<'a, C>);
type Both<C, O> = fn(&Count<'_, C, O>, Task<'_, C>, Task<'_, C>) -> usize;

struct Count<'a, C: Shape, O> {
    /// Whether the answer is known, once so many keys are common of so many seen on the smaller side.
    is_settled: fn(usize, usize) -> bool,
    fork: Option<Both<C, O>>,
    /// The work that is counted in one go.
    grain: usize,
    order: &'a O,
}

impl<'a, C: Shape, O: Order<C::K>> Count<'a, C, O> {
    fn until(is_settled: fn(usize, usize) -> bool, order: &'a O) -> Self {
        Self {
            is_settled,
            fork: None,
            grain: WINDOW / 2,
            order,
        }
    }

    /// The common keys, or those found before the answer was settled.
    fn recurse(&self, left: Span<'_, C>, right: Span<'_, C>) -> usize {
        let (small, large) = match left.len() <= right.len() {
            true => (left, right),
            false => (right, left),
        };
        if small.is_empty() || small.is(large) {
            return small.len();
        }
        let merges = merge::pays::<C, O>(Keep::INTERSECTION, small.len(), large.len(), self.order);
        let Some((low, node, high)) = small.expose().filter(|_| {
            !merges
                || work(small.len(), large.len()) > self.grain
                || share_child(small, large)
                || share_blocks(small, large, self.order)
        }) else {
            return self.base_case(small, large, merges);
        };
        let (below, found, above) = large.split(&node.key, self.order);
        let mut common = usize::from(found.is_some());
        let works = (work(low.len(), below.len()), work(high.len(), above.len()));
        if let Some(both) = self
            .fork
            .filter(|_| fork::divides(works.0, works.1, self.grain))
        {
            return common + both(self, (low, below), (high, above));
        }
        for (seen, small, large) in [(1, low, below), (1 + low.len(), high, above)] {
            if !(self.is_settled)(common, seen) {
                common += self.recurse(small, large);
            }
        }
        common
    }

    /// Unless the two merge, `small` lies in one block.
    #[inline(never)]
    fn base_case(&self, small: Span<'_, C>, large: Span<'_, C>, merges: bool) -> usize {
        if !merges {
            return count_by_search(small.run().keys(), large, self.order);
        }
        let is_short = small.len() + large.len() <= lockstep::SHORT && size_of::<C::K>() > 0;
        if !is_short || small.expose().or(large.expose()).is_some() {
            return count_by_merge(small, large, self.order);
        }
        let (small, large, mut kept) = (
            small.run().keys(),
            large.run().keys(),
            lockstep::Short::new(),
        );
        lockstep::keep_short(small, large, Keep::INTERSECTION, self.order, &mut kept);
        kept.len()
    }
}

#[inline(never)]
fn count_by_search<C: Shape, O: Order<C::K>>(keys: &[C::K], span: Span<'_, C>, order: &O) -> usize {
    let (compare, mut common) = (|a: &C::K, b: &C::K| order.compare(a, b), 0);
    for keys in keys.chunks(FEW) {
        locate_few(span, keys, compare, |_, _, found| {
            common += usize::from(found.is_some())
        });
    }
    common
}

#[inline(never)]
fn count_by_merge<C: Shape, O: Order<C::K>>(
    left: Span<'_, C>,
    right: Span<'_, C>,
    order: &O,
) -> usize {
    let (mut window, mut steps, mut common) = (Window::new(left, right), Steps::new(), 0);
    while window.advance(order) {
        window.merge(order, &mut steps);
        common += steps.common();
    }
    common
}
