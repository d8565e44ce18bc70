//! `join` for weight-balanced trees. A node's word is the number of nodes in its subtree, and a
//! tree's weight is one more.

use super::binary::{child, expose, in_child, rotate};
use super::require;
use crate::arena::Granted;
use crate::node::{Edit, Ref, Side, Tree};

/// The paper's α, in hundredths. `join` is proved for α up to 1 − 1/√2, so 30 would fail.
const ALPHA: u64 = 29;

pub(super) fn join<C: Edit>(tree: &mut Tree<C>) -> Granted {
    // if heavy(T_L, T_R) then joinRight(T_L, k, T_R)
    if heavy(
        weight(tree.root(), Side::Left),
        weight(tree.root(), Side::Right),
    ) {
        join_right(Side::Right, tree)
    // else if heavy(T_R, T_L) then joinLeft(T_L, k, T_R), else Node(T_L, k, T_R)
    } else {
        join_right(Side::Left, tree)
    }
}

/// The paper's `joinRight`: joins the child on `side` into the spine of the other child, if that one is too
/// heavy to be its sibling.
fn join_right<C: Edit>(side: Side, tree: &mut Tree<C>) -> Granted {
    // if balance(|T_L|, |T_R|) then Node(T_L, k, T_R)
    if !heavy(weight(tree.root(), side.other()), weight(tree.root(), side)) {
        return node(tree);
    }
    // (l, k′, c) = expose(T_L)
    expose(side, tree)?;
    // T′ = joinRight(c, k, T_R)
    in_child(side, tree, |lower| join_right(side, lower))?;
    // (l₁, k₁, r₁) = expose(T′)
    let (outer, whole) = (weight(tree.root(), side.other()), weight(tree.root(), side));
    let inner = weight(child(tree.root(), side), side.other());
    // if like(|l|, |T′|) then Node(l, k′, T′)
    if like(outer, whole) {
        return node(tree);
    }
    // else if like(|l|, |l₁|) and like(|l| + |l₁|, |r₁|) then rotateLeft(Node(l, k′, T′))
    // else rotateLeft(Node(l, k′, rotateRight(T′)))
    if !(like(outer, inner) && like(outer + inner, whole - inner)) {
        in_child(side, tree, |lower| rotate(side.other(), lower, node))?;
    }
    rotate(side, tree, node)
}

fn node<C: Edit>(tree: &mut Tree<C>) -> Granted {
    // The word has 29 bits. Only a tree of tiny blocks that filled most of the arena could have more nodes than
    // that, and its top few nodes then count as equally heavy.
    let size = weight(tree.root(), Side::Left) + weight(tree.root(), Side::Right) - 1;
    tree.node_mut().set_balanced(size.min((1 << 29) - 1) as u32);
    Ok(())
}

fn weight<C: Edit>(tree: Ref<'_, C>, side: Side) -> u64 {
    u64::from(child(tree, side).word()) + 1
}

/// Whether a tree of the first weight is too heavy to be the sibling of one of the second.
#[inline(always)]
fn heavy(first: u64, second: u64) -> bool {
    100 * second < ALPHA * (first + second)
}

fn like(first: u64, second: u64) -> bool {
    !heavy(first, second) && !heavy(second, first)
}

pub(super) fn check(left: u32, size: u32, right: u32) -> Result<(), &'static str> {
    let (left, right) = (u64::from(left) + 1, u64::from(right) + 1);
    require(
        u64::from(size) + 1 == left + right,
        "a node's weight is wrong",
    )?;
    require(
        like(left, right),
        "a child has under 29% of its parent's weight",
    )
}
