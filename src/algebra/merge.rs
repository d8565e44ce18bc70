//! Set algebra below the grain, for sides of like size: both stream through a merge, a window at a
//! time, into new and full blocks.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::ptr;

use super::operation::{Operation, is_integer_set};
use super::window::Window;
use crate::arena::{Writes, granted};
use crate::kernel::Prefetcher;
use crate::kernel::{self, Column, Indexes, Keep, Kernel, Picks, Scratch, Steps, Table, lockstep};
use crate::node::{Edit, Ref, Run, Shape, Tree, capacity};
use crate::order::{Order, is_integer, is_text};
use crate::tree::builder::Builder;
use crate::tree::span::Span;

/// Sides with no more keys than this together are not worth setting up a window's scratch space for.
pub(super) const FEWEST: usize = if cfg!(fuzzing) { 8 } else { 32 };

/// Whether merging sides of these lengths beats seeking each key of the smaller in the larger.
///
/// Comparisons may be costly, so in general one side may be at most 4 times the other: a merge then makes at most 1.4
/// times the fewest comparisons possible. Integers, strings and cheap keys with whole images compare quickly, so their
/// ratios are about where the two ways take the same time. If the result keeps the larger side, the ratio grows with a
/// block's capacity: with a key for each block, most blocks must be written either way.
pub(super) fn pays<C: Shape, O: Order<C::K>>(
    keep: Keep,
    left: usize,
    right: usize,
    order: &O,
) -> bool {
    let is_like_integer =
        is_integer::<C::K, O>() || (lockstep::suits::<C::K>() && order.image_is_whole());
    let keeps_larger = if left >= right { keep.left } else { keep.right };
    let ratio = match keeps_larger {
        true if decodes::<C, O>() => capacity::<C>().clamp(48, 256),
        false if decodes::<C, O>() => 80,
        true if is_like_integer => capacity::<C>().clamp(8, 16),
        false if is_like_integer => 8,
        _ if is_text::<C::K, O>() => capacity::<C>().clamp(4, 20),
        _ => 4,
    };
    left.max(right) / ratio <= left.min(right)
}

/// Whether the vector merge can decode the result's keys straight into blocks, as it can for a set of integers.
#[inline(always)]
fn decodes<C: Shape, O>() -> bool {
    size_of::<C::V>() == 0 && kernel::reads_in_place::<C::K, O>() && is_integer_set::<C, O>()
}

/// The result, if each side is a single block and the two are short together. Otherwise `None`.
#[inline]
pub(super) fn combine_short<C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'_, C, R, O>,
    left: Ref<'_, C>,
    right: Ref<'_, R>,
) -> Option<Tree<C>> {
    let (own, others) = (left.slot(), right.slot());
    if left.is_empty() || right.is_empty() || own.node().is_some() || others.node().is_some() {
        return None;
    }
    let (own, others) = (own.run(), others.run());
    // Each comparison consumes a key. So even sides of very different lengths add only a constant to the bound on
    // comparisons.
    let is_short = own.len() + others.len() <= lockstep::SHORT.min(capacity::<C>());
    if !is_short || size_of::<C::K>() == 0 || op.resolve.is_some() || left.is(right) {
        return None;
    }
    let mut kept = lockstep::Short::new();
    lockstep::keep_short(own.keys(), others.keys(), op.keep, op.order, &mut kept);
    if kept.len() == own.len() && op.may_equal_left() {
        return Some(left.share());
    }
    if kept.is_empty() {
        return Some(Tree::EMPTY);
    }
    let others = op.kept_run(others).unwrap_or(own);
    Some(
        (op.right_as_result(kept.len(), Span::of(right)))
            .unwrap_or_else(|| block_of(&kept, own, others)),
    )
}

/// A block with clones of these `keys` and of their values. Each key must point into one of the two runs, since its
/// address gives the index of its value.
#[inline(always)]
fn block_of<C: Edit>(keys: &[&C::K], left: Run<'_, C>, right: Run<'_, C>) -> Tree<C> {
    let mut next = 0;
    let entry = move || {
        let at = next;
        next += 1;
        let index = |run: Run<'_, C>| {
            let offset = ptr::from_ref(keys[at])
                .addr()
                .wrapping_sub(run.keys().as_ptr().addr());
            offset / size_of::<C::K>()
        };
        let (own, other) = ((left.values(), index(left)), (right.values(), index(right)));
        let (values, index) = match size_of::<C::V>() {
            0 => (left.values(), 0),
            _ => select_unpredictable(own.1 < left.len(), own, other),
        };
        (C::clone_key(keys[at]), C::clone_value(&values[index]))
    };
    let mut tree = granted(Tree::<C>::block(keys.len(), Writes::InSeries));
    let mut block = tree.block_mut();
    block.extend_with(keys.len(), entry);
    block.restore_heads();
    tree.restore_summaries();
    tree
}

/// Merges the sides, for an operation without a closure. Every entry of the result is a clone.
#[inline(never)]
pub(super) fn combine<C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'_, C, R, O>,
    left: Span<'_, C>,
    right: Span<'_, R>,
) -> Tree<C> {
    let mut out = Builder::at_most(op.most_kept(left.len(), right.len()));
    let mut window = Window::new(left, right);
    while window.advance(op.order) {
        let is_written = (decodes::<C, O>() && write_integers(op, &mut window, &mut out))
            || (const { size_of::<C::V>() == 0 && lockstep::suits::<C::K>() }
                && write_keys(op, &mut window, &mut out));
        if !is_written {
            write_picks(op, &mut window, &mut out);
        }
    }
    out.finish()
}

/// Writes a window of a set of integers straight from the vector merge. It returns `false`, having written nothing, if
/// that merge cannot take these keys.
#[inline(never)]
fn write_integers<C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'_, C, R, O>,
    window: &mut Window<'_, C, R>,
    out: &mut Builder<C>,
) -> bool {
    let (kernel, mut scratch) = (Kernel::best(), Scratch::new());
    let (sides, upcoming) = (
        [&window.left.keys, &window.right.keys],
        &mut window.upcoming,
    );
    let Some(mut kept) = kernel.keep_integers(sides, op.keep, op.order, upcoming, &mut scratch)
    else {
        return false;
    };
    out.extend_from_kept(&mut kept);
    true
}

/// Writes a window of a set of cheap keys from the lockstep merge. It returns `false`, having written nothing, if the
/// window is better left to [`write_picks`].
#[inline(never)]
fn write_keys<C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'_, C, R, O>,
    window: &mut Window<'_, C, R>,
    out: &mut Builder<C>,
) -> bool {
    let (sides, mut kept) = ([&window.left.keys, &window.right.keys], Table::new());
    let Some(value) = window.left.values.first() else {
        return false;
    };
    if kernel::prefers_vectors(sides, op.order)
        || !lockstep::keep(sides, op.keep, op.order, &mut window.upcoming, &mut kept)
    {
        return false;
    }
    let part = |part: Range<usize>| {
        let keys = &kept[part];
        (
            move |at: usize| C::clone_key(keys[at]),
            move |_| C::clone_value(value),
        )
    };
    out.extend_by_parts(kept.len(), part, &mut window.upcoming);
    true
}

#[inline(never)]
fn write_picks<C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'_, C, R, O>,
    window: &mut Window<'_, C, R>,
    out: &mut Builder<C>,
) {
    let (mut steps, mut picks, mut entries) = (Steps::new(), Picks::new(), Entries::new());
    window.merge(op.order, &mut steps);
    steps.pick(op.keep, window.left.len(), &mut window.upcoming, &mut picks);
    entries.list(op, window);
    entries.write(
        Indexes::new(&picks, entries.keys.len()),
        out,
        &mut window.upcoming,
    );
}

/// The entries of a window that an operation may keep: the left side's, then the right side's. A pick is an index into
/// this list.
pub(super) struct Entries<'a, C: Shape> {
    pub(super) keys: Column<'a, C::K>,
    pub(super) values: Column<'a, C::V>,
}

impl<'a, C: Edit> Entries<'a, C> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self {
            keys: Column::new(),
            values: Column::new(),
        }
    }

    #[inline]
    pub(super) fn list<R: Shape<K = C::K>, O: Order<C::K>>(
        &mut self,
        op: &Operation<'_, C, R, O>,
        window: &Window<'a, C, R>,
    ) {
        window.left.runs().for_each(|run| self.add(run));
        (window.right.runs().map_while(|run| op.kept_run(run))).for_each(|run| self.add(run));
    }

    fn add(&mut self, run: Run<'a, C>) {
        self.keys.extend(run.keys());
        self.values.extend(run.values());
    }

    /// Appends clones of the picked entries.
    pub(super) fn write(
        &self,
        picks: Indexes<'_>,
        out: &mut Builder<C>,
        upcoming: &mut Prefetcher,
    ) {
        let part = |part| {
            let picks = picks.slice(part);
            let (key, value) = (self.keys.select(picks), self.values.select(picks));
            (
                move |at| C::clone_key(key(at)),
                move |at| C::clone_value(value(at)),
            )
        };
        out.extend_by_parts(picks.len(), part, upcoming);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::fmt::Debug;

    use crate::GenericSet;
    use crate::scheme::DEFAULT;

    /// Combines random sets of many sizes, so that windows end at every position in a block.
    fn check<K: Ord + Copy + Debug + Send + Sync, const BYTES: usize>(cast: fn(u64) -> K) {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..60 {
            let step = [1, 1 << 10, 1 << 36][round % 3];
            let [left, right] = [(); 2].map(|()| {
                let draws = 0..random.usize(100..9000);
                BTreeSet::from_iter(draws.map(|_| cast(random.u64(..20_000) * step + step / 3)))
            });
            let [a, b] = [&left, &right]
                .map(|keys| GenericSet::<K, DEFAULT, BYTES>::from_iter(keys.iter().copied()));
            for (result, expected) in [
                (a.union(&b), &left | &right),
                (a.difference(&b), &left - &right),
                (a.symmetric_difference(&b), &left ^ &right),
            ] {
                result.validate().unwrap();
                assert!(result.iter().eq(&expected), "round {round}");
            }
        }
    }

    #[test]
    fn integer_sets_merge_across_windows_and_blocks() {
        check::<u64, 2048>(|key| key);
        check::<i64, 600>(|key| key as i64 - 10_000);
        check::<u32, 300>(|key| (key ^ key >> 20) as u32);
    }
}
