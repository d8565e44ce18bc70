//! The iterator by value. It takes blocks off the two ends of its tree, which stays whole, though not balanced.

use std::iter::FusedIterator;
use std::mem;

use crate::node::{Drain, Edit, Entry, MOST_CHILDREN, Mut, Pair, Shape, Side, Tree, capacity};
use crate::tree::builder::Builder;
use crate::tree::join::take;
use crate::unwind::keep;

/// The entries of a tree, by value: moved where the tree is unshared, else cloned.
pub struct IntoIter<C: Shape> {
    front: Drain<C>,
    /// The entries between `front` and `back`. The first and last trees hold a few blocks each, so that taking a block
    /// seldom descends the whole depth of the large tree between them.
    middle: [Tree<C>; 3],
    back: Drain<C>,
}

impl<C: Shape> IntoIter<C> {
    #[inline]
    pub(crate) fn new(tree: Tree<C>) -> Self {
        let (front, back) = Default::default();
        Self {
            front,
            middle: [Tree::EMPTY, tree, Tree::EMPTY],
            back,
        }
    }

    /// The entries not taken yet.
    pub(crate) fn rest(&self) -> impl Iterator<Item = Pair<'_, C>> {
        let middle = self.middle.iter().flat_map(|tree| tree.span().iter());
        self.front.rest().chain(middle).chain(self.back.rest())
    }
}

/// Takes out of `tree`, which must have entries, its outermost subtree on `side` that is a block or has at most `most`
/// entries. If an entry of a node lies further out, it moves that into `entry` instead, and returns an empty tree.
fn detach<C: Edit>(
    tree: &mut Tree<C>,
    side: Side,
    most: usize,
    entry: &mut Option<Entry<C>>,
) -> Tree<C> {
    if tree.root().node().is_none() || tree.len() <= most {
        return tree.take();
    }
    let Mut::Node(mut node) = tree.edit() else {
        unreachable!("the root is a node")
    };
    let index = side.end(node.get().count());
    if node.get().child_len(index) > 0 {
        return node.edit_child(index, |child| detach(child, side, most, entry));
    }
    take(tree, side.end(tree.len() - 1), entry);
    Tree::EMPTY
}

impl<C: Edit> IntoIter<C> {
    /// Refills the empty drain on `side` with the next block. If an entry of a node comes before that block, it returns
    /// the entry, and the drain stays empty.
    #[inline(never)]
    fn refill(&mut self, side: Side) -> Option<Entry<C>> {
        let ((far, near), mut entry) = (side.orient(&mut self.front, &mut self.back), None);
        let [left, inner, right] = &mut self.middle;
        let (other, outer) = side.orient(left, right);
        if !outer.has_entries() {
            let source = if inner.has_entries() { inner } else { other };
            if !source.has_entries() {
                *near = mem::take(far);
                return None;
            }
            *outer = detach(
                source,
                side,
                MOST_CHILDREN * (capacity::<C>() + 1),
                &mut entry,
            );
        }
        if entry.is_none() {
            *near = Drain::new(detach(outer, side, 0, &mut entry));
        }
        entry
    }

    /// Appends the next `count` entries to `out`.
    pub(crate) fn pour(&mut self, mut count: usize, out: &mut Builder<C>) {
        while count > 0 {
            let poured = count.min(self.front.len());
            out.pour(&mut self.front, poured);
            count -= poured;
            if count > 0 {
                out.push(self.next().expect("there are so many"));
                count -= 1;
            }
        }
    }

    /// Drops the next `n` entries at the end on `side`. Entries of shared blocks are not cloned for this.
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
        let len =
            self.front.len() + self.middle.iter().map(Tree::len).sum::<usize>() + self.back.len();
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
