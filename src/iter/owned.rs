//! The iterators that take a tree apart as they go: by value, and with mutable values.

use std::collections::VecDeque;
use std::iter::FusedIterator;
use std::ops::Range;
use std::slice;

use crate::node::{Drain, Edit, Mut, Opened, Run, Shape, Side, Tree};
use crate::tree::span::Span;

/// A subtree not opened yet, or a run of entries.
pub(crate) enum Piece<T, R> {
    Tree(T),
    Run(R),
}

/// A sequence of pieces, opened from either end on demand.
pub(crate) struct Pieces<T, R> {
    /// Kept apart so that a walk over one block allocates nothing.
    root: Option<T>,
    queue: VecDeque<Piece<T, R>>,
}

impl<T, R> Pieces<T, R> {
    pub(crate) fn new(root: Option<T>) -> Self {
        Self {
            root,
            queue: VecDeque::new(),
        }
    }

    pub(crate) fn pop(&mut self, end: Side) -> Option<Piece<T, R>> {
        self.root.take().map(Piece::Tree).or_else(|| match end {
            Side::Left => self.queue.pop_front(),
            Side::Right => self.queue.pop_back(),
        })
    }

    /// Puts a piece back, after a `pop`.
    pub(crate) fn push(&mut self, end: Side, piece: Piece<T, R>) {
        match end {
            Side::Left => self.queue.push_front(piece),
            Side::Right => self.queue.push_back(piece),
        }
    }

    /// Puts back all of an opened tree but its outermost piece, which it returns.
    pub(crate) fn spread(&mut self, end: Side, opened: Opened<T, R>) -> Option<Piece<T, R>> {
        match opened {
            Opened::Empty => self.pop(end),
            Opened::Run(run) => Some(Piece::Run(run)),
            Opened::Node(left, run, right) => {
                let (inner, outer) = end.orient(left, right);
                self.push(end, Piece::Tree(inner));
                self.push(end, Piece::Run(run));
                Some(Piece::Tree(outer))
            }
        }
    }

    /// Opens trees at `end` until a run is outermost, and takes it.
    pub(crate) fn next_run(
        &mut self,
        end: Side,
        mut open: impl FnMut(T) -> Opened<T, R>,
    ) -> Option<R> {
        let mut piece = self.pop(end)?;
        loop {
            match piece {
                Piece::Run(run) => return Some(run),
                Piece::Tree(tree) => piece = self.spread(end, open(tree))?,
            }
        }
    }
}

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
/// A range of entries with mutable values. It unshares only the nodes and blocks that it reaches.
pub(crate) type IterMut<'a, C> = Walk<Window<'a, C>, RunMut<'a, C>>;

impl<T, R: Default> Walk<T, R> {
    fn over(tree: Option<T>, len: usize) -> Self {
        Self {
            front: R::default(),
            middle: Pieces::new(tree),
            back: R::default(),
            len,
        }
    }

    /// What is left, without using it up.
    fn remaining<'s, C: Shape + 's>(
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

/// Some ranks of a tree, borrowed exclusively.
pub struct Window<'a, C: Shape> {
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
        Self::over(Some(Window { tree, ranks }), len)
    }

    /// The entries not reached yet.
    pub(crate) fn rest(&self) -> impl Iterator<Item = (&C::K, &C::V)> {
        self.remaining(
            |window| window.tree.span().slice(window.ranks.clone()),
            |run| Run::new(run.keys.as_slice(), run.values.as_slice()),
        )
    }
}

impl<'a, C: Edit> Part<RunMut<'a, C>> for Window<'a, C> {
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
                    Window {
                        tree: &mut node.left,
                        ranks: within(0, middle),
                    },
                    run(
                        slice::from_ref(&node.key),
                        slice::from_mut(&mut node.value),
                        within(middle, middle + 1),
                    ),
                    Window {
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
