//! Looking up many ascending keys at once, so that their cache misses overlap.

use std::cmp::Ordering;
use std::ops::Range;

use crate::kernel::{self, Bisection, Buffer};
use crate::node::{Node, Ref, Shape};
use crate::order::is_cheap;
use crate::tree::span::Span;

/// How many needles, the keys that are sought, descend together.
const GROUP: usize = 256;
/// How many blocks are loaded ahead of the one being searched.
const AHEAD: usize = 8;
/// How many blocks are bisected side by side: enough to keep all of a core's line buffers busy.
const INTERLEAVED: usize = 32;
/// If keys are cheap and a block gets up to this many needles, each has a binary search of its own, which
/// reads less of the block than a merge would.
const FEW: usize = 8;

/// Some needles, and the subtree that they have come down to.
struct Batch<'a, 'n, C: Shape, N> {
    /// The subtree. It is empty if the batch is one needle that has been found in a node.
    tree: Ref<'a, C>,
    is_found: bool,
    /// The rank, under the span's root, of the subtree's first entry, or of the entry that was found.
    start: u32,
    needles: &'n [N],
}

impl<C: Shape, N> Clone for Batch<'_, '_, C, N> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Shape, N> Copy for Batch<'_, '_, C, N> {}

/// Finds each of the m ascending `needles` among the n entries of `span`, in O(m log(n/m + 1)) comparisons.
/// `report` gets each needle's rank in turn, as from a binary search. Whatever `compare` says, the ranks
/// ascend and no entry is found twice.
pub(crate) fn locate<C: Shape, N: Copy>(
    span: Span<'_, C>,
    mut needles: impl Iterator<Item = N>,
    compare: impl Fn(&C::K, &N) -> Ordering,
    report: &mut dyn FnMut(Result<usize, usize>),
) {
    let (mut group, mut passed) = (Buffer::<N, GROUP>::new(), 0);
    loop {
        group.clear();
        needles
            .by_ref()
            .take(GROUP)
            .for_each(|needle| group.push(needle));
        if group.is_empty() {
            return;
        }
        let (before, (root, ranks)) = (passed, span.slice(passed..span.len()).parts());
        let first = ranks.start;
        locate_group(root, ranks, &group, &compare, &mut |outcome| {
            let rank = before + outcome.unwrap_or_else(|rank| rank) - first;
            let outcome = if outcome.is_ok() && rank >= passed {
                Ok(rank)
            } else {
                Err(rank.max(passed))
            };
            passed = outcome.map_or_else(|rank| rank, |rank| rank + 1);
            report(outcome);
        });
    }
}

/// As [`locate`], for at most [`GROUP`] needles. Only the keys of these `ranks` of `tree` are compared.
fn locate_group<C: Shape, N>(
    tree: Ref<'_, C>,
    ranks: Range<usize>,
    needles: &[N],
    compare: &impl Fn(&C::K, &N) -> Ordering,
    report: &mut impl FnMut(Result<usize, usize>),
) {
    // The batches go down a level at a time, and each level is loaded before it is read.
    let (mut level, mut next) = (
        &mut Buffer::<_, GROUP>::new(),
        &mut Buffer::<_, GROUP>::new(),
    );
    level.push(Batch {
        tree,
        is_found: false,
        start: 0,
        needles,
    });
    while level.iter().any(|batch| batch.tree.node().is_some()) {
        for &batch in level.iter() {
            let Some(node) = batch.tree.node() else {
                next.push(batch);
                continue;
            };
            let index = |rank: usize| {
                node.child_of_gap(rank.saturating_sub(batch.start as usize))
                    .min(node.count())
            };
            deal(
                node,
                index(ranks.start)..index(ranks.end),
                batch,
                compare,
                next,
            );
        }
        level.clear();
        std::mem::swap(&mut level, &mut next);
    }

    let is_sparse = |batch: &Batch<'_, '_, C, N>| {
        batch.needles.len() <= if is_cheap::<C::K>() { FEW } else { 1 }
    };
    let mut searches = Buffer::<_, { INTERLEAVED + FEW }>::new();
    let compare_needle = |key: &C::K, (_, needle): &(usize, &N)| compare(key, needle);
    let shifted = |start: usize, outcome: Result<usize, usize>| {
        outcome.map(|at| start + at).map_err(|at| start + at)
    };
    for (index, batch) in level.iter().enumerate() {
        match level.get(index + AHEAD) {
            Some(later) if is_sparse(later) => later.tree.prefetch_header(),
            Some(later) => later.tree.slot().prefetch_keys(),
            None => {}
        }
        let (keys, start) = (batch.tree.run().keys(), batch.start as usize);
        let within = |rank: usize| rank.saturating_sub(start).min(keys.len());
        let (keys, start) = (
            &keys[within(ranks.start)..within(ranks.end)],
            start + within(ranks.start),
        );
        let waits = is_sparse(batch) && !batch.is_found;
        if waits {
            (batch.needles.iter())
                .for_each(|needle| searches.push(Bisection::new(keys, (start, needle))));
        }
        if !waits || searches.len() >= INTERLEAVED || index + 1 == level.len() {
            kernel::bisect_together(&mut searches, compare_needle);
            (searches.iter())
                .for_each(|search| report(shifted(search.needle.0, search.place(compare_needle))));
            searches.clear();
        }
        if batch.is_found {
            report(Ok(start));
        } else if !waits {
            kernel::locate(keys, batch.needles, compare, |_, outcome| {
                report(shifted(start, outcome))
            });
        }
    }
}

/// Divides the needles of `batch` among these `entries` of its root, `node`, and the children around them,
/// and pushes the new batches onto `next`. As in the paper's Figure 1, the middle entry splits the needles.
fn deal<'a, 'n, C: Shape, N>(
    node: Node<'a, C>,
    mut entries: Range<usize>,
    batch: Batch<'a, 'n, C, N>,
    compare: &impl Fn(&C::K, &N) -> Ordering,
    next: &mut Buffer<Batch<'a, 'n, C, N>, GROUP>,
) {
    let keys = node.run().keys();
    let push = |outcome: Result<usize, usize>, needles, next: &mut Buffer<_, GROUP>| {
        let (tree, rank) = match outcome {
            Ok(index) => (Ref::EMPTY, node.rank(index)),
            Err(index) => (node.child(index), node.child_start(index)),
        };
        tree.prefetch_start();
        next.push(Batch {
            tree,
            is_found: outcome.is_ok(),
            start: batch.start + rank as u32,
            needles,
        });
    };
    let mut needles = batch.needles;
    while needles.len() > 1 && !entries.is_empty() {
        let middle = (entries.start + entries.end) / 2;
        let outcome = kernel::search(needles, |needle| compare(&keys[middle], needle).reverse());
        let (low, rest) = needles.split_at(outcome.unwrap_or_else(|below| below));
        deal(
            node,
            entries.start..middle,
            Batch {
                needles: low,
                ..batch
            },
            compare,
            next,
        );
        if outcome.is_ok() {
            push(Ok(middle), &rest[..1], next);
        }
        (needles, entries.start) = (&rest[usize::from(outcome.is_ok())..], middle + 1);
    }
    if let Some(needle) = needles.first() {
        let outcome = kernel::search(&keys[entries.clone()], |key| compare(key, needle));
        push(
            outcome
                .map(|at| entries.start + at)
                .map_err(|at| entries.start + at),
            needles,
            next,
        );
    }
}
