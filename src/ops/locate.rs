//! Looking up many keys at once, so that their cache misses overlap.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::hint::select_unpredictable;

use super::search::{child, probe};
use super::span::Span;
use crate::node::{Ref, Run, Shape};
use crate::{cpu, kernel};

/// Some needles, and the part of the tree that they have come down to.
struct Batch<'a, 'n, C: Shape, N> {
    span: Span<'a, C>,
    /// The rank of the span's first entry.
    before: usize,
    needles: &'n [N],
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
    let mut search = |Batch {
                          span,
                          before,
                          needles,
                      }: Batch<'a, '_, C, N>| {
        if let Some(node) = span.parts().0.node() {
            return report(&needles[0], before, Some(node.entry()));
        }
        let run = span.run();
        kernel::locate(run.keys(), needles, &compare, |needle, place| match place {
            Ok(index) => report(needle, before + index, Some(run.at(index))),
            Err(index) => report(needle, before + index, None),
        });
    };
    let (mut waiting, mut count) = ([const { None }; AHEAD], 0);
    descend(
        Batch {
            span,
            before: 0,
            needles,
        },
        &compare,
        &mut |batch| {
            batch.span.parts().0.prefetch();
            waiting[count % AHEAD].replace(batch).map(&mut search);
            count += 1;
        },
    );
    waiting.rotate_left(count % AHEAD);
    waiting.into_iter().flatten().for_each(search);
}

/// Deals the needles out, in order, to the blocks they belong in and the nodes' entries they equal.
fn descend<'a, 'n, C: Shape, N>(
    Batch {
        mut span,
        mut before,
        mut needles,
    }: Batch<'a, 'n, C, N>,
    compare: &impl Fn(&C::K, &N) -> Ordering,
    arrive: &mut impl FnMut(Batch<'a, 'n, C, N>),
) {
    while !needles.is_empty() {
        if let [needle] = needles
            && span.parts().0.node().is_some()
            && let Some(tree) = span.whole()
        {
            let (span, passed) = descend_alone(tree, |key| compare(key, needle));
            return arrive(Batch {
                span,
                before: before + passed,
                needles,
            });
        }
        let Some((left, node, right)) = span.expose() else {
            return arrive(Batch {
                span,
                before,
                needles,
            });
        };
        right.parts().0.prefetch_header();
        let place = kernel::search(needles, |needle| compare(&node.key, needle).reverse());
        let (Ok(below) | Err(below)) = place;
        descend(
            Batch {
                span: left,
                before,
                needles: &needles[..below],
            },
            compare,
            arrive,
        );
        before += left.len();
        if place.is_ok() {
            arrive(Batch {
                span: span.slice(left.len()..left.len() + 1),
                before,
                needles: &needles[below..=below],
            });
        }
        (span, before, needles) = (
            right,
            before + 1,
            &needles[below + usize::from(place.is_ok())..],
        );
    }
}

/// The block or the node's entry that one needle comes down to, and its rank. The block is not read.
#[inline]
fn descend_alone<C: Shape>(
    mut tree: Ref<'_, C>,
    probe: impl Fn(&C::K) -> Ordering,
) -> (Span<'_, C>, usize) {
    let (mut before, mut len) = (0, tree.len());
    while let Some(node) = tree.node() {
        let (order, middle) = (probe(&node.key), node.left_len as usize);
        if order.is_eq() {
            return (Span::new(tree, middle..middle + 1), before + middle);
        }
        before += select_unpredictable(order.is_lt(), middle + 1, 0);
        len = select_unpredictable(order.is_lt(), len - middle - 1, middle);
        tree = child(node, order.is_lt());
    }
    (Span::new(tree, 0..len), before)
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
