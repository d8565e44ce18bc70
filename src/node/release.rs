//! Giving up a share, and freeing what only that share kept alive.

use std::hint::select_unpredictable;
use std::mem;

use super::layout::{BlockHeader, layout_for};
use super::slot::{is_shared, shares};
use super::{Drain, Node, Shape};
use crate::arena::{self, Frees, Id, Kind};
use crate::cpu;

/// How many slots of a level are freed together.
const WIDTH: usize = 32;

/// # Safety
/// `id` is a slot of shape `C`, and the caller gives up one share of it.
#[inline(never)]
pub(super) unsafe fn release<C: Shape>(id: Id) {
    let (kind, slot) = id.locate();
    // SAFETY: the caller's promise.
    unsafe {
        match kind {
            _ if !was_last_share(slot) => {}
            Kind::Block => drop(Drain::<C>::of_own_block(id, slot)),
            Kind::Node if const { mem::needs_drop::<(C::K, C::V, C::S)>() } => {
                Node::<C>::destroy(id, slot.cast())
            }
            Kind::Node => free_path::<C>(id),
        }
    }
}

/// Gives up one share, and says whether it was the last. If so, the slot is the caller's.
///
/// # Safety
/// `slot` is a live node or block, of which the caller has a share.
#[inline(always)]
unsafe fn was_last_share(slot: *mut u8) -> bool {
    // SAFETY: the caller's share keeps the slot alive.
    unsafe { shares(slot) }.release()
}

/// # Safety
/// `slot` is a live node of shape `C`.
#[inline(always)]
unsafe fn children<C: Shape>(slot: *mut u8) -> [Id; 2] {
    // SAFETY: the caller's promise.
    let node = unsafe { &*slot.cast::<Node<C>>() };
    [node.left.root().id(), node.right.root().id()]
}

/// Frees a slot whose entries need no drop, and what only it shares. That is often one path, which
/// an edit has copied, and whose slots the next edit can use. At a fork, `free_levels` takes over.
///
/// # Safety
/// The caller has given up the last share of this slot of shape `C`.
unsafe fn free_path<C: Shape>(mut id: Id) {
    // SAFETY: `id` is always a slot that nothing names. A node's shares of its children are read
    // before it is freed, and each is then given up once.
    unsafe {
        while let (Kind::Node, slot) = id.locate() {
            let [left, right] = children::<C>(slot);
            if left.is_none() || right.is_none() {
                return free_levels::<C>(&[id], &mut [Frees::new(), Frees::new()]);
            }
            let (next, passed) =
                select_unpredictable(is_shared(left.address()), (right, left), (left, right));
            if !is_shared(passed.address()) {
                return free_levels::<C>(&[id], &mut [Frees::new(), Frees::new()]);
            }
            arena::recycle(id, Kind::Node, Node::<C>::layout());
            if was_last_share(passed.address()) {
                free_levels::<C>(&[passed], &mut [Frees::new(), Frees::new()]);
            }
            if !was_last_share(next.address()) {
                return;
            }
            id = next;
        }
        let capacity = (*id.address().cast::<BlockHeader<C::S>>()).capacity;
        arena::recycle(id, Kind::Block, layout_for::<C>(capacity.into()));
    }
}

/// Frees slots whose entries need no drop, and what only they share. It goes a level at a time, so
/// that the cache misses on the children's counts overlap. `frees` has one batch for each kind.
///
/// # Safety
/// The caller has given up the last share of each of these slots of shape `C`.
unsafe fn free_levels<C: Shape>(dead: &[Id], frees: &mut [Frees; 2]) {
    for dead in dead.chunks(WIDTH) {
        let mut below = [Id::NONE; 2 * WIDTH];
        // SAFETY: the caller's promise, and `free_level` makes the same one for what it lists.
        unsafe {
            let count = free_level::<C>(dead, &mut below, frees);
            free_levels::<C>(&below[..count], frees);
        }
    }
}

/// Frees up to `WIDTH` slots, lists in `below` the children whose last share they held, and says how
/// many those are. It is never inlined, so that its scratch space is not part of every level's frame.
///
/// # Safety
/// As for [`free_levels`].
#[inline(never)]
unsafe fn free_level<C: Shape>(
    dead: &[Id],
    below: &mut [Id; 2 * WIDTH],
    frees: &mut [Frees; 2],
) -> usize {
    let mut count = 0;
    for &id in dead {
        let (kind, slot) = id.locate();
        if kind == Kind::Node {
            // SAFETY: the slot is a node, and ours.
            for child in unsafe { children::<C>(slot) } {
                cpu::prefetch(child.address(), 1);
                below[count] = child;
                count += usize::from(!child.is_none());
            }
        }
        // SAFETY: the slot is ours, and its shares of its children have passed to `below`.
        unsafe { frees[kind as usize].add(id) };
    }
    // Dead and shared children come in no order, so they are parted without a branch.
    let (mut shared, mut shared_count, mut dead_count) = ([Id::NONE; 2 * WIDTH], 0, 0);
    for index in 0..count {
        let child = below[index];
        // SAFETY: each of `below` stands for one share.
        let is_shared = unsafe { is_shared(child.address()) };
        (shared[shared_count], below[dead_count]) = (child, child);
        shared_count += usize::from(is_shared);
        dead_count += usize::from(!is_shared);
    }
    for &child in &shared[..shared_count] {
        // SAFETY: as above.
        if unsafe { was_last_share(child.address()) } {
            below[dead_count] = child;
            dead_count += 1;
        }
    }
    dead_count
}
