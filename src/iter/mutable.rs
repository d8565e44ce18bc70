//! The iterator with mutable values.

use std::borrow::Borrow;
use std::iter::FusedIterator;
use std::mem;
use std::ops::{Bound, Range};

use crate::node::{Edit, Lender, Pair, Path, RunMut, Shape, Side, ToFirstGap, Tree};
use crate::order::Order;
use crate::search::descend;
use crate::search::key::seek_bound;

/// A range of entries with mutable values, from both ends. It unshares only the slots that it reaches.
pub struct IterMut<'a, C: Shape> {
    front: RunMut<'a, C>,
    middle: Lender<'a, C>,
    back: RunMut<'a, C>,
}

impl<'a, C: Shape> IterMut<'a, C> {
    /// The iterator drops the summaries of the slots that it reaches. The caller must restore them afterwards.
    #[inline]
    pub(crate) fn new(tree: &'a mut Tree<C>, ranks: Range<usize>) -> Self {
        Self {
            middle: Lender::new(tree, ranks),
            ..Self::default()
        }
    }

    #[inline(always)]
    pub(crate) fn whole(tree: &'a mut Tree<C>) -> Self {
        let len = tree.len();
        let (Ok(first) | Err(first)) = Path::new(tree, &mut ToFirstGap);
        Self::starting(first, 0..len)
    }

    /// The entries whose keys lie within these bounds.
    #[inline(always)]
    pub(crate) fn range<Q: ?Sized, O: Order<Q>>(
        tree: &'a mut Tree<C>,
        (start, end): (Bound<&Q>, Bound<&Q>),
        order: &O,
    ) -> Self
    where
        C::K: Borrow<Q>,
    {
        let end = descend::upper_rank(tree.root(), end, order);
        let (near, start) = seek_bound(tree, (Side::Left, start), order);
        Self::starting(near, start..end.max(start))
    }

    #[inline(always)]
    fn starting(near: Path<'a, C>, ranks: Range<usize>) -> Self {
        let ((front, middle), back) = (Lender::starting(near, ranks), RunMut::default());
        Self {
            front,
            middle,
            back,
        }
    }

    /// The entries not reached yet.
    pub(crate) fn rest(&self) -> impl Iterator<Item = Pair<'_, C>> {
        (self.front.rest().chain(self.middle.rest().flatten())).chain(self.back.rest())
    }
}

impl<C: Edit> IterMut<'_, C> {
    /// Skips ahead from the end on `side`, until the run at that end holds the entry that was `n` places from it, and
    /// returns how many entries of that run still come first. If there is no such entry, the result lies beyond the
    /// run.
    #[inline(always)]
    fn reach(&mut self, side: Side, n: usize) -> usize {
        let (far, near) = side.orient(&mut self.front, &mut self.back);
        let Some(n) = n.checked_sub(near.len()) else {
            return n;
        };
        *near = RunMut::default();
        let n = n - self.middle.skip(side, n);
        *near = match self.middle.len() {
            0 => mem::take(far),
            _ => self.middle.lend(side),
        };
        n
    }
}

impl<C: Shape> Default for IterMut<'_, C> {
    #[inline]
    fn default() -> Self {
        Self {
            front: RunMut::default(),
            middle: Lender::default(),
            back: RunMut::default(),
        }
    }
}

impl<'a, C: Edit> Iterator for IterMut<'a, C> {
    type Item = (&'a C::K, &'a mut C::V);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.reach(Side::Left, 0);
        self.front.next()
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.front.len() + self.middle.len() + self.back.len();
        (len, Some(len))
    }

    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        let n = self.reach(Side::Left, n);
        self.front.nth(n)
    }

    fn count(self) -> usize {
        self.len()
    }

    fn last(mut self) -> Option<Self::Item> {
        self.next_back()
    }

    #[inline]
    fn fold<A, F: FnMut(A, Self::Item) -> A>(mut self, mut all: A, mut f: F) -> A {
        while self.len() > 0 {
            self.reach(Side::Left, 0);
            all = mem::take(&mut self.front).fold(all, &mut f);
        }
        all
    }
}

impl<C: Edit> DoubleEndedIterator for IterMut<'_, C> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.reach(Side::Right, 0);
        self.back.next_back()
    }

    fn nth_back(&mut self, n: usize) -> Option<Self::Item> {
        let n = self.reach(Side::Right, n);
        self.back.nth_back(n)
    }
}

impl<C: Edit> ExactSizeIterator for IterMut<'_, C> {}

impl<C: Edit> FusedIterator for IterMut<'_, C> {}
