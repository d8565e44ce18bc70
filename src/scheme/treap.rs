//! `join` for treaps. A node's word is its priority, and the root's is the highest. A block's is 0.

use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};

use super::require;
use crate::node::{Edit, Pivot, Tree};

pub(super) fn join<C: Edit>(left: Tree<C>, pivot: Pivot<C>, right: Tree<C>) -> Tree<C> {
    // An entry draws its priority once, on entering the skeleton. Drawing at every join would push
    // the high ones into long spines.
    let priority = match pivot.node().word() {
        0 => draw(),
        kept => kept,
    };
    join_at(left, pivot, priority, right)
}

fn join_at<C: Edit>(left: Tree<C>, pivot: Pivot<C>, priority: u32, right: Tree<C>) -> Tree<C> {
    let (left_priority, right_priority) = (left.root().word(), right.root().word());
    if priority >= left_priority && priority >= right_priority {
        pivot.link(left, priority, right)
    } else if left_priority >= right_priority {
        let (outer, top, inner) = left.expose();
        top.link(outer, left_priority, join_at(inner, pivot, priority, right))
    } else {
        let (inner, top, outer) = right.expose();
        top.link(join_at(left, pivot, priority, inner), right_priority, outer)
    }
}

/// The next priority, never 0, from a splitmix64 stream that each thread enters at a place of its own.
fn draw() -> u32 {
    thread_local! {
        static STATE: Cell<u64> = const { Cell::new(0) };
    }
    let state = match STATE.get() {
        // A fuzzer's finding must repeat.
        0 if !cfg!(fuzzing) => RandomState::new().hash_one(0),
        state => state.wrapping_add(0x9e37_79b9_7f4a_7c15),
    };
    STATE.set(state);
    let mixed = (state ^ (state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((mixed >> 33) as u32).max(1)
}

pub(super) fn check(left: u32, priority: u32, right: u32) -> Result<(), &'static str> {
    require(
        priority >= left.max(right).max(1),
        "a treap node's priority is below its child's",
    )
}
