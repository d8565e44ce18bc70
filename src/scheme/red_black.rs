//! `join` for red-black trees. A node's word is twice the number of black nodes on each path down
//! from it, itself included, plus one if it is red. A block is black, and is not counted.

use super::{expose, link, require};
use crate::node::{Edit, Pivot, Side, Tree};

const RED: u32 = 1;
/// What one black node adds to a word.
const BLACK: u32 = 2;

#[inline]
pub(super) fn join<C: Edit>(left: Tree<C>, pivot: Pivot<C>, right: Tree<C>) -> Tree<C> {
    let (left_word, right_word) = (left.root().word(), right.root().word());
    if black_height(left_word) > black_height(right_word) {
        mend_root(Side::Right, join_right(Side::Right, left, pivot, right))
    } else if black_height(right_word) > black_height(left_word) {
        mend_root(Side::Left, join_right(Side::Left, right, pivot, left))
    } else if !is_red(left_word) && !is_red(right_word) {
        node(Side::Right, left, pivot, RED, right)
    } else {
        node(Side::Right, left, pivot, BLACK, right)
    }
}

/// Hangs `short` into the spine on `side` of `tall`, under a red `pivot`, at a black node of the
/// same black height. The result's root and its child on `side` may both be red.
fn join_right<C: Edit>(side: Side, tall: Tree<C>, pivot: Pivot<C>, short: Tree<C>) -> Tree<C> {
    let (tall_word, short_word) = (tall.root().word(), short.root().word());
    if is_red(short_word) {
        // The figure takes the short side's root to be black. Making it so may level the two.
        let short = blacken(short);
        return join_right(side, tall, pivot, short);
    }
    if tall_word == short_word {
        return node(side, tall, pivot, RED, short);
    }
    let (outer, top, spine) = expose(side, tall);
    let joined = join_right(side, spine, pivot, short);
    if is_red(tall_word) {
        node(side, outer, top, RED, joined)
    } else if is_red_twice(side, &joined) {
        // rotateLeft, with the lower red node made black.
        let (inner, lifted, lower) = expose(side, joined);
        node(
            side,
            node(side, outer, top, BLACK, inner),
            lifted,
            RED,
            blacken(lower),
        )
    } else {
        node(side, outer, top, BLACK, joined)
    }
}

fn mend_root<C: Edit>(side: Side, tree: Tree<C>) -> Tree<C> {
    if is_red_twice(side, &tree) {
        blacken(tree)
    } else {
        tree
    }
}

fn is_red_twice<C: Edit>(side: Side, tree: &Tree<C>) -> bool {
    tree.root()
        .node()
        .is_some_and(|node| is_red(node.word()) && is_red(node.child(side).word()))
}

fn blacken<C: Edit>(red: Tree<C>) -> Tree<C> {
    let (left, pivot, right) = red.expose();
    node(Side::Right, left, pivot, BLACK, right)
}

fn node<C: Edit>(side: Side, far: Tree<C>, pivot: Pivot<C>, colour: u32, near: Tree<C>) -> Tree<C> {
    let word = BLACK * black_height(far.root().word()) + colour;
    link(side, far, pivot, word, near)
}

fn black_height(word: u32) -> u32 {
    word / BLACK
}

fn is_red(word: u32) -> bool {
    word % BLACK == RED
}

pub(super) fn check(left: u32, word: u32, right: u32) -> Result<(), &'static str> {
    let below = black_height(word).checked_sub(u32::from(!is_red(word)));
    let level = [left, right]
        .iter()
        .all(|&child| Some(black_height(child)) == below);
    require(level, "black heights differ")?;
    require(
        !(is_red(word) && (is_red(left) || is_red(right))),
        "a red node has a red child",
    )
}
