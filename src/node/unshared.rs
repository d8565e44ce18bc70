//! A tree that shares no slot, and so owns its entries as a `Box` does.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ptr;

use super::drain::release;
use super::{Edit, Fresh, Shape, Tree};
use crate::arena::Id;

/// A tree whose slots all have one share.
///
/// This type has no `Drop` impl, and that of `Root` is not generic. So, as for std's collections, the drop
/// check asks only for what the entries' own destructors need, and entries may borrow from something that
/// is dropped before the tree.
pub(crate) struct Unshared<C: Shape> {
    root: Root,
    shape: PhantomData<Box<C>>,
}

struct Root {
    id: Id,
    /// Gives up a share of the root. The pointer stands in for the shape, which this type must not name.
    release: unsafe fn(Id),
}

impl Drop for Root {
    #[inline]
    fn drop(&mut self) {
        if !self.id.is_none() {
            // SAFETY: the share ends here, and the function is for the shape that last edited the tree.
            unsafe { (self.release)(self.id) }
        }
    }
}

impl<C: Shape> Unshared<C> {
    pub(crate) const fn new() -> Self {
        let (id, release) = (Id::NONE, release::<C::Dropped>);
        Self {
            root: Root { id, release },
            shape: PhantomData,
        }
    }

    /// The tree, to read. No share taken through it may outlive the borrow.
    #[inline(always)]
    pub(crate) const fn get(&self) -> &Tree<C> {
        // SAFETY: a `Tree` is a transparent id, and this id is that of a tree of shape `C`.
        unsafe { &*ptr::from_ref(&self.root.id).cast() }
    }

    /// The tree, to edit. As a [`Fresh`] one, it needs no `Clone`.
    #[inline(always)]
    pub(crate) fn get_mut(&mut self) -> &mut Tree<Fresh<C>> {
        // Through variance, `C` may have become a supertype since the last edit, and new entries must be
        // dropped as that type.
        self.root.release = release::<C::Dropped>;
        // SAFETY: as in `get`. `Fresh<C>` has the types and the layout of `C`.
        unsafe { &mut *ptr::from_mut(&mut self.root.id).cast() }
    }

    /// Takes over a tree that has never been shared.
    #[inline]
    pub(crate) fn of(tree: Tree<Fresh<C>>) -> Self {
        let mut unshared = Self::new();
        unshared.root.id = tree.into_id();
        unshared
    }

    /// Takes over any tree, and copies the slots that it shares.
    pub(crate) fn copying(mut tree: Tree<C>) -> Self
    where
        C: Edit,
    {
        tree.unshare_all();
        let mut unshared = Self::new();
        unshared.root.id = tree.into_id();
        unshared
    }
}
