//! Looking up many keys in any order. The descents take turns, a cache line each, so that their misses overlap.

use std::borrow::Borrow;

use super::interpolate::{Interval, is_large, search_window, window_start};
use super::key::probe;
use crate::cpu;
use crate::kernel::{self, Bisection};
use crate::node::{Ref, Shape};
use crate::order::Order;

/// How many keys around the second guess are searched. Among 254 evenly drawn keys, that guess is
/// off by about 2.
const WINDOW: usize = 16;
/// How many descents run side by side. Half as many are a tenth slower, and twice as many no faster.
const GROUP: usize = 64;

struct Lookup<'a, 'q, C: Shape, Q: ?Sized> {
    key: &'q Q,
    at: Ref<'a, C>,
    /// These serve only where keys have images. `guess` is the start of a window in the block.
    interval: Interval,
    guess: usize,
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
    let mut searches = Vec::with_capacity(GROUP);
    let mut guessing_pays = order.image_is_whole() && is_large::<C>(tree.len());
    let compare = |found: &C::K, &(key, _, _): &(&Q, &'a [C::V], usize)| probe(key, order)(found);
    loop {
        group.extend((keys.by_ref().take(GROUP)).map(|key| Lookup {
            key,
            at: tree,
            interval: Interval::new(order.image(key).unwrap_or(0)),
            guess: 0,
        }));
        let is_last = group.len() < GROUP;
        if guessing_pays {
            descend::<C, Q, true>(&mut group, order);
            guess(&mut group, |key| order.image(key.borrow()).unwrap_or(0));
        } else {
            descend::<C, Q, false>(&mut group, order);
        }
        // The keys that no guess finds wait, with a stand-in for an answer, until there are enough
        // of them to be bisected together.
        let waiting = searches.len();
        for Lookup { key, at, guess, .. } in group.drain(..) {
            let run = at.run();
            let search = || search_window::<_, WINDOW>(run.keys(), guess, probe(key, order));
            let place = guessing_pays.then(search).flatten();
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
    group: &mut [Lookup<'_, '_, C, Q>],
    order: &impl Order<Q>,
) {
    let mut moved = true;
    while std::mem::take(&mut moved) {
        for Lookup {
            key, at, interval, ..
        } in &mut *group
        {
            let Some(node) = at.node() else { continue };
            let ordering = probe(*key, order)(&node.key);
            if ordering.is_ne() {
                *at = node.select(ordering.is_lt());
                at.prefetch_header();
                if FOR_GUESS && let Some(passed) = order.image(node.key.borrow()) {
                    interval.pass(passed, ordering.is_lt());
                }
                moved = true;
            }
        }
    }
}

/// Guesses twice where in its block each key lies, the second time from the key at the first guess, and
/// starts loading the keys there.
#[inline(always)]
fn guess<C: Shape, Q: ?Sized>(group: &mut [Lookup<'_, '_, C, Q>], image: impl Fn(&C::K) -> u64) {
    for Lookup {
        at,
        interval,
        guess,
        ..
    } in &mut *group
    {
        let keys = at.run().keys();
        *guess = window_start::<1>(interval.guess(keys.len()), keys.len());
        cpu::prefetch(keys.as_ptr().wrapping_add(*guess), 1);
    }
    for Lookup {
        at,
        interval,
        guess,
        ..
    } in group
    {
        let keys = at.run().keys();
        let second = interval.guess_from(*guess, keys.get(*guess).map_or(0, &image), keys.len());
        *guess = window_start::<WINDOW>(second, keys.len());
        for offset in [0, WINDOW / 2, WINDOW - 1] {
            cpu::prefetch(keys.as_ptr().wrapping_add(*guess + offset), 1);
        }
    }
}
