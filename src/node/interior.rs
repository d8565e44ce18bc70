//! Interior nodes, and `expose`, which takes one apart.

use std::alloc::Layout;
use std::hint::select_unpredictable;
use std::mem;
use std::ptr;
use std::sync::atomic::{AtomicU32, Ordering};

use super::shape::check_entry_size;
use super::summary::{Monoid, Summary};
use super::{Drain, Edit, Entry, Mut, Ref, Run, Shape, Tree, has_summary};
use crate::arena::{self, Id, Kind, Writes};

/// One entry between two subtrees: 32 bytes in a set of `u64`.
#[repr(C)]
pub(crate) struct Node<C: Shape> {
    // These two are the `Header`.
    shares: AtomicU32,
    pub(crate) len: u32,
    /// The scheme's own: a height, a colour, a weight or a priority.
    pub(crate) word: u32,
    /// `left.len()`, so that a descent by rank need not read the child that it passes by.
    pub(crate) left_len: u32,
    pub(crate) left: Tree<C>,
    pub(crate) right: Tree<C>,
    pub(crate) key: C::K,
    pub(crate) value: C::V,
    pub(crate) summary: C::S,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Side {
    #[inline(always)]
    pub(crate) fn other(self) -> Self {
        if self == Self::Left {
            Self::Right
        } else {
            Self::Left
        }
    }

    /// Turns (left, right) into (away from this side, toward it), and back.
    #[inline(always)]
    pub(crate) fn orient<T>(self, first: T, second: T) -> (T, T) {
        if self == Self::Right {
            (first, second)
        } else {
            (second, first)
        }
    }
}

/// An entry count as it is stored.
///
/// # Panics
/// Past `u32::MAX`.
#[inline]
pub(crate) fn checked_len(len: u64) -> u32 {
    len.try_into().unwrap_or_else(|_| {
        panic!("jointree: a collection holds at most u32::MAX (4294967295) entries")
    })
}

impl<C: Shape> Node<C> {
    #[inline(always)]
    pub(crate) fn entry(&self) -> (&C::K, &C::V) {
        (&self.key, &self.value)
    }

    /// Whether more than one tree names this node.
    #[inline(always)]
    pub(crate) fn is_shared(&self) -> bool {
        self.shares.load(Ordering::Acquire) != 1
    }

    #[inline(always)]
    pub(crate) fn run(&self) -> Run<'_, C> {
        Run::new(
            std::slice::from_ref(&self.key),
            std::slice::from_ref(&self.value),
        )
    }

    #[inline(always)]
    pub(crate) fn child(&self, side: Side) -> Ref<'_, C> {
        side.orient(self.left.root(), self.right.root()).1
    }

    /// The right child or the left, without a branch.
    #[inline(always)]
    pub(crate) fn select(&self, is_right: bool) -> Ref<'_, C> {
        // The reads are volatile so that both start at once. The compiler would rather pick an
        // address and read afterwards, which makes each step of a descent a third longer.
        // SAFETY: a `Ref` is a copy of a `Tree`'s id, and these borrow from `self`.
        let [left, right] = [&self.left, &self.right]
            .map(|child| unsafe { ptr::from_ref(child).cast::<Ref<'_, C>>().read_volatile() });
        select_unpredictable(is_right, right, left)
    }

    #[inline(always)]
    pub(crate) fn child_mut(&mut self, side: Side) -> &mut Tree<C> {
        side.orient(&mut self.left, &mut self.right).1
    }

    #[inline]
    fn allocate(self) -> Tree<C> {
        check_entry_size::<C>();
        let id = arena::allocate(Kind::Node, Layout::new::<Self>(), Writes::Cached);
        // SAFETY: the slot is new and fits a node. Both callers start `shares` at 1.
        unsafe {
            id.address().cast::<Self>().write(self);
            Tree::from_id(id)
        }
    }

    /// # Safety
    /// `node` is the slot `id`, and nothing else names it.
    pub(super) unsafe fn destroy(id: Id, node: *mut Self) {
        // SAFETY: the caller's promise. If one field's drop panics, the rest and the guard still run.
        unsafe {
            // Entries are dropped in key order, as in std.
            let right = (*node).right.take();
            right.root().prefetch_header();
            let _free = super::drain::FreeOnDrop::new(id);
            ptr::drop_in_place(node);
        }
    }
}

impl<C: Edit> Node<C> {
    /// An unshared copy, with these children, which must hold what its own do.
    #[inline(never)]
    pub(crate) fn copy_with(&self, left: Tree<C>, right: Tree<C>) -> Tree<C> {
        let (key, value, summary) = (
            C::clone_key(&self.key),
            C::clone_value(&self.value),
            self.summary.clone(),
        );
        Self {
            shares: AtomicU32::new(1),
            left,
            right,
            key,
            value,
            summary,
            ..*self
        }
        .allocate()
    }

    /// Recomputes the summary from the children's and the entry. With `BlockMut::refresh`, this is
    /// the only place where a stored summary is made.
    #[inline(always)]
    pub(crate) fn refresh(&mut self) {
        if has_summary::<C>() {
            self.summarise();
        }
    }

    #[inline(never)]
    fn summarise(&mut self) {
        let mut summary = C::S::of(&self.key, &self.value);
        if let Some(left) = self.left.root().summary() {
            summary = left.combine(&summary);
        }
        if let Some(right) = self.right.root().summary() {
            summary = summary.combine(right);
        }
        self.summary = summary;
    }
}

/// An entry and the scheme's word, in an unshared node without children: the `k` of `join(L, k, R)`.
///
/// It goes from `expose` to `join` in its slot, so rebalancing neither allocates nor moves entries.
pub(crate) struct Pivot<C: Shape>(Tree<C>);

impl<C: Edit> Pivot<C> {
    /// A pivot that has not been in the skeleton: its word is 0.
    #[inline]
    pub(crate) fn new((key, value): Entry<C>) -> Self {
        let (left, right) = (Tree::EMPTY, Tree::EMPTY);
        let (shares, summary) = (AtomicU32::new(1), C::S::identity());
        Self(
            Node {
                shares,
                len: 1,
                word: 0,
                left_len: 0,
                left,
                right,
                key,
                value,
                summary,
            }
            .allocate(),
        )
    }

    /// A pivot with the entry and the word of `node`.
    #[inline(never)]
    pub(crate) fn copy_of(node: &Node<C>) -> Self {
        Self::new((C::clone_key(&node.key), C::clone_value(&node.value))).with_word(node.word)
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

    pub(crate) fn into_entry(self) -> Entry<C> {
        self.drain().next().expect("a pivot holds an entry")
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
