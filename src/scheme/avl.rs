//! `join` for AVL trees. A node's word is its height.

use super::{expose, link, require, rotate};
use crate::node::{Edit, Pivot, Side, Tree};

#[inline]
pub(super) fn join<C: Edit>(left: Tree<C>, pivot: Pivot<C>, right: Tree<C>) -> Tree<C> {
    let (left_height, right_height) = (height(&left), height(&right));
    if left_height > right_height + 1 {
        join_right(Side::Right, left, pivot, right)
    } else if right_height > left_height + 1 {
        join_right(Side::Left, right, pivot, left)
    } else {
        pivot.link(left, left_height.max(right_height) + 1, right)
    }
}

/// Hangs `short` into the spine on `side` of `tall`, which is higher by two or more.
fn join_right<C: Edit>(side: Side, tall: Tree<C>, pivot: Pivot<C>, short: Tree<C>) -> Tree<C> {
    let (outer, top, spine) = expose(side, tall);
    if height(&spine) <= height(&short) + 1 {
        let joined = node(side, spine, pivot, short);
        if height(&joined) <= height(&outer) + 1 {
            node(side, outer, top, joined)
        } else {
            rotate(
                side,
                node(side, outer, top, rotate(side.other(), joined, node)),
                node,
            )
        }
    } else {
        let joined = join_right(side, spine, pivot, short);
        if height(&joined) <= height(&outer) + 1 {
            node(side, outer, top, joined)
        } else {
            rotate(side, node(side, outer, top, joined), node)
        }
    }
}

fn node<C: Edit>(side: Side, far: Tree<C>, pivot: Pivot<C>, near: Tree<C>) -> Tree<C> {
    let height = height(&far).max(height(&near)) + 1;
    link(side, far, pivot, height, near)
}

#[inline(always)]
fn height<C: Edit>(tree: &Tree<C>) -> u32 {
    tree.root().word()
}

/// Only a sibling that was the higher child already is rotated, once or twice.
pub(super) fn reach(height: u32, child: u32, is_added: bool) -> usize {
    if !is_added && height > child + 1 {
        2
    } else {
        0
    }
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
