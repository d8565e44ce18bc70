//! Checks each tuned kernel against its portable twin, for the unit tests and the fuzzer.

use std::collections::BTreeSet;
use std::fmt::Debug;

use super::merge::merge_plain;
use super::{Keep, Pick, VectorMerge, lockstep, merge, sort_integers};
use crate::cpu::Prefetcher;
use crate::order::Natural;

/// Turns the keys into each type that has a kernel, and panics if two kernels disagree.
pub fn check_kernels(left: &[u64], right: &[u64]) {
    check([left, right], |key| key);
    check([left, right], |key| key as i64);
    check([left, right], |key| key as u32);
    check([left, right], |key| key as i32);
    check_text([left, right]);
}

const OPERATIONS: [Keep; 4] = [
    Keep::UNION,
    Keep::INTERSECTION,
    Keep::DIFFERENCE,
    Keep::SYMMETRIC_DIFFERENCE,
];

/// Keys beyond these are left out, so that a pick can name those of both sides.
const MOST: usize = 30_000;

/// The plain merge's picks, which must be those of `tuned`.
fn picks<K: Ord>(
    keys: &[&K],
    split: usize,
    keep: Keep,
    tuned: fn(&[&K], usize, Keep, &Prefetcher, &mut Vec<Pick>, &Natural),
) -> Vec<Pick> {
    let (mut plain, mut picks) = (Vec::new(), Vec::new());
    merge_plain(
        keys,
        0..split,
        split..keys.len(),
        keep,
        &mut plain,
        &Natural,
    );
    tuned(
        keys,
        split,
        keep,
        &Prefetcher::default(),
        &mut picks,
        &Natural,
    );
    assert_eq!(picks, plain, "keeping {keep:?}");
    plain
}

/// Spells the keys in three letters, one of them zero, after a common start. Many are then the
/// start of another, or differ from it only far on.
fn check_text(sides: [&[u64]; 2]) {
    let start = vec![7; sides[0].len() % 11];
    let [left, right] = sides.map(|side| {
        let spell = |&key: &u64| {
            let letter = |place| [0, 0, 1, 255][(key >> (2 * (place % 7)) & 3) as usize];
            let letters = (0..key % 19).rev().map(|place| letter(place / 2));
            Vec::<u8>::from_iter(start.iter().copied().chain(letters))
        };
        BTreeSet::from_iter(side.iter().take(MOST).map(spell))
    });
    let keys = Vec::from_iter(left.iter().chain(&right));
    for keep in OPERATIONS {
        picks(&keys, left.len(), keep, merge);
    }
}

fn sorted<K: Ord + Copy>(keys: &[u64], cast: fn(u64) -> K) -> Vec<K> {
    let mut plain = Vec::from_iter(keys.iter().map(|&key| (cast(key), ())));
    let mut tuned = plain.clone();
    plain.sort_unstable();
    assert!(sort_integers(&mut tuned) && tuned == plain, "the sort");
    plain.into_iter().map(|(key, ())| key).collect()
}

fn check<K: Ord + Copy + Debug>(sides: [&[u64]; 2], cast: fn(u64) -> K) {
    let [left, right] = sides.map(|side| {
        let mut keys = sorted(&side[..side.len().min(MOST)], cast);
        keys.dedup();
        keys
    });
    let keys: Vec<&K> = left.iter().chain(&right).collect();
    let [left_runs, right_runs] =
        [&left, &right].map(|keys| Vec::from_iter(keys.chunks(keys.len() % 13 + 1)));
    let upcoming = Prefetcher::default();
    let mut vectors = Vec::from_iter(VectorMerge::all());
    for keep in OPERATIONS {
        let plain = picks(&keys, left.len(), keep, lockstep::merge);
        for mut codes in vectors
            .iter_mut()
            .filter_map(|v| v.merge([&left_runs, &right_runs], keep, &upcoming, &Natural))
        {
            let plain: Vec<K> = plain
                .iter()
                .map(|pick| *keys[usize::from(pick.index)])
                .collect();
            let mut room = Box::new_uninit_slice(codes.len());
            let mut kept = Vec::new();
            for (index, out) in room.chunks_mut(plain.len() % 71 + 1).enumerate() {
                kept.extend_from_slice(match (index + left.len()) % 2 {
                    0 => codes.fill(out),
                    _ => codes.fill_past_caches(out, |_| ()),
                });
            }
            assert_eq!(kept, plain, "the vector merge, keeping {keep:?}");
        }
    }
}

#[test]
fn kernels_agree_at_every_length_spread_and_limit() {
    let mut random = fastrand::Rng::with_seed(1);
    let origins = [0, 1 << 31, 1 << 32, 1 << 63, u64::MAX];
    for spread in [
        1,
        40,
        1000,
        (1 << 15) - 2,
        (1 << 15) - 1,
        (1 << 31) - 2,
        (1 << 31) - 1,
        1 << 40,
        (1 << 60) - 1,
        1 << 60,
        u64::MAX,
    ] {
        for round in 0..200 {
            let least = origins[round % 5].wrapping_sub([0, spread / 2, spread][round % 3]);
            let [left, right] = [(); 2].map(|()| {
                let len = random.usize(..if round % 2 == 0 { 20 } else { 400 });
                let mut distance = || [0, spread, random.u64(..=spread)][random.usize(..9).min(2)];
                Vec::from_iter((0..len).map(|_| least.wrapping_add(distance())))
            });
            check_kernels(&left, &right);
        }
    }
}

#[test]
fn the_sort_agrees_with_std_however_the_keys_are_spread() {
    let mut random = fastrand::Rng::with_seed(1);
    let spreads: [fn(u64, u64) -> u64; 8] = [
        |_, draw| draw,
        |_, draw| draw % 5,
        |_, draw| (draw % 100_000).wrapping_sub(50_000),
        |_, draw| (draw % 100_000).wrapping_add(i64::MAX as u64 - 50_000),
        |_, draw| draw >> (draw % 64),
        // Clusters, which the leading digits leave tied.
        |_, draw| draw & 0xf000_0000_f000_0fff,
        |index, _| index / 3,
        |index, _| !index,
    ];
    for spread in spreads {
        for len in [511, 512, 9000, 32_768, 32_769, 70_000] {
            let keys = Vec::from_iter((0..len).map(|index| spread(index, random.u64(..))));
            sorted(&keys, |key| key);
            sorted(&keys, |key| key as i64);
            sorted(&keys, |key| key as u32);
            sorted(&keys, |key| key as i32);
        }
    }
    assert!(!sort_integers(&mut [(2_u64, 'a'), (1, 'b')]));
}
