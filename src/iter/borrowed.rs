//! The borrowing iterator: it goes run by run, and allocates nothing.

use std::iter::FusedIterator;

use crate::node::{Ref, Run, Shape, Side};
use crate::tree::span::Span;

/// The entries of a span, from both ends.
pub struct Iter<'a, C: Shape> {
    front: Run<'a, C>,
    back: Run<'a, C>,
    root: Ref<'a, C>,
    /// The ranks between `front` and `back`.
    start: u32,
    end: u32,
    /// The ways on from `front` and from `back`.
    forward: Trail<'a, C>,
    backward: Trail<'a, C>,
}

/// How many ancestors a trail remembers. When they run out, about every 2⁸ blocks, the iterator
/// descends from the root again, so no bound on the height is needed.
const REMEMBERED: usize = 8;

/// What comes next in one direction: the subtree `pending`, then each ancestor's entry and its
/// other subtree.
struct Trail<'a, C: Shape> {
    pending: Ref<'a, C>,
    ancestors: [Ref<'a, C>; REMEMBERED],
    top: u8,
    len: u8,
}

impl<C: Shape> Clone for Trail<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Shape> Copy for Trail<'_, C> {}

impl<'a, C: Shape> Trail<'a, C> {
    const LOST: Self = Self {
        pending: Ref::EMPTY,
        ancestors: [Ref::EMPTY; REMEMBERED],
        top: 0,
        len: 0,
    };

    #[inline(always)]
    fn push(&mut self, ancestor: Ref<'a, C>) {
        self.top = self.top.wrapping_add(1);
        self.ancestors[self.top as usize % REMEMBERED] = ancestor;
        self.len = (self.len + 1).min(REMEMBERED as u8);
    }

    #[inline(always)]
    fn peek(&self) -> Ref<'a, C> {
        if self.len == 0 {
            Ref::EMPTY
        } else {
            self.ancestors[self.top as usize % REMEMBERED]
        }
    }

    /// The run that starts with `rank` and goes toward `side`.
    #[inline(always)]
    fn step(&mut self, side: Side, root: Ref<'a, C>, rank: usize) -> Run<'a, C> {
        let mut tree = std::mem::replace(&mut self.pending, Ref::EMPTY);
        if !tree.is_empty() {
            while let Some(node) = tree.node() {
                self.push(tree);
                tree = node.child(side.other());
            }
            if let Some(next) = self.peek().node() {
                next.child(side).prefetch();
            }
            tree.run()
        } else if let Some(node) = self.peek().node() {
            (self.top, self.len) = (self.top.wrapping_sub(1), self.len - 1);
            self.pending = node.child(side);
            node.run()
        } else {
            self.descend(side, root, rank)
        }
    }

    #[inline(never)]
    fn descend(&mut self, side: Side, mut tree: Ref<'a, C>, mut rank: usize) -> Run<'a, C> {
        while let Some(node) = tree.node() {
            let middle = node.left_len as usize;
            if rank == middle {
                self.pending = node.child(side);
                return node.run();
            }
            let turn = if rank < middle {
                Side::Left
            } else {
                Side::Right
            };
            if turn != side {
                self.push(tree);
            }
            rank -= if rank < middle { 0 } else { middle + 1 };
            tree = node.child(turn);
        }
        let run = tree.run();
        run.slice(if side == Side::Right {
            rank..run.len()
        } else {
            0..rank + 1
        })
    }
}

impl<'a, C: Shape> Iter<'a, C> {
    #[inline]
    pub(crate) fn new(span: Span<'a, C>) -> Self {
        let (root, ranks) = span.parts();
        let (start, end) = (ranks.start as u32, ranks.end as u32);
        Self {
            front: Run::EMPTY,
            back: Run::EMPTY,
            root,
            start,
            end,
            forward: Trail::LOST,
            backward: Trail::LOST,
        }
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
    #[inline]
    fn next_run(&mut self) -> Run<'a, C> {
        if self.between() == 0 {
            return std::mem::take(&mut self.back);
        }
        let run = self
            .forward
            .step(Side::Right, self.root, self.start as usize);
        let run = run.slice(0..run.len().min(self.between()));
        self.start += run.len() as u32;
        run
    }

    #[inline]
    fn next_run_back(&mut self) -> Run<'a, C> {
        if self.between() == 0 {
            return std::mem::take(&mut self.front);
        }
        let run = self
            .backward
            .step(Side::Left, self.root, self.end as usize - 1);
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
        Iter::new(self)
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
        Self::new(Span::EMPTY)
    }
}

impl<'a, C: Shape> Iterator for Iter<'a, C> {
    type Item = (&'a C::K, &'a C::V);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.peek_key()?;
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
            (self.start, self.forward) = (self.start + skipped as u32, Trail::LOST);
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
    #[inline]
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
            (self.end, self.backward) = (self.end - skipped as u32, Trail::LOST);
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
