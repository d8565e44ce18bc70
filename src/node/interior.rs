//! Interior nodes: one entry between two subtrees.

use std::alloc::Layout;
use std::hint::select_unpredictable;
use std::mem;
use std::ptr;

use super::heads::{NodeHead, prefix_of};
use super::shape::{check_entry_size, has_heads};
use super::shares::Shares;
use super::summary::summarise_node;
use super::{Edit, Ref, Run, Shape, Side, Tree, has_summary};
use crate::arena::{self, Id, Kind, Writes};
use crate::order::may_be_text;
use crate::unwind::deferrable;

/// The bit of a node's `word` which says that a panic has left its summary out of date.
const STALE: u32 = 1 << 31;

/// One entry between two subtrees: 32 bytes in a set of `u64`. A string key's head follows it in the
/// slot, so a node is never anywhere but in a slot.
#[repr(C)]
pub(crate) struct Node<C: Shape> {
    // These two are the `Header`.
    pub(super) shares: Shares,
    pub(crate) len: u32,
    /// The scheme's own: a height, a colour, a weight or a priority, in 31 bits; and `STALE`.
    pub(super) word: u32,
    /// `left.len()`, so that a descent by rank need not read the child that it passes by.
    pub(crate) left_len: u32,
    pub(crate) left: Tree<C>,
    pub(crate) right: Tree<C>,
    pub(crate) key: C::K,
    pub(crate) value: C::V,
    pub(crate) summary: C::S,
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
        self.shares.is_shared()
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
        let read = |child| unsafe {
            ptr::from_ref::<Tree<C>>(child)
                .cast::<Ref<'_, C>>()
                .read_volatile()
        };
        select_unpredictable(is_right, read(&self.right), read(&self.left))
    }

    #[inline(always)]
    pub(crate) fn child_mut(&mut self, side: Side) -> &mut Tree<C> {
        side.orient(&mut self.left, &mut self.right).1
    }

    /// As [`select`](Self::select), to edit.
    #[inline(always)]
    pub(crate) fn select_mut(&mut self, is_right: bool) -> &mut Tree<C> {
        select_unpredictable(is_right, &mut self.right, &mut self.left)
    }

    /// Whether the gap before the entry of rank `gap` lies in the right child. `gap` becomes its rank in
    /// the child that holds it.
    #[inline(always)]
    pub(crate) fn pass_gap(&self, gap: &mut usize) -> bool {
        let middle = self.left_len as usize;
        let is_right = *gap > middle;
        *gap = select_unpredictable(is_right, gap.wrapping_sub(middle + 1), *gap);
        is_right
    }

    /// Notes that the right child, or else the left, has `change` more entries.
    #[inline(always)]
    pub(crate) fn add_to_counts(&mut self, is_right: bool, change: i32) {
        self.len = self.len.wrapping_add(change as u32);
        self.left_len =
            (self.left_len).wrapping_add(select_unpredictable(is_right, 0, change as u32));
    }

    /// The scheme's word.
    #[inline(always)]
    pub(crate) fn word(&self) -> u32 {
        if has_summary::<C>() {
            self.word & !STALE
        } else {
            self.word
        }
    }

    #[inline(always)]
    pub(super) fn is_stale(&self) -> bool {
        self.word & STALE != 0
    }

    /// The layout of a node's slot.
    #[inline(always)]
    pub(crate) fn layout() -> Layout {
        if has_heads::<C>() {
            let with_head = Layout::new::<Self>().extend(Layout::new::<NodeHead>());
            with_head.expect("a node fits in memory").0
        } else {
            Layout::new::<Self>()
        }
    }

    /// Where the head lies, if there is one. That is outside `self`, so `allocate` exposes the slot.
    #[inline(always)]
    fn head_place(&self) -> *mut NodeHead {
        let offset = size_of::<Self>().next_multiple_of(align_of::<NodeHead>());
        ptr::with_exposed_provenance_mut(ptr::from_ref(self).addr() + offset)
    }

    /// The head of a string key. For other keys it tells nothing.
    #[inline(always)]
    pub(crate) fn head(&self) -> NodeHead {
        if has_heads::<C>() {
            // SAFETY: `allocate` wrote it, and it is written only while the node is borrowed exclusively.
            unsafe { *self.head_place() }
        } else {
            NodeHead(0)
        }
    }

    #[inline(always)]
    fn set_head(&mut self, head: NodeHead) {
        if has_heads::<C>() {
            // SAFETY: the slot has room for it, and is ours alone.
            unsafe { self.head_place().write(head) };
        }
    }

    /// Takes a slot, and only then has `make` make the node, which starts with one share.
    ///
    /// # Safety
    /// `take_slot` gives a new slot of the kind and the layout that it is asked for.
    #[inline]
    pub(super) unsafe fn allocate(
        take_slot: impl FnOnce(Kind, Layout, Writes) -> Id,
        head: NodeHead,
        make: impl FnOnce() -> Self,
    ) -> Tree<C> {
        check_entry_size::<C>();
        let id = take_slot(Kind::Node, Self::layout(), Writes::Cached);
        let slot = id.address().cast::<Self>();
        if has_heads::<C>() {
            slot.expose_provenance();
        }
        // SAFETY: the slot is new and fits a node. It is freed if `make` panics, and else written.
        unsafe {
            let unused = super::drain::FreeOnDrop::new(id);
            slot.write(make());
            mem::forget(unused);
            (*slot).set_head(head);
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
        // SAFETY: that is the arena's own function.
        unsafe {
            Self::allocate(arena::allocate, self.head(), || Self {
                shares: Shares::one(),
                left,
                right,
                key,
                value,
                summary,
                ..*self
            })
        }
    }

    /// Recomputes the summary and the head from the children and the entry.
    #[inline(always)]
    pub(crate) fn refresh(&mut self) {
        if const { may_be_text::<C::K>() } && has_heads::<C>() {
            self.write_head();
        }
        self.refresh_summary();
    }

    /// As [`refresh`](Self::refresh), after an edit that was confined to the child on `side`, and left
    /// some of its keys there. It follows no pointer of a key unless the prefix has shrunk.
    #[inline(always)]
    pub(crate) fn refresh_above(&mut self, side: Side) {
        if const { may_be_text::<C::K>() } && has_heads::<C>() {
            let prefix = self.child(side).slot().prefix();
            if prefix < self.head().prefix() {
                self.set_head(NodeHead::new(&self.key, prefix));
            }
        }
        self.refresh_summary();
    }

    #[inline(never)]
    fn write_head(&mut self) {
        let (left, right) = (self.left.root().slot(), self.right.root().slot());
        let mut prefix = left.prefix().min(right.prefix());
        if prefix > 0 {
            // The node's own key lies between these two, so it has whatever they have in common.
            let around = left.run().keys().last().zip(right.run().keys().first());
            prefix = around.map_or(0, |(below, above)| prefix.min(prefix_of(below, above)));
        }
        self.set_head(NodeHead::new(&self.key, prefix));
    }

    #[inline(always)]
    fn refresh_summary(&mut self) {
        if const { has_summary::<C>() } {
            self.write_summary();
        }
    }

    #[inline(never)]
    fn write_summary(&mut self) {
        self.word |= STALE;
        deferrable(|| {
            self.summary = summarise_node(self);
            self.word &= !STALE;
        });
    }
}
