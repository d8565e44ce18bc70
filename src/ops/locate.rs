//! Looking up many keys at once, so that their cache misses overlap.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::hint::select_unpredictable;

use super::search::{child, probe};
use super::span::Span;
use crate::node::{Ref, Run, Shape};
use crate::{cpu, kernel};

/// Some needles, and the part of a subtree that they have come down to.
struct Batch<'a, 'n, C: Shape, N> {
    tree: Ref<'a, C>,
    start: u32,
    end: u32,
    /// The rank, in the whole span, of the entry at `start`.
    before: u32,
    /// Whether the one needle has met its equal in the root of `tree`.
    is_found: bool,
    needles: &'n [N],
}

impl<C: Shape, N> Batch<'_, '_, C, N> {
    /// Deals the needles out to the root's children and its entry, and says whether it was a node.
    #[inline(always)]
    fn step(self, compare: &impl Fn(&C::K, &N) -> Ordering, next: &mut Vec<Self>) -> bool {
        let Self {
            start,
            end,
            before,
            needles,
            ..
        } = self;
        let Some(node) = self.tree.node().filter(|_| !self.is_found) else {
            next.push(self);
            return false;
        };
        // An edit is likely to follow, which reads both children's heads.
        node.left.root().prefetch_header();
        node.right.root().prefetch_header();
        let middle = node.left_len;
        // An entry outside the span is not compared.
        let place = match needles {
            _ if middle < start => Err(0),
            _ if middle >= end => Err(needles.len()),
            _ => kernel::search(needles, |needle| compare(&node.key, needle).reverse()),
        };
        let part = |is_right: bool, needles| {
            let passed = select_unpredictable(is_right, middle + 1, 0);
            Self {
                tree: node.select(is_right),
                start: start.saturating_sub(passed),
                end: select_unpredictable(is_right, end.wrapping_sub(passed), end.min(middle)),
                before: before + passed.saturating_sub(start),
                is_found: false,
                needles,
            }
        };
        if let (Err(below), 1) = (place, needles.len()) {
            next.push(part(below == 0, needles));
            return true;
        }
        let (Ok(below) | Err(below)) = place;
        let (low, rest) = needles.split_at(below);
        let (equal, high) = rest.split_at(usize::from(place.is_ok()));
        if !low.is_empty() {
            next.push(part(false, low));
        }
        if !equal.is_empty() {
            next.push(Self {
                before: before + middle - start,
                is_found: true,
                needles: equal,
                ..self
            });
        }
        if !high.is_empty() {
            next.push(part(true, high));
        }
        true
    }
}

/// How many blocks are loaded ahead of the one being searched.
const AHEAD: usize = 4;

/// Finds each of the ascending `needles` in `span`, in O(m log(n/m + 1)) comparisons. `report` gets,
/// in order, each needle, its rank, and the entry if it is there. Whatever `compare` says, the
/// ranks ascend and no entry is found twice.
pub(super) fn locate<'a, C: Shape, N>(
    span: Span<'a, C>,
    needles: &[N],
    compare: impl Fn(&C::K, &N) -> Ordering,
    mut report: impl FnMut(&N, usize, Option<(&'a C::K, &'a C::V)>),
) {
    let mut search = |batch: &Batch<'a, '_, C, N>| {
        let (run, before) = (batch.tree.run(), batch.before as usize);
        if batch.is_found {
            return report(&batch.needles[0], before, Some(run.at(0)));
        }
        let run = run.slice(batch.start as usize..batch.end as usize);
        kernel::locate(
            run.keys(),
            batch.needles,
            &compare,
            |needle, place| match place {
                Ok(index) => report(needle, before + index, Some(run.at(index))),
                Err(index) => report(needle, before + index, None),
            },
        );
    };
    let (tree, ranks) = span.parts();
    let whole = Batch {
        tree,
        start: ranks.start as u32,
        end: ranks.end as u32,
        before: 0,
        is_found: false,
        needles,
    };
    if needles.is_empty() {
        return;
    }
    if tree.node().is_none() {
        return search(&whole);
    }
    // The batches go down a level at a time, and each level is loaded before it is read.
    let (mut level, mut next, mut moved) = (vec![whole], Vec::new(), true);
    while std::mem::take(&mut moved) {
        for batch in level.drain(..) {
            moved |= batch.step(&compare, &mut next);
        }
        std::mem::swap(&mut level, &mut next);
    }
    for (index, batch) in level.iter().enumerate() {
        if let Some(later) = level.get(index + AHEAD) {
            later.tree.prefetch();
        }
        search(batch);
    }
}

/// How many descents run side by side: enough to keep all of a core's line buffers busy.
const INTERLEAVED: usize = 32;

/// One look-up among several.
struct Descent<'a, 'q, C: Shape, Q: ?Sized> {
    key: &'q Q,
    at: Ref<'a, C>,
    /// Once it is down: the stretch of its block that starts with the last key not above its own.
    run: Run<'a, C>,
}

/// Looks up each of `keys`, in any order, and passes each outcome to `answer`. The descents take
/// turns, a cache line each.
pub(crate) fn find_many<'a, 'q, C: Shape<K: Borrow<Q>>, Q: Ord + ?Sized + 'q, T>(
    tree: Ref<'a, C>,
    keys: impl IntoIterator<Item = &'q Q>,
    answer: impl Fn(Option<&'a C::V>) -> T,
) -> Vec<T> {
    let mut keys = keys.into_iter().fuse();
    let mut answers = Vec::with_capacity(keys.size_hint().0);
    let mut group = Vec::with_capacity(INTERLEAVED);
    let prefetch_middle =
        |run: &Run<'a, C>| cpu::prefetch(run.keys().as_ptr().wrapping_add(run.len() / 2), 1);
    loop {
        group.extend(keys.by_ref().take(INTERLEAVED).map(|key| Descent {
            key,
            at: tree,
            run: Run::EMPTY,
        }));
        if group.is_empty() {
            return answers;
        }
        let mut moved = true;
        while std::mem::take(&mut moved) {
            for Descent { key, at, .. } in &mut group {
                let Some(node) = at.node() else { continue };
                let order = probe(*key)(&node.key);
                if order.is_ne() {
                    *at = child(node, order.is_lt());
                    at.prefetch_header();
                    moved = true;
                }
            }
        }
        let mut longest = 0;
        for Descent { at, run, .. } in &mut group {
            *run = at.run();
            longest = longest.max(run.len());
            prefetch_middle(run);
        }
        for _ in 0..longest.next_power_of_two().ilog2() {
            for Descent { key, run, .. } in group.iter_mut().filter(|descent| descent.run.len() > 1)
            {
                let half = run.len() / 2;
                let start = select_unpredictable(probe(*key)(&run.keys()[half]).is_le(), half, 0);
                *run = run.slice(start..start + run.len() - half);
                prefetch_middle(run);
            }
        }
        answers.extend(group.drain(..).map(|Descent { key, mut run, .. }| {
            answer(
                run.next()
                    .filter(|(found, _)| probe(key)(*found).is_eq())
                    .map(|(_, value)| value),
            )
        }));
    }
}
