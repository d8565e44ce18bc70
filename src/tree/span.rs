//! A borrowed range of a tree, by rank: a split that copies nothing.

use std::cmp::Ordering;
use std::ops::Range;

use crate::kernel;
use crate::node::{Descent, Node, Opened, Ref, Run, Shape, Tree, capacity};
use crate::order::Order;
use crate::tree::rank;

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
        let (mut start, mut end) = (ranks.start as u32, ranks.end as u32);
        while let Some(node) = root.node() {
            if end <= node.left_len {
                root = node.left.root();
            } else if start > node.left_len {
                (root, start, end) = (
                    node.right.root(),
                    start - node.left_len - 1,
                    end - node.left_len - 1,
                );
            } else {
                break;
            }
        }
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
        debug_assert!(ranks.end <= self.len());
        Self::new(
            self.root,
            self.start as usize + ranks.start..self.start as usize + ranks.end,
        )
    }

    /// The paper's `expose`, for reading.
    #[inline]
    pub(crate) fn expose(self) -> Option<(Self, &'a Node<C>, Self)> {
        let (node, ranks) = (self.root.node()?, self.parts().1);
        let middle = node.left_len as usize;
        let left = Self::new(node.left.root(), ranks.start..middle);
        Some((
            left,
            node,
            Self::new(node.right.root(), 0..ranks.end - middle - 1),
        ))
    }

    /// The entries of a span that [`expose`](Self::expose) refused, which lie in one block.
    #[inline]
    pub(crate) fn run(self) -> Run<'a, C> {
        self.root.run().slice(self.parts().1)
    }

    pub(crate) fn open(self) -> Opened<Self, Run<'a, C>> {
        match self.expose() {
            Some((left, node, right)) => Opened::Node(left, node.run(), right),
            None if self.is_empty() => Opened::Empty,
            None => Opened::Run(self.run()),
        }
    }

    #[inline]
    pub(crate) fn get(self, rank: usize) -> Option<(&'a C::K, &'a C::V)> {
        (rank < self.len()).then(|| {
            let (run, index) = rank::run_at(self.root, self.start as usize + rank);
            run.at(index)
        })
    }

    #[inline]
    pub(crate) fn first(self) -> Option<(&'a C::K, &'a C::V)> {
        self.get(0)
    }

    #[inline]
    pub(crate) fn last(self) -> Option<(&'a C::K, &'a C::V)> {
        self.get(self.len().checked_sub(1)?)
    }

    /// The rank of the key that `probe` calls equal, or of where it would go. Only keys in the span
    /// are compared.
    pub(crate) fn search(self, mut probe: impl FnMut(&C::K) -> Ordering) -> Result<usize, usize> {
        let (mut descent, ranks) = (Descent::new(self.root), self.parts().1);
        descent.run(false, |step| match step.rank {
            rank if rank < ranks.start => Ordering::Less,
            rank if rank >= ranks.end => Ordering::Greater,
            _ => probe(&step.node.key),
        });
        let before = descent.rank.saturating_sub(ranks.start);
        if descent.slot.node().is_some() {
            return Ok(before);
        }
        descent.slot.prefetch_keys();
        let keys = descent.slot.run().keys();
        let within = |rank: usize| rank.saturating_sub(descent.rank).min(keys.len());
        kernel::search(&keys[within(ranks.start)..within(ranks.end)], probe)
            .map(|at| before + at)
            .map_err(|at| before + at)
    }

    /// The paper's `split`, for reading.
    pub(crate) fn split<O: Order<C::K>>(
        self,
        key: &C::K,
        order: &O,
    ) -> (Self, Option<&'a C::V>, Self) {
        let (below, value, above) = match self.search(|other| order.compare(other, key)) {
            Ok(rank) => (rank, self.get(rank).map(|(_, value)| value), rank + 1),
            Err(rank) => (rank, None, rank),
        };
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

    /// Starts loading the span's nodes, if they lie in key order, as they do after any bulk work.
    #[inline]
    pub(crate) fn prefetch_nodes(self) {
        if let Some(node) = self.root.node() {
            let nodes = |len: u32| len as usize / capacity::<C>() + 1;
            self.root.prefetch_neighbours(
                nodes(node.left_len - self.start),
                nodes(self.end - node.left_len),
            );
        }
    }
}
