//! A borrowed range of a tree, by rank: a split that copies nothing.

use std::cmp::Ordering;
use std::ops::Range;

use crate::kernel;
use crate::node::{
    Node, Pair, Ref, Run, Seek, Shape, Side, Slot, ToEntry, Tree, descend, outermost,
};
use crate::order::Order;

/// The entries `start..end` of `root`, which is the smallest subtree that holds them all.
pub struct Span<'a, C: Shape> {
    root: Ref<'a, C>,
    start: u32,
    end: u32,
}

impl<C: Shape> Clone for Span<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Shape> Copy for Span<'_, C> {}

impl<C: Shape> Tree<C> {
    #[inline]
    pub(crate) fn span(&self) -> Span<'_, C> {
        Span::of(self.root())
    }
}

impl<'a, C: Shape> Span<'a, C> {
    pub(crate) const EMPTY: Self = Self {
        root: Ref::EMPTY,
        start: 0,
        end: 0,
    };

    #[inline]
    pub(crate) fn of(root: Ref<'a, C>) -> Self {
        Self {
            root,
            start: 0,
            end: root.len() as u32,
        }
    }

    #[inline]
    pub(crate) fn new(mut root: Ref<'a, C>, ranks: Range<usize>) -> Self {
        if ranks.is_empty() {
            return Self::EMPTY;
        }
        let Range { mut start, mut end } = ranks;
        while let Some(node) = root.node() {
            let index = node.child_of_gap(start);
            if end > node.rank(index) {
                break;
            }
            let passed = node.child_start(index);
            (root, start, end) = (node.child(index), start - passed, end - passed);
        }
        let (start, end) = (start as u32, end as u32);
        Self { root, start, end }
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        (self.end - self.start) as usize
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.start == self.end
    }

    /// The smallest subtree around the span, and the span's ranks in it.
    #[inline]
    pub(crate) fn parts(self) -> (Ref<'a, C>, Range<usize>) {
        (self.root, self.start as usize..self.end as usize)
    }

    /// The subtree that is exactly this span, if there is one.
    #[inline]
    pub(crate) fn whole(self) -> Option<Ref<'a, C>> {
        (self.len() == self.root.len()).then_some(self.root)
    }

    /// Whether the two are the same entries in the same slots.
    #[inline]
    pub(crate) fn is<R: Shape>(self, other: Span<'_, R>) -> bool {
        self.root.is(other.root) && (self.start, self.end) == (other.start, other.end)
    }

    /// The part with these ranks, counted from the span's start.
    #[inline]
    pub(crate) fn slice(self, ranks: Range<usize>) -> Self {
        assert!(ranks.end <= self.len(), "the ranks are in the span");
        Self::new(
            self.root,
            self.start as usize + ranks.start..self.start as usize + ranks.end,
        )
    }

    /// Of the span's entries that lie in the root's own slot, the middle one, with its rank in the span.
    /// The span must not be empty.
    #[inline]
    pub(crate) fn middle(self) -> (usize, Pair<'a, C>) {
        // A span from `Span::of` may have a marked root without entries. Slicing descends to a root that has some.
        let (root, Range { start, end }) = self.slice(0..self.len()).parts();
        let Some(node) = root.node() else {
            return (self.len() / 2, root.run().at(start + self.len() / 2));
        };
        let index = (node.child_of_gap(start) + node.child_of_gap(end)) / 2;
        (node.rank(index) - start, node.run().at(index))
    }

    /// The paper's `expose`, for reading. A node of many entries is cut at the middle one.
    #[inline]
    pub(crate) fn expose(self) -> (Self, Pair<'a, C>, Self) {
        let (rank, entry) = self.middle();
        (self.slice(0..rank), entry, self.slice(rank + 1..self.len()))
    }

    /// The entries, if they lie in one block.
    #[inline]
    pub(crate) fn as_run(self) -> Option<Run<'a, C>> {
        let slot = self.root.slot();
        slot.node()
            .is_none()
            .then(|| slot.run().slice(self.parts().1))
    }

    #[inline]
    pub(crate) fn get(self, rank: usize) -> Option<Pair<'a, C>> {
        let seek =
            &mut ToEntry(self.start as usize + Some(rank).filter(|&rank| rank < self.len())?);
        descend(self.root, seek).entry()
    }

    #[inline]
    pub(crate) fn first(self) -> Option<(&'a C::K, &'a C::V)> {
        self.outermost(Side::Left)
    }

    #[inline]
    pub(crate) fn last(self) -> Option<(&'a C::K, &'a C::V)> {
        self.outermost(Side::Right)
    }

    #[inline]
    fn outermost(self, side: Side) -> Option<Pair<'a, C>> {
        match self.whole() {
            Some(tree) => outermost(tree, side).entry(),
            None => self.get(side.end(self.len().checked_sub(1)?)),
        }
    }

    /// How many keys `is_below` holds for. It must hold for all keys up to some point, and for no later one.
    #[inline]
    pub(crate) fn partition_point(self, mut is_below: impl FnMut(&C::K) -> bool) -> usize {
        let probe = |key: &C::K| true.cmp(&is_below(key)).then(Ordering::Less);
        descend(self.root, &mut Within(self.parts().1, probe)).rank - self.start as usize
    }

    /// The paper's `split`, for reading. Only keys in the span are compared.
    pub(crate) fn split<O: Order<C::K>>(
        self,
        key: &C::K,
        order: &O,
    ) -> (Self, Option<&'a C::V>, Self) {
        let probe = |other: &C::K| order.compare(other, key);
        let place = descend(self.root, &mut Within(self.parts().1, probe));
        let (below, value) = (
            place.rank - self.start as usize,
            place.entry().map(|(_, value)| value),
        );
        let above = below + usize::from(value.is_some());
        (self.slice(0..below), value, self.slice(above..self.len()))
    }

    /// Whether all keys here are below all of `other`'s, and neither is empty.
    pub(crate) fn precedes<R: Shape<K = C::K>, O: Order<C::K>>(
        self,
        other: Span<'_, R>,
        order: &O,
    ) -> bool {
        self.last()
            .zip(other.first())
            .is_some_and(|((last, _), (first, _))| order.compare(last, first).is_lt())
    }
}

/// Seeks the key that a probe calls equal, and compares only the keys of the given ranks.
struct Within<F>(Range<usize>, F);

impl<F> Within<F> {
    fn search<K>(&mut self, keys: &[K], first: usize, end: usize) -> Result<usize, usize>
    where
        F: FnMut(&K) -> Ordering,
    {
        let outcome = kernel::search(&keys[first..end.min(keys.len())], &mut self.1);
        outcome.map(|at| first + at).map_err(|at| first + at)
    }
}

impl<C: Shape, F: FnMut(&C::K) -> Ordering> Seek<C> for Within<F> {
    fn in_node(&mut self, node: Node<'_, C>, start: usize) -> Result<usize, usize> {
        let index = |rank: usize| node.child_of_gap(rank.saturating_sub(start));
        self.search(node.run().keys(), index(self.0.start), index(self.0.end))
    }

    fn in_block(&mut self, block: Slot<'_, C>, start: usize) -> Result<usize, usize> {
        self.search(
            block.run().keys(),
            self.0.start.saturating_sub(start),
            self.0.end - start,
        )
    }
}
