//! Questions that stored summaries answer without reading every entry.

use std::cmp::Ordering;
use std::hint::select_unpredictable;
use std::iter::FusedIterator;

use crate::iter::pieces::Pieces;
use crate::node::summary::{Monoid, Summary};
use crate::node::{Descent, Opened, Ref, Run, Shape, Side, Step};
use crate::tree::span::Span;

/// The summary of a span, from O(log n) stored ones and the entries of at most two blocks.
pub(crate) fn summary<C: Shape<S: Summary<C::K, C::V>>>(span: Span<'_, C>) -> C::S {
    fn add<C: Shape<S: Summary<C::K, C::V>>>(all: &mut C::S, span: Span<'_, C>) {
        if let Some(stored) = span.whole().and_then(Ref::summary) {
            *all = all.combine(&stored);
        } else if let Some((left, node, right)) = span.expose() {
            add(all, left);
            add_run(all, node.run());
            add(all, right);
        } else {
            add_run(all, span.run());
        }
    }
    fn add_run<C: Shape<S: Summary<C::K, C::V>>>(all: &mut C::S, run: Run<'_, C>) {
        run.for_each(|(key, value)| *all = all.combine(&C::S::of(key, value)));
    }
    span.whole()
        .and_then(Ref::summary)
        .map(std::borrow::Cow::into_owned)
        .unwrap_or_else(|| {
            let mut all = C::S::identity();
            add(&mut all, span);
            all
        })
}

/// The summary of the entries before the key that `probe` seeks, and that key's value, in one descent.
/// `search` seeks the same key in the slot at which that ends.
#[inline]
pub(crate) fn before<C: Shape<S: Summary<C::K, C::V>>>(
    tree: Ref<'_, C>,
    probe: impl Fn(&C::K) -> Ordering,
    search: impl FnOnce(&[C::K]) -> Result<usize, usize>,
) -> (C::S, Option<&C::V>) {
    let (mut passed, mut descent) = (C::S::identity(), Descent::new(tree));
    descent.run(true, |Step { node, .. }| {
        let ordering = probe(&node.key);
        if let Some(left) = node.left.root().summary() {
            let with_left = passed.combine(&left);
            let with_entry = with_left.combine(&C::S::of(&node.key, &node.value));
            let more = select_unpredictable(ordering.is_eq(), with_left, with_entry);
            passed = select_unpredictable(ordering.is_gt(), passed.clone(), more);
        }
        ordering
    });
    let run = descent.slot.run();
    let place = search(run.keys());
    let (Ok(index) | Err(index)) = place;
    let add = |all: C::S, (key, value)| all.combine(&C::S::of(key, value));
    (
        run.slice(0..index).fold(passed, add),
        place.ok().map(|index| run.at(index).1),
    )
}

/// Going from the end `from`: the first entry at which the running summary, itself included, is
/// `reached`, with the summary of the entries passed before it. Summaries combine in key order.
pub(crate) fn find<C: Shape<S: Summary<C::K, C::V>>>(
    mut tree: Ref<'_, C>,
    from: Side,
    mut reached: impl FnMut(&C::S) -> bool,
) -> Option<(C::S, &C::K, &C::V)> {
    let mut passed = C::S::identity();
    // Passes `next`, unless that would reach the goal.
    let mut stops_at = |passed: &mut C::S, next: &C::S| {
        let (left, right) = from.orient(next, passed);
        let with_next = left.combine(right);
        let stops = reached(&with_next);
        if !stops {
            *passed = with_next;
        }
        stops
    };
    // Rounding can make a subtree's summary reach the goal though its entries, one by one, do not.
    // Then the answer is the entry after that subtree.
    let mut following = None;
    while let Some(node) = tree.node() {
        if stops_at(&mut passed, &*node.child(from).summary()?) {
            (tree, following) = (node.child(from), Some(node.entry()));
        } else if stops_at(&mut passed, &C::S::of(&node.key, &node.value)) {
            return Some((passed, &node.key, &node.value));
        } else {
            tree = node.child(from.other());
        }
    }
    let stops = |&(key, value): &(&C::K, &C::V)| stops_at(&mut passed, &C::S::of(key, value));
    let found = if from == Side::Left {
        tree.run().find(stops)
    } else {
        tree.run().rfind(stops)
    };
    found.or(following).map(|(key, value)| (passed, key, value))
}

/// The entries of a span whose own summary may match. It enters no subtree whose summary cannot.
pub(crate) struct Where<'a, C: Shape, F> {
    front: Run<'a, C>,
    middle: Pieces<Span<'a, C>, Run<'a, C>>,
    back: Run<'a, C>,
    may_match: F,
}

impl<'a, C: Shape<S: Summary<C::K, C::V>>, F: Fn(&C::S) -> bool> Where<'a, C, F> {
    pub(crate) fn new(span: Span<'a, C>, may_match: F) -> Self {
        Self {
            front: Run::EMPTY,
            middle: Pieces::new(Some(span)),
            back: Run::EMPTY,
            may_match,
        }
    }

    fn pull(&mut self, end: Side) -> Option<(&'a C::K, &'a C::V)> {
        let may_match = &self.may_match;
        let (far, near) = end.orient(&mut self.front, &mut self.back);
        loop {
            let matches = |&(key, value): &(&C::K, &C::V)| may_match(&C::S::of(key, value));
            if let Some(entry) = if end == Side::Left {
                near.find(matches)
            } else {
                near.rfind(matches)
            } {
                return Some(entry);
            }
            let open = |span: Span<'a, C>| match span.parts().0.summary() {
                Some(around) if may_match(&around) => span.open(),
                _ => Opened::Empty,
            };
            *near = self
                .middle
                .next_run(end, open)
                .unwrap_or_else(|| std::mem::take(far));
            if Run::is_empty(*near) {
                return None;
            }
        }
    }
}

impl<'a, C: Shape<S: Summary<C::K, C::V>>, F: Fn(&C::S) -> bool> Iterator for Where<'a, C, F> {
    type Item = (&'a C::K, &'a C::V);

    fn next(&mut self) -> Option<Self::Item> {
        self.pull(Side::Left)
    }
}

impl<C: Shape<S: Summary<C::K, C::V>>, F: Fn(&C::S) -> bool> DoubleEndedIterator
    for Where<'_, C, F>
{
    fn next_back(&mut self) -> Option<Self::Item> {
        self.pull(Side::Right)
    }
}

impl<C: Shape<S: Summary<C::K, C::V>>, F: Fn(&C::S) -> bool> FusedIterator for Where<'_, C, F> {}
