//! Removing by a predicate, in place: all at once, or one entry at a time.

use std::ops::{Range, RangeBounds};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::{slice, thread};

use crate::edit::single;
use crate::edit::splice::Splice;
use crate::node::{Edit, Entry, Mut, Shape, Tree, defer_summary_panics};
use crate::order::Order;
use crate::search::descend;
use crate::search::position::Position;
use crate::tree::rank;
use crate::tree::span::Span;

/// Adds to `splice` the removal of each entry of `span` that `keep` refuses.
pub(crate) fn sift<C: Edit>(
    span: Span<'_, C>,
    splice: &mut Splice<C>,
    mut keep: impl FnMut(&C::K, &C::V) -> bool,
) {
    span.iter().enumerate().for_each(|(rank, (key, value))| {
        if !keep(key, value) {
            splice.remove(rank.into());
        }
    });
}

/// Keeps what `keep` accepts, and copies only shared blocks that lose an entry. If `keep` panics,
/// the entries refused until then are still removed.
pub(crate) fn retain<C: Edit>(tree: &mut Tree<C>, keep: impl FnMut(&C::K, &C::V) -> bool) {
    let mut splice = Splice::new();
    let outcome = catch_unwind(AssertUnwindSafe(|| sift(tree.span(), &mut splice, keep)));
    splice.apply_to(tree);
    outcome.unwrap_or_else(|panic| resume_unwind(panic));
}

/// As [`retain`], but `keep` may change the values, so all that is shared is copied.
pub(crate) fn retain_mut<C: Edit>(
    tree: &mut Tree<C>,
    mut keep: impl FnMut(&C::K, &mut C::V) -> bool,
) {
    let (mut splice, mut rank) = (Splice::new(), 0);
    let outcome = defer_summary_panics::<C, _>(|| {
        visit_mut(tree, &mut |keys, values| {
            for (key, value) in keys.iter().zip(values) {
                if !keep(key, value) {
                    splice.remove(rank.into());
                }
                rank += 1;
            }
        })
    });
    splice.apply_to(tree);
    outcome.unwrap_or_else(|panic| resume_unwind(panic));
}

type Visit<'a, C> = &'a mut dyn FnMut(&[<C as Shape>::K], &mut [<C as Shape>::V]);

/// Visits the runs in order, until `visit` or the copying of a shared slot panics, and mends the
/// summaries behind it.
fn visit_mut<C: Edit>(tree: &mut Tree<C>, visit: Visit<'_, C>) -> thread::Result<()> {
    fn attempt(step: impl FnOnce()) -> thread::Result<()> {
        catch_unwind(AssertUnwindSafe(step))
    }
    attempt(|| _ = tree.edit())?;
    match tree.edit() {
        Mut::Empty => Ok(()),
        Mut::Block(mut block) => {
            let (keys, values) = block.entries();
            let outcome = attempt(|| visit(keys, values));
            block.refresh();
            outcome
        }
        Mut::Node(node) => {
            let (key, value) = (slice::from_ref(&node.key), slice::from_mut(&mut node.value));
            let outcome = visit_mut(&mut node.left, visit)
                .and_then(|()| attempt(|| visit(key, value)))
                .and_then(|()| visit_mut(&mut node.right, visit));
            node.refresh();
            outcome
        }
    }
}

/// The state of std's `extract_if`. The tree is valid between any two steps.
pub struct Extractor<'a, C: Shape> {
    tree: &'a mut Tree<C>,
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
        Self { tree, ranks }
    }

    /// How many entries are still to be tested.
    pub(crate) fn remaining(&self) -> usize {
        self.ranks.len()
    }

    /// The next entry to be tested.
    pub(crate) fn peek(&self) -> Option<(&C::K, &C::V)> {
        self.tree.span().get(self.ranks.clone().next()?)
    }
}

impl<C: Edit<S = ()>> Extractor<'_, C> {
    /// Removes the next entry that `extract` accepts. Blocks that lose nothing stay shared.
    pub(crate) fn next(&mut self, mut extract: impl FnMut(&C::K) -> bool) -> Option<Entry<C>> {
        self.advance(|tree, ranks| {
            let (run, index) = rank::run_at(tree.root(), ranks.start);
            let keys = &run.keys()[index..];
            (
                keys.len(),
                keys.iter().take(ranks.len()).position(&mut extract),
            )
        })
    }

    /// As [`next`](Self::next), but `extract` may change the values.
    pub(crate) fn next_mut(
        &mut self,
        mut extract: impl FnMut(&C::K, &mut C::V) -> bool,
    ) -> Option<Entry<C>> {
        self.advance(|tree, ranks| {
            let (keys, values, index) = single::into_run_mut(Position::of_entry(tree, ranks.start));
            let mut entries = keys[index..]
                .iter()
                .zip(&mut values[index..])
                .take(ranks.len());
            (
                entries.len(),
                entries.position(|(key, value)| extract(key, value)),
            )
        })
    }

    /// `scan` tests the rest of one run, and gives its length and the first entry to extract.
    fn advance(
        &mut self,
        mut scan: impl FnMut(&mut Tree<C>, Range<usize>) -> (usize, Option<usize>),
    ) -> Option<Entry<C>> {
        // After a panic nothing more is tested, as in std.
        let Range { mut start, end } = std::mem::take(&mut self.ranks);
        while start < end {
            match scan(self.tree, start..end) {
                (len, None) => start += len,
                (_, Some(index)) => {
                    let entry = single::remove(Position::of_entry(self.tree, start + index));
                    self.ranks = start + index..end - 1;
                    return Some(entry);
                }
            }
        }
        None
    }
}
