//! Removing by a predicate, in place: all at once, or one entry at a time.

use std::ops::{Range, RangeBounds};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::edit::single;
use crate::edit::splice::Splice;
use crate::iter::mutable::IterMut;
use crate::node::{Edit, Entry, Path, Shape, Tree, min_fill};
use crate::order::Order;
use crate::search::descend;

/// The entries are tested this many at a time, so that their blocks are still in the cache for the removals.
const CHUNK: usize = if cfg!(fuzzing) { 40 } else { 4096 };

/// Keeps the entries that `accepts` holds for, and copies only the shared blocks that lose one. If `accepts` panics,
/// the entries that it has rejected are still removed.
pub(crate) fn retain<C: Edit>(tree: &mut Tree<C>, mut accepts: impl FnMut(&C::K, &C::V) -> bool) {
    in_chunks(tree, &mut |tree, ranks, splice| {
        let entries = tree.span().slice(ranks.clone()).iter();
        sift(
            entries.map(|(key, value)| accepts(key, value)),
            ranks.start,
            splice,
        );
    });
}

/// As [`retain`], but `accepts` may change the values, so every shared slot is copied.
pub(crate) fn retain_mut<C: Edit>(
    tree: &mut Tree<C>,
    mut accepts: impl FnMut(&C::K, &mut C::V) -> bool,
) {
    in_chunks(tree, &mut |tree, ranks, splice| {
        let entries = IterMut::new(tree, ranks.clone());
        sift(
            entries.map(|(key, value)| accepts(key, value)),
            ranks.start,
            splice,
        );
    });
}

/// Adds to `splice` a removal for each verdict that is `false`. The first verdict is on the entry at `rank`.
#[inline]
fn sift(verdicts: impl Iterator<Item = bool>, mut rank: usize, splice: &mut Splice) {
    verdicts.for_each(|is_kept| {
        if !is_kept {
            splice.remove(rank..rank + 1);
        }
        rank += 1;
    });
}

type Sift<'a, C> = &'a mut dyn FnMut(&mut Tree<C>, Range<usize>, &mut Splice);

fn in_chunks<C: Edit>(tree: &mut Tree<C>, sift: Sift<'_, C>) {
    let mut start = 0;
    while start < tree.len() {
        let (end, mut splice) = (tree.len().min(start + CHUNK), Splice::default());
        let outcome = catch_unwind(AssertUnwindSafe(|| sift(tree, start..end, &mut splice)));
        start = splice.moved(end);
        splice.apply(tree, Vec::new());
        tree.restore_summaries();
        outcome.unwrap_or_else(|panic| resume_unwind(panic));
    }
}

/// The state of std's `extract_if`. The tree is valid between any two steps.
pub struct Extractor<'a, C: Shape> {
    /// The path stays near the next entry, so that most calls of `next` need no descent.
    path: Path<'a, C>,
    /// The ranks not tested yet.
    ranks: Range<usize>,
}

impl<'a, C: Shape<S = ()>> Extractor<'a, C> {
    pub(crate) fn new<O: Order<C::K>>(
        tree: &'a mut Tree<C>,
        range: &impl RangeBounds<C::K>,
        order: &O,
    ) -> Self {
        let ranks =
            descend::ranks_or_none(tree.root(), (range.start_bound(), range.end_bound()), order);
        Self {
            path: Path::at(tree, 0),
            ranks,
        }
    }

    /// How many entries are still to be tested.
    pub(crate) fn remaining(&self) -> usize {
        self.ranks.len()
    }

    /// The next entry to be tested.
    pub(crate) fn peek(&self) -> Option<(&C::K, &C::V)> {
        Some(self.path.entry_at(self.ranks.clone().next()?))
    }
}

impl<C: Edit<S = ()>> Extractor<'_, C> {
    /// Removes the next entry that `extract` accepts. Blocks that lose nothing stay shared.
    pub(crate) fn next(&mut self, mut extract: impl FnMut(&C::K) -> bool) -> Option<Entry<C>> {
        self.advance(|path, most| {
            let keys = match path.block() {
                Some((run, ranks)) => &run.keys()[path.rank() - ranks.start..],
                None => std::slice::from_ref(path.entry().0),
            };
            let count = most.min(keys.len());
            keys[..count].iter().position(&mut extract).ok_or(count)
        })
    }

    /// As [`next`](Self::next), but `extract` may change the values.
    pub(crate) fn next_mut(
        &mut self,
        mut extract: impl FnMut(&C::K, &mut C::V) -> bool,
    ) -> Option<Entry<C>> {
        self.advance(|path, most| {
            let (keys, values) = path.run_mut();
            let (count, entries) = (most.min(keys.len()), keys.iter().zip(values));
            (entries
                .take(count)
                .position(|(key, value)| extract(key, value)))
            .ok_or(count)
        })
    }

    /// Removes the next entry that `find` picks. `find` is given the path and a limit, and tests at most that many
    /// entries from the path on. It returns `Ok` with the offset of the entry to remove, or `Err` with the number
    /// tested.
    #[inline]
    fn advance(
        &mut self,
        mut find: impl FnMut(&mut Path<'_, C>, usize) -> Result<usize, usize>,
    ) -> Option<Entry<C>> {
        // `self.ranks` stays empty if `find` panics, so nothing more is tested after that, as in std.
        let mut ranks = std::mem::take(&mut self.ranks);
        while !ranks.is_empty() {
            self.path.move_to(ranks.start);
            let outcome = find(&mut self.path, ranks.len());
            ranks.start += outcome.unwrap_or_else(|tested| tested);
            if outcome.is_ok() {
                self.path.move_to(ranks.start);
                let entry = single::remove_leaving(&mut self.path, min_fill::<C>());
                self.ranks = ranks.start..ranks.end - 1;
                return Some(entry);
            }
        }
        None
    }
}
