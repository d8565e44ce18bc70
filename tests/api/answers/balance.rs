//! Long runs of edits that wear a tree's balance down, if anything does.

use jointree::GenericMap;
use jointree::scheme::B_TREE;

use super::Numbers;
use support::Rng;

for_every_shape!(split_and_concat, sliding_window, pops_from_one_end);

/// Asserts validity, and that no search takes more than a few times log₂ n steps.
#[track_caller]
fn assert_shallow<const S: u8, const B: usize>(set: &Numbers<S, B>) {
    jointree::arena::faults::expect_settled(true);
    assert_eq!(set.validate(), Ok(()));
    let steps_to = |target: &u64| {
        let mut steps = 0;
        set.partition_point(|key| {
            steps += 1;
            key < target
        });
        steps
    };
    // A random treap is about 3 log₂ n deep; the other schemes stay near 2 log₂ n at worst.
    let limit = 3 * set.len().max(2).ilog2() + 6;
    let deepest = set.iter().map(steps_to).max().unwrap_or(0);
    assert!(deepest <= limit, "{deepest} steps among {} keys", set.len());
}

/// A size that makes some hundreds of blocks.
const fn size(block_bytes: usize) -> u64 {
    if block_bytes == 0 { 2_000 } else { 30_000 }
}

fn churn<const S: u8, const B: usize>(rounds: u32) {
    let mut rng = Rng::new(3);
    let mut set: Numbers<S, B> = (0..size(B)).collect();
    for round in 1..=rounds {
        let key = rng.below(size(B));
        set = if round % 2 == 0 {
            let high = set.split_off(&key);
            Numbers::concat(set, high)
        } else {
            let (low, pivot, high) = set.split(&key);
            Numbers::join(low, pivot.unwrap(), high)
        };
        if round % (rounds / 4) == 0 {
            assert_shallow(&set);
        }
    }
    assert!(set.into_iter().eq(0..size(B)));
}

fn split_and_concat<const S: u8, const B: usize>() {
    // The scheme whose `join` has the most cases gets the long run.
    let is_long = S == jointree::scheme::RED_BLACK && B == 0;
    churn::<S, B>(support::effort(if is_long { 1_000_000 } else { 100_000 }) as _);
}

fn sliding_window<const S: u8, const B: usize>() {
    let width = size(B);
    let mut set: Numbers<S, B> = (0..width).collect();
    for key in width..5 * width {
        assert!(set.insert(key));
        assert_eq!(set.pop_first(), Some(key - width));
        if key % width == width / 2 {
            assert_shallow(&set);
        }
    }
}

fn pops_from_one_end<const S: u8, const B: usize>() {
    let mut set = Numbers::<S, B>::new();
    (0..2 * size(B)).rev().for_each(|key| _ = set.insert(key));
    assert_shallow(&set);
    for key in (0..2 * size(B)).rev() {
        assert_eq!(set.pop_last(), Some(key));
        if key.is_power_of_two() {
            assert_shallow(&set);
        }
    }
    assert!(set.is_empty());
}

/// `collect` does not rebalance a B-tree, so the way that it spreads the entries must be right at every length.
#[test]
fn a_b_tree_is_built_balanced_at_every_length() {
    fn at_every_length<V: Default, const B: usize>() {
        for len in 0..1500_u32 {
            let entries = (0..len).map(|key| (key, V::default()));
            let map = GenericMap::<u32, V, (), B_TREE, B>::from_iter(entries);
            assert_eq!(map.validate(), Ok(()), "{len} entries");
        }
    }
    jointree::arena::faults::expect_settled(true);
    // Nodes of 4, 8 and 16 children.
    at_every_length::<u64, 32>();
    at_every_length::<u32, 96>();
    at_every_length::<u32, 160>();
}
