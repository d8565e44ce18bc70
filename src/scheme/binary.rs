//! What the paper's four schemes have in common: nodes of one entry, rotations, and blocks for leaves.
//!
//! The paper's functions come in mirrored pairs, such as `joinRight` and `joinLeft`. One function here
//! serves both: it is written as `joinRight`, with `side` for "right". Heights, colours, weights and
//! priorities count only nodes, since blocks are the leaves.

use super::balance_children;
use crate::arena::Granted;
use crate::node::{Edit, Ref, Shape, Side, Tree};

/// A scheme's `join` or `Node`, for a root whose children are balanced.
type Step<C> = fn(&mut Tree<C>) -> Granted;

/// Runs the scheme's `join` on a root with any two children. A child that is an underfull block first sinks
/// down the other child's spine to the nearest block, and is refilled from that.
pub(super) fn join<C: Edit>(tree: &mut Tree<C>, scheme: Step<C>) -> Granted {
    while let Some(node) = balance_children(tree)? {
        let is_underfull = |side: &Side| {
            !node
                .child(side.end(1))
                .slot()
                .is_filled(node.child_len(side.end(1)))
        };
        match [Side::Left, Side::Right].into_iter().find(is_underfull) {
            None => return scheme(tree),
            Some(side) if node.child(side.other().end(1)).node().is_some() => expose(side, tree)?,
            Some(_) => tree.node_mut().refill(0)?,
        }
    }
    Ok(())
}

/// The root's child on `side`, or an empty tree if the root is a block.
pub(super) fn child<C: Shape>(tree: Ref<'_, C>, side: Side) -> Ref<'_, C> {
    tree.node()
        .map_or(Ref::EMPTY, |node| node.child(side.end(1)))
}

pub(super) fn in_child<C: Edit, R>(
    side: Side,
    tree: &mut Tree<C>,
    edit: impl FnOnce(&mut Tree<C>) -> R,
) -> R {
    tree.node_mut().edit_child(side.end(1), edit)
}

/// The paper's `(l, k′, c) = expose(T_L)`, in place: `Node(T_L, k, T_R)` becomes
/// `Node(l, k′, Node(c, k, T_R))`. Both nodes keep their words, and are marked as unbalanced.
pub(super) fn expose<C: Edit>(side: Side, tree: &mut Tree<C>) -> Granted {
    let (near, far) = (side.end(1), side.other().end(1));
    tree.make_writable()?;
    in_child(side.other(), tree, Tree::make_writable)?;
    let mut lifted = tree.node_mut().replace_child(far, Tree::EMPTY);
    let inner = lifted.node_mut().replace_child(near, Tree::EMPTY);
    tree.node_mut().replace_child(far, inner);
    lifted.node_mut().replace_child(near, tree.take());
    *tree = lifted;
    Ok(())
}

/// Lifts the child on `side` to the root, which is `rotateLeft` for `Side::Right`. `node` computes the new words.
pub(super) fn rotate<C: Edit>(side: Side, tree: &mut Tree<C>, node: Step<C>) -> Granted {
    expose(side.other(), tree)?;
    in_child(side.other(), tree, node)?;
    node(tree)
}
