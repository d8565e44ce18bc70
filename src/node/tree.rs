//! The owning and the borrowing handle, and the share counts behind them.

use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop};
use std::sync::Arc;

use super::block::BlockMut;
use super::release::release;
use super::slot::{Header, is_shared};
use super::{Drain, Edit, Fresh, KeysOf, Node, Run, Shape, Slot};
use crate::arena::{self, Id, Kind};
use crate::cpu;

/// One share of a tree.
#[repr(transparent)]
pub struct Tree<C: Shape> {
    id: Id,
    /// Shared ownership has the variance and the auto traits of an `Arc`.
    shape: PhantomData<Arc<C>>,
}

/// A borrowed tree.
#[repr(transparent)]
pub struct Ref<'a, C: Shape> {
    id: Id,
    tree: PhantomData<&'a Tree<C>>,
}

/// The root of a tree, unshared.
pub(crate) enum Mut<'a, C: Shape> {
    Empty,
    Block(BlockMut<'a, C>),
    Node(&'a mut Node<C>),
}

/// A tree `T` taken one level apart, with its entries as runs `R`.
pub enum Opened<T, R> {
    Empty,
    Run(R),
    Node(T, R, T),
}

impl<C: Shape> Tree<C> {
    pub(crate) const EMPTY: Self = Self {
        id: Id::NONE,
        shape: PhantomData,
    };

    /// # Safety
    /// `id` is an initialised slot of this shape, and the caller hands over one share of it.
    #[inline]
    pub(super) unsafe fn from_id(id: Id) -> Self {
        Self {
            id,
            shape: PhantomData,
        }
    }

    /// Hands the share to the caller.
    #[inline]
    pub(super) fn into_id(self) -> Id {
        ManuallyDrop::new(self).id
    }

    #[inline(always)]
    pub(crate) const fn root(&self) -> Ref<'_, C> {
        Ref {
            id: self.id,
            tree: PhantomData,
        }
    }

    #[inline]
    pub(crate) const fn is_empty(&self) -> bool {
        self.id.is_none()
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.root().len()
    }

    /// Moves the tree out, leaving an empty one.
    #[inline]
    pub(crate) fn take(&mut self) -> Self {
        mem::replace(self, Self::EMPTY)
    }

    /// The root for editing, if it is a node that is not shared; else the tree again.
    #[inline(always)]
    pub(crate) fn unshared_node(&mut self) -> Result<&mut Node<C>, &mut Self> {
        let (kind, slot) = self.id.locate();
        // SAFETY: it is a node, and `self`, borrowed exclusively, has its only share.
        unsafe {
            match kind {
                Kind::Node if !is_shared(slot) => Ok(&mut *slot.cast()),
                _ => Err(self),
            }
        }
    }

    /// Gives up the tree for its two subtrees and its root's entries. What is unshared is moved.
    #[inline]
    pub(crate) fn open(self) -> Opened<Self, Drain<C>> {
        match self.id.locate() {
            _ if self.is_empty() => Opened::Empty,
            (Kind::Block, _) => Opened::Run(Drain::new(self)),
            (Kind::Node, _) => {
                let (left, entry, right) = Drain::with_children(self);
                Opened::Node(left, entry, right)
            }
        }
    }
}

impl<C: Edit> Tree<C> {
    /// The root for editing, copied first if it is shared. A panic in `Clone` changes nothing.
    #[inline(always)]
    pub(crate) fn edit(&mut self) -> Mut<'_, C> {
        if self.is_empty() {
            return Mut::Empty;
        }
        let (kind, mut slot) = self.id.locate();
        // SAFETY: the tree is not empty, and holds a share of its slot.
        if unsafe { is_shared(slot) } {
            slot = if const { C::MAY_BE_SHARED } {
                self.unshare()
            } else {
                unreachable!("a tree under construction shares nothing")
            };
        }
        // SAFETY: the slot is of this kind, and `self`, borrowed exclusively, has its only share.
        unsafe {
            match kind {
                Kind::Node => Mut::Node(&mut *slot.cast()),
                Kind::Block => Mut::Block(BlockMut::new(slot)),
            }
        }
    }

    /// The root for editing, if it is a block that is not shared.
    #[inline(always)]
    pub(crate) fn unshared_block(&mut self) -> Option<BlockMut<'_, C>> {
        let (kind, slot) = self.id.locate();
        // SAFETY: it is a block, and `self`, borrowed exclusively, has its only share.
        unsafe {
            match kind {
                Kind::Block if !self.is_empty() && !is_shared(slot) => Some(BlockMut::new(slot)),
                _ => None,
            }
        }
    }

    #[inline(never)]
    fn unshare(&mut self) -> *mut u8 {
        *self = match self.root().node() {
            Some(node) => node.copy_with(node.left.clone(), node.right.clone()),
            None => self.root().copy_block(0),
        };
        self.id.address()
    }
}

impl<C: Shape> Tree<Fresh<C>> {
    /// The finished tree.
    pub(crate) fn finish(self) -> Tree<C> {
        // SAFETY: `Fresh<C>` has the types and the layout of `C`.
        unsafe { Tree::from_id(self.into_id()) }
    }
}

impl<C: Shape> Clone for Tree<C> {
    #[inline]
    fn clone(&self) -> Self {
        self.root().share()
    }
}

impl<C: Shape> Drop for Tree<C> {
    #[inline]
    fn drop(&mut self) {
        if !self.is_empty() {
            // SAFETY: this handle's share ends here. The two shapes have one layout.
            unsafe { release::<C::Dropped>(self.id) }
        }
    }
}

impl<C: Shape> Clone for Ref<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Shape> Copy for Ref<'_, C> {}

impl<'a, C: Shape> Ref<'a, C> {
    pub(crate) const EMPTY: Self = Self {
        id: Id::NONE,
        tree: PhantomData,
    };

    /// # Safety
    /// `id` is none, or a slot of this shape of which some tree, borrowed for `'a`, has a share.
    #[inline(always)]
    pub(super) unsafe fn from_id(id: Id) -> Self {
        Self {
            id,
            tree: PhantomData,
        }
    }

    #[inline(always)]
    pub(crate) fn id(self) -> Id {
        self.id
    }

    #[inline(always)]
    fn header(self) -> Option<&'a Header> {
        // SAFETY: a tree that is not empty keeps its slot alive, and unwritten but for `shares`.
        (!self.is_empty()).then(|| unsafe { &*self.id.address().cast() })
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.id.is_none()
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.header().map_or(0, |header| header.len as usize)
    }

    /// Whether the two are one slot, or both empty.
    #[inline]
    pub(crate) fn is<R: Shape>(self, other: Ref<'_, R>) -> bool {
        self.id == other.id
    }

    /// Whether another tree names this root too.
    #[inline(always)]
    pub(crate) fn is_shared(self) -> bool {
        self.header()
            .is_some_and(|header| header.shares.is_shared())
    }

    /// A new share of the tree.
    ///
    /// # Panics
    /// When the root has 2³¹ shares already.
    #[inline]
    pub(crate) fn share(self) -> Tree<C> {
        if let Some(header) = self.header() {
            header.shares.add();
        }
        Tree {
            id: self.id,
            shape: PhantomData,
        }
    }

    /// Panics when [`share`](Self::share) would.
    #[inline(always)]
    pub(super) fn check_shareable(self) {
        if let Some(header) = self.header() {
            header.shares.check_room();
        }
    }

    #[inline(always)]
    pub(crate) fn slot(self) -> Slot<'a, C> {
        // SAFETY: the borrow keeps the slot alive and unwritten.
        unsafe { Slot::new(self.id.look_up()) }
    }

    #[inline(always)]
    pub(crate) fn node(self) -> Option<&'a Node<C>> {
        self.slot().node()
    }

    /// The entries in the root's own slot: all of a block, or a node's one.
    #[inline(always)]
    pub(crate) fn run(self) -> Run<'a, C> {
        self.slot().run()
    }

    /// The scheme's word. It is 0 for a block, which stands where the paper has `Leaf`.
    #[inline]
    pub(crate) fn word(self) -> u32 {
        self.node().map_or(0, Node::word)
    }

    /// Starts loading the root: a node, or the keys of a block.
    #[inline(always)]
    pub(crate) fn prefetch(self) {
        let slot = self.slot();
        match slot.node() {
            Some(node) => cpu::prefetch(node, 1),
            None => slot.prefetch_keys(),
        }
    }

    /// Starts loading the root's slot, and this many node slots `before` and `after` it.
    #[inline(always)]
    pub(crate) fn prefetch_neighbours(self, before: usize, after: usize) {
        let size = arena::slot_size(Node::<C>::layout().size());
        if size <= 64 {
            cpu::prefetch(
                self.id.address().wrapping_sub(before * size),
                (before + 1 + after) * size,
            );
        }
    }

    /// Starts loading the root's count, length and word.
    #[inline(always)]
    pub(crate) fn prefetch_header(self) {
        cpu::prefetch(self.id.address(), 1);
    }

    /// Starts loading the headers of the root's children, if it has any.
    #[inline(always)]
    pub(crate) fn prefetch_children(self) {
        if let Some(node) = self.node() {
            node.left.root().prefetch_header();
            node.right.root().prefetch_header();
        }
    }

    /// The same tree, for reading its keys alone. Sharing the result could leak values, whose drops
    /// it does not know.
    pub(crate) fn keys_only(self) -> Ref<'a, KeysOf<C>> {
        // This reinterprets every slot. They are `repr(C)`, and `Opaque` is transparent, so the layouts agree.
        assert_eq!(
            super::capacity::<KeysOf<C>>(),
            super::capacity::<C>(),
            "and so do the sizes of blocks"
        );
        Ref {
            id: self.id,
            tree: PhantomData,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::*;
    use crate::node::shares::MOST_SHARES;
    use crate::node::{Of, Pivot};
    use crate::sync::atomic::Ordering;

    #[test]
    fn a_share_count_stops_before_it_wraps() {
        let tree = Pivot::<Of<u8, (), (), 0, 0>>::new((1, ())).link(Tree::EMPTY, 1, Tree::EMPTY);
        let shares = &tree.root().header().unwrap().shares.0;
        shares.store(MOST_SHARES + 1, Ordering::Relaxed);
        let message = catch_unwind(|| tree.clone()).err().unwrap();
        assert!(message.downcast_ref::<&str>().unwrap().contains("2^31"));
        assert_eq!(shares.swap(1, Ordering::Relaxed), MOST_SHARES + 1);
    }

    #[test]
    fn copying_a_path_takes_no_share_past_the_limit() {
        let node = |left| Pivot::<Of<u8, (), (), 0, 0>>::new((1, ())).link(left, 1, Tree::EMPTY);
        let tree = node(node(Tree::block(1)));
        let child = tree.root().node().unwrap().left.root();
        let shares = &child.header().unwrap().shares.0;
        shares.store(MOST_SHARES + 1, Ordering::Relaxed);
        // A panic half-way down would leave the copy with a share of the child.
        let mut copy = tree.clone();
        let goes_right = |node: &Node<_>| node.len == 1 && panic!("half-way");
        let message = catch_unwind(AssertUnwindSafe(|| _ = copy.copy_path(goes_right)));
        assert_eq!(shares.swap(1, Ordering::Relaxed), MOST_SHARES + 1);
        assert!(
            message
                .unwrap_err()
                .downcast_ref::<&str>()
                .unwrap()
                .contains("2^31")
        );
        assert!(copy.root().is(tree.root()));
    }
}
