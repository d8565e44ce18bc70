//! The paper's `insert` and `delete`, and edits of one entry in place.
//!
//! The paper splits and joins for each key. Here an edit changes one block and the ranks above it, and joins only above
//! a block that has split or become underfull.

use std::mem::{self, needs_drop};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::arena::{Granted, granted};
use crate::node::summary::{Monoid, Summary};
use crate::node::{
    Edit, Entry, Mut, NodeMut, Path, Side, Tree, capacity, checked_len, has_summary, min_fill,
    min_outer_fill, width,
};
use crate::order::Order;
use crate::search::key::seek;
use crate::tree::join::{along, clear_if_empty, settle, take};

/// Inserts `entry` at the gap that `at` leads to. Afterwards `at` leads to the new entry.
#[inline(always)]
pub(crate) fn insert<C: Edit>(at: &mut Path<'_, C>, entry: Entry<C>) {
    if const { has_summary::<C>() } && at.rank() == at.tree_len() {
        // The new entry comes last, so each summary above it can be combined with its summary instead of being folded
        // again.
        let last = C::S::of(&entry.0, &entry.1);
        return insert_by_difference(at, entry, |all| *all = all.combine(&last));
    }
    insert_and_fold(at, entry);
}

/// As [`insert`], but no summary is made before the entry is in the tree.
#[inline(always)]
fn insert_and_fold<C: Edit>(at: &mut Path<'_, C>, entry: Entry<C>) {
    checked_len(at.tree_len() as u64 + 1);
    prepare_insert(at);
    at.insert(entry);
    restore_summaries(at);
}

/// Sets the value of `key`, and returns the old value. An equal key that is in the tree stays.
#[inline(always)]
pub(crate) fn put<C: Edit, O: Order<C::K>>(
    tree: &mut Tree<C>,
    key: C::K,
    value: C::V,
    order: &O,
) -> Option<C::V> {
    match seek(tree, &key, order) {
        Ok(at) => {
            drop(key);
            Some(modify(at, |old| mem::replace(old, value)))
        }
        Err(mut at) => {
            insert(&mut at, (key, value));
            None
        }
    }
}

/// Adds `key` to a set. If an equal key is there, it returns the one that is left out: the old key if `replaces`, or
/// else `key`.
#[inline(always)]
pub(crate) fn add_key<C: Edit<V = (), S = ()>, O: Order<C::K>>(
    tree: &mut Tree<C>,
    key: C::K,
    replaces: bool,
    order: &O,
) -> Option<C::K> {
    match seek(tree, &key, order) {
        Ok(mut at) if replaces => Some(mem::replace(at.entry_mut().0, key)),
        Ok(_) => Some(key),
        Err(mut at) => {
            insert(&mut at, (key, ()));
            None
        }
    }
}

/// Copies and splits slots until the gap lies in a writable block with room for an entry.
#[inline(always)]
pub(super) fn prepare_insert<C: Edit>(at: &mut Path<'_, C>) {
    while !at.can_insert() {
        if at.is_tree_empty() {
            start_block(at.tree());
        }
        at.unshare_gap();
        if !at.can_insert() {
            let gap = at.rank();
            make_room(at.tree(), gap);
        }
    }
}

/// Gives an empty tree its first block.
#[inline(never)]
fn start_block<C: Edit>(tree: &mut Tree<C>) {
    *tree = granted(Tree::first_block());
}

#[inline(always)]
fn restore_summaries<C: Edit>(at: &mut Path<'_, C>) {
    if const { has_summary::<C>() } {
        at.tree().restore_summaries();
    }
}

/// Makes room in the block that holds `gap`: by moving it to a larger slot, by shifting entries to a neighbour, or by a
/// split.
#[inline(never)]
fn make_room<C: Edit>(tree: &mut Tree<C>, gap: usize) {
    along(tree, gap, &mut |tree, gap| {
        if let Mut::Node(node) = tree.edit() {
            return granted(relieve_child(node, gap));
        }
        granted(match tree.len() < capacity::<C>() {
            true => tree.reserve(1),
            false => tree.split_root(split_point::<C>(tree.len(), gap)),
        });
        true
    });
    tree.expect_append(gap == tree.len());
}

/// If `gap` lies in a full block directly below `node`, shifts entries to a neighbouring block or splits the block, and
/// returns `true`. A split needs room in `node`. Shifting comes first, since splits alone would leave blocks half
/// empty.
fn relieve_child<C: Edit>(mut node: NodeMut<'_, C>, gap: usize) -> Granted<bool> {
    let (parent, index) = (node.get(), node.get().child_of_gap(gap));
    if parent.child(index).node().is_some() || parent.child_len(index) < capacity::<C>() {
        return Ok(false);
    }
    // Entries that are wide or own memory gain little from fuller blocks, and cost more to move.
    let is_plain = !needs_drop::<Entry<C>>() && size_of::<Entry<C>>() <= 32;
    let count_toward = |side: Side| {
        let other = side.orient(index.wrapping_sub(1), index + 1).1;
        if other > parent.count() || parent.child(other).node().is_some() {
            return 0;
        }
        let room = capacity::<C>() - parent.child_len(other);
        if gap == side.orient(parent.rank(index), parent.child_start(index)).1 {
            // An insert at the block's far end is probably one of a sorted series, which will not come back to the
            // neighbour. So the neighbour is filled.
            room.min(capacity::<C>() - min_fill::<C>())
        } else if is_plain && room > capacity::<C>() / 4 && !parent.child(other).is_shared() {
            room / 2
        } else {
            0
        }
    };
    let counts = [Side::Left, Side::Right].map(|side| (side, count_toward(side)));
    match counts[usize::from(counts[1].1 > counts[0].1)] {
        (side, count @ 1..) => node.shift(index - side.other().end(1), side, count)?,
        _ if parent.count() == width::<C>() => return Ok(false),
        _ => {
            let middle = split_point::<C>(capacity::<C>(), gap - parent.child_start(index));
            node.split_child(index, middle)?;
        }
    }
    Ok(true)
}

/// The index of the entry at which to split a block of `len` entries, when an insert at `gap` is to follow.
pub(super) fn split_point<C: Edit>(len: usize, gap: usize) -> usize {
    let last = len - 1;
    // An insert at an end is probably one of a sorted series, so the block at that end starts as empty as it may be.
    match gap {
        0 => min_fill::<C>(),
        _ if gap > last => last - min_fill::<C>(),
        _ => last / 2,
    }
}

/// Removes an entry.
#[inline(always)]
pub(crate) fn remove<C: Edit>(mut at: Path<'_, C>) -> Entry<C> {
    remove_leaving(&mut at, min_fill::<C>())
}

/// Removes an entry, and refills its block if fewer than `least` entries are left there. The path can be used again
/// once it has been moved.
#[inline(always)]
pub(super) fn remove_leaving<C: Edit>(at: &mut Path<'_, C>, least: usize) -> Entry<C> {
    if at.can_remove(1, least) {
        let entry = at.remove();
        restore_summaries(at);
        return entry;
    }
    let rank = at.rank();
    remove_and_settle(at.tree(), rank)
}

#[inline(never)]
fn remove_and_settle<C: Edit>(tree: &mut Tree<C>, rank: usize) -> Entry<C> {
    let mut taken = None;
    if tree.len() == 1 && tree.root().node().is_none() {
        // Queues and small sets often lose their only entry, which leaves nothing to settle.
        tree.take_from_block(rank, &mut taken);
        *tree = Tree::EMPTY;
    } else {
        along(tree, rank, &mut |tree, rank| {
            let is_here = tree
                .root()
                .node()
                .is_none_or(|node| node.find_rank(rank).is_ok());
            if is_here {
                take(tree, rank, &mut taken);
            }
            is_here
        });
        settle(tree);
    }
    taken.expect("the rank is in the tree")
}

/// Removes the entry of `rank`, if there is one.
pub(crate) fn remove_at<C: Edit>(tree: &mut Tree<C>, rank: usize) -> Option<Entry<C>> {
    (rank < tree.len()).then(|| remove(Path::to_entry(tree, rank)))
}

/// Removes the outermost entry on `side`.
#[inline(always)]
pub(crate) fn pop<C: Edit>(tree: &mut Tree<C>, side: Side) -> Option<Entry<C>> {
    let at = &mut Path::outermost(tree, side)?;
    Some(remove_leaving(at, min_outer_fill::<C>()))
}

/// Runs `f` on an entry's value, then restores the summaries above it, even if `f` panicked.
// Unoptimised builds do not inline it, since its copies of a large value would enlarge the caller's frame.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn modify<C: Edit, R>(mut at: Path<'_, C>, f: impl FnOnce(&mut C::V) -> R) -> R {
    let (_, value) = at.entry_mut();
    if const { !has_summary::<C>() } {
        return f(value);
    }
    let outcome = catch_unwind(AssertUnwindSafe(|| f(value)));
    restore_summaries(&mut at);
    outcome.unwrap_or_else(|panic| resume_unwind(panic))
}

/// Replaces an entry's value with what `f` makes of it, or removes the entry if `f` returns `None`.
#[inline]
pub(crate) fn alter<C: Edit>(mut at: Path<'_, C>, f: impl FnOnce(C::V) -> Option<C::V>) {
    // A value with no destructor is cheap to clone, so `f` gets a clone, and the entry survives a panic in `f`.
    if const { !needs_drop::<C::V>() } {
        match f(C::clone_value(at.entry().1)) {
            Some(value) => modify(at, |old| *old = value),
            None => drop(remove(at)),
        }
    } else if at.can_remove(1, min_fill::<C>()) {
        let (key, value) = at.remove();
        match f(value) {
            Some(value) => insert_and_fold(&mut at, (key, value)),
            None => restore_summaries(&mut at),
        }
    } else {
        let rank = at.rank();
        take_and_put_back(at.tree(), rank, f);
    }
}

/// [`alter`] for an entry that a plain removal cannot take from its block. Room is made first, so that putting the
/// entry back needs no new slot.
fn take_and_put_back<C: Edit>(
    tree: &mut Tree<C>,
    rank: usize,
    f: impl FnOnce(C::V) -> Option<C::V>,
) {
    // An entry that is taken from a node is put back at the start of the block after it, which must have room.
    let mut after = Path::at(tree, rank + 1);
    after.unshare_gap();
    if after.is_at_block_start() {
        prepare_insert(&mut after);
    }
    let mut taken = None;
    take(tree, rank, &mut taken);
    let (key, value) = taken.expect("the rank is in the tree");
    match catch_unwind(AssertUnwindSafe(|| f(value))) {
        Ok(Some(value)) => insert_and_fold(&mut Path::at(tree, rank), (key, value)),
        Ok(None) => {}
        Err(panic) => {
            clear_if_empty(tree);
            resume_unwind(panic);
        }
    }
    settle(tree);
}

/// As [`insert`], where `adjust` adds the new entry to any summary that covers the gap. That usually saves folding the
/// block and the nodes above it again.
#[inline]
pub(crate) fn insert_by_difference<C: Edit>(
    at: &mut Path<'_, C>,
    entry: Entry<C>,
    adjust: impl Fn(&mut C::S),
) {
    checked_len(at.tree_len() as u64 + 1);
    if at.has_room() && at.keep_summaries() {
        at.insert(entry);
        at.adjust_summaries(adjust);
    } else {
        insert_and_fold(at, entry);
    }
}

/// As [`remove`], where `adjust` takes the entry out of any summary that covers it.
pub(crate) fn remove_by_difference<C: Edit>(mut at: Path<'_, C>, adjust: impl Fn(&mut C::S)) {
    if at.keep_summaries() {
        let removed = at.can_remove(1, min_fill::<C>()).then(|| at.remove());
        if removed.is_some() {
            return at.adjust_summaries(adjust);
        }
        at.adjust_summaries(|_| {});
    }
    remove(at);
}

/// As [`modify`], where `adjust` updates any summary that covers the entry, given what `f` returned. If `f` panics, it
/// must leave the value unchanged.
#[inline(always)]
pub(crate) fn modify_by_difference<C: Edit, R>(
    at: &mut Path<'_, C>,
    f: impl FnOnce(&mut C::V) -> R,
    adjust: impl Fn(&mut C::S, &R),
) -> R {
    let are_kept = at.keep_summaries();
    let result = f(at.entry_mut().1);
    match are_kept {
        true => at.adjust_summaries(|summary| adjust(summary, &result)),
        false => restore_summaries(at),
    }
    result
}
