//! Set algebra below the grain, for sides of like size: both stream through a merge, a window at a
//! time, into new and full blocks.

use super::algebra::{Operation, Verdict, is_integer_set};
use super::builder::Builder;
use super::span::Span;
use crate::cpu::Prefetcher;
use crate::kernel::{self, Keep, Pick, VectorMerge};
use crate::node::{Edit, Run, Shape, Tree, key_bytes};

/// The most entries, of both sides together, in one merge: enough to interleave several merges, and
/// few enough for the scratch space to stay in cache.
const WINDOW: usize = if cfg!(fuzzing) { 40 } else { 4096 };

/// Whether a merge beats a search for each key of the smaller side. Up to this ratio it stays within
/// 1.4 times the fewest comparisons possible.
pub(super) fn pays<C: Shape>(left: usize, right: usize) -> bool {
    let ratio = if kernel::is_integer::<C::K>() { 8 } else { 4 };
    left.max(right) / ratio <= left.min(right)
}

pub(super) fn combine<'a, C: Edit<K: Ord>, R: Shape<K = C::K>>(
    op: &Operation<'a, C, R>,
    left: Span<'_, C>,
    right: Span<'a, R>,
) -> Tree<C> {
    let mut out = Builder::at_most(left.len() + if op.keep.right { right.len() } else { 0 });
    let mut windows = Vec::new();
    for_each_window(left, right, &mut |left, right| windows.push((left, right)));
    let mut integers = Integers::new(op);
    let mut scratch = Scratch {
        keys: Vec::new(),
        values: Vec::new(),
        partners: Vec::new(),
        picks: Vec::new(),
    };
    for (index, &(left, right)) in windows.iter().enumerate() {
        if left.is_empty() || right.is_empty() {
            for span in [op.keep.left.then_some(left), op.kept_right(right)]
                .into_iter()
                .flatten()
            {
                span.for_each_run(|run| out.extend_from_run(run));
            }
        } else if let Some(integers) = &mut integers
            && let Some(kept) = integers.merge(op.keep, (left, right), windows.get(index + 1))
        {
            out.extend_from_run(kept);
        } else {
            scratch.merge(op, left, right, &mut out);
        }
    }
    out.finish()
}

type Window<'a, C, R> = (Span<'a, C>, Span<'a, R>);

/// The way through the vector kernel, for sets of integers.
struct Integers<'a, K> {
    kernel: VectorMerge<K>,
    runs: Vec<&'a [K]>,
    upcoming: Prefetcher,
}

impl<'a, K: Ord> Integers<'a, K> {
    #[inline]
    fn new<C: Edit<K = K>, R: Shape>(op: &Operation<'_, C, R>) -> Option<Self> {
        let kernel =
            VectorMerge::new().filter(|_| is_integer_set::<C>() && op.resolve.is_none())?;
        Some(Self {
            kernel,
            runs: Vec::new(),
            upcoming: Prefetcher::default(),
        })
    }

    /// Merges one window, and meanwhile loads the `next`.
    fn merge<C: Shape<K = K>, R: Shape<K = K>>(
        &mut self,
        keep: Keep,
        (left, right): Window<'a, C, R>,
        next: Option<&Window<'a, C, R>>,
    ) -> Option<Run<'_, C>> {
        self.runs.clear();
        left.for_each_run(|run| self.runs.push(run.keys()));
        let split = self.runs.len();
        right.for_each_run(|run| self.runs.push(run.keys()));
        self.upcoming.refill(key_bytes::<C>(), |addresses| {
            if let Some((left, right)) = next {
                left.block_addresses(addresses);
                right.block_addresses(addresses);
            }
        });
        Run::of_set(self.kernel.merge(
            self.runs.split_at(split).into(),
            keep,
            &mut self.upcoming.stepper(),
        )?)
    }
}

/// Cuts both sides at the same keys until each pair of parts fits a window, or has an empty side.
fn for_each_window<'l, 'r, C: Shape<K: Ord>, R: Shape<K = C::K>>(
    left: Span<'l, C>,
    right: Span<'r, R>,
    visit: &mut dyn FnMut(Span<'l, C>, Span<'r, R>),
) {
    fn halve<A: Shape<K: Ord>, B: Shape<K = A::K>>(
        large: Span<'_, A>,
        small: Span<'_, B>,
    ) -> (usize, usize) {
        let (key, _) = large
            .get(large.len() / 2)
            .expect("the larger side has a middle");
        let (Ok(rank) | Err(rank)) = small.search(|other| other.cmp(key));
        (large.len() / 2, rank)
    }
    if left.len() + right.len() <= WINDOW || left.is_empty() || right.is_empty() {
        return visit(left, right);
    }
    let (left_cut, right_cut) = if left.len() >= right.len() {
        halve(left, right)
    } else {
        let (right_cut, left_cut) = halve(right, left);
        (left_cut, right_cut)
    };
    for_each_window(left.slice(0..left_cut), right.slice(0..right_cut), visit);
    for_each_window(
        left.slice(left_cut..left.len()),
        right.slice(right_cut..right.len()),
        visit,
    );
}

/// A window's entries as flat arrays of references, the left side's first.
struct Scratch<'a, C: Shape, R: Shape> {
    keys: Vec<&'a C::K>,
    /// Those that may go into the result.
    values: Vec<&'a C::V>,
    /// The right side's values, if a closure is to see them.
    partners: Vec<&'a R::V>,
    picks: Vec<Pick>,
}

impl<'s, C: Edit<K: Ord>, R: Shape<K = C::K>> Scratch<'s, C, R> {
    fn merge<'a: 's>(
        &mut self,
        op: &Operation<'a, C, R>,
        left: Span<'s, C>,
        right: Span<'a, R>,
        out: &mut Builder<C>,
    ) {
        let Self {
            keys,
            values,
            partners,
            picks,
        } = self;
        keys.clear();
        values.clear();
        partners.clear();
        picks.clear();
        keys.reserve(left.len() + right.len());
        values.reserve(left.len() + right.len());
        picks.reserve(left.len() + right.len());
        for span in [Some(left), op.kept_right(right)].into_iter().flatten() {
            span.for_each_run(|run| {
                keys.extend(run.keys());
                values.extend(run.values());
            });
        }
        if !op.keep.right {
            right.for_each_run(|run| keys.extend(run.keys()));
        }
        kernel::merge(keys, left.len(), op.keep, picks);
        let cloned = |pick: &Pick| {
            (
                C::clone_key(keys[pick.index as usize]),
                C::clone_value(values[pick.index as usize]),
            )
        };
        if op.resolve.is_none() {
            return out.extend(picks.iter().map(cloned));
        }
        right.for_each_run(|run| partners.extend(run.values()));
        for stretch in picks.split_inclusive(|pick| pick.partner != 0) {
            let common = stretch.last().filter(|pick| pick.partner != 0);
            out.extend(
                stretch[..stretch.len() - usize::from(common.is_some())]
                    .iter()
                    .map(cloned),
            );
            if let Some(&Pick { index, partner }) = common
                && let (key, value) = (keys[index as usize], values[index as usize])
                && let Verdict::Set(value) =
                    op.judge(key, value, partners[partner as usize - left.len()])
            {
                out.extend(std::iter::once((C::clone_key(key), value)));
            }
        }
    }
}
