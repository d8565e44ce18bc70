//! The paper's `insert` and `delete`, and edits of one entry in place.
//!
//! The paper splits and joins for each. Here an edit changes one block and the counts above it. If the
//! block is shared, full or about to fall under the fill rule, that is put right first, by steps that
//! each keep all entries. So whatever panics, no other entry is lost.

use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::refill::{make_room, prepare_next_refill, refill};
use crate::node::{
    BlockMut, Descend, Drain, Edit, Entry, Mut, Side, Tree, checked_len, defer_summary_panics,
    has_heads, has_summary, min_fill,
};
use crate::order::may_be_text;
use crate::search::position::Position;

/// Inserts at a gap. `at` is then the new entry.
#[inline(always)]
pub(crate) fn insert<C: Edit>(at: &mut Position<'_, C>, entry: Entry<C>) {
    checked_len(at.path.tree_len() as u64 + 1);
    defer_summary_panics::<C, _>(
        #[inline(always)]
        || insert_in_block(at, entry),
    );
}

#[inline(always)]
fn insert_in_block<C: Edit>(at: &mut Position<'_, C>, entry: Entry<C>) {
    let mut block = loop {
        match at.path.block_mut() {
            Some(block) if block.room() > 0 => break block,
            _ => at.detour(prepare_insert),
        }
    };
    let prefix = block.prefix();
    block.insert(at.index, entry);
    let is_prefix_shorter = has_heads::<C>() && block.prefix() < prefix;
    at.path.add_to_counts(1);
    if const { has_summary::<C>() }
        || (const { may_be_text::<C::K>() } && is_prefix_shorter && at.path.depth() > 0)
    {
        at.detour(|at| {
            let rank = at.rank();
            refresh_path(at.path.tree(), rank, true);
            at.go_to_entry(rank);
        });
    }
}

/// Takes one step toward an unshared block with room.
#[inline(never)]
fn prepare_insert<C: Edit>(at: &mut Position<'_, C>) {
    if at.path.is_writable() || at.path.tree_len() == 0 {
        let gap = at.rank();
        make_room(at.path.tree(), gap);
        at.go_to_gap(gap);
    } else {
        at.path.unshare_block();
    }
}

/// Whether an entry can be taken out of `block` with nothing more to do but count.
#[inline(always)]
fn can_spare<C: Edit>(block: &BlockMut<'_, C>, is_root: bool) -> bool {
    !has_summary::<C>()
        && if is_root {
            block.len() > 1 && !is_sparse(block)
        } else {
            block.len() > min_fill::<C>()
        }
}

/// Whether a block that is a whole tree should move to a smaller slot.
#[inline(always)]
fn is_sparse<C: Edit>(block: &BlockMut<'_, C>) -> bool {
    block.room() > 7 * block.len() && block.room() * size_of::<Entry<C>>() > 256
}

/// Removes an entry.
#[inline(always)]
pub(crate) fn remove<C: Edit>(mut at: Position<'_, C>) -> Entry<C> {
    let is_root = at.path.depth() == 0;
    match at.path.block_mut() {
        Some(mut block) if can_spare(&block, is_root) => {
            let entry = block.remove(at.index);
            at.path.add_to_counts(-1);
            entry
        }
        _ => {
            let mut entry = None;
            at.detour(|at| entry = Some(remove_with_care(at)));
            entry.expect("the detour was taken")
        }
    }
}

#[inline(never)]
fn remove_with_care<C: Edit>(at: &mut Position<'_, C>) -> Entry<C> {
    let rank = at.rank();
    if at.path.tree_len() == 1 {
        at.path.unshare_block();
        return (Drain::new(at.path.tree().take()).next()).expect("the tree has an entry");
    }
    defer_summary_panics::<C, _>(|| {
        prepare_remove(at, rank);
        let mut block = at.path.block_mut().expect("the block is not shared");
        // A node's entry lies just past its gap. The one before it takes its place.
        let is_in_node = at.index == block.len();
        let mut entry = block.remove(at.index - usize::from(is_in_node));
        at.path.add_to_counts(-1);
        let rank = rank - usize::from(is_in_node);
        if is_in_node {
            at.go_to_entry(rank);
            let (key, value) = entry_mut(at);
            mem::swap(key, &mut entry.0);
            mem::swap(value, &mut entry.1);
        }
        if const { has_summary::<C>() }
            || (const { may_be_text::<C::K>() } && has_heads::<C>() && is_in_node)
        {
            refresh_path(at.path.tree(), rank, true);
        }
        entry
    })
}

/// Takes `at` to the gap of `rank`, in an unshared block that can spare an entry.
fn prepare_remove<C: Edit>(at: &mut Position<'_, C>, rank: usize) {
    if at.path.end().node().is_some() {
        at.go_to_gap(rank);
    }
    if !at.path.is_writable() {
        at.path.unshare_block();
    }
    let is_root = at.path.depth() == 0;
    let block = at.path.block_mut().expect("the block is not shared");
    let len = block.len();
    if is_root && is_sparse(&block) {
        at.path.tree().try_resize(2 * len);
    } else if !is_root && len <= min_fill::<C>() {
        refill(at.path.tree(), rank);
    } else {
        return;
    }
    at.go_to_gap(rank);
    if !at.path.is_writable() {
        at.path.unshare_block();
    }
}

/// Removes the outermost entry on `side`.
#[inline(always)]
pub(crate) fn pop<C: Edit>(tree: &mut Tree<C>, side: Side) -> Option<Entry<C>> {
    // No user's code runs here, so the counts can be changed on the one way down, and put back.
    let (end, depth) = add_along_spine(tree, side, usize::MAX, -1);
    if let Some(mut block) = end.unshared_block()
        && can_spare(&block, depth == 0)
    {
        return Some(block.remove(side.orient(0, block.len() - 1).1));
    }
    pop_with_care(tree, side, depth)
}

#[inline(never)]
fn pop_with_care<C: Edit>(tree: &mut Tree<C>, side: Side, depth: usize) -> Option<Entry<C>> {
    let is_unshared = add_along_spine(tree, side, depth, 1)
        .0
        .unshared_block()
        .is_some_and(|block| !can_spare(&block, false));
    let rank = side.orient(0, tree.len().checked_sub(1)?).1;
    if is_unshared && depth > 0 && !has_summary::<C>() {
        refill(tree, rank);
        prepare_next_refill(tree, side);
        return pop(tree, side);
    }
    Some(remove_with_care(&mut Position::of_entry(tree, rank)))
}

/// Adds `change` to the counts of up to `most` unshared nodes on the spine on `side`. Returns the
/// subtree below them, and how many they were.
#[inline(always)]
fn add_along_spine<C: Edit>(
    mut tree: &mut Tree<C>,
    side: Side,
    most: usize,
    change: i32,
) -> (&mut Tree<C>, usize) {
    let mut depth = 0;
    while depth != most {
        match tree.unshared_node() {
            Ok(node) => {
                node.add_to_counts(side == Side::Right, change);
                (tree, depth) = (node.child_mut(side), depth + 1);
            }
            Err(end) => return (end, depth),
        }
    }
    (tree, depth)
}

/// Copies what is shared on the way to an entry. `at` is left at that entry, even by a panic, which its
/// owner may outlive.
#[inline(always)]
fn unshare<C: Edit>(at: &mut Position<'_, C>) {
    if !at.path.is_writable() {
        let mut outcome = Ok(());
        at.detour(|at| outcome = try_unshare(at));
        outcome.unwrap_or_else(|panic| resume_unwind(panic));
    }
}

#[inline(never)]
fn try_unshare<C: Edit>(at: &mut Position<'_, C>) -> std::thread::Result<()> {
    let (rank, is_in_node) = (at.rank(), at.path.end().node().is_some());
    let outcome = catch_unwind(AssertUnwindSafe(|| at.path.unshare_block()));
    if is_in_node || outcome.is_err() {
        at.go_to_entry(rank);
    }
    outcome
}

/// An entry, unshared. The caller keeps the key's order, and any summary, right.
#[inline(always)]
pub(crate) fn entry_mut<'p, C: Edit>(at: &'p mut Position<'_, C>) -> (&'p mut C::K, &'p mut C::V) {
    unshare(at);
    let (keys, values) = at.path.entries().expect("the way is not shared");
    (&mut keys[at.index], &mut values[at.index])
}

/// As [`entry_mut`], for the value, and for as long as the tree is borrowed.
#[inline(always)]
pub(crate) fn into_value_mut<C: Edit>(at: Position<'_, C>) -> &mut C::V {
    let (_, values, index) = into_run_mut(at);
    &mut values[index]
}

/// The run that holds an entry, unshared, and the entry's index in it.
#[inline(always)]
pub(crate) fn into_run_mut<C: Edit>(mut at: Position<'_, C>) -> (&[C::K], &mut [C::V], usize) {
    unshare(&mut at);
    let (keys, values) = at.path.into_entries().expect("the way is not shared");
    (keys, values, at.index)
}

/// Runs `f` on an entry's value, then mends the summaries above it, even if `f` panicked.
#[inline(always)]
pub(crate) fn modify<C: Edit, R>(mut at: Position<'_, C>, f: impl FnOnce(&mut C::V) -> R) -> R {
    if const { !has_summary::<C>() } {
        return f(into_value_mut(at));
    }
    let (rank, (_, value)) = (at.rank(), entry_mut(&mut at));
    let outcome = catch_unwind(AssertUnwindSafe(|| f(value)));
    defer_summary_panics::<C, _>(|| refresh_path(at.path.tree(), rank, false));
    outcome.unwrap_or_else(|panic| resume_unwind(panic))
}

/// As [`modify`], where `adjust` can bring any summary that covers the entry up to date, so that no
/// block is folded again. Neither function may panic.
#[inline(always)]
pub(crate) fn modify_by_difference<C: Edit>(
    mut at: Position<'_, C>,
    f: impl FnOnce(&mut C::V),
    adjust: impl Fn(&mut C::S),
) {
    f(entry_mut(&mut at).1);
    let (mut rank, mut tree) = (at.rank(), at.path.tree());
    loop {
        let node = match tree.edit() {
            Mut::Node(node) => node,
            Mut::Block(mut block) => return adjust(block.summary_mut()),
            Mut::Empty => unreachable!("the entry is in the tree"),
        };
        adjust(&mut node.summary);
        if rank == node.left_len as usize {
            return;
        }
        let is_right = node.pass_gap(&mut rank);
        tree = node.select_mut(is_right);
    }
}

/// Mends summaries and heads, from the bottom up, on the unshared way to the entry of `rank`, or on
/// to its gap.
#[inline(never)]
fn refresh_path<C: Edit>(tree: &mut Tree<C>, mut rank: usize, to_gap: bool) {
    match tree.edit() {
        Mut::Empty => {}
        Mut::Block(mut block) => block.refresh(),
        Mut::Node(node) if rank == node.left_len as usize => {
            if to_gap {
                refresh_path(&mut node.left, rank, to_gap);
            }
            node.refresh();
        }
        Mut::Node(node) => {
            let side = Side::right_if(node.pass_gap(&mut rank));
            refresh_path(node.child_mut(side), rank, to_gap);
            node.refresh_above(side);
        }
    }
}
