//! `join` for AVL trees. A node's word is its height.

use super::binary::{child, expose, in_child, rotate};
use super::require;
use crate::arena::Granted;
use crate::node::{Edit, Side, Tree};

pub(super) fn join<C: Edit>(tree: &mut Tree<C>) -> Granted {
    // if h(T_L) > h(T_R) + 1 then joinRight(T_L, k, T_R)
    if height(tree, Side::Left) > height(tree, Side::Right) + 1 {
        join_right(Side::Right, tree)
    // else if h(T_R) > h(T_L) + 1 then joinLeft(T_L, k, T_R)
    } else if height(tree, Side::Right) > height(tree, Side::Left) + 1 {
        join_right(Side::Left, tree)
    // else Node(T_L, k, T_R)
    } else {
        node(tree)
    }
}

/// The paper's `joinRight`: joins the child on `side` into the spine of the other child, which is
/// higher by two or more.
fn join_right<C: Edit>(side: Side, tree: &mut Tree<C>) -> Granted {
    // (l, k′, c) = expose(T_L)
    expose(side, tree)?;
    let at_bottom = in_child(side, tree, |lower| {
        // if h(c) ≤ h(T_R) + 1 then T′ = Node(c, k, T_R) else T′ = joinRight(c, k, T_R)
        match height(lower, side.other()) <= height(lower, side) + 1 {
            true => node(lower).map(|()| true),
            false => join_right(side, lower).map(|()| false),
        }
    })?;
    // if h(T′) ≤ h(l) + 1 then Node(l, k′, T′)
    if height(tree, side) <= height(tree, side.other()) + 1 {
        return node(tree);
    }
    // else rotateLeft(Node(l, k′, rotateRight(T′))), or higher up just rotateLeft(Node(l, k′, T′))
    if at_bottom {
        in_child(side, tree, |lower| rotate(side.other(), lower, node))?;
    }
    rotate(side, tree, node)
}

fn node<C: Edit>(tree: &mut Tree<C>) -> Granted {
    let height = height(tree, Side::Left).max(height(tree, Side::Right)) + 1;
    tree.node_mut().set_balanced(height);
    Ok(())
}

fn height<C: Edit>(tree: &Tree<C>, side: Side) -> u32 {
    child(tree.root(), side).word()
}

pub(super) fn check(left: u32, height: u32, right: u32) -> Result<(), &'static str> {
    require(
        height == left.max(right) + 1,
        "an AVL node's height is wrong",
    )?;
    require(
        left.abs_diff(right) <= 1,
        "the heights of AVL siblings differ by more than one",
    )
}
