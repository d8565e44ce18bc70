//! Cuts two spans into windows: pairs of short stretches that cover the same range of keys.

use std::ops::Range;

use crate::kernel::Prefetcher;
use crate::kernel::{self, Buffer, MOST_RUNS, Runs, Steps, WINDOW};
use crate::node::{Node, Ref, Run, Shape, Slot, capacity};
use crate::order::Order;
use crate::tree::span::Span;

/// The two sides of a window, either of which may be empty.
pub(super) struct Window<'a, C: Shape, R: Shape> {
    pub(super) left: WindowSide<'a, C>,
    pub(super) right: WindowSide<'a, R>,
    /// The blocks of the next window, which are prefetched while this one is merged.
    pub(super) upcoming: Prefetcher,
}

pub(super) struct WindowSide<'a, C: Shape> {
    pub(super) keys: Runs<'a, C::K>,
    pub(super) values: Runs<'a, C::V>,
    /// All of this side's input.
    span: Span<'a, C>,
    /// How many entries of `span` come before the window.
    passed: usize,
    /// The runs of the next several windows.
    listed: Buffer<Listed<'a, C>, MOST_LISTED>,
    /// The index in `listed` of the first run that has not been passed.
    first: usize,
    /// The blocks before this rank have been given to the prefetcher.
    announced: usize,
}

/// A run, described without reading its slot: its ranks `start..end` in the span, and the `index` in the slot at which
/// it starts.
struct Listed<'a, C: Shape> {
    slot: Slot<'a, C>,
    start: u32,
    end: u32,
    index: u32,
}

impl<C: Shape> Clone for Listed<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Shape> Copy for Listed<'_, C> {}

const MOST_LISTED: usize = 2 * MOST_RUNS;

impl<'a, C: Shape, R: Shape<K = C::K>> Window<'a, C, R> {
    /// An empty window. The first call of [`advance`](Self::advance) fills it.
    #[inline(always)]
    pub(super) fn new(left: Span<'a, C>, right: Span<'a, R>) -> Self {
        Self {
            left: WindowSide::new(left),
            right: WindowSide::new(right),
            upcoming: Prefetcher::default(),
        }
    }

    /// Moves on to the next window, and says whether there is one.
    pub(super) fn advance<O: Order<C::K>>(&mut self, order: &O) -> bool {
        let (left, right) = (&mut self.left, &mut self.right);
        let total = left.pass() + right.pass();
        let quotas = (left.quota(total), right.quota(total));
        // The side whose last key is lower keeps all that it took, and the other is cut to match. So every window makes
        // progress, even if the order lies.
        match (left.take(quotas.0), right.take(quotas.1)) {
            (Some(low), Some(high)) if order.compare(low, high).is_le() => right.end_at(low, order),
            (_, Some(low)) => left.end_at(low, order),
            (Some(low), None) => right.end_at(low, order),
            (None, None) => return total > 0,
        }
        self.upcoming.clear();
        left.announce(quotas.0, &mut self.upcoming);
        right.announce(quotas.1, &mut self.upcoming);
        true
    }

    /// Writes the steps that merge the two sides.
    #[inline]
    pub(super) fn merge<O: Order<C::K>>(&mut self, order: &O, steps: &mut Steps) {
        let sides = [&self.left.keys, &self.right.keys];
        kernel::merge(sides, order, &mut self.upcoming, steps);
    }
}

impl<'a, C: Shape> WindowSide<'a, C> {
    #[inline(always)]
    fn new(span: Span<'a, C>) -> Self {
        Self {
            keys: Runs::new(),
            values: Runs::new(),
            span,
            passed: 0,
            listed: Buffer::new(),
            first: 0,
            announced: 0,
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.keys.len()
    }

    #[inline]
    pub(super) fn runs(&self) -> impl Iterator<Item = Run<'a, C>> {
        let slices = self.keys.slices().iter().zip(self.values.slices());
        slices.map(|(keys, values)| Run::new(keys, values))
    }

    /// Empties the window, and says how many entries come after it.
    fn pass(&mut self) -> usize {
        self.passed += self.len();
        self.keys.clear();
        self.values.clear();
        self.span.len() - self.passed
    }

    /// How many entries the next window takes from this side, in proportion to its part of the `total` left on both.
    fn quota(&self, total: usize) -> usize {
        let len = self.span.len() - self.passed;
        let quota = match total {
            ..=WINDOW => len,
            _ => ((WINDOW - 2) as u64 * len as u64 / total as u64) as usize + 1,
        };
        quota.min(len)
    }

    /// Fills the window with up to `count` entries. It returns the last key taken, or `None` if the span ends there.
    fn take(&mut self, count: usize) -> Option<&'a C::K> {
        let (start, end) = (self.passed, self.passed + count);
        let listed_end = self.listed.last().map_or(0, |last| last.end as usize);
        if listed_end < self.span.len().min(end + count) {
            self.list();
        }
        let is_passed = |run: &&Listed<'a, C>| run.end as usize <= start;
        self.first += self.listed[self.first..]
            .iter()
            .take_while(is_passed)
            .count();
        for run in self.listed[self.first..].iter().take(MOST_RUNS) {
            let (from, to) = (start.max(run.start as usize), end.min(run.end as usize));
            if from >= to {
                break;
            }
            let index = run.index as usize + from - run.start as usize;
            let run = run.slot.run().slice(index..index + to - from);
            self.keys.push(run.keys());
            self.values.push(run.values());
        }
        self.keys
            .last()
            .filter(|_| self.passed + self.len() < self.span.len())
    }

    /// Lists the runs from the window's start on.
    #[inline(never)]
    fn list(&mut self) {
        let (root, ranks) = self.span.parts();
        let (start, mut rank) = (ranks.start + self.passed, self.passed as u32);
        let end = ranks.end.min(start + MOST_LISTED / 2 * capacity::<C>());
        self.listed.clear();
        self.first = 0;
        for_each_slot(root, start..end, &mut |slot, indexes| {
            if self.listed.len() < MOST_LISTED {
                let (start, index) = (rank, indexes.start as u32);
                rank += indexes.len() as u32;
                let end = rank;
                self.listed.push(Listed {
                    slot,
                    start,
                    end,
                    index,
                });
            }
        });
    }

    /// Leaves the keys above `last` to the next window.
    fn end_at<O: Order<C::K>>(&mut self, last: &C::K, order: &O) {
        let len = (self.keys).partition_point(|key| order.compare(key, last).is_le());
        self.keys.truncate(len);
        self.values.truncate(len);
    }

    /// Gives the prefetcher the blocks of about `count` entries after the window, except those that it has had already.
    fn announce(&mut self, count: usize, upcoming: &mut Prefetcher) {
        let next = self.passed + self.len();
        let wanted = self.announced.max(next)..next + count;
        let later = &self.listed[self.first + self.keys.slices().len()..];
        for run in later
            .iter()
            .take_while(|run| (run.start as usize) < wanted.end)
        {
            if run.start as usize >= wanted.start && run.slot.node().is_none() {
                run.slot.announce(upcoming);
            }
        }
        self.announced = self.announced.max(wanted.end);
    }
}

/// Calls `visit` for each run within these `ranks` of `tree`, with its slot and its indexes in that slot. No block is
/// read.
#[inline(always)]
fn for_each_slot<'a, C: Shape>(
    tree: Ref<'a, C>,
    ranks: Range<usize>,
    visit: &mut impl FnMut(Slot<'a, C>, Range<usize>),
) {
    fn in_node<'a, C: Shape>(
        (slot, node): (Slot<'a, C>, Node<'a, C>),
        Range { mut start, end }: Range<usize>,
        visit: &mut impl FnMut(Slot<'a, C>, Range<usize>),
    ) {
        let mut index = node.child_of_gap(start);
        let mut first = node.child_start(index);
        while start < end {
            let rank = node.rank(index);
            for_each_slot(
                node.child(index),
                start - first..end.min(rank) - first,
                visit,
            );
            if rank < end {
                visit(slot, index..index + 1);
            }
            (index, first, start) = (index + 1, rank + 1, rank + 1);
        }
    }
    let slot = tree.slot();
    match slot.node() {
        _ if ranks.is_empty() => {}
        Some(node) => in_node((slot, node), ranks, visit),
        None => visit(slot, ranks),
    }
}
