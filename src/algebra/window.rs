//! Cuts two spans into windows: pairs of short stretches that cover the same range of keys.

use std::ops::Range;

use crate::cpu::Prefetcher;
use crate::kernel::{self, Buffer, MOST_RUNS, Runs, Steps, WINDOW};
use crate::node::{Node, Ref, Run, Shape, Slot, capacity};
use crate::order::Order;
use crate::tree::span::Span;

/// The two sides of a window, either of which may be empty.
pub(super) struct Window<'a, C: Shape, R: Shape> {
    pub(super) left: Side<'a, C>,
    pub(super) right: Side<'a, R>,
    /// The blocks of the next window.
    pub(super) upcoming: Prefetcher,
}

pub(super) struct Side<'a, C: Shape> {
    pub(super) keys: Runs<'a, C::K>,
    pub(super) values: Runs<'a, C::V>,
    /// The whole side, and how many of its entries come before the window.
    span: Span<'a, C>,
    passed: usize,
    /// The runs of the next several windows, and the first that has not been passed.
    listed: Buffer<Listed<'a, C>, MOST_LISTED>,
    first: usize,
    /// The rank up to which its blocks have been announced to the prefetcher.
    announced: usize,
}

/// A run whose slot has not been read: its ranks in the side, and its first index in the slot.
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
    /// A window before the first.
    #[inline(always)]
    pub(super) fn new(left: Span<'a, C>, right: Span<'a, R>) -> Self {
        Self {
            left: Side::new(left),
            right: Side::new(right),
            upcoming: Prefetcher::default(),
        }
    }

    /// Moves on to the next window, and says whether there is one.
    pub(super) fn advance<O: Order<C::K>>(&mut self, order: &O) -> bool {
        let (left, right) = (&mut self.left, &mut self.right);
        let total = left.pass() + right.pass();
        let shares = (left.share(total), right.share(total));
        // The side that ends lower keeps all its share, so each window moves on, whatever the order says.
        match (left.take(shares.0), right.take(shares.1)) {
            (Some(low), Some(high)) if order.compare(low, high).is_le() => right.end_at(low, order),
            (_, Some(low)) => left.end_at(low, order),
            (Some(low), None) => right.end_at(low, order),
            (None, None) => return total > 0,
        }
        self.upcoming.clear();
        left.announce(shares.0, &mut self.upcoming);
        right.announce(shares.1, &mut self.upcoming);
        true
    }

    /// Writes the steps that merge the two sides.
    #[inline]
    pub(super) fn merge<O: Order<C::K>>(&mut self, order: &O, steps: &mut Steps) {
        let sides = [&self.left.keys, &self.right.keys];
        kernel::merge(sides, order, &mut self.upcoming, steps);
    }
}

impl<'a, C: Shape> Side<'a, C> {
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

    /// How many entries a window takes from this side, if both together have `total`.
    fn share(&self, total: usize) -> usize {
        let len = self.span.len() - self.passed;
        let share = match total {
            ..=WINDOW => len,
            _ => ((WINDOW - 2) as u64 * len as u64 / total as u64) as usize + 1,
        };
        share.min(len)
    }

    /// Fills the window with up to `count` entries, and returns the last key of them if more follow.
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

    /// Announces the blocks of about `count` entries after the window, but for those named before.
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

/// Visits each run in these `ranks` of `tree`, as its slot and its indexes there. No block is read.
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
            let (rank, next) = (node.rank(index), node.child(index + 1));
            if next.node().is_some() {
                next.prefetch_start();
            }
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
