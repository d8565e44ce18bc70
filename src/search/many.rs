//! Looking up many keys in any order. The descents take turns, a cache line each, so that their misses overlap.

use std::borrow::Borrow;
use std::hint::select_unpredictable;

use crate::kernel::{self, Bisection, Guess};
use crate::node::{Ref, Shape};
use crate::order::Order;
use crate::search::descend::{child, probe};
use crate::search::forecast;

/// How many descents run side by side. Half as many are a tenth slower, and twice as many no faster.
const GROUP: usize = 64;

struct Descent<'a, 'q, C: Shape, Q: ?Sized> {
    key: &'q Q,
    at: Ref<'a, C>,
    /// For integers: the least key passed that is greater.
    above: u64,
}

/// Looks up each of `keys`, and passes each outcome to `answer`.
pub(crate) fn find_many<'a, 'q, C: Shape<K: Borrow<Q>>, Q: ?Sized + 'q, T, O: Order<Q>>(
    tree: Ref<'a, C>,
    keys: impl IntoIterator<Item = &'q Q>,
    answer: impl Fn(Option<&'a C::V>) -> T,
    order: &O,
) -> Vec<T> {
    let mut keys = keys.into_iter().fuse();
    let mut answers = Vec::with_capacity(keys.size_hint().0);
    let mut group = Vec::with_capacity(GROUP);
    let (mut guesses, mut searches) = (Vec::new(), Vec::with_capacity(GROUP));
    let mut guessing_pays = order.image_is_whole() && forecast::is_large::<C>(tree.len());
    let compare = |found: &C::K, &(key, _, _): &(&Q, &'a [C::V], usize)| probe(key, order)(found);
    loop {
        let (at, above) = (tree, 0);
        group.extend((keys.by_ref().take(GROUP)).map(|key| Descent { key, at, above }));
        let is_last = group.len() < GROUP;
        if guessing_pays {
            descend::<C, Q, true>(&mut group, order);
            guess(&group, &mut guesses, order);
        } else {
            descend::<C, Q, false>(&mut group, order);
        }
        // The keys that no guess finds wait, with a stand-in for an answer, until there are enough
        // of them to be bisected together.
        let (waiting, mut guesses) = (searches.len(), guesses.drain(..));
        for Descent { key, at, .. } in group.drain(..) {
            let run = at.run();
            let place = guesses
                .next()
                .and_then(|guess| guess.search(probe(key, order)));
            if place.is_none() {
                let needle = (key, run.values(), answers.len());
                searches.push(Bisection::new(run.keys(), needle));
            }
            let index = place.and_then(Result::ok).unwrap_or(usize::MAX);
            answers.push(answer(run.values().get(index)));
        }
        guessing_pays &= searches.len() - waiting < GROUP / 2;
        if is_last || searches.len() >= GROUP {
            kernel::bisect_together(&mut searches, compare);
            for search in searches.drain(..) {
                let (_, values, place) = search.needle;
                answers[place] = answer(search.place(compare).ok().map(|index| &values[index]));
            }
        }
        if is_last {
            return answers;
        }
    }
}

/// Takes each descent down to its block, or to the node that holds its key.
#[inline(always)]
fn descend<C: Shape<K: Borrow<Q>>, Q: ?Sized, const FOR_GUESS: bool>(
    group: &mut [Descent<'_, '_, C, Q>],
    order: &impl Order<Q>,
) {
    let mut moved = true;
    while std::mem::take(&mut moved) {
        for Descent { key, at, above } in &mut *group {
            let Some(node) = at.node() else { continue };
            let ordering = probe(*key, order)(&node.key);
            if ordering.is_ne() {
                *at = child(node, ordering.is_lt());
                at.prefetch_header();
                if FOR_GUESS && let Some(passed) = order.image(node.key.borrow()) {
                    *above = select_unpredictable(ordering.is_lt(), *above, passed);
                }
                moved = true;
            }
        }
    }
}

/// Guesses where in its block each key lies. For keys other than integers of 32 or 64 bits, it fails.
#[inline(always)]
fn guess<'a, C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    group: &[Descent<'a, '_, C, Q>],
    guesses: &mut Vec<Guess<'a, C::K>>,
    order: &O,
) {
    guesses.extend(group.iter().map(|descent| {
        let key = order.image(descent.key).unwrap_or(0);
        Guess::new(descent.at.run().keys(), key, descent.above, |key| {
            order.image(key.borrow())
        })
    }));
    guesses
        .iter_mut()
        .for_each(|guess| guess.refine(|key| order.image(key.borrow())));
}
