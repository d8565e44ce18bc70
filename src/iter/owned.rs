//! The iterator by value. It takes blocks off the two ends of its tree, which stays whole, though not balanced.

use std::iter::FusedIterator;
use std::mem;

use crate::node::{Drain, Edit, Entry, Mut, Pair, Shape, Side, Tree};
use crate::tree::join::take;
use crate::unwind::keep;

/// The entries of a tree, by value: moved where the tree is unshared, else cloned.
pub struct IntoIter<C: Shape> {
    front: Drain<C>,
    middle: Tree<C>,
    back: Drain<C>,
}

impl<C: Shape> IntoIter<C> {
    #[inline]
    pub(crate) fn new(middle: Tree<C>) -> Self {
        let (front, back) = Default::default();
        Self {
            front,
            middle,
            back,
        }
    }

    /// The entries not taken yet.
    pub(crate) fn rest(&self) -> impl Iterator<Item = Pair<'_, C>> {
        (self.front.rest().chain(self.middle.span().iter())).chain(self.back.rest())
    }
}

/// Takes the outermost block on `side` out of a tree that has entries. If a node's entry is outermost, that
/// goes into `entry` instead.
fn detach<C: Edit>(tree: &mut Tree<C>, side: Side, entry: &mut Option<Entry<C>>) -> Tree<C> {
    if tree.root().node().is_none() {
        return tree.take();
    }
    let Mut::Node(mut node) = tree.edit() else {
        unreachable!("the root is a node")
    };
    let index = side.end(node.get().count());
    if node.get().child_len(index) > 0 {
        return node.edit_child(index, |child| detach(child, side, entry));
    }
    take(tree, side.end(tree.len() - 1), entry);
    Tree::EMPTY
}

impl<C: Edit> IntoIter<C> {
    /// Refills the drain on `side`, which is empty, unless an entry comes first, or nothing.
    #[inline(never)]
    fn refill(&mut self, side: Side) -> Option<Entry<C>> {
        let ((far, near), mut entry) = (side.orient(&mut self.front, &mut self.back), None);
        *near = match self.middle.len() {
            0 => mem::take(far),
            _ => Drain::new(detach(&mut self.middle, side, &mut entry)),
        };
        entry
    }

    /// Drops the next `n` entries at the end on `side`, and clones no block to do so.
    fn skip(&mut self, side: Side, mut n: usize) {
        while n > 0 && self.len() > 0 {
            let near = side.orient(&mut self.front, &mut self.back).1;
            let count = n.min(near.len());
            near.discard(side, count);
            n -= count;
            if n > 0 {
                n -= usize::from(self.refill(side).is_some());
            }
        }
    }
}

impl<C: Shape> Default for IntoIter<C> {
    fn default() -> Self {
        Self::new(Tree::EMPTY)
    }
}

impl<C: Edit> Iterator for IntoIter<C> {
    type Item = Entry<C>;

    #[inline]
    fn next(&mut self) -> Option<Entry<C>> {
        if self.front.len() == 0
            && let Some(entry) = self.refill(Side::Left)
        {
            return Some(entry);
        }
        self.front.next()
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.front.len() + self.middle.len() + self.back.len();
        (len, Some(len))
    }

    fn nth(&mut self, n: usize) -> Option<Entry<C>> {
        self.skip(Side::Left, n);
        self.next()
    }

    fn count(self) -> usize {
        self.len()
    }

    fn last(mut self) -> Option<Entry<C>> {
        keep(self.next_back(), self)
    }
}

impl<C: Edit> DoubleEndedIterator for IntoIter<C> {
    #[inline]
    fn next_back(&mut self) -> Option<Entry<C>> {
        if self.back.len() == 0
            && let Some(entry) = self.refill(Side::Right)
        {
            return Some(entry);
        }
        self.back.next_back()
    }

    fn nth_back(&mut self, n: usize) -> Option<Entry<C>> {
        self.skip(Side::Right, n);
        self.next_back()
    }
}

impl<C: Edit> ExactSizeIterator for IntoIter<C> {}

impl<C: Edit> FusedIterator for IntoIter<C> {}
