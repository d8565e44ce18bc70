//! The paper's `insert` and `delete`, and edits of one entry in place.
//!
//! The paper splits and joins for each. Here an edit descends, changes one block and fixes the
//! counts, and `join` is called only above a block that split or merged.
//!
//! A rank names an entry, and also the gap before it. Every gap lies in a block, and the way to it
//! passes the entry.

use std::hint::select_unpredictable;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::node::{
    BlockMut, Drain, Edit, Entry, Mut, Node, Shape, Side, Tree, capacity, checked_len, has_summary,
    min_fill,
};
use crate::search::position::Spot;
use crate::tree::join::{deal, join};
use crate::tree::path::{along, at_edge, edge, turn};
use crate::tree::rank;
use crate::tree::split::split_last;

/// Inserts at a spot where no equal key is, and returns the new entry's spot.
#[inline]
pub(crate) fn insert<C: Edit>(tree: &mut Tree<C>, spot: Spot, entry: Entry<C>) -> Spot {
    checked_len(tree.len() as u64 + 1);
    if spot.shared {
        unshare(tree, spot.rank);
    }
    if spot.room > 0 && !has_summary::<C>() {
        follow::<C, 1>(tree, &spot).insert(spot.index as usize, entry);
        Spot {
            block_len: spot.block_len + 1,
            // A copy may have got a smaller slot.
            room: 0,
            shared: false,
            ..spot
        }
    } else {
        insert_reshaping(tree, spot.rank, &mut Some(entry));
        Spot::by_rank(spot.rank)
    }
}

#[inline(never)]
fn insert_reshaping<C: Edit>(tree: &mut Tree<C>, rank: usize, entry: &mut Option<Entry<C>>) {
    guarded(tree, |tree| {
        along(tree, rank, &mut |tree, gap| {
            if tree.root().node().is_some() {
                even_out(tree, gap);
            } else if tree.len() == capacity::<C>() {
                let (left, median, right) = deal(
                    &mut [Drain::new(tree.take())],
                    capacity::<C>() / 2,
                    capacity::<C>(),
                );
                *tree = join(left, median, right);
            } else {
                let mut block = tree.reserve(1);
                block.insert(gap, entry.take().expect("one insertion"));
                block.refresh();
            }
            entry.is_none()
        });
    });
}

/// If the gap lies in a full block right under this node, makes room by shifting entries, through
/// the node's own, into the block on the other side. Halving alone would leave blocks half empty
/// after ascending inserts.
#[inline]
fn even_out<C: Edit>(tree: &mut Tree<C>, gap: usize) {
    let Some(node) = tree.root().node() else {
        return;
    };
    let (side, index) = turn(node, gap);
    let (full, other) = (node.child(side), node.child(side.other()));
    if full.node().is_some() || full.len() < capacity::<C>() {
        return;
    }
    let room = capacity::<C>() - rank::block_at(other, edge(side, other.len())).0.len();
    // An insert at the far end looks like one of a sorted series, so it fills the neighbour. Any other
    // shares the room out, if there is enough to be worth rewriting two blocks.
    let shifted = match index == edge(side, full.len()) {
        true => room,
        false if room > capacity::<C>() / 8 => room / 2,
        false => 0,
    };
    if shifted == 0 {
        return;
    }
    let (left, pivot, right) = tree.take().expose();
    let (mut other, mut full) = side.orient(left, right);
    let (word, mut pivot) = (pivot.node().word, Some(pivot));
    at_edge(&mut other, side, &mut |neighbour| {
        let (left, right) = side.orient(neighbour, &mut full);
        let at = if side == Side::Right {
            left.len() + shifted
        } else {
            left.len() - shifted
        };
        let middle = pivot.take().expect("one shift").drain();
        let dealt = deal(
            &mut [Drain::new(left.take()), middle, Drain::new(right.take())],
            at,
            capacity::<C>(),
        );
        (*left, pivot, *right) = (dealt.0, Some(dealt.1), dealt.2);
    });
    let (left, right) = side.orient(other, full);
    *tree = join(
        left,
        pivot.expect("the shift leaves a pivot").with_word(word),
        right,
    );
}

/// Removes the entry at a spot.
#[inline]
pub(crate) fn remove<C: Edit>(tree: &mut Tree<C>, spot: Spot) -> Entry<C> {
    if spot.shared {
        unshare(tree, spot.rank);
    }
    if spot.block_len as usize > min_fill::<C>() && !has_summary::<C>() {
        follow::<C, -1>(tree, &spot).remove(spot.index as usize)
    } else {
        remove_reshaping(tree, spot.rank)
    }
}

#[inline(never)]
fn remove_reshaping<C: Edit>(tree: &mut Tree<C>, rank: usize) -> Entry<C> {
    let mut removed = None;
    guarded(tree, |tree| {
        along(tree, rank, &mut |tree, rank| {
            match tree.root().node() {
                Some(node) if rank != node.left_len as usize => {}
                Some(_) => {
                    // The entry before it takes its place, and its word.
                    let (left, pivot, right) = tree.take().expose();
                    let (left, last) = split_last(left);
                    *tree = join(left, last.with_word(pivot.node().word), right);
                    removed = Some(pivot.into_entry());
                }
                None if tree.len() == 1 => removed = Drain::new(tree.take()).next(),
                None => {
                    let mut block = tree.block_mut();
                    removed = Some(block.remove(rank));
                    block.refresh();
                }
            }
            removed.is_some()
        });
    });
    removed.expect("the rank is in the tree")
}

/// The entry at a spot, unshared. The caller keeps the key's order, and any summary, right.
#[inline]
pub(crate) fn entry_mut<'a, C: Edit>(
    tree: &'a mut Tree<C>,
    spot: &Spot,
) -> (&'a mut C::K, &'a mut C::V) {
    let (keys, values, index) = if spot.block_len == 0 {
        run_mut(tree, spot.rank)
    } else {
        let block = if spot.shared {
            unshare(tree, spot.rank).block_mut()
        } else {
            follow::<C, 0>(tree, spot)
        };
        let (keys, values) = block.into_entries();
        (keys, values, spot.index as usize)
    };
    (&mut keys[index], &mut values[index])
}

/// The run that holds `rank`, unshared, and the index in it.
#[inline]
pub(crate) fn run_mut<C: Edit>(
    mut tree: &mut Tree<C>,
    mut rank: usize,
) -> (&mut [C::K], &mut [C::V], usize) {
    loop {
        match tree.edit() {
            Mut::Empty => unreachable!("the rank is in the tree"),
            Mut::Block(block) => {
                let (keys, values) = block.into_entries();
                return (keys, values, rank);
            }
            Mut::Node(node) if rank == node.left_len as usize => {
                return (
                    std::slice::from_mut(&mut node.key),
                    std::slice::from_mut(&mut node.value),
                    0,
                );
            }
            Mut::Node(node) => (tree, rank) = step(node, rank),
        }
    }
}

/// Runs `f` on the value at a spot, then mends the summaries above it, even if `f` panicked.
#[inline]
pub(crate) fn modify<C: Edit, R>(
    tree: &mut Tree<C>,
    spot: Spot,
    f: impl FnOnce(&mut C::V) -> R,
) -> R {
    let (_, value) = entry_mut(tree, &spot);
    if !has_summary::<C>() {
        return f(value);
    }
    let outcome = catch_unwind(AssertUnwindSafe(|| f(value)));
    guarded(tree, |tree| {
        along(tree, spot.rank, &mut |tree, rank| {
            match tree.edit() {
                Mut::Node(node) if rank != node.left_len as usize => return false,
                Mut::Node(node) => node.refresh(),
                Mut::Block(mut block) => block.refresh(),
                Mut::Empty => {}
            }
            true
        });
    });
    outcome.unwrap_or_else(|panic| resume_unwind(panic))
}

#[inline(always)]
fn step<C: Shape>(node: &mut Node<C>, rank: usize) -> (&mut Tree<C>, usize) {
    let (side, rank) = turn(node, rank);
    (
        select_unpredictable(side == Side::Left, &mut node.left, &mut node.right),
        rank,
    )
}

/// Copies what is shared on the way to the gap `rank`, and returns its block.
/// Done before anything is changed, so that a panic in `Clone` loses nothing.
#[inline(never)]
fn unshare<C: Edit>(mut tree: &mut Tree<C>, mut rank: usize) -> &mut Tree<C> {
    while !tree.root().is_shared() {
        if tree.root().node().is_none() {
            return tree;
        }
        let Mut::Node(node) = tree.edit() else {
            unreachable!("it is a node")
        };
        (tree, rank) = step(node, rank);
    }
    tree.copy_path(|node| {
        let (side, below) = turn(node, rank);
        rank = below;
        side == Side::Right
    })
}

/// The unshared block of a spot. It adds `CHANGE` to the counts on the way.
#[inline(always)]
fn follow<'a, C: Edit, const CHANGE: i32>(
    mut tree: &'a mut Tree<C>,
    spot: &Spot,
) -> BlockMut<'a, C> {
    let mut turns = spot.turns;
    loop {
        let node = match tree.edit() {
            Mut::Node(node) => node,
            Mut::Block(block) => return block,
            Mut::Empty => unreachable!("the spot is in a block"),
        };
        let is_right = turns & 1 == 1;
        if CHANGE != 0 {
            node.len = node.len.wrapping_add_signed(CHANGE);
            node.left_len = node
                .left_len
                .wrapping_add_signed(select_unpredictable(is_right, 0, CHANGE));
        }
        tree = select_unpredictable(is_right, &mut node.right, &mut node.left);
        turns >>= 1;
    }
}

/// Runs an edit that passes through invalid states. If it panics, the tree is left empty.
#[inline]
pub(crate) fn guarded<C: Shape>(tree: &mut Tree<C>, edit: impl FnOnce(&mut Tree<C>)) {
    let mut taken = tree.take();
    edit(&mut taken);
    *tree = taken;
}
