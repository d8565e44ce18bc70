//! `join` for treaps. A node's word is its priority, and the root's is the highest. A block's is 0.

use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};

use super::binary::{child, expose, in_child};
use super::require;
use crate::arena::Granted;
use crate::node::{Edit, Side, Tree};

pub(super) fn join<C: Edit>(tree: &mut Tree<C>) -> Granted {
    // An entry draws its priority once, when it moves from a block into a node. Drawing at every join would
    // gather the high priorities into long spines.
    if tree.root().word() == 0 {
        tree.node_mut().set_unbalanced(draw());
    }
    let [left, right] = [Side::Left, Side::Right].map(|side| child(tree.root(), side).word());
    // if prior(k, k₁) and prior(k, k₂) then Node(T_L, k, T_R)
    if tree.root().word() < left.max(right) {
        // else if prior(k₁, k₂) then (l₁, k₁, r₁) = expose(T_L); Node(l₁, k₁, join(r₁, k, T_R))
        // else (l₂, k₂, r₂) = expose(T_R); Node(join(T_L, k, l₂), k₂, r₂)
        let side = if left >= right {
            Side::Right
        } else {
            Side::Left
        };
        expose(side, tree)?;
        in_child(side, tree, join)?;
    }
    let priority = tree.root().word();
    tree.node_mut().set_balanced(priority);
    Ok(())
}

/// The next priority, from a splitmix64 stream that each thread starts at a random point. It is never 0,
/// which marks a node that has no priority yet.
fn draw() -> u32 {
    thread_local! {
        static STATE: Cell<u64> = const { Cell::new(0) };
    }
    let state = match STATE.get() {
        // Under the fuzzer the seed is fixed, so that a failure can be reproduced.
        0 if !cfg!(fuzzing) => RandomState::new().hash_one(0),
        state => state.wrapping_add(0x9e37_79b9_7f4a_7c15),
    };
    STATE.set(state);
    let mixed = (state ^ (state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((mixed >> 35) as u32).max(1)
}

pub(super) fn check(left: u32, priority: u32, right: u32) -> Result<(), &'static str> {
    require(
        priority >= left.max(right).max(1),
        "a treap node's priority is below its child's",
    )
}
