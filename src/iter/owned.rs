//! The iterator by value, on a walk that serves any tree that can be opened in pieces.

use std::iter::FusedIterator;

use super::pieces::{Piece, Pieces};
use crate::node::{Drain, Opened, Run, Shape, Side, Tree};
use crate::tree::span::Span;

/// A subtree that a [`Walk`] can open into runs `R`.
pub trait Part<R>: Sized {
    fn len(&self) -> usize;
    fn open(self) -> Opened<Self, R>;
}

/// The entries of a `T`, from both ends.
pub struct Walk<T, R> {
    front: R,
    middle: Pieces<T, R>,
    back: R,
    /// How many entries `middle` holds.
    len: usize,
}

/// The entries of a tree, by value: moved where the tree is unshared, else cloned.
pub(crate) type IntoIter<C> = Walk<Tree<C>, Drain<C>>;

impl<T, R: Default> Walk<T, R> {
    pub(super) fn over(tree: Option<T>, len: usize) -> Self {
        Self {
            front: R::default(),
            middle: Pieces::new(tree),
            back: R::default(),
            len,
        }
    }

    /// What is left, without using it up.
    pub(super) fn remaining<'s, C: Shape + 's>(
        &'s self,
        span: fn(&'s T) -> Span<'s, C>,
        run: fn(&'s R) -> Run<'s, C>,
    ) -> impl Iterator<Item = (&'s C::K, &'s C::V)> {
        let middle = self.middle.queue.iter().flat_map(move |piece| match piece {
            Piece::Tree(tree) => Run::EMPTY.chain(span(tree).iter()),
            Piece::Run(entries) => run(entries).chain(Span::EMPTY.iter()),
        });
        let root = self
            .middle
            .root
            .iter()
            .flat_map(move |tree| span(tree).iter());
        run(&self.front)
            .chain(root)
            .chain(middle)
            .chain(run(&self.back))
    }
}

impl<T, R: Default> Default for Walk<T, R> {
    fn default() -> Self {
        Self::over(None, 0)
    }
}

impl<T: Part<R>, R: DoubleEndedIterator + ExactSizeIterator + Default> Walk<T, R> {
    /// Skips `n` entries at `end`, whole subtrees unopened, and takes the next.
    #[inline]
    fn pull(&mut self, end: Side, n: usize) -> Option<R::Item> {
        let n = if n < end.orient(&self.front, &self.back).1.len() {
            n
        } else {
            self.refill(end, n)?
        };

        if end == Side::Left {
            self.front.nth(n)
        } else {
            self.back.nth_back(n)
        }
    }

    /// Makes the run at `end` the one that holds the `n`-th entry from there, and returns its index.
    #[inline(never)]
    fn refill(&mut self, end: Side, mut n: usize) -> Option<usize> {
        // If `Clone` or `Drop` panics, the walk is left at its end.
        let Self {
            front,
            mut middle,
            back,
            len,
        } = std::mem::take(self);
        let mut len = front.len() + len + back.len();
        let (far, near) = end.orient(front, back);
        let mut far = Some(far);
        let mut piece = Piece::<T, R>::Run(near);
        let near = loop {
            let size = match &piece {
                Piece::Tree(tree) => tree.len(),
                Piece::Run(run) => run.len(),
            };
            piece = match piece {
                _ if size <= n => {
                    (n, len) = (n - size, len - size);
                    middle.pop(end).or_else(|| far.take().map(Piece::Run))?
                }
                Piece::Run(run) => break run,
                Piece::Tree(tree) => middle.spread(end, tree.open())?,
            };
        };
        let (front, back) = end.orient(far.unwrap_or_default(), near);
        len -= front.len() + back.len();
        *self = Self {
            front,
            middle,
            back,
            len,
        };
        Some(n)
    }
}

impl<T: Part<R>, R: DoubleEndedIterator + ExactSizeIterator + Default> Iterator for Walk<T, R> {
    type Item = R::Item;

    #[inline]
    fn next(&mut self) -> Option<R::Item> {
        self.pull(Side::Left, 0)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.front.len() + self.len + self.back.len();
        (len, Some(len))
    }

    fn nth(&mut self, n: usize) -> Option<R::Item> {
        self.pull(Side::Left, n)
    }

    fn count(self) -> usize {
        self.len()
    }

    fn last(mut self) -> Option<R::Item> {
        crate::unwind::keep(self.next_back(), self)
    }

    #[inline]
    fn fold<A, F: FnMut(A, R::Item) -> A>(mut self, init: A, mut f: F) -> A {
        let mut all = self.front.fold(init, &mut f);
        while let Some(run) = self.middle.next_run(Side::Left, T::open) {
            all = run.fold(all, &mut f);
        }
        self.back.fold(all, f)
    }
}

impl<T: Part<R>, R: DoubleEndedIterator + ExactSizeIterator + Default> DoubleEndedIterator
    for Walk<T, R>
{
    #[inline]
    fn next_back(&mut self) -> Option<R::Item> {
        self.pull(Side::Right, 0)
    }

    fn nth_back(&mut self, n: usize) -> Option<R::Item> {
        self.pull(Side::Right, n)
    }
}

impl<T: Part<R>, R: DoubleEndedIterator + ExactSizeIterator + Default> ExactSizeIterator
    for Walk<T, R>
{
}

impl<T: Part<R>, R: DoubleEndedIterator + ExactSizeIterator + Default> FusedIterator
    for Walk<T, R>
{
}

impl<C: Shape> IntoIter<C> {
    pub(crate) fn new(tree: Tree<C>) -> Self {
        let len = tree.len();
        Self::over(Some(tree), len)
    }

    /// The entries not taken yet.
    pub(crate) fn rest(&self) -> impl Iterator<Item = (&C::K, &C::V)> {
        self.remaining(Tree::span, Drain::rest)
    }

    /// What is left, with the subtrees that were never opened still whole.
    pub(crate) fn into_pieces(mut self) -> Pieces<Tree<C>, Drain<C>> {
        for (end, run) in [(Side::Left, self.front), (Side::Right, self.back)] {
            if !run.rest().is_empty() {
                self.middle.push(end, Piece::Run(run));
            }
        }
        self.middle
    }
}

impl<C: Shape> Part<Drain<C>> for Tree<C> {
    fn len(&self) -> usize {
        Tree::len(self)
    }

    fn open(self) -> Opened<Self, Drain<C>> {
        Tree::open(self)
    }
}
