//! Editing a subtree in place, and restoring counts and balance on the path above it.

use crate::node::{Edit, Mut, Side, Tree, checked_len};
use crate::scheme;

/// Visits each subtree on the way to `gap`, with the gap's rank in it, until `visit` says that it has
/// finished. `visit` may put any valid tree in the subtree's place that has some of its keys, and is full
/// enough to be a child. On the way back, counts, summaries and balance are restored.
pub(crate) fn along<C: Edit>(
    tree: &mut Tree<C>,
    mut gap: usize,
    visit: &mut dyn FnMut(&mut Tree<C>, usize) -> bool,
) {
    if visit(tree, gap) {
        return;
    }
    let Mut::Node(node) = tree.edit() else {
        unreachable!("the visit finishes at a block")
    };
    let is_right = node.pass_gap(&mut gap);
    let child = node.select_mut(is_right);
    let (old_len, old_word) = (child.len(), child.root().word());
    along(child, gap, visit);
    if child.root().word() == old_word {
        let len = child.len();
        checked_len((node.len as usize - old_len) as u64 + len as u64);
        node.add_to_counts(is_right, len.wrapping_sub(old_len) as i32);
        node.refresh_above(Side::right_if(is_right));
    } else {
        let (left, pivot, right) = tree.take().expose();
        *tree = scheme::join(left, pivot, right);
    }
}

/// Lets `edit` replace the outermost block on `side`, as [`along`] does.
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
#[inline(always)]
pub(crate) fn edge(side: Side, len: usize) -> usize {
    side.orient(0, len).1
}

/// Copies the shared nodes that the joins of [`along`] may expose, once a node has been added, or else
/// removed, at the end of the way to `gap`. Those joins then neither clone nor allocate.
pub(crate) fn unshare_for_joins<C: Edit>(mut tree: &mut Tree<C>, mut gap: usize, is_added: bool) {
    while let Mut::Node(node) = tree.edit() {
        let is_right = node.pass_gap(&mut gap);
        let reach = scheme::reach(node, Side::right_if(is_right), is_added);
        if reach > 0 {
            unshare_spine(&mut node.left, Side::Right, reach);
            unshare_spine(&mut node.right, Side::Left, reach);
        }
        tree = node.select_mut(is_right);
    }
}

/// Copies the shared ones among the first `count` nodes of the spine on `side`.
fn unshare_spine<C: Edit>(tree: &mut Tree<C>, side: Side, count: usize) {
    if count > 0
        && tree.root().node().is_some()
        && let Mut::Node(node) = tree.edit()
    {
        unshare_spine(node.child_mut(side), side, count - 1);
    }
}
