//! One side of a merge: a sequence that lies in several slices, as a tree's keys lie in its blocks.

use std::ops::Range;

use super::buffer::Buffer;

/// The most entries, of both sides together, that one merge takes: enough to keep a kernel busy, and
/// few enough for its scratch space to stay in cache.
pub(crate) const WINDOW: usize = if cfg!(fuzzing) { 320 } else { 2048 };
/// The most slices in a side.
pub(crate) const MOST_RUNS: usize = 128;

/// References to some of the items of a window.
pub(crate) type Table<'a, T> = Buffer<&'a T, WINDOW>;

/// Non-empty slices, taken together as one sequence.
pub(crate) struct Runs<'a, T> {
    slices: Buffer<&'a [T], MOST_RUNS>,
    len: usize,
}

impl<'a, T> Runs<'a, T> {
    #[inline]
    pub(crate) fn new() -> Self {
        Self {
            slices: Buffer::new(),
            len: 0,
        }
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.slices.clear();
        self.len = 0;
    }

    #[inline]
    pub(crate) fn push(&mut self, run: &'a [T]) {
        if !run.is_empty() {
            self.slices.push(run);
            self.len += run.len();
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn slices(&self) -> &[&'a [T]] {
        &self.slices
    }

    #[inline]
    pub(crate) fn first(&self) -> Option<&'a T> {
        self.slices.first()?.first()
    }

    #[inline]
    pub(crate) fn last(&self) -> Option<&'a T> {
        self.slices.last()?.last()
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        while self.len > len {
            let last = self.slices.len() - 1;
            let run = self.slices[last];
            let kept = run.len().saturating_sub(self.len - len);
            self.slices.truncate(last);
            self.len -= run.len();
            self.push(&run[..kept]);
        }
    }

    /// How many items come before the first for which `is_before` fails.
    pub(crate) fn partition_point(&self, is_before: impl Fn(&T) -> bool) -> usize {
        let whole = (self.slices).partition_point(|run| is_before(&run[run.len() - 1]));
        let passed: usize = self.slices[..whole].iter().map(|run| run.len()).sum();
        let next = self.slices.get(whole);
        passed + next.map_or(0, |run| run[..run.len() - 1].partition_point(&is_before))
    }

    /// A function from an index to its item. The indexes of successive calls must never descend.
    #[inline]
    pub(crate) fn reader(&self) -> impl FnMut(usize) -> &'a T {
        let (mut slices, mut passed) = (self.slices(), 0);
        move |index| {
            while index - passed >= slices[0].len() {
                (passed, slices) = (passed + slices[0].len(), &slices[1..]);
            }
            &slices[0][index - passed]
        }
    }

    /// A cursor over the items with these indexes.
    pub(super) fn cursor(&self, indexes: Range<usize>) -> Cursor<'_, 'a, T> {
        let (mut later, mut skipped) = (self.slices(), indexes.start);
        while let [run, rest @ ..] = later {
            later = rest;
            if let Some(run @ [_, ..]) = run.get(skipped..) {
                let run = &run[..run.len().min(indexes.len())];
                return Cursor {
                    run,
                    later,
                    later_len: indexes.len() - run.len(),
                };
            }
            skipped -= run.len();
        }
        Cursor::of(&[])
    }
}

/// Reads a part of some [`Runs`] in order.
pub(super) struct Cursor<'r, 'a, T> {
    /// What is left of the current slice.
    pub(super) run: &'a [T],
    later: &'r [&'a [T]],
    /// How many items of `later` belong to the part.
    later_len: usize,
}

impl<T> Clone for Cursor<'_, '_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Cursor<'_, '_, T> {}

impl<'a, T> Cursor<'_, 'a, T> {
    #[inline]
    pub(super) const fn of(run: &'a [T]) -> Self {
        Self {
            run,
            later: &[],
            later_len: 0,
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.run.len() + self.later_len
    }

    /// Moves on to the next slice. Afterwards `run` is empty only if the cursor has reached its end.
    #[inline]
    pub(super) fn next_run(&mut self) {
        let run = self.later.split_off_first().copied().unwrap_or_default();
        self.run = &run[..run.len().min(self.later_len)];
        self.later_len -= self.run.len();
    }

    #[inline]
    pub(super) fn peek(&mut self) -> Option<&'a T> {
        if self.run.is_empty() {
            self.next_run();
        }
        self.run.first()
    }
}
