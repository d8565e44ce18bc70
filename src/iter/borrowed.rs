//! The borrowing iterator: it goes run by run, and allocates nothing.

use std::borrow::Borrow;
use std::iter::FusedIterator;
use std::ops::Bound;

use crate::node::{Finger, Piece, Ref, Run, Shape, Side, ToEntry, ToFirstGap, descend, outermost};
use crate::order::Order;
use crate::search;
use crate::tree::span::Span;

/// The entries of a span, from both ends.
///
/// No function that is called out of line borrows the iterator, so a loop over it can keep `front` in registers.
pub struct Iter<'a, C: Shape> {
    front: Run<'a, C>,
    back: Run<'a, C>,
    root: Ref<'a, C>,
    /// The ranks of the entries between `front` and `back`.
    start: u32,
    end: u32,
    /// Where in the tree `front` and `back` lie.
    forward: Finger<'a, C>,
    backward: Finger<'a, C>,
}

/// The run that starts at `rank` if `FORWARD`, or else the one that ends there, with a finger on it. `finger` must be
/// on the neighbouring run, or nowhere. If the run is not in the finger's node, this descends from `root`.
#[inline(never)]
fn adjacent_run<'a, C: Shape, const FORWARD: bool>(
    finger: Finger<'a, C>,
    root: Ref<'a, C>,
    rank: usize,
) -> (Run<'a, C>, Finger<'a, C>) {
    let side = if FORWARD { Side::Right } else { Side::Left };
    let next = finger.moved(side, 1);
    match next.piece() {
        Some(Piece::Run(entry)) => (entry, next),
        Some(Piece::Tree(block, 1..)) if block.node().is_none() => {
            // The block after this one loads while this one is read.
            if let Some(Piece::Tree(later, _)) = next.moved(side, 2).piece() {
                later.slot().prefetch_keys();
            }
            (block.run(), next)
        }
        _ => {
            let place = match rank == side.other().end(root.len() - 1) {
                true => outermost(root, side.other()),
                false => descend(root, &mut ToEntry(rank)),
            };
            (place.run_toward(side), place.finger)
        }
    }
}

impl<'a, C: Shape> Iter<'a, C> {
    /// The entries of `root` with ranks in `start..end`. It does not descend until an entry is asked for.
    #[inline(always)]
    fn between_ranks(root: Ref<'a, C>, start: usize, end: usize) -> Self {
        Self {
            front: Run::EMPTY,
            back: Run::EMPTY,
            root,
            start: start as u32,
            end: end as u32,
            forward: Finger::NOWHERE,
            backward: Finger::NOWHERE,
        }
    }

    /// All entries of a tree.
    #[inline(always)]
    pub(crate) fn of(root: Ref<'a, C>) -> Self {
        let place = descend(root, &mut ToFirstGap);
        let front = place.slot.run();
        Self {
            front,
            forward: place.finger,
            ..Self::between_ranks(root, front.len(), root.len())
        }
    }

    /// The entries whose keys lie within `bounds`. The search for the start also finds the first run.
    #[inline(always)]
    pub(crate) fn range<Q: ?Sized, O: Order<Q>>(
        root: Ref<'a, C>,
        bounds: (Bound<&Q>, Bound<&Q>),
        order: &O,
    ) -> Self
    where
        C::K: Borrow<Q>,
    {
        let (place, ranks) = search::descend::range(root, bounds, order);
        let run = place.run_toward(Side::Right);
        let front = run.slice(ranks.start - place.rank..run.len().min(ranks.end - place.rank));
        Self {
            front,
            forward: place.finger,
            ..Self::between_ranks(root, ranks.start + front.len(), ranks.end)
        }
    }

    /// The entries not reached yet.
    pub(crate) fn rest(&self) -> Self {
        self.clone()
    }

    /// The key that `next` would yield.
    #[inline]
    pub(crate) fn peek_key(&mut self) -> Option<&'a C::K> {
        self.peek_keys().first()
    }

    /// The key that `next` would yield, and the keys that follow it in its run.
    #[inline]
    pub(crate) fn peek_keys(&mut self) -> &'a [C::K] {
        if self.front.is_empty() {
            self.front = self.next_run();
        }
        self.front.keys()
    }

    #[inline(always)]
    fn between(&self) -> usize {
        (self.end - self.start) as usize
    }

    /// Takes the run after `front`. The result is empty only if no entry is left.
    #[inline(always)]
    fn next_run(&mut self) -> Run<'a, C> {
        if self.between() == 0 {
            return std::mem::take(&mut self.back);
        }
        let run;
        (run, self.forward) = adjacent_run::<C, true>(self.forward, self.root, self.start as usize);
        let run = run.slice(0..run.len().min(self.between()));
        self.start += run.len() as u32;
        run
    }

    #[inline(always)]
    fn next_run_back(&mut self) -> Run<'a, C> {
        if self.between() == 0 {
            return std::mem::take(&mut self.front);
        }
        let run;
        (run, self.backward) =
            adjacent_run::<C, false>(self.backward, self.root, self.end as usize - 1);
        let run = run.slice(run.len().saturating_sub(self.between())..run.len());
        self.end -= run.len() as u32;
        run
    }

    #[inline]
    pub(crate) fn fold_runs<A>(mut self, mut all: A, mut f: impl FnMut(A, Run<'a, C>) -> A) -> A {
        let mut run = self.front;
        loop {
            all = f(all, run);
            run = self.next_run();
            if run.is_empty() {
                return all;
            }
        }
    }
}

impl<'a, C: Shape> Span<'a, C> {
    #[inline]
    pub(crate) fn iter(self) -> Iter<'a, C> {
        let (root, ranks) = self.parts();
        match self.whole() {
            Some(root) => Iter::of(root),
            None => Iter::between_ranks(root, ranks.start, ranks.end),
        }
    }

    /// Calls `visit` on each run, in order.
    #[inline]
    pub(crate) fn for_each_run(self, mut visit: impl FnMut(Run<'a, C>)) {
        self.iter().fold_runs((), |(), run| visit(run));
    }
}

impl<C: Shape> Clone for Iter<'_, C> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<C: Shape> Default for Iter<'_, C> {
    fn default() -> Self {
        Self::between_ranks(Ref::EMPTY, 0, 0)
    }
}

impl<'a, C: Shape> Iterator for Iter<'a, C> {
    type Item = (&'a C::K, &'a C::V);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.front.is_empty() {
            self.front = self.next_run();
        }
        self.front.next()
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.front.len() + self.between() + self.back.len();
        (len, Some(len))
    }

    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        let Some(n) = n.checked_sub(self.front.len()) else {
            return self.front.nth(n);
        };
        let skipped = n.min(self.between());
        if skipped > 0 {
            (self.start, self.forward) = (self.start + skipped as u32, Finger::NOWHERE);
        }
        self.front = self.next_run();
        self.front.nth(n - skipped)
    }

    fn count(self) -> usize {
        self.len()
    }

    fn last(mut self) -> Option<Self::Item> {
        self.next_back()
    }

    #[inline]
    fn fold<A, F: FnMut(A, Self::Item) -> A>(self, init: A, mut f: F) -> A {
        self.fold_runs(init, |all, run| run.fold(all, &mut f))
    }
}

impl<C: Shape> DoubleEndedIterator for Iter<'_, C> {
    #[inline(always)]
    fn next_back(&mut self) -> Option<Self::Item> {
        if self.back.is_empty() {
            self.back = self.next_run_back();
        }
        self.back.next_back()
    }

    fn nth_back(&mut self, n: usize) -> Option<Self::Item> {
        let Some(n) = n.checked_sub(self.back.len()) else {
            return self.back.nth_back(n);
        };
        let skipped = n.min(self.between());
        if skipped > 0 {
            (self.end, self.backward) = (self.end - skipped as u32, Finger::NOWHERE);
        }
        self.back = self.next_run_back();
        self.back.nth_back(n - skipped)
    }

    #[inline]
    fn rfold<A, F: FnMut(A, Self::Item) -> A>(mut self, mut all: A, mut f: F) -> A {
        let mut run = self.back;
        loop {
            all = run.rfold(all, &mut f);
            run = self.next_run_back();
            if run.is_empty() {
                return all;
            }
        }
    }
}

impl<C: Shape> ExactSizeIterator for Iter<'_, C> {}

impl<C: Shape> FusedIterator for Iter<'_, C> {}
