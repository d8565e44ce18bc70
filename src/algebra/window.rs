//! Cuts two spans into windows: pairs of short stretches that cover the same range of keys.

use std::ops::Range;

use crate::cpu::Prefetcher;
use crate::kernel::{self, Buffer, MOST_RUNS, Runs, Steps, WINDOW};
use crate::node::{Ref, Run, Shape, min_fill};
use crate::order::Order;
use crate::tree::span::Span;

/// How many of a side's nodes and blocks are listed at a time: those of several windows.
const MOST_SLOTS: usize = 8 * MOST_RUNS;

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
    /// The nodes and blocks that hold the next stretch of it, up to the rank `listed`.
    slots: Buffer<Ref<'a, C>, MOST_SLOTS>,
    listed: usize,
    /// Where the window starts: a slot, and a place in it.
    start: (usize, usize),
    /// How many of the slots have been announced to the prefetcher.
    announced: usize,
}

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
            slots: Buffer::new(),
            listed: 0,
            start: (0, 0),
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
        self.start = match self.keys.slices() {
            [] => self.start,
            [only] => (self.start.0, self.start.1 + only.len()),
            [earlier @ .., last] => (self.start.0 + earlier.len(), last.len()),
        };
        self.passed += self.len();
        self.keys.clear();
        self.values.clear();
        self.span.len() - self.passed
    }

    /// The most entries that are sure to lie in this many slots. Blocks and nodes take turns, and only
    /// the blocks at the two ends are cut short.
    fn entries_in(slots: usize) -> usize {
        (slots / 2 - 2) * (min_fill::<C>() + 1)
    }

    /// How many entries a window takes from this side, if both together have `total`.
    fn share(&self, total: usize) -> usize {
        let len = self.span.len() - self.passed;
        let share = match total {
            ..=WINDOW => len,
            _ => ((WINDOW - 2) as u64 * len as u64 / total as u64) as usize + 1,
        };
        share.min(len).min(Self::entries_in(MOST_RUNS))
    }

    /// Fills the window with `count` entries, and returns the last key of them if more follow.
    fn take(&mut self, count: usize) -> Option<&'a C::K> {
        if self.listed < self.span.len().min(self.passed + 2 * count) {
            self.list();
        }
        let (mut slot, mut start) = self.start;
        while self.len() < count {
            let run = self.slots[slot].run();
            let run = run.slice(start..run.len().min(start + count - self.len()));
            if run.is_empty() {
                // The last window ended with this slot.
                self.start = (slot + 1, 0);
            }
            self.keys.push(run.keys());
            self.values.push(run.values());
            (slot, start) = (slot + 1, 0);
        }
        self.keys
            .last()
            .filter(|_| self.passed + count < self.span.len())
    }

    /// Lists the slots from the window's start on.
    fn list(&mut self) {
        self.listed = self
            .span
            .len()
            .min(self.passed + Self::entries_in(MOST_SLOTS));
        self.announced = self.announced.saturating_sub(self.start.0);
        self.slots.clear();
        let (root, ranks) = self.span.parts();
        let ranks = ranks.start + self.passed..ranks.start + self.listed;
        self.start = (0, list(root, ranks, &mut self.slots));
    }

    /// Leaves the keys above `last` to the next window.
    fn end_at<O: Order<C::K>>(&mut self, last: &C::K, order: &O) {
        let len = (self.keys).partition_point(|key| order.compare(key, last).is_le());
        self.keys.truncate(len);
        self.values.truncate(len);
    }

    /// Announces the blocks of about `count` entries after the window, but for those named before.
    fn announce(&mut self, count: usize, upcoming: &mut Prefetcher) {
        let next = self.start.0 + self.keys.slices().len();
        let more = (count * self.keys.slices().len()).div_ceil(self.len().max(1));
        let slots = &self.slots[..self.slots.len().min(next + more.min(MOST_RUNS))];
        for slot in slots.get(self.announced.max(next)..).unwrap_or_default() {
            slot.announce(upcoming);
        }
        self.announced = self.announced.max(slots.len());
    }
}

/// Appends the nodes and blocks that hold these `ranks` of `tree`, which are not empty, and says how
/// many entries of the first lie before them. No block is read.
fn list<'a, C: Shape>(
    tree: Ref<'a, C>,
    ranks: Range<usize>,
    slots: &mut Buffer<Ref<'a, C>, MOST_SLOTS>,
) -> usize {
    let Some(node) = tree.node() else {
        slots.push(tree);
        return ranks.start;
    };
    let (middle, mut skipped) = (node.left_len as usize, None);
    if ranks.start < middle {
        skipped = Some(list(
            node.left.root(),
            ranks.start..ranks.end.min(middle),
            slots,
        ));
    }
    if ranks.contains(&middle) {
        slots.push(tree);
    }
    if ranks.end > middle + 1 {
        let above = ranks.start.saturating_sub(middle + 1)..ranks.end - middle - 1;
        skipped = skipped.or(Some(list(node.right.root(), above, slots)));
    }
    skipped.unwrap_or(0)
}
