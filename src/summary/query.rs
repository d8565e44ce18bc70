//! Questions that stored summaries answer without reading every entry.

use std::borrow::Cow;
use std::iter::FusedIterator;
use std::ops::Range;

use crate::node::summary::{Monoid, Summary};
use crate::node::{Node, Part, Ref, Run, Seek, Shape, Side, Slot, descend};
use crate::tree::span::Span;

/// The summary of a span, from O(log n) stored ones and the entries of at most two blocks.
pub(crate) fn summary<C: Shape<S: Summary<C::K, C::V>>>(span: Span<'_, C>) -> C::S {
    let (root, ranks) = span.parts();
    let summary = match span.whole() {
        Some(tree) => tree.summary().map(Cow::into_owned),
        None => root.summarise(ranks),
    };
    summary.unwrap_or_else(C::S::identity)
}

/// The summary of the entries before the place that `seek` finds, and the value at that place if it is an entry. It
/// takes one descent.
#[inline]
pub(crate) fn before<'a, C: Shape<S: Summary<C::K, C::V>>>(
    tree: Ref<'a, C>,
    seek: impl Seek<C>,
) -> (C::S, Option<&'a C::V>) {
    let mut summing = Summing(seek, C::S::identity());
    let entry = descend(tree, &mut summing).entry();
    (summing.1, entry.map(|(_, value)| value))
}

/// A seek, and the summary of all entries that it has passed on its left.
struct Summing<T, S>(T, S);

impl<T, S> Summing<T, S> {
    #[inline(always)]
    fn add<K, V>(&mut self, (key, value): (&K, &V))
    where
        S: Summary<K, V>,
    {
        self.1 = self.1.combine(&S::of(key, value));
    }
}

impl<C: Shape<S: Summary<C::K, C::V>>, T: Seek<C>> Seek<C> for Summing<T, C::S> {
    #[inline(always)]
    fn in_node(&mut self, node: Node<'_, C>, start: usize) -> Result<usize, usize> {
        let outcome = self.0.in_node(node, start);
        let (Ok(index) | Err(index)) = outcome;
        for passed in 0..index + usize::from(outcome.is_ok()) {
            if let Some(summary) = node.child(passed).summary() {
                self.1 = self.1.combine(&summary);
            }
            if passed < index {
                self.add(node.run().at(passed));
            }
        }
        outcome
    }

    #[inline(always)]
    fn in_block(&mut self, block: Slot<'_, C>, start: usize) -> Result<usize, usize> {
        let outcome = self.0.in_block(block, start);
        let (Ok(index) | Err(index)) = outcome;
        block
            .run()
            .slice(0..index)
            .for_each(|entry| self.add(entry));
        outcome
    }
}

/// The next item of `items` from the end on `side`.
#[inline(always)]
fn next_from<I: DoubleEndedIterator>(side: Side, items: &mut I) -> Option<I::Item> {
    match side {
        Side::Left => items.next(),
        Side::Right => items.next_back(),
    }
}

/// Goes through the entries from the end `from`, and finds the first at which `reached` holds for the summary so far,
/// that entry included. It returns the entry, with the summary of those passed before it. From either end, summaries
/// are combined in key order.
pub(crate) fn find<C: Shape<S: Summary<C::K, C::V>>>(
    mut tree: Ref<'_, C>,
    from: Side,
    mut reached: impl FnMut(&C::S) -> bool,
) -> Option<(C::S, &C::K, &C::V)> {
    let mut passed = C::S::identity();
    // Adds `next` to `passed`, unless `reached` would then hold. In that case it returns `true`.
    let mut stops_at = |passed: &mut C::S, next: &C::S| {
        let (left, right) = from.orient(next, passed);
        let with_next = left.combine(right);
        let stops = reached(&with_next);
        if !stops {
            *passed = with_next;
        }
        stops
    };
    // With rounding, `reached` may hold for a subtree's summary, but not when its entries are added one by one. The
    // answer is then the entry after that subtree.
    let mut following = None;
    while let Some(node) = tree.node() {
        let mut indexes = 0..node.count() + 1;
        tree = Ref::EMPTY;
        while let Some(index) = next_from(from, &mut indexes) {
            let after = (!indexes.is_empty()).then(|| node.run().at(index - from.end(1)));
            // The last child needs no test: if this node has the answer at all, it lies there.
            let child = node.child(index);
            if after.is_none()
                || child
                    .summary()
                    .is_some_and(|summary| stops_at(&mut passed, &summary))
            {
                (tree, following) = (child, after.or(following));
                break;
            }
            if let Some((key, value)) =
                after.filter(|(key, value)| stops_at(&mut passed, &C::S::of(key, value)))
            {
                return Some((passed, key, value));
            }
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

/// The entries of a span for whose own summary `may_match` holds. It skips every subtree whose summary `may_match`
/// rejects.
pub(crate) struct Where<'a, C: Shape, F> {
    front: Run<'a, C>,
    root: Ref<'a, C>,
    /// The root's ranks between `front` and `back`.
    middle: Range<usize>,
    back: Run<'a, C>,
    may_match: F,
}

impl<'a, C: Shape<S: Summary<C::K, C::V>>, F: Fn(&C::S) -> bool> Where<'a, C, F> {
    pub(crate) fn new(span: Span<'a, C>, may_match: F) -> Self {
        Self {
            front: Run::EMPTY,
            root: span.parts().0,
            middle: span.parts().1,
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
            let ranks = std::mem::take(&mut self.middle);
            *near = match candidates(self.root, ranks.clone(), end, may_match) {
                Some((run, start)) => {
                    self.middle = end
                        .orient(start + run.len()..ranks.end, ranks.start..start)
                        .1;
                    run
                }
                None => std::mem::take(far),
            };
            if Run::is_empty(*near) {
                return None;
            }
        }
    }
}

/// The run nearest to the `end` of these `ranks` of `tree` that may hold a match, and the rank at which it starts.
fn candidates<'a, C: Shape<S: Summary<C::K, C::V>>>(
    tree: Ref<'a, C>,
    ranks: Range<usize>,
    end: Side,
    may_match: &impl Fn(&C::S) -> bool,
) -> Option<(Run<'a, C>, usize)> {
    if ranks.is_empty() || !may_match(&*tree.summary()?) {
        return None;
    }
    let Some(node) = tree.node() else {
        return Some((tree.run().slice(ranks.clone()), ranks.start));
    };
    let mut parts = node.parts(ranks);
    std::iter::from_fn(|| next_from(end, &mut parts)).find_map(|part| match part {
        Part::Child(child, start, ranks) => {
            candidates(child, ranks, end, may_match).map(|(run, rank)| (run, start + rank))
        }
        Part::Entry(entry, rank) => {
            may_match(&C::S::of(entry.at(0).0, entry.at(0).1)).then_some((entry, rank))
        }
    })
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
