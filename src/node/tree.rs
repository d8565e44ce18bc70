//! The owning and the borrowing handle: making slots, sharing them, and copying them before an edit.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop, MaybeUninit};
use std::sync::Arc;

use super::drain::release;
use super::layout::{self, EXPECTS_APPEND, HAS_SUMMARY, Header, NO_HEADS, UNBALANCED, fit};
use super::shape::check_entry_size;
use super::shares::Shares;
use super::{Edit, EntriesMut, Fresh, KeysOf, Node, NodeMut, Run, Shape, Slot, capacity, width};
use crate::arena::{self, Granted, Id, Kind, Writes, granted};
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

/// The root of a tree, unshared and without a summary.
pub(crate) enum Mut<'a, C: Shape> {
    Empty,
    Block(EntriesMut<'a, C>),
    Node(NodeMut<'a, C>),
}

impl<C: Shape> Tree<C> {
    pub(crate) const EMPTY: Self = Self {
        id: Id::NONE,
        shape: PhantomData,
    };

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

    /// Whether the tree has no slot. Only in the middle of an edit may a tree have slots but no entries.
    #[inline]
    pub(crate) const fn is_empty(&self) -> bool {
        self.id.is_none()
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.root().len()
    }

    /// As [`Ref::has_entries`].
    #[inline]
    pub(crate) fn has_entries(&self) -> bool {
        self.root().has_entries()
    }

    /// Moves the tree out, leaving an empty one.
    #[inline]
    pub(crate) fn take(&mut self) -> Self {
        mem::replace(self, Self::EMPTY)
    }

    /// The root's header, if the root is unshared.
    #[inline(always)]
    pub(super) fn unshared_header(&mut self) -> Option<&mut Header<C::S>> {
        let is_ours = !self.is_empty() && !self.root().is_shared();
        // SAFETY: `self`, borrowed exclusively, has the slot's only share.
        is_ours.then(|| unsafe { &mut *self.id.address().cast() })
    }

    /// Notes whether keys seem to come in ascending order, if the root is an unshared node.
    #[inline]
    pub(crate) fn expect_append(&mut self, expects: bool) {
        let is_node = self.root().node().is_some();
        if let Some(header) = self.unshared_header().filter(|_| is_node) {
            header.set_flag(EXPECTS_APPEND, expects);
        }
    }

    /// Stores the summary of the whole tree in its root, unless the root is shared or already has one.
    pub(crate) fn store_summary(&mut self, summary: C::S) {
        if let Some(header) = self
            .unshared_header()
            .filter(|header| !header.has_summary())
        {
            header.summary.write(summary);
            header.set_flag(HAS_SUMMARY, true);
        }
    }
}

impl<C: Edit> Tree<C> {
    /// A block without entries, with room for `len` of them or for as many as a full block holds, whichever is less.
    #[inline]
    pub(crate) fn block(len: usize, writes: Writes) -> Granted<Self> {
        let capacity = fit::<C>(len);
        let id =
            arena::allocate_out_of_line(Kind::Block, layout::block_layout::<C>(capacity), writes);
        // SAFETY: the slot is new, and made for this capacity.
        Ok(unsafe { Self::start(id?, capacity, 0) })
    }

    /// An unbalanced node with no entry, and one empty child.
    pub(crate) fn node() -> Granted<Self> {
        let id = arena::allocate(Kind::Node, layout::node_layout::<C>(), Writes::Cached)?;
        let (ranks, children) = (
            layout::ranks::<C>(id.address()),
            layout::children::<C>(id.address()),
        );
        // SAFETY: the slot is new, and made for a node. The id of an empty tree is 0.
        unsafe {
            ranks.cast::<u32>().write_bytes(0, ranks.len());
            children.cast::<Self>().write_bytes(0, children.len());
            Ok(Self::start(id, width::<C>(), UNBALANCED))
        }
    }

    /// # Safety
    /// `id` is an unused slot of this capacity. If it is a node, its ranks and children are written.
    #[inline(always)]
    unsafe fn start(id: Id, capacity: usize, state: u32) -> Self {
        let header = Header::<C::S> {
            shares: Shares::one(),
            state,
            count: 0,
            capacity: capacity as u16,
            start: 0,
            prefix: NO_HEADS,
            summary: MaybeUninit::uninit(),
        };
        // SAFETY: the caller's promise.
        unsafe { id.address().cast::<Header<C::S>>().write(header) };
        let tree = Self {
            id,
            shape: PhantomData,
        };
        check_entry_size::<C>();
        tree
    }

    /// The root for editing, if it needs no copy and has no summary.
    #[inline(always)]
    pub(crate) fn as_writable(&mut self) -> Option<Mut<'_, C>> {
        let slot = self.root().slot();
        match slot.header() {
            None => Some(Mut::Empty),
            Some(header) if !header.is_writable() => None,
            // SAFETY: the slot is of this kind, and `self`, borrowed exclusively, has its only share.
            Some(_) => Some(unsafe {
                match slot.place().kind() {
                    Kind::Node => Mut::Node(NodeMut::new(slot.place().address())),
                    Kind::Block => Mut::Block(EntriesMut::new(slot.place().address())),
                }
            }),
        }
    }

    /// Copies the root if it is shared, and otherwise drops its summary, which an edit would make stale. If
    /// that is refused or panics, the tree still holds the same entries.
    #[inline(always)]
    pub(crate) fn make_writable(&mut self) -> Granted {
        match self.root().slot().header() {
            Some(header) if header.shares.is_shared() => return self.unshare(0),
            Some(header) if header.has_summary() => self.drop_summary(),
            _ => {}
        }
        Ok(())
    }

    #[inline(always)]
    fn drop_summary(&mut self) {
        if let Some(header) = self.unshared_header().filter(|header| header.has_summary()) {
            header.set_flag(HAS_SUMMARY, false);
            // SAFETY: the flag said that the summary was initialised, and it has just been cleared.
            unsafe { header.summary.assume_init_drop() };
        }
    }

    /// As [`make_writable`](Self::make_writable). If a block has to be copied, the copy has room for `len` entries.
    #[inline(never)]
    pub(super) fn unshare(&mut self, len: usize) -> Granted {
        if self.unshared_header().is_some() {
            self.drop_summary();
        } else if const { C::MAY_BE_SHARED } {
            *self = self.root().copy(len)?;
        }
        Ok(())
    }

    /// The root for editing.
    ///
    /// # Panics
    /// If [`make_writable`](Self::make_writable) fails.
    #[inline(always)]
    pub(crate) fn edit(&mut self) -> Mut<'_, C> {
        granted(self.make_writable());
        self.as_writable().expect("a fresh tree shares nothing")
    }

    /// As [`edit`](Self::edit), for a root that is known to be a block.
    #[inline]
    pub(crate) fn block_mut(&mut self) -> EntriesMut<'_, C> {
        let Mut::Block(block) = self.edit() else {
            unreachable!("the root is a block")
        };
        block
    }

    /// As [`edit`](Self::edit), for a root that is known to be a node.
    #[inline]
    pub(crate) fn node_mut(&mut self) -> NodeMut<'_, C> {
        let Mut::Node(node) = self.edit() else {
            unreachable!("the root is a node")
        };
        node
    }
}

impl<C: Shape> Ref<'_, C> {
    /// An unshared copy of the root, without a summary. A block that is at least three quarters full keeps its
    /// capacity, and any other is sized for one more entry than it has. Either way it gets room for `len` entries.
    fn copy(self, len: usize) -> Granted<Tree<C>>
    where
        C: Edit,
    {
        let slot = self.slot();
        if let Some(node) = slot.node() {
            // The copy adds a share to each child, so start loading their counts.
            node.children().for_each(Ref::prefetch_header);
            let mut copy = Tree::node()?;
            copy.node_mut().copy_from(node);
            return Ok(copy);
        }
        let (used, room) = (slot.run().len(), slot.room());
        let wanted = if used < 3 * room {
            used + 1
        } else {
            used + room
        };
        let mut copy = Tree::block(len.max(wanted), Writes::Cached)?;
        copy.block_mut().copy_from(slot.run(), slot.heads());
        Ok(copy)
    }
}

impl<C: Shape> Tree<Fresh<C>> {
    /// The finished tree. `Fresh<C>` has the types and the layout of `C`.
    pub(crate) fn finish(self) -> Tree<C> {
        Tree {
            id: self.into_id(),
            shape: PhantomData,
        }
    }
}

impl<'a, C: Shape> Ref<'a, Fresh<C>> {
    /// The same tree, borrowed under the shape `C`.
    pub(crate) fn finished(self) -> Ref<'a, C> {
        Ref {
            id: self.id,
            tree: PhantomData,
        }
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

    #[inline(always)]
    pub(crate) fn id(self) -> Id {
        self.id
    }

    #[inline(always)]
    pub(crate) fn slot(self) -> Slot<'a, C> {
        // SAFETY: the borrow keeps the slot alive and unwritten.
        unsafe { Slot::new(self.id.look_up()) }
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.id.is_none()
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.slot().len()
    }

    #[inline(always)]
    pub(crate) fn node(self) -> Option<Node<'a, C>> {
        self.slot().node()
    }

    /// Whether the tree has any entry. Unlike [`is_empty`](Self::is_empty), this can be trusted in the
    /// middle of an edit.
    #[inline]
    pub(crate) fn has_entries(self) -> bool {
        self.slot().len() > 0
    }

    /// The entries in the root's own slot.
    #[inline(always)]
    pub(crate) fn run(self) -> Run<'a, C> {
        self.slot().run()
    }

    /// Whether the two are one slot, or both empty.
    #[inline]
    pub(crate) fn is<R: Shape>(self, other: Ref<'_, R>) -> bool {
        self.id == other.id
    }

    /// Whether the root has more than one share.
    #[inline(always)]
    pub(crate) fn is_shared(self) -> bool {
        (self.slot().header()).is_some_and(|header| header.shares.is_shared())
    }

    /// A new share of the tree.
    ///
    /// # Panics
    /// When the root has 2³¹ shares already.
    #[inline]
    pub(crate) fn share(self) -> Tree<C> {
        if let Some(header) = self.slot().header() {
            header.shares.add();
        }
        Tree {
            id: self.id,
            shape: PhantomData,
        }
    }

    /// The scheme's word. It is 0 for a block, which stands where the paper has `Leaf`.
    #[inline]
    pub(crate) fn word(self) -> u32 {
        self.slot().word()
    }

    /// Whether the root is marked for its scheme to rebalance.
    #[inline]
    pub(crate) fn is_unbalanced(self) -> bool {
        self.slot().state() & UNBALANCED != 0
    }

    /// Whether the next key is likely to lie above all others.
    #[inline(always)]
    pub(crate) fn expects_append(self) -> bool {
        self.slot().state() & EXPECTS_APPEND != 0
    }

    /// The summary of the whole tree, if the root has it.
    #[inline]
    pub(crate) fn stored_summary(self) -> Option<&'a C::S> {
        let header = self.slot().header().filter(|header| header.has_summary())?;
        // SAFETY: the flag says that the summary is initialised.
        Some(unsafe { header.summary.assume_init_ref() })
    }

    /// Starts loading the root's header.
    #[inline(always)]
    pub(crate) fn prefetch_header(self) {
        cpu::prefetch(self.id.address(), 1);
    }

    /// Starts loading the first few cache lines of a node, or a block's header.
    #[inline(always)]
    pub(crate) fn prefetch_start(self) {
        match self.id.locate() {
            (Kind::Node, slot) => cpu::prefetch(slot, layout::node_layout::<C>().size().min(512)),
            (Kind::Block, slot) => cpu::prefetch(slot, 1),
        }
    }

    /// The same tree, for reading its keys alone. Do not take a share of the result: if that were the last,
    /// it would leak the values, since `KeysOf` cannot drop them.
    pub(crate) fn keys_only(self) -> Ref<'a, KeysOf<C>> {
        // This reinterprets every slot. `Opaque` is transparent, so the layouts agree if the capacities do.
        assert!(capacity::<KeysOf<C>>() == capacity::<C>() && width::<KeysOf<C>>() == width::<C>());
        Ref {
            id: self.id,
            tree: PhantomData,
        }
    }
}

/// The bytes of a `T`, which can be neither read nor dropped.
#[repr(transparent)]
pub(crate) struct Opaque<T>(MaybeUninit<T>);

// SAFETY: no code can reach the `T`.
unsafe impl<T> Send for Opaque<T> {}
// SAFETY: no code can reach the `T`.
unsafe impl<T> Sync for Opaque<T> {}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use crate::Set;
    use crate::node::shares::MOST_SHARES;
    use crate::sync::atomic::Ordering::Relaxed;

    #[test]
    fn a_share_count_stops_before_it_wraps() {
        let set = Set::from_iter(0..1_000_u64);
        let child = set.map.tree.root().node().unwrap().child(1);
        let shares = &child.slot().header().unwrap().shares.0;
        shares.store(MOST_SHARES + 1, Relaxed);
        // An edit copies the root, and so takes a share of each child.
        let mut copy = set.clone();
        let message = catch_unwind(AssertUnwindSafe(|| copy.remove(&0))).unwrap_err();
        assert_eq!(shares.swap(1, Relaxed), MOST_SHARES + 1);
        assert!(message.downcast_ref::<&str>().unwrap().contains("2^31"));
        assert!(copy.ptr_eq(&set));
    }
}
