//! Taking the entries out of one slot: by moving them if it is unshared, else by cloning.

use std::marker::PhantomData;
use std::ptr::{self, NonNull};
use std::slice;

use super::layout::{Arrays, BlockHeader};
use super::{BlockMut, Edit, Entry, Node, Run, Shape, Tree};
use crate::arena::{Frees, Id, Kind};

/// The entries of a block, or the one of a node, by value.
pub struct Drain<C: Shape> {
    /// The entries not taken yet. Untyped for the same reason as in [`Run`].
    keys: NonNull<u8>,
    values: NonNull<u8>,
    len: usize,
    source: Source<C>,
}

enum Source<C: Shape> {
    /// A share that keeps the entries alive. Others may read them, so they are cloned.
    Shared(#[expect(dead_code, reason = "held for its drop")] Tree<C>),
    /// A slot in which nothing is left but the entries not taken, which the drain owns.
    Own(
        #[expect(dead_code, reason = "held for its drop")] FreeOnDrop,
        PhantomData<Tree<C>>,
    ),
}

// SAFETY: a drain owns or shares entries just as a `Tree` does.
unsafe impl<C: Shape + Send + Sync> Send for Drain<C> {}
// SAFETY: as above.
unsafe impl<C: Shape + Send + Sync> Sync for Drain<C> {}

/// Frees a slot, also on a panic.
pub(super) struct FreeOnDrop(Id);

impl FreeOnDrop {
    /// # Safety
    /// `id` is an allocated slot that nothing uses once this value is dropped.
    #[inline(always)]
    pub(super) unsafe fn new(id: Id) -> Self {
        Self(id)
    }
}

impl Drop for FreeOnDrop {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the promise made to `new`.
        unsafe { Frees::new().add(self.0) }
    }
}

impl<C: Shape> Drain<C> {
    /// The entries in the root's own slot. A node's children are dropped.
    pub(crate) fn new(tree: Tree<C>) -> Self {
        match tree.root().id().locate() {
            (Kind::Node, _) => Self::with_children(tree).1,
            _ if tree.is_empty() || tree.root().is_shared() => Self::shared(tree),
            // SAFETY: it is a block, and this was its only share.
            (Kind::Block, slot) => unsafe { Self::of_own_block(tree.into_id(), slot) },
        }
    }

    fn shared(tree: Tree<C>) -> Self {
        let run = tree.root().run();
        let (keys, values) = (
            NonNull::from(run.keys()).cast(),
            NonNull::from(run.values()).cast(),
        );
        Self {
            keys,
            values,
            len: run.len(),
            source: Source::Shared(tree),
        }
    }

    /// # Panics
    /// If the root is not a node.
    #[inline]
    pub(super) fn with_children(tree: Tree<C>) -> (Tree<C>, Self, Tree<C>) {
        let node = tree.root().node().expect("the root is a node");
        if tree.root().is_shared() {
            let (left, right) = (node.left.clone(), node.right.clone());
            return (left, Self::shared(tree), right);
        }
        let id = tree.into_id();
        let node = id.address().cast::<Node<C>>();
        // SAFETY: this was the node's only share. Each field is moved out or dropped once, and the
        // summary last, when all the others have an owner.
        unsafe {
            let (left, right) = (
                ptr::read(&raw const (*node).left),
                ptr::read(&raw const (*node).right),
            );
            let entry = Self::own(id, &raw mut (*node).key, &raw mut (*node).value, 1);
            ptr::drop_in_place(&raw mut (*node).summary);
            (left, entry, right)
        }
    }

    /// # Safety
    /// `slot` is the block `id`, of shape `C`, and nothing else names it.
    #[inline]
    pub(super) unsafe fn of_own_block(id: Id, slot: *mut u8) -> Self {
        // SAFETY: the caller's promise. The summary is dropped when the entries have an owner.
        unsafe {
            let header = slot.cast::<BlockHeader<C::S>>();
            let arrays = Arrays::<C>::new(slot, (*header).capacity.into(), (*header).start.into());
            let drain = Self::own(id, arrays.keys, arrays.values, (*header).len as usize);
            ptr::drop_in_place(&raw mut (*header).summary);
            drain
        }
    }

    /// # Safety
    /// The caller hands over the slot `id`, and these `len` entries in it.
    #[inline(always)]
    unsafe fn own(id: Id, keys: *mut C::K, values: *mut C::V, len: usize) -> Self {
        // SAFETY: the caller's promise; pointers into a slot are not null.
        unsafe {
            let (keys, values) = (
                NonNull::new_unchecked(keys).cast(),
                NonNull::new_unchecked(values).cast(),
            );
            Self {
                keys,
                values,
                len,
                source: Source::Own(FreeOnDrop::new(id), PhantomData),
            }
        }
    }

    #[inline(always)]
    fn owns(&self) -> bool {
        matches!(self.source, Source::Own(..))
    }

    /// The entries not taken yet.
    #[inline(always)]
    pub(crate) fn rest(&self) -> Run<'_, C> {
        // SAFETY: they are initialised, and `source` keeps them alive.
        unsafe {
            Run::new(
                slice::from_raw_parts(self.keys.as_ptr().cast(), self.len),
                slice::from_raw_parts(self.values.as_ptr().cast(), self.len),
            )
        }
    }

    /// Steps past the next `count` entries, leaving them to the caller, and says where they are.
    #[inline(always)]
    fn pass(&mut self, count: usize) -> (*mut C::K, *mut C::V) {
        self.len = self
            .len
            .checked_sub(count)
            .expect("the drain has that many entries");
        let (keys, values) = (self.keys.cast::<C::K>(), self.values.cast::<C::V>());
        // SAFETY: both arrays had `count` more items.
        (self.keys, self.values) = unsafe { (keys.add(count).cast(), values.add(count).cast()) };
        (keys.as_ptr(), values.as_ptr())
    }

    /// Discards the next `count` entries, without cloning them.
    #[inline]
    pub(crate) fn discard(&mut self, count: usize) {
        /// Drops the values even if a key's drop panics.
        struct Values<V>(*mut [V]);
        impl<V> Drop for Values<V> {
            #[inline(always)]
            fn drop(&mut self) {
                // SAFETY: they were passed, so nothing else drops them.
                unsafe { ptr::drop_in_place(self.0) }
            }
        }
        let (keys, values) = self.pass(count);
        if self.owns() {
            let _values = Values(ptr::slice_from_raw_parts_mut(values, count));
            // SAFETY: they were passed, so nothing else drops them.
            unsafe { ptr::drop_in_place(ptr::slice_from_raw_parts_mut(keys, count)) }
        }
    }
}

impl<C: Edit> Drain<C> {
    /// Appends the next `count` entries to `block`.
    #[inline]
    pub(crate) fn pour(&mut self, count: usize, block: &mut BlockMut<'_, C>) {
        let run = self.rest().slice(0..count);
        if self.owns() {
            // SAFETY: the drain owns them, and passes them right after.
            unsafe { block.extend_from_raw(run.keys().as_ptr(), run.values().as_ptr(), count) };
        } else {
            block.extend_from_run(run);
        }
        self.pass(count);
    }

    /// # Safety
    /// The entry was in the drain until just now.
    #[inline(always)]
    unsafe fn fetch(&self, key: *mut C::K, value: *mut C::V) -> Entry<C> {
        // SAFETY: it is initialised, and if the drain owned it, nothing else will drop it.
        unsafe {
            if self.owns() {
                (key.read(), value.read())
            } else {
                (C::clone_key(&*key), C::clone_value(&*value))
            }
        }
    }
}

impl<C: Shape> Default for Drain<C> {
    fn default() -> Self {
        Self::shared(Tree::EMPTY)
    }
}

impl<C: Edit> Iterator for Drain<C> {
    type Item = Entry<C>;

    #[inline]
    fn next(&mut self) -> Option<Entry<C>> {
        (self.len > 0).then(|| {
            let (key, value) = self.pass(1);
            // SAFETY: it was just passed.
            unsafe { self.fetch(key, value) }
        })
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }

    fn nth(&mut self, n: usize) -> Option<Entry<C>> {
        self.discard(n.min(self.len));
        self.next()
    }
}

impl<C: Edit> DoubleEndedIterator for Drain<C> {
    #[inline]
    fn next_back(&mut self) -> Option<Entry<C>> {
        self.len = self.len.checked_sub(1)?;
        let (keys, values) = (
            self.keys.cast::<C::K>().as_ptr(),
            self.values.cast::<C::V>().as_ptr(),
        );
        // SAFETY: it was the last entry until the line above.
        Some(unsafe { self.fetch(keys.add(self.len), values.add(self.len)) })
    }
}

impl<C: Edit> ExactSizeIterator for Drain<C> {}

impl<C: Shape> Drop for Drain<C> {
    #[inline]
    fn drop(&mut self) {
        self.discard(self.len);
    }
}
