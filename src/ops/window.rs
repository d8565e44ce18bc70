//! Cuts two spans into windows: pairs of short stretches that cover the same range of keys.

use std::ops::Range;

use super::span::Span;
use crate::cpu::Prefetcher;

use crate::node::{Run, Shape, capacity};

/// About how many entries, of both sides together, a window holds: enough to keep a merge kernel
/// busy, and few enough for its scratch space to stay in cache.
const WINDOW: usize = if cfg!(fuzzing) { 160 } else { 3072 };

/// One side: all its runs, of which those in `window` are being merged.
pub(super) struct Reader<'a, C: Shape> {
    runs: Vec<Run<'a, C>>,
    window: Range<usize>,
    /// The whole of the window's last run, if its end belongs to the next window.
    uncut: Option<Run<'a, C>>,
    /// How many entries a window takes from this side, at most.
    share: usize,
}

impl<'a, C: Shape> Reader<'a, C> {
    fn new(span: Span<'a, C>, total: usize) -> Self {
        let share = (WINDOW as u64 * span.len() as u64 / total.max(1) as u64) as usize + 1;
        Self {
            runs: span.runs(),
            window: 0..0,
            uncut: None,
            share,
        }
    }

    /// The runs in the window. None is empty.
    pub(super) fn runs(&self) -> &[Run<'a, C>] {
        &self.runs[self.window.clone()]
    }

    pub(super) fn len(&self) -> usize {
        self.runs().iter().map(ExactSizeIterator::len).sum()
    }

    /// Moves on to the next `share` entries, and returns the last key of them if more follow.
    fn advance(&mut self) -> Option<&'a C::K> {
        let mut end = self.window.end;
        if let Some(whole) = self.uncut.take() {
            end -= 1;
            self.runs[end] = whole.slice(self.runs[end].len()..whole.len());
        }
        let (start, mut room) = (end, self.share);
        while let Some(run) = self.runs.get(end)
            && run.len() <= room
        {
            (end, room) = (end + 1, room - run.len());
        }
        self.window = start..end;
        self.runs.get(end)?;
        self.end_inside(end, room);
        self.runs().last()?.keys().last()
    }

    /// Ends the window after `len` entries of the run at `index`, which has more.
    fn end_inside(&mut self, index: usize, len: usize) {
        let run = self.runs[index];
        self.window.end = index + usize::from(len > 0);
        if len > 0 {
            (self.runs[index], self.uncut) = (run.slice(0..len), Some(run));
        }
    }

    /// Leaves the keys above `last` to the next window.
    fn end_at(&mut self, last: &C::K)
    where
        C::K: Ord,
    {
        let is_within = |key: &C::K| key.cmp(last).is_le();
        let index = self.window.start
            + self
                .runs()
                .partition_point(|run| run.keys().last().is_some_and(is_within));
        if index < self.window.end {
            let run = self.runs[index];
            let len = run.keys()[..run.len() - 1].partition_point(is_within);
            if let Some(whole) = self.uncut.take() {
                self.runs[self.window.end - 1] = whole;
            }
            self.end_inside(index, len);
        }
    }

    /// Tells `prefetcher` about the blocks that the next window is likely to read.
    fn announce(&self, prefetcher: &mut Prefetcher) {
        let count = 2 * self.share.div_ceil(capacity::<C>()) + 1;
        for run in self.runs[self.window.end..]
            .iter()
            .take(count)
            .filter(|run| run.len() > 1)
        {
            prefetcher.add(run.keys());
            prefetcher.add(run.values());
        }
    }
}

/// Calls `merge` on each window in order, with a prefetcher for the next. One side of a window may
/// be empty.
#[inline]
pub(super) fn for_each_window<'a, C: Shape<K: Ord>, R: Shape<K = C::K>>(
    (left, right): (Span<'a, C>, Span<'a, R>),
    mut merge: impl FnMut(&Reader<'a, C>, &Reader<'a, R>, &Prefetcher),
) {
    let total = left.len() + right.len();
    let (mut left, mut right) = (Reader::new(left, total), Reader::new(right, total));
    let mut upcoming = Prefetcher::default();
    loop {
        // The side that ends lower keeps all its share, so each window moves on, whatever `Ord` says.
        let ends = (left.advance(), right.advance());
        match ends {
            (Some(low), Some(high)) if low.cmp(high).is_le() => right.end_at(low),
            (_, Some(low)) => left.end_at(low),
            (Some(low), None) => right.end_at(low),
            (None, None) => {}
        }
        upcoming.clear();
        left.announce(&mut upcoming);
        right.announce(&mut upcoming);
        merge(&left, &right, &upcoming);
        if let (None, None) = ends {
            return;
        }
    }
}
