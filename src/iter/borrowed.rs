//! The borrowing iterator: it goes run by run, and allocates nothing.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::iter::FusedIterator;
use std::ops::RangeBounds;

use crate::node::{Descent, Ref, Run, Shape, Side};
use crate::order::Order;
use crate::search::descend;
use crate::tree::rank::{outermost_run, to_entry};
use crate::tree::span::Span;

/// The entries of a span, from both ends.
///
/// No call that stays out of line borrows it, so a loop over it keeps `front` in registers.
pub struct Iter<'a, C: Shape> {
    front: Run<'a, C>,
    back: Run<'a, C>,
    root: Ref<'a, C>,
    /// The ranks between `front` and `back`.
    start: u32,
    end: u32,
    /// The ways on from `front` and from `back`.
    forward: Stack<'a, C>,
    backward: Stack<'a, C>,
}

/// What comes next in one direction: the subtree `pending`, then each ancestor's entry and its other
/// subtree. Only the nearest few ancestors are kept. When they run out, about every 16 blocks, the
/// iterator descends from the root again, so no bound on the height is needed.
struct Stack<'a, C: Shape> {
    pending: Ref<'a, C>,
    /// The nearest first, and then empty ones.
    ancestors: [Ref<'a, C>; 4],
}

impl<C: Shape> Clone for Stack<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Shape> Copy for Stack<'_, C> {}

impl<'a, C: Shape> Stack<'a, C> {
    const UNKNOWN: Self = Self {
        pending: Ref::EMPTY,
        ancestors: [Ref::EMPTY; 4],
    };

    #[inline(always)]
    fn push(&mut self, ancestor: Ref<'a, C>) {
        let [a, b, c, _] = self.ancestors;
        self.ancestors = [ancestor, a, b, c];
    }

    /// The run that starts with `rank` and goes forward, or else backward, and the way on from it.
    #[inline(never)]
    fn step<const FORWARD: bool>(mut self, root: Ref<'a, C>, rank: usize) -> (Run<'a, C>, Self) {
        let (side, [nearest, b, c, d]) = (Side::right_if(FORWARD), self.ancestors);
        let mut tree = std::mem::replace(&mut self.pending, Ref::EMPTY);
        if tree.is_empty() {
            let Some(node) = nearest.node() else {
                return self.descend(side, root, rank);
            };
            (self.pending, self.ancestors) = (node.child(side), [b, c, d, Ref::EMPTY]);
            return (node.run(), self);
        }
        let mut slot = tree.slot();
        while let Some(node) = slot.node() {
            self.push(tree);
            tree = node.child(side.other());
            slot = tree.slot();
        }
        // The block after this one loads while this one is read.
        if let Some(next) = self.ancestors[0].node() {
            next.child(side).prefetch();
        }
        (slot.run(), self)
    }

    #[inline(always)]
    fn descend(mut self, side: Side, root: Ref<'a, C>, rank: usize) -> (Run<'a, C>, Self) {
        let (mut descent, ahead) = (
            Descent::new(root),
            side.orient(Ordering::Less, Ordering::Greater).1,
        );
        descent.run(false, |step| {
            let ordering = to_entry(step.rank, rank);
            if ordering == ahead {
                self.push(step.tree);
            }
            ordering
        });
        let (run, index) = (descent.slot.run(), rank - descent.rank);
        if let Some(node) = descent.slot.node() {
            self.pending = node.child(side);
        }
        (
            run.slice(side.orient(0..index + 1, index..run.len()).1),
            self,
        )
    }
}

/// The first run from the front, or else from the back. Many iterators go no further, so the way is not kept.
#[inline(never)]
fn first_run<C: Shape, const FORWARD: bool>(root: Ref<'_, C>) -> Run<'_, C> {
    outermost_run(root, Side::right_if(!FORWARD))
}

impl<'a, C: Shape> Iter<'a, C> {
    /// The entries of `root` from `start` to `end`, none of which has been looked up yet.
    #[inline(always)]
    fn between_ranks(root: Ref<'a, C>, start: usize, end: usize) -> Self {
        Self {
            front: Run::EMPTY,
            back: Run::EMPTY,
            root,
            start: start as u32,
            end: end as u32,
            forward: Stack::UNKNOWN,
            backward: Stack::UNKNOWN,
        }
    }

    /// All entries of a tree.
    #[inline(always)]
    pub(crate) fn of(root: Ref<'a, C>) -> Self {
        let slot = root.slot();
        match slot.node() {
            Some(node) => Self::between_ranks(root, 0, node.len as usize),
            None => Self {
                front: slot.run(),
                ..Self::between_ranks(root, 0, 0)
            },
        }
    }

    /// The entries whose keys lie in `range`. The search for its start also finds the first run.
    ///
    /// # Panics
    /// As [`descend::ranks`] does.
    #[inline(always)]
    #[track_caller]
    pub(crate) fn range<Q: ?Sized, O: Order<Q>>(
        root: Ref<'a, C>,
        range: &impl RangeBounds<Q>,
        order: &O,
    ) -> Self
    where
        C::K: Borrow<Q>,
    {
        let (descent, index, end) = descend::range(root, range, order);
        let (run, start) = (descent.slot.run(), descent.rank + index);
        let front = run.slice(index..run.len().min(end - descent.rank));
        let mut iter = Self::between_ranks(root, start + front.len(), end);
        iter.front = front;
        iter.forward.ancestors[0] = descent.next;
        if let Some(node) = descent.slot.node() {
            iter.forward.pending = node.right.root();
        }
        iter
    }

    /// The entries not reached yet.
    pub(crate) fn rest(&self) -> Self {
        self.clone()
    }

    /// The key that `next` would yield.
    #[inline]
    pub(crate) fn peek_key(&mut self) -> Option<&'a C::K> {
        if self.front.is_empty() {
            self.front = self.next_run();
        }
        self.front.keys().first()
    }

    #[inline(always)]
    fn between(&self) -> usize {
        (self.end - self.start) as usize
    }

    /// The run after `front`, which is empty only at the end.
    #[inline(always)]
    fn next_run(&mut self) -> Run<'a, C> {
        if self.between() == 0 {
            return std::mem::take(&mut self.back);
        }
        let run;
        if self.start == 0 {
            run = first_run::<C, true>(self.root);
        } else {
            (run, self.forward) = self.forward.step::<true>(self.root, self.start as usize);
        }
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
        if self.end as usize == self.root.len() {
            run = first_run::<C, false>(self.root);
        } else {
            (run, self.backward) = (self.backward).step::<false>(self.root, self.end as usize - 1);
        }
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
            (self.start, self.forward) = (self.start + skipped as u32, Stack::UNKNOWN);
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
            (self.end, self.backward) = (self.end - skipped as u32, Stack::UNKNOWN);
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
