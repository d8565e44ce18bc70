//! The iterator with mutable values: the owning traversal, over exclusive borrows.

use std::ops::Range;
use std::slice;

use super::owned::{Part, Walk};
use crate::node::{Edit, Mut, Opened, Run, Shape, Tree};

/// A range of entries with mutable values. It unshares only the nodes and blocks that it reaches.
pub(crate) type IterMut<'a, C> = Walk<SpanMut<'a, C>, RunMut<'a, C>>;

/// Some ranks of a tree, borrowed exclusively.
pub struct SpanMut<'a, C: Shape> {
    tree: &'a mut Tree<C>,
    ranks: Range<usize>,
}

/// A run with mutable values.
pub struct RunMut<'a, C: Shape> {
    keys: slice::Iter<'a, C::K>,
    values: slice::IterMut<'a, C::V>,
}

impl<'a, C: Shape> IterMut<'a, C> {
    /// The tree must have no summary, since nothing refreshes it afterwards.
    pub(crate) fn new(tree: &'a mut Tree<C>, ranks: Range<usize>) -> Self
    where
        C: Shape<S = ()>,
    {
        let len = ranks.len();
        Self::over(Some(SpanMut { tree, ranks }), len)
    }

    /// The entries not reached yet.
    pub(crate) fn rest(&self) -> impl Iterator<Item = (&C::K, &C::V)> {
        self.remaining(
            |span| span.tree.span().slice(span.ranks.clone()),
            |run| Run::new(run.keys.as_slice(), run.values.as_slice()),
        )
    }
}

impl<'a, C: Edit> Part<RunMut<'a, C>> for SpanMut<'a, C> {
    fn len(&self) -> usize {
        self.ranks.len()
    }

    fn open(self) -> Opened<Self, RunMut<'a, C>> {
        let Range { start, end } = self.ranks;
        let run = |keys: &'a [C::K], values: &'a mut [C::V], ranks: Range<usize>| RunMut {
            keys: keys[ranks.clone()].iter(),
            values: values[ranks].iter_mut(),
        };
        match (start < end).then(|| self.tree.edit()) {
            None | Some(Mut::Empty) => Opened::Empty,
            Some(Mut::Block(block)) => {
                let (keys, values) = block.into_entries();
                Opened::Run(run(keys, values, start..end))
            }
            Some(Mut::Node(node)) => {
                let middle = node.left_len as usize;
                let within = |from: usize, to: usize| {
                    start.clamp(from, to) - from..end.clamp(from, to) - from
                };
                Opened::Node(
                    SpanMut {
                        tree: &mut node.left,
                        ranks: within(0, middle),
                    },
                    run(
                        slice::from_ref(&node.key),
                        slice::from_mut(&mut node.value),
                        within(middle, middle + 1),
                    ),
                    SpanMut {
                        tree: &mut node.right,
                        ranks: within(middle + 1, usize::MAX),
                    },
                )
            }
        }
    }
}

impl<C: Shape> Default for RunMut<'_, C> {
    fn default() -> Self {
        Self {
            keys: Default::default(),
            values: Default::default(),
        }
    }
}

impl<'a, C: Shape> Iterator for RunMut<'a, C> {
    type Item = (&'a C::K, &'a mut C::V);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.keys.next().zip(self.values.next())
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.keys.size_hint()
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        self.keys.nth(n).zip(self.values.nth(n))
    }

    #[inline]
    fn fold<A, F: FnMut(A, Self::Item) -> A>(self, init: A, f: F) -> A {
        self.keys.zip(self.values).fold(init, f)
    }
}

impl<C: Shape> DoubleEndedIterator for RunMut<'_, C> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.keys.next_back().zip(self.values.next_back())
    }

    #[inline]
    fn nth_back(&mut self, n: usize) -> Option<Self::Item> {
        self.keys.nth_back(n).zip(self.values.nth_back(n))
    }
}

impl<C: Shape> ExactSizeIterator for RunMut<'_, C> {}
