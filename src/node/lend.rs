//! Lending the values of a tree for writing, run by run.
#![allow(unsafe_code)]

use std::ops::Range;
use std::slice;

use super::layout::{Arrays, Header};
use super::{Edit, Mut, NodeMut, Path, Run, Shape, Side, ToEntry, Tree, descend};
use crate::arena::{Id, granted};

/// Lends the values of some ranks of a tree that is borrowed exclusively. It lends each value once, and
/// makes writable only the slots that it reaches.
///
/// Its descents pass through nodes whose values are already lent. So it makes no reference to any value but those that
/// it is lending or has yet to lend. It never copies a slot that it has lent from, since such a slot is unshared.
pub struct Lender<'a, C: Shape> {
    tree: Option<&'a mut Tree<C>>,
    /// The ranks not lent yet.
    ranks: Range<usize>,
    /// The lowest node of the last descent, if any, and the ranks of its subtree. That node and all those
    /// above it are writable, so the next descent may start there.
    near: (Id, Range<usize>),
}

/// A run with mutable values.
pub struct RunMut<'a, C: Shape> {
    keys: slice::Iter<'a, C::K>,
    values: slice::IterMut<'a, C::V>,
}

impl<'a, C: Shape> Lender<'a, C> {
    #[inline]
    pub(crate) fn new(tree: &'a mut Tree<C>, ranks: Range<usize>) -> Self {
        let (tree, ranks) = (Some(tree), ranks);
        Self {
            tree,
            ranks,
            ..Self::default()
        }
    }

    /// A first run, and a lender of the rest of `ranks`. If `near` ends in a writable block that holds the first
    /// of `ranks`, the run is their part of that block, which saves a descent. Otherwise the run is empty.
    #[inline(always)]
    pub(crate) fn starting(near: Path<'a, C>, ranks: Range<usize>) -> (RunMut<'a, C>, Self) {
        let (tree, block) = near.into_parts();
        let mut lender = Self::new(tree, ranks.clone());
        let Some((slot, own)) = block.filter(|(_, own)| own.contains(&ranks.start)) else {
            return (RunMut::default(), lender);
        };
        let len = lender.skip(Side::Left, own.end - ranks.start);
        // SAFETY: the block is writable, and these ranks have just left the lender.
        (
            unsafe { RunMut::new(slot, ranks.start - own.start, len) },
            lender,
        )
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.ranks.len()
    }

    /// Skips up to `count` entries at the end on `side`, and returns how many it skipped.
    #[inline]
    pub(crate) fn skip(&mut self, side: Side, count: usize) -> usize {
        let count = count.min(self.len());
        match side {
            Side::Left => self.ranks.start += count,
            Side::Right => self.ranks.end -= count,
        }
        count
    }

    /// The runs not lent yet, to read.
    pub(crate) fn rest(&self) -> impl Iterator<Item = Run<'_, C>> {
        let mut ranks = self.ranks.clone();
        std::iter::from_fn(move || {
            let root = self.tree.as_ref()?.root();
            let run = descend(root, &mut ToEntry(ranks.clone().next()?)).run_toward(Side::Right);
            let run = run.slice(0..run.len().min(ranks.len()));
            ranks.start += run.len();
            Some(run)
        })
    }
}

impl<'a, C: Edit> Lender<'a, C> {
    /// Lends the outermost run on `side`. The run is empty only when nothing is left to lend.
    #[inline(never)]
    pub(crate) fn lend(&mut self, side: Side) -> RunMut<'a, C> {
        let Some(tree) = self.tree.as_deref_mut().filter(|_| !self.ranks.is_empty()) else {
            return RunMut::default();
        };
        let rank = side.orient(self.ranks.start, self.ranks.end - 1).1;
        let (mut id, mut start) = (self.near.0, self.near.1.start);
        let mut at = if self.near.1.contains(&rank) {
            // SAFETY: only the tree reaches this node, and `self` borrows the tree exclusively.
            Mut::Node(unsafe { NodeMut::<C>::new(id.address()) })
        } else {
            tree.edit();
            (id, start) = (tree.root().id(), 0);
            tree.edit()
        };
        // The ranks of the run around `rank`, and its first index in the slot `id`.
        let (ranks, first) = loop {
            let node = match at {
                Mut::Node(node) => node,
                Mut::Block(block) => break (start..start + block.len(), 0),
                Mut::Empty => unreachable!("the rank is in the tree"),
            };
            self.near = (id, start..start + node.get().len());
            let index = match node.get().find_rank(rank - start) {
                Ok(index) => break (rank..rank + 1, index),
                Err(index) => index,
            };
            start += node.get().child_start(index);
            let child = node.into_child(index);
            granted(child.make_writable());
            id = child.root().id();
            at = child.as_writable().expect("it has just been made so");
        };
        let lent = ranks.start.max(self.ranks.start)..ranks.end.min(self.ranks.end);
        let (first, len) = (
            first + lent.start - ranks.start,
            self.skip(side, lent.len()),
        );
        assert!(lent.contains(&rank));
        // SAFETY: the slot is writable. Different ranks lead to different entries, and these ranks are lent once.
        unsafe { RunMut::new(id.address(), first, len) }
    }
}

impl<C: Shape> Default for Lender<'_, C> {
    fn default() -> Self {
        Self {
            tree: None,
            ranks: 0..0,
            near: (Id::NONE, 0..0),
        }
    }
}

impl<C: Shape> RunMut<'_, C> {
    /// # Safety
    /// `slot` is of shape `C`, and stays in place while the result lives. Nothing else reaches the `len` values from
    /// the index `first` on.
    #[inline(always)]
    unsafe fn new(slot: *mut u8, first: usize, len: usize) -> Self {
        // SAFETY: the caller's promise, and the assertion keeps the entries within the slot.
        unsafe {
            let header = &*slot.cast::<Header<C::S>>();
            assert!(first + len <= header.count.into());
            let (capacity, start) = (header.capacity.into(), usize::from(header.start));
            let Arrays { keys, values, .. } = Arrays::<C>::new(slot, capacity, start + first);
            Self {
                keys: slice::from_raw_parts(keys, len).iter(),
                values: slice::from_raw_parts_mut(values, len).iter_mut(),
            }
        }
    }

    /// The entries not taken yet.
    pub(crate) fn rest(&self) -> Run<'_, C> {
        Run::new(self.keys.as_slice(), self.values.as_slice())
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
