//! `join` for weight-balanced trees. A node's word is the number of nodes in its subtree, and a
//! tree's weight is one more.

use super::{expose, link, require, rotate};
use crate::node::{Edit, Pivot, Ref, Side, Tree};

/// The paper's α, in hundredths. `join` is proved for α up to 1 − 1/√2, so 30 would fail.
const ALPHA: u64 = 29;

#[inline]
pub(super) fn join<C: Edit>(left: Tree<C>, pivot: Pivot<C>, right: Tree<C>) -> Tree<C> {
    if heavy(weight(left.root()), weight(right.root())) {
        join_right(Side::Right, left, pivot, right)
    } else if heavy(weight(right.root()), weight(left.root())) {
        join_right(Side::Left, right, pivot, left)
    } else {
        node(Side::Right, left, pivot, right)
    }
}

/// Hangs `light` into the spine on `side` of `large`.
fn join_right<C: Edit>(side: Side, large: Tree<C>, pivot: Pivot<C>, light: Tree<C>) -> Tree<C> {
    if !heavy(weight(large.root()), weight(light.root())) {
        return node(side, large, pivot, light);
    }
    let (outer, top, spine) = expose(side, large);
    let joined = join_right(side, spine, pivot, light);
    let (outer_weight, whole) = (weight(outer.root()), weight(joined.root()));
    let inner = joined
        .root()
        .node()
        .map_or(0, |node| weight(node.child(side.other())));
    if like(outer_weight, whole) {
        node(side, outer, top, joined)
    } else if like(outer_weight, inner) && like(outer_weight + inner, whole - inner) {
        rotate(side, node(side, outer, top, joined), node)
    } else {
        rotate(
            side,
            node(side, outer, top, rotate(side.other(), joined, node)),
            node,
        )
    }
}

fn node<C: Edit>(side: Side, far: Tree<C>, pivot: Pivot<C>, near: Tree<C>) -> Tree<C> {
    // There are fewer nodes than entries, so `link` refuses the entries before this could wrap.
    let size = (weight(far.root()) + weight(near.root()) - 1) as u32;
    link(side, far, pivot, size, near)
}

#[inline(always)]
fn weight<C: Edit>(tree: Ref<'_, C>) -> u64 {
    u64::from(tree.word()) + 1
}

/// Whether the first weight is too much for a sibling of the second.
#[inline(always)]
fn heavy(first: u64, second: u64) -> bool {
    100 * second < ALPHA * (first + second)
}

fn like(first: u64, second: u64) -> bool {
    !heavy(first, second) && !heavy(second, first)
}

/// A double rotation exposes two nodes, and a rotation below may have lifted a third into their place.
pub(super) fn reach(size: u32, child: u32, is_added: bool) -> usize {
    let changed = u64::from(child) + if is_added { 2 } else { 0 };
    if like(changed, u64::from(size - child)) {
        0
    } else {
        3
    }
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
