//! The paper's `expose`, which takes a node apart, and its `Node`, which puts one together.

use std::mem;

use super::heads::NodeHead;
use super::interior::checked_len;
use super::shares::Shares;
use super::summary::Monoid;
use super::{Drain, Edit, Entry, Mut, Node, Shape, Tree};
use crate::arena;

/// An entry and the scheme's word, in an unshared node without children: the `k` of `join(L, k, R)`.
///
/// It goes from `expose` to `join` in its slot, so rebalancing neither allocates nor moves entries.
pub(crate) struct Pivot<C: Shape>(Tree<C>);

impl<C: Edit> Pivot<C> {
    /// A pivot that has not been in the skeleton: its word is 0.
    #[inline]
    pub(crate) fn new(entry: Entry<C>) -> Self {
        Self::new_with(|| entry)
    }

    /// As [`new`](Self::new). Nothing can fail once `take` is called.
    #[inline(never)]
    pub(crate) fn new_with(take: impl FnOnce() -> Entry<C>) -> Self {
        let summary = C::S::identity();
        // SAFETY: that is the arena's own function.
        unsafe {
            Self(Node::allocate(
                arena::allocate_out_of_line,
                NodeHead(0),
                || {
                    let (key, value) = take();
                    Node {
                        shares: Shares::one(),
                        len: 1,
                        word: 0,
                        left_len: 0,
                        left: Tree::EMPTY,
                        right: Tree::EMPTY,
                        key,
                        value,
                        summary,
                    }
                },
            ))
        }
    }

    /// A pivot with the entry and the word of `node`.
    #[inline(never)]
    pub(crate) fn copy_of(node: &Node<C>) -> Self {
        Self::new((C::clone_key(&node.key), C::clone_value(&node.value))).with_word(node.word())
    }

    #[inline(always)]
    pub(crate) fn node(&self) -> &Node<C> {
        // SAFETY: a pivot's tree is a node.
        unsafe { &*self.0.root().id().address().cast() }
    }

    #[inline(always)]
    pub(crate) fn node_mut(&mut self) -> &mut Node<C> {
        // SAFETY: a pivot's tree is a node, and no other share of it is ever made.
        unsafe { &mut *self.0.root().id().address().cast() }
    }

    #[inline]
    pub(crate) fn with_word(mut self, word: u32) -> Self {
        self.node_mut().word = word;
        self
    }

    /// The paper's `Node(left, k, right)`. It does not balance.
    #[inline]
    pub(crate) fn link(mut self, left: Tree<C>, word: u32, right: Tree<C>) -> Tree<C> {
        let (left_len, right_len) = (left.len(), right.len());
        let node = self.node_mut();
        node.len = checked_len(left_len as u64 + 1 + right_len as u64);
        (node.left_len, node.word) = (left_len as u32, word);
        // The children that these replace are empty.
        mem::forget((
            mem::replace(&mut node.left, left),
            mem::replace(&mut node.right, right),
        ));
        node.refresh();
        self.0
    }

    pub(crate) fn drain(self) -> Drain<C> {
        Drain::new(self.0)
    }

    /// The entry, and the old summary, which is the caller's to drop when a panic can do no harm.
    pub(crate) fn into_parts(self) -> (Entry<C>, C::S) {
        let id = self.0.into_id();
        // SAFETY: this was the node's only share, and it has no children. Each field is moved out once.
        unsafe {
            let _free = super::drain::FreeOnDrop::new(id);
            let Node {
                key,
                value,
                summary,
                ..
            } = id.address().cast::<Node<C>>().read();
            ((key, value), summary)
        }
    }
}

impl<C: Edit> Tree<C> {
    /// The paper's `expose`. A shared root is copied.
    ///
    /// # Panics
    /// If the root is not a node.
    #[inline]
    pub(crate) fn expose(mut self) -> (Self, Pivot<C>, Self) {
        let Mut::Node(node) = self.edit() else {
            unreachable!("only a node can be exposed")
        };
        let (left, right) = (node.left.take(), node.right.take());
        (left, Pivot(self), right)
    }
}
