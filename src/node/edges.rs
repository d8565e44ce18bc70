//! Editing one unshared node: its entries, its children and their ranks, which always change together.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem;
use std::ops::Range;

use super::layout::{self, MOST_CHILDREN, UNBALANCED, WORD, width};
use super::{Edit, EntriesMut, Entry, Node, Shape, Side, Tree};

/// An unshared node without a summary.
pub(crate) struct NodeMut<'a, C: Shape> {
    slot: *mut u8,
    tree: PhantomData<&'a mut Tree<C>>,
}

/// A child that is being moved to another node. It carries its length, so that its slot need not be read.
pub(crate) struct Edge<C: Shape> {
    pub(crate) tree: Tree<C>,
    pub(crate) len: u32,
}

impl<C: Shape> From<Tree<C>> for Edge<C> {
    #[inline]
    fn from(tree: Tree<C>) -> Self {
        let len = tree.len() as u32;
        Self { tree, len }
    }
}

impl<'a, C: Edit> NodeMut<'a, C> {
    /// # Safety
    /// `slot` is a node of shape `C` that nothing else touches for `'a`.
    #[inline(always)]
    pub(super) unsafe fn new(slot: *mut u8) -> Self {
        Self {
            slot,
            tree: PhantomData,
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self) -> Node<'_, C> {
        // SAFETY: the node is not written while `self` is borrowed.
        unsafe { Node::new(self.slot) }
    }

    #[inline(always)]
    pub(super) fn reborrow(&mut self) -> NodeMut<'_, C> {
        NodeMut {
            tree: PhantomData,
            ..*self
        }
    }

    /// The node's entries. The caller must leave them starting at index 0.
    #[inline(always)]
    fn entries(&mut self) -> EntriesMut<'_, C> {
        // SAFETY: the slot is ours alone, and its entries stay at 0.
        unsafe { EntriesMut::new(self.slot) }
    }

    #[inline(always)]
    fn edges(&mut self) -> (&mut [u32], &mut [Tree<C>]) {
        // SAFETY: both arrays are initialised, and ours alone.
        unsafe {
            (
                &mut *layout::ranks::<C>(self.slot),
                &mut *layout::children::<C>(self.slot),
            )
        }
    }

    /// The child at `index`. The node is not updated, so the caller must leave the child's length, word and
    /// balance as they are, or else update the node itself.
    #[inline(always)]
    pub(super) fn into_child(self, index: usize) -> &'a mut Tree<C> {
        // SAFETY: the children are initialised, and ours alone for `'a`.
        let children = unsafe { &mut *layout::children::<C>(self.slot) };
        &mut children[index & width::<C>()]
    }

    /// A key may be replaced only by an equal one, or its head would be wrong.
    #[inline]
    pub(crate) fn entry(&mut self, index: usize) -> (&mut C::K, &mut C::V) {
        let (keys, values) = self.entries().into_slices();
        (&mut keys[index], &mut values[index])
    }

    /// Gives the node its scheme's word, and so declares it balanced.
    #[inline]
    pub(crate) fn set_balanced(&mut self, word: u32) {
        self.entries().header().state = word & WORD;
    }

    #[inline]
    pub(crate) fn set_unbalanced(&mut self, word: u32) {
        self.entries().header().state = word & WORD | UNBALANCED;
    }

    #[inline]
    fn mark_unbalanced(&mut self) {
        self.entries().header().set_flag(UNBALANCED, true);
    }

    /// Updates the ranks for `change` more entries in the child at `index`. A loss is a wrapped negative
    /// number, and in the middle of a splice the ranks themselves may wrap.
    #[inline(always)]
    pub(super) fn add_to_child(&mut self, index: usize, change: u32) {
        // A slice of this table masks off the ranks before `index`, so the loop has no branch and becomes a
        // few vector instructions.
        static MASKS: [[u32; MOST_CHILDREN]; 2] = [[0; MOST_CHILDREN], [u32::MAX; MOST_CHILDREN]];
        let window = &MASKS.as_flattened()[MOST_CHILDREN - (index & width::<C>())..];
        let masks: [u32; MOST_CHILDREN] =
            *window.first_chunk().expect("the table is twice as long");
        let (ranks, mut place) = (self.edges().0, 0);
        while place < ranks.len() {
            ranks[place] = ranks[place].wrapping_add(masks[place] & change);
            place += 1;
        }
    }

    /// Lets `edit` change the child at `index`. Afterwards, even after a panic, the ranks are right, and the
    /// node is marked if its balance may have suffered.
    #[inline]
    pub(crate) fn edit_child<R>(
        &mut self,
        index: usize,
        edit: impl FnOnce(&mut Tree<C>) -> R,
    ) -> R {
        self.edit_children(index..index + 1, |children| edit(&mut children[0]))
    }

    /// As [`edit_child`](Self::edit_child), for several adjacent children.
    #[inline]
    pub(crate) fn edit_children<R>(
        &mut self,
        indexes: Range<usize>,
        edit: impl FnOnce(&mut [Tree<C>]) -> R,
    ) -> R {
        struct Recount<'n, 'a, C: Edit>(&'n mut NodeMut<'a, C>, Range<usize>, Option<u32>);

        impl<C: Edit> Drop for Recount<'_, '_, C> {
            #[inline]
            fn drop(&mut self) {
                self.0.recount(self.1.clone(), self.2);
            }
        }

        let common_word = self.common_word(indexes.clone());
        let guard = Recount(self, indexes.clone(), common_word);
        edit(&mut guard.0.edges().1[indexes])
    }

    #[inline(never)]
    fn common_word(&self, mut indexes: Range<usize>) -> Option<u32> {
        let node = self.get();
        assert!(
            indexes.end <= node.count() + 1,
            "the node has these children"
        );
        let word = node.child(indexes.next()?).word();
        indexes
            .all(|index| node.child(index).word() == word)
            .then_some(word)
    }

    /// Updates the ranks after an edit of these children, and marks the node if its balance may have
    /// suffered. `old_word` is the word that all of them had before, or `None` if their words differed.
    #[inline(never)]
    fn recount(&mut self, indexes: Range<usize>, old_word: Option<u32>) {
        for index in indexes {
            let (node, child) = (self.get(), self.get().child(index).slot());
            let len = child.len();
            let change = len.wrapping_sub(node.child_len(index)) as u32;
            let is_marked = child.state() & UNBALANCED != 0;
            if is_marked || Some(child.word()) != old_word || !child.is_filled(len) {
                self.mark_unbalanced();
            }
            self.add_to_child(index, change);
        }
    }

    /// Puts `child` in the place of the one at `index`, which it returns.
    pub(crate) fn replace_child(&mut self, index: usize, child: Tree<C>) -> Tree<C> {
        self.edit_child(index, |old| mem::replace(old, child))
    }

    /// Inserts an entry at `index`, with a new child on this `side` of it.
    ///
    /// # Panics
    /// If the node is full.
    #[inline(never)]
    pub(crate) fn insert(&mut self, index: usize, entry: Entry<C>, side: Side, child: Edge<C>) {
        self.entries().insert_moving(false, index, entry);
        self.mark_unbalanced();
        let (count, start) = (self.get().count(), self.get().child_start(index) as u32);
        let before = self.get().rank(index) as u32;
        self.add_to_child(index, 1 + child.len);
        let (ranks, children) = self.edges();
        for place in (index..count).rev() {
            children.swap(place, place + 1);
            ranks[place + 1] = ranks[place];
        }
        // The child that was at `index` has moved one to the right, and left an empty tree in its place.
        children[index] = child.tree;
        ranks[index] = side.orient(start + child.len, before).1;
        children.swap(index, index + side.end(1));
    }

    /// Removes the entry at `index`, and the child on this `side` of it.
    #[inline(never)]
    pub(crate) fn remove(&mut self, index: usize, side: Side) -> (Entry<C>, Edge<C>) {
        let entry = self.entries().remove_moving(false, index);
        self.mark_unbalanced();
        let len = self.get().child_len(index + side.end(1)) as u32;
        let count = self.get().count();
        self.add_to_child(index, (1 + len).wrapping_neg());
        let (ranks, children) = self.edges();
        children.swap(index, index + side.end(1));
        let tree = children[index].take();
        for place in index..count + 1 {
            children.swap(place, place + 1);
            ranks[place] = ranks[place + 1];
        }
        (entry, Edge { tree, len })
    }

    /// Moves the entries from `index` on, each with the child after it, to the end of `other`.
    ///
    /// # Panics
    /// Unless `index` is 0 or `other` has no entries.
    #[inline(never)]
    pub(crate) fn give_from(&mut self, index: usize, other: &mut NodeMut<'_, C>) {
        let (count, end) = (self.get().count() - index, other.get().count());
        assert!(
            index == 0 || end == 0,
            "both nodes' entries still start at 0"
        );
        let side = if end == 0 { Side::Right } else { Side::Left };
        self.entries().give(side, count, &mut other.entries());
        self.entries().header().start = 0;
        self.mark_unbalanced();
        other.mark_unbalanced();

        let ((ranks, children), (new_ranks, new_children)) = (self.edges(), other.edges());
        children[index + 1..][..count].swap_with_slice(&mut new_children[end + 1..][..count]);
        let (kept, had) = (ranks[index], new_ranks[end]);
        for (offset, rank) in new_ranks[end..].iter_mut().enumerate() {
            *rank = had + (ranks[index + offset.min(count)] - kept);
        }
        ranks[index..].fill(kept);
    }

    /// Takes out the outermost child on `side`, and leaves an empty one.
    pub(crate) fn take_outermost(&mut self, side: Side) -> Tree<C> {
        self.replace_child(side.end(self.get().count()), Tree::EMPTY)
    }

    /// Swaps `entry` with the entry at `index`. The new key must belong at that place in the order.
    pub(crate) fn exchange(&mut self, index: usize, entry: &mut Entry<C>) {
        let (key, value) = self.entry(index);
        mem::swap(key, &mut entry.0);
        mem::swap(value, &mut entry.1);
        if super::has_heads::<C>() {
            self.entries().add_head(index);
        }
    }

    pub(super) fn restore_heads(&mut self) {
        self.entries().restore_heads();
    }

    /// Makes this new node a copy of `other`, with a share of each of its children. After a panic, the node
    /// is fit only to be dropped.
    #[inline]
    pub(super) fn copy_from(&mut self, other: Node<'_, C>) {
        self.entries().copy_from(other.run(), other.heads());
        self.entries().header().state = other.header().state & (WORD | UNBALANCED);
        let (ranks, children) = self.edges();
        ranks.copy_from_slice(other.ranks());
        for (child, original) in children.iter_mut().zip(other.children()) {
            // The child that this replaces is empty, so it needs no drop.
            mem::forget(mem::replace(child, original.share()));
        }
    }
}
