//! `join` for red-black trees. A node's word is twice the number of black nodes on each path down
//! from it, itself included, plus one if it is red. A block is black, and is not counted.

use super::binary::{child, expose, in_child, rotate};
use super::require;
use crate::arena::Granted;
use crate::node::{Edit, Ref, Side, Tree};

const RED: u32 = 1;
/// What one black node adds to a word.
const BLACK: u32 = 2;

pub(super) fn join<C: Edit>(tree: &mut Tree<C>) -> Granted {
    let [left, right] = [Side::Left, Side::Right].map(|side| child(tree.root(), side).word());
    // if ⌊r(T_L)/2⌋ > ⌊r(T_R)/2⌋ then T′ = joinRightRB(T_L, k, T_R), or the other way round
    if black_height(left) != black_height(right) {
        let side = if black_height(left) > black_height(right) {
            Side::Right
        } else {
            Side::Left
        };
        join_right(side, tree)?;
        // if c(T′) = red and c(R(T′)) = red then Node(L(T′), ⟨k(T′), black⟩, R(T′)) else T′
        match is_red_twice(side, tree.root()) {
            true => node(tree, BLACK),
            false => Ok(()),
        }
    // else if c(T_L) = black and c(T_R) = black then Node(T_L, ⟨k, red⟩, T_R)
    } else if !is_red(left) && !is_red(right) {
        node(tree, RED)
    // else Node(T_L, ⟨k, black⟩, T_R)
    } else {
        node(tree, BLACK)
    }
}

/// The paper's `joinRightRB`: joins the child on `side` into the spine of the other child, under a new red node,
/// beside a black node of the same black height. The result's root and its child on `side` may both be red.
fn join_right<C: Edit>(side: Side, tree: &mut Tree<C>) -> Granted {
    // The paper takes the shorter tree's root to be black. Making it black may give both trees the same black height.
    if is_red(child(tree.root(), side).word()) {
        in_child(side, tree, |short| node(short, BLACK))?;
    }
    // if r(T_L) = ⌊r(T_R)/2⌋ × 2 then Node(T_L, ⟨k, red⟩, T_R)
    let tall = child(tree.root(), side.other()).word();
    if tall == child(tree.root(), side).word() {
        return node(tree, RED);
    }
    // (L′, ⟨k′, c′⟩, R′) = expose(T_L)
    expose(side, tree)?;
    // T′ = Node(L′, ⟨k′, c′⟩, joinRightRB(R′, k, T_R))
    in_child(side, tree, |lower| join_right(side, lower))?;
    // if c′ = black and c(R(T′)) = c(R(R(T′))) = red then c(R(R(T′))) = black; rotateLeft(T′)
    if !is_red(tall) && is_red_twice(side, child(tree.root(), side)) {
        rotate(side, tree, |lower| node(lower, BLACK))?;
        in_child(side, tree, |lowest| node(lowest, BLACK))?;
        return node(tree, RED);
    }
    node(tree, if is_red(tall) { RED } else { BLACK })
}

fn is_red_twice<C: Edit>(side: Side, tree: Ref<'_, C>) -> bool {
    is_red(tree.word()) && is_red(child(tree, side).word())
}

fn node<C: Edit>(tree: &mut Tree<C>, colour: u32) -> Granted {
    tree.make_writable()?;
    let word = BLACK * black_height(child(tree.root(), Side::Left).word()) + colour;
    tree.node_mut().set_balanced(word);
    Ok(())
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
