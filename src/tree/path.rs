//! Editing a subtree in place, and restoring counts and balance on the path above it.

use std::hint::select_unpredictable;

use super::join::{is_filled, join};
use crate::node::{Edit, Mut, Node, Shape, Side, Tree, checked_len};

/// Visits each subtree on the way to the gap `rank`, with the gap's rank in it, until `visit`
/// says that it has finished. `visit` may put any valid tree in the subtree's place. On the way
/// back, counts, summaries, fill and balance are restored.
pub(crate) fn along<C: Edit>(
    tree: &mut Tree<C>,
    rank: usize,
    visit: &mut dyn FnMut(&mut Tree<C>, usize) -> bool,
) {
    if visit(tree, rank) {
        return;
    }
    let Mut::Node(node) = tree.edit() else {
        unreachable!("the visit finishes at a block")
    };
    let (side, rank) = turn(node, rank);
    let child = node.child_mut(side);
    let (old_len, old_word) = (child.len(), child.root().word());
    along(child, rank, visit);
    if child.root().word() == old_word && is_filled(child.root()) {
        let len = child.len();
        node.len = checked_len((node.len as usize - old_len) as u64 + len as u64);
        if side == Side::Left {
            node.left_len = len as u32;
        }
        node.refresh();
    } else {
        let (left, pivot, right) = tree.take().expose();
        *tree = join(left, pivot, right);
    }
}

/// Lets `edit` replace the outermost block on `side`.
pub(crate) fn at_edge<C: Edit>(tree: &mut Tree<C>, side: Side, edit: &mut dyn FnMut(&mut Tree<C>)) {
    along(tree, edge(side, tree.len()), &mut |tree, _| {
        let is_block = tree.root().node().is_none();
        if is_block {
            edit(tree);
        }
        is_block
    });
}

/// The outermost gap on `side` of `len` entries.
pub(crate) fn edge(side: Side, len: usize) -> usize {
    side.orient(0, len).1
}

/// The child that holds the gap `rank`, and the gap's rank in it.
#[inline(always)]
pub(crate) fn turn<C: Shape>(node: &Node<C>, rank: usize) -> (Side, usize) {
    let middle = node.left_len as usize;
    select_unpredictable(
        rank <= middle,
        (Side::Left, rank),
        (Side::Right, rank.wrapping_sub(middle + 1)),
    )
}
