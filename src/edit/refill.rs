//! Moving entries between neighbouring blocks, before an insert into a full one or a removal from one
//! that has none to spare.
//!
//! Each step takes its slots and copies what is shared first, and only then moves entries, which cannot
//! fail. A block's *neighbour* is the nearest block on the other side of its parent's entry.

use std::iter::successors;
use std::mem::{self, needs_drop};

use crate::cpu;
use crate::node::{
    Edit, Entry, Mut, Node, Pivot, Side, Slot, Tree, bytes, capacity, has_heads, min_fill,
};
use crate::scheme;
use crate::tree::path::{along, at_edge, edge, unshare_for_joins};
use crate::tree::rank::block_at;

/// Makes room for one more entry in the block of `gap`, to which the way is not shared.
pub(super) fn make_room<C: Edit>(tree: &mut Tree<C>, gap: usize) {
    let (block, index) = match parent_of(tree, gap) {
        None => (&mut *tree, gap),
        Some((parent, side, index)) => {
            let count = count_to_even_out(parent, side, index);
            if count > 0 {
                return shift(parent, side, side.other(), count);
            }
            (parent.child_mut(side), index)
        }
    };
    if block.len() < capacity::<C>() {
        block.reserve(1);
    } else {
        unshare_for_joins(tree, gap, true);
        along(tree, gap, &mut |tree, _| {
            let is_block = tree.root().node().is_none();
            if is_block {
                split(tree, index);
            }
            is_block
        });
    }
}

/// How many entries a full block, about to get one at `index`, should give to its neighbour. Splitting
/// alone would leave blocks half empty.
fn count_to_even_out<C: Edit>(parent: &Node<C>, side: Side, index: usize) -> usize {
    let len = parent.child(side).len();
    if len < capacity::<C>() {
        return 0;
    }
    let room = capacity::<C>() - neighbour(parent, side).run().len();
    // Entries that are wide or own memory gain little from fuller blocks, and cost more to move.
    let is_plain = !needs_drop::<Entry<C>>() && size_of::<Entry<C>>() <= 32;
    if index == edge(side, len) {
        // This looks like one of a sorted series, which will not come back to the neighbour.
        room
    } else if is_plain && room > capacity::<C>() / 8 {
        room / 2
    } else {
        0
    }
}

/// Turns a full block, about to get an entry at `index`, into a node between two blocks.
#[inline(never)]
fn split<C: Edit>(tree: &mut Tree<C>, index: usize) {
    let len = tree.len();
    // A sorted series goes on at the same end, so that side gets as few entries as it may.
    let (side, count) = match index {
        0 => (Side::Left, min_fill::<C>()),
        _ if index == len => (Side::Right, min_fill::<C>()),
        _ => (Side::Right, (len - 1) / 2),
    };
    let mut new = Tree::block(len);
    let (mut old_block, mut new_block) = (tree.block_mut(), new.block_mut());
    let pivot = Pivot::new_with(|| {
        old_block.give(side, count, &mut new_block);
        old_block.remove(edge(side, old_block.len() - 1))
    });
    old_block.lengthen_prefix();
    new_block.lengthen_prefix();
    old_block.refresh();
    new_block.refresh();
    let (left, right) = side.orient(tree.take(), new);
    *tree = scheme::join(left, pivot, right);
}

/// Gives the block of `gap`, which lies under a node and on an unshared way, more entries: some of its
/// neighbour's, or all.
pub(super) fn refill<C: Edit>(tree: &mut Tree<C>, gap: usize) {
    let (parent, side, _) = parent_of(tree, gap).expect("the block is under a node");
    let (own, other) = (parent.child(side).slot(), neighbour(parent, side));
    other.prefetch_whole();
    prefetch_strings(parent, side);
    let (len, other_len) = (own.run().len(), other.run().len());
    // A merged block keeps some room, or a few inserts would split it again, unless it looks like the head
    // of a queue. Where there is a choice, no new slot is taken, so that entries can still be removed when
    // memory has run out.
    let spare = if gap == 0 { 0 } else { capacity::<C>() / 8 };
    let merges_well = len + other_len < capacity::<C>() - spare && other.room() > len;
    if other_len > min_fill::<C>() && !merges_well {
        let count = (other_len - len).div_ceil(2).min(own.room().max(1));
        return shift(parent, side, side, count);
    }
    at_edge(parent.child_mut(side.other()), side, &mut |other| {
        other.reserve(len + 1);
    });
    unshare_for_joins(tree, gap, false);
    // These have summaries to drop, which may panic.
    let mut husks = None;
    along(tree, gap, &mut |tree, mut gap| {
        let node = tree.root().node().expect("the block is under a node");
        let is_parent = node.select(node.pass_gap(&mut gap)).node().is_none();
        if is_parent {
            husks = Some(merge(tree, side));
        }
        is_parent
    });
}

/// Starts loading what the next [`refill`] of the outermost block on `side` will read. A queue gets there soon.
pub(super) fn prepare_next_refill<C: Edit>(tree: &Tree<C>, side: Side) {
    let parents = successors(tree.root().node(), |node| node.child(side).node());
    if let Some(parent) = parents.last() {
        let blocks = successors(Some(parent.child(side.other())), |tree| {
            Some(tree.node()?.child(side))
        });
        blocks
            .last()
            .expect("there is a first")
            .slot()
            .prefetch_whole();
        prefetch_strings(parent, side);
    }
}

/// Starts loading the parent's string key and the nearest in its block on `side`, from which a refill works
/// out the new heads.
#[inline(always)]
fn prefetch_strings<C: Edit>(parent: &Node<C>, side: Side) {
    if has_heads::<C>() {
        let keys = parent.child(side).run().keys();
        let nearest = side.orient(keys.last(), keys.first()).1;
        for key in nearest.into_iter().chain([&parent.key]) {
            cpu::prefetch(bytes(key).as_ptr(), 1);
        }
    }
}

/// Moves the block on `side` of the root, and the root's entry, into the neighbour, which has room.
/// Returns the empty block and the root's summary.
fn merge<C: Edit>(tree: &mut Tree<C>, side: Side) -> (Tree<C>, C::S) {
    let (left, pivot, right) = tree.take().expose();
    let (other, mut own) = side.orient(left, right);
    let (entry, summary) = pivot.into_parts();
    let mut entry = Some(entry);
    *tree = other;
    at_edge(tree, side, &mut |neighbour| {
        let (mut own, mut neighbour) = (own.block_mut(), neighbour.block_mut());

        let entry = entry.take().expect("there is one neighbour");
        neighbour.insert(edge(side, neighbour.len()), entry);
        own.give(side.other(), own.len(), &mut neighbour);
        neighbour.refresh();
    });
    (own, summary)
}

/// Shifts `count` entries in the direction `toward`, through the parent's entry, between its block on
/// `side` and the neighbour.
fn shift<C: Edit>(parent: &mut Node<C>, side: Side, toward: Side, count: usize) {
    let (other, own) = side.orient(&mut parent.left, &mut parent.right);
    let (key, value) = (&mut parent.key, &mut parent.value);
    at_edge(other, side, &mut |neighbour| {
        let (left, right) = side.orient(neighbour, &mut *own);
        let (from, to) = toward.orient(left, right);
        let (mut from, mut to) = (from.block_mut(), to.reserve(count));
        // The last entry to leave becomes the parent's, whose own goes first.
        let mut entry = from.remove(toward.orient(count - 1, from.len() - count).1);
        mem::swap(&mut entry.0, key);
        mem::swap(&mut entry.1, value);
        to.insert(edge(toward.other(), to.len()), entry);
        from.give(toward, count - 1, &mut to);
        from.refresh();
        to.refresh();
    });
    parent.left_len = parent.left.len() as u32;
    parent.refresh();
}

/// The parent of the block of `gap`, the block's side of it, and the gap's index in the block.
fn parent_of<C: Edit>(
    mut tree: &mut Tree<C>,
    mut gap: usize,
) -> Option<(&mut Node<C>, Side, usize)> {
    loop {
        let Mut::Node(node) = tree.edit() else {
            return None;
        };
        let is_right = node.pass_gap(&mut gap);
        if node.select(is_right).node().is_none() {
            return Some((node, Side::right_if(is_right), gap));
        }
        tree = node.select_mut(is_right);
    }
}

fn neighbour<C: Edit>(parent: &Node<C>, side: Side) -> Slot<'_, C> {
    let other = parent.child(side.other());
    block_at(other, edge(side, other.len())).0.slot()
}
