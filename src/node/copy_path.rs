//! Copying a shared path, with the fewest changes to share counts.

use std::hint::select_unpredictable;
use std::mem;

use super::slot::shares;
use super::{Edit, Node, Shape, Tree};

/// A tree that names a slot of the old path without a share of it, since it is about to be replaced
/// by a copy. If a panic comes first, it gets its share after all.
struct Unpaid<C: Shape>(*mut Tree<C>);

impl<C: Shape> Drop for Unpaid<C> {
    fn drop(&mut self) {
        // SAFETY: the old path outlives `self`, and so does the tree that points into it. The count
        // was within its limit when the tree became unpaid, and has room above that for every guard.
        unsafe {
            if !(*self.0).is_empty() {
                shares((*self.0).root().id().address()).add_checked();
            }
        }
    }
}

impl<C: Edit> Tree<C> {
    /// Copies the nodes on the way that `goes_right` picks, and the block at its end, which it
    /// returns. After a panic the tree holds what it did.
    #[inline]
    pub(crate) fn copy_path(&mut self, mut goes_right: impl FnMut(&Node<C>) -> bool) -> &mut Self {
        // SAFETY: the share passes from `self` to `original`, and `self` is then unpaid.
        let original = unsafe { Self::from_id(self.root().id()) };
        let mut old = original.root();
        let mut unpaid = Unpaid(self);
        while let Some(node) = old.node() {
            let is_right = goes_right(node);
            let copy = node.copy_with(Self::EMPTY, Self::EMPTY);
            let passed = node.select(!is_right).share();
            old = node.select(is_right);
            old.check_shareable();
            // SAFETY: the copy is a node that nothing else can reach. None of the three trees that
            // are overwritten has a share, and nothing here panics.
            unsafe {
                let slot = copy.root().id().address().cast::<Node<C>>();
                let (left, right) = (&raw mut (*slot).left, &raw mut (*slot).right);
                let (next, other) = select_unpredictable(is_right, (right, left), (left, right));
                other.write(passed);
                next.write(Self::from_id(old.id()));
                unpaid.0.write(copy);
                unpaid.0 = next;
            }
        }
        let (block, end) = (old.copy_block(0), unpaid.0);
        mem::forget(unpaid);
        // SAFETY: `end` has no share to give up. It is `self`, or lies in nodes that only `self` reaches.
        unsafe {
            end.write(block);
            &mut *end
        }
    }
}
