//! Looking up many keys in any order. The descents take turns, so that their cache misses overlap.

use std::borrow::Borrow;

use super::key::{Absent, ByKey, probe};
use crate::kernel::{self, Bisection};
use crate::node::{Ref, Run, Seek, Shape};
use crate::order::Order;

/// How many descents run side by side.
const GROUP: usize = 64;

struct Lookup<'a, 'q, C: Shape, Q: ?Sized, O> {
    key: &'q Q,
    seek: ByKey<'q, Q, O>,
    at: Ref<'a, C>,
    /// The key's entry, if a node has it.
    found: Option<Run<'a, C>>,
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
    let (mut group, mut searches) = (Vec::with_capacity(GROUP), Vec::with_capacity(GROUP));
    let compare = |found: &C::K, &(key, _): &(&Q, &'a [C::V])| probe(key, order)(found);
    loop {
        group.extend((keys.by_ref().take(GROUP)).map(|key| Lookup {
            key,
            seek: ByKey::new(key, Absent::Anywhere, order),
            at: tree,
            found: None,
        }));
        if group.is_empty() {
            return answers;
        }
        while group
            .iter_mut()
            .fold(false, |any, lookup| any | lookup.step())
        {}
        searches.extend(group.drain(..).map(|Lookup { key, at, found, .. }| {
            let run = found.unwrap_or_else(|| at.run());
            Bisection::new(run.keys(), (key, run.values()))
        }));
        kernel::bisect_together(&mut searches, compare);
        let value = |search: Bisection<'_, _, (_, &'a [C::V])>| {
            Some(&search.needle.1[search.place(compare).ok()?])
        };
        answers.extend(searches.drain(..).map(value).map(&answer));
    }
}

impl<C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>> Lookup<'_, '_, C, Q, O> {
    /// Goes down one level, and says whether it could: it cannot from a block, or once the key is found.
    #[inline(always)]
    fn step(&mut self) -> bool {
        let Some(node) = self.at.node() else {
            return false;
        };
        match self.seek.in_node(node, 0) {
            Ok(index) => (self.at, self.found) = (Ref::EMPTY, Some(node.entry(index))),
            Err(index) => self.at = node.child(index),
        }
        self.at.prefetch_start();
        true
    }
}
