//! Checks each tuned kernel against its portable twin, for the unit tests and the fuzzer.

use std::cmp::Ordering;
use std::fmt::Debug;
use std::io::{self, Write};
use std::sync::LazyLock;

use super::merge::merge_on;
use super::runs::Cursor;
use super::steps::{BOTH, IDLE, LEFT, RIGHT};
use super::{Keep, Kernel, MOST_RUNS, Picks, Runs, Scratch, Steps, Table, WINDOW};
use super::{Survivor, lockstep, plain, sort};
use crate::kernel::Prefetcher;
use crate::order::{By, Natural, Order, Total};

/// Turns the keys into each type that has a kernel, and panics if two kernels disagree.
pub fn check_kernels(left: &[u64], right: &[u64]) {
    let sides = [left, right];
    check(sides, &Natural, |key| key);
    check(sides, &Natural, |key| key as i64);
    check(sides, &Natural, |key| key as u32);
    check(sides, &Natural, |key| key as i32);
    check(sides, &Total, f64::from_bits);
    // Next come keys whose images tie now and then, and keys with no images.
    check(sides, &Natural, |key| {
        (key.wrapping_mul(1 << 20 | 1) >> 3, key)
    });
    check(sides, &By(u64::cmp), |key| key);
    let start = vec![7; left.len() % 11];
    check(sides, &Natural, |key| spell(&start, key));
}

/// The kernels that run on this processor. The first call reports the others as skipped, on the standard error.
fn kernels() -> impl Iterator<Item = Kernel> {
    static KERNELS: LazyLock<Vec<Kernel>> = LazyLock::new(|| {
        for (name, _) in Kernel::ALL.iter().filter(|(_, detect)| detect().is_none()) {
            // The test harness would capture `eprintln!`, and show it only after a failure.
            _ = writeln!(io::stderr(), "skipped: the {name} kernel does not run here");
        }
        Vec::from_iter(Kernel::ALL.iter().filter_map(|(_, detect)| detect()))
    });
    KERNELS.iter().copied()
}

/// Spells a key as `start` followed by letters from an alphabet of three bytes, one of them zero. Many keys
/// are then a prefix of another, or differ from it only near the end.
fn spell(start: &[u8], key: u64) -> Vec<u8> {
    let letter = |place| [0, 0, 1, 255][(key >> (2 * (place % 7)) & 3) as usize];
    let letters = (0..key % 19).rev().map(|place| letter(place / 2));
    Vec::from_iter(start.iter().copied().chain(letters))
}

pub(super) const OPERATIONS: [Keep; 4] = [
    Keep::UNION,
    Keep::INTERSECTION,
    Keep::DIFFERENCE,
    Keep::SYMMETRIC_DIFFERENCE,
];

fn check<K: Clone + Debug, O: Order<K>>(sides: [&[u64]; 2], order: &O, make: impl Fn(u64) -> K) {
    let compare = |a: &K, b: &K| order.compare(a, b);
    let [left, right] = sides.map(|side| {
        let mut keys = sorted(Vec::from_iter(side.iter().map(|&key| make(key))), order);
        keys.truncate(WINDOW / 2);
        keys
    });
    let runs = [&left, &right].map(|keys| {
        let mut runs = Runs::new();
        let len = keys.len() / MOST_RUNS + 1 + keys.len() % 13 * (keys.len() % 7);
        keys.chunks(len).for_each(|run| runs.push(run));
        runs
    });
    let (runs, upcoming) = ([&runs[0], &runs[1]], &mut Prefetcher::default());
    let (mut plain, mut tuned, mut picks) = (Steps::new(), Steps::new(), Picks::new());
    plain::merge(Cursor::of(&left), Cursor::of(&right), compare, &mut plain);
    let expected = OPERATIONS.map(|keep| (keep, pick(&plain, keep, left.len())));
    let key = |pick: &u16| match usize::from(*pick).checked_sub(left.len()) {
        Some(index) => &right[index],
        None => &left[usize::from(*pick)],
    };
    for kernel in kernels() {
        merge_on(kernel, runs, order, upcoming, &mut tuned);
        assert!(
            tuned.iter().filter(|&&step| step != IDLE).eq(&plain[..]),
            "{left:?} {right:?}"
        );
        assert_eq!(tuned.common(), expected[1].1.len());
        for (keep, expected) in &expected {
            tuned.pick(*keep, left.len(), upcoming, &mut picks);
            assert_eq!(picks[..], expected[..], "the picks, keeping {keep:?}");
            let scratch = &mut Scratch::new();
            let Some(mut kept) = kernel.keep_integers(runs, *keep, order, upcoming, scratch) else {
                continue;
            };
            let (mut room, mut keys) = (Box::new_uninit_slice(kept.len()), Vec::new());
            for out in room.chunks_mut(expected.len() % 71 + 1) {
                keys.extend_from_slice(kept.fill(out));
            }
            let is_same = are_equal(keys.iter(), expected.iter().map(key), compare);
            assert!(is_same, "the vector merge, keeping {keep:?}");
        }
    }
    for (keep, expected) in expected {
        let is_right = |kept: &[&K]| {
            kept.iter()
                .map(|&key| &raw const *key)
                .eq(expected.iter().map(|pick| &raw const *key(pick)))
        };
        let (mut kept, mut short) = (Table::new(), lockstep::Short::new());
        if lockstep::keep(runs, keep, order, upcoming, &mut kept) {
            assert!(is_right(&kept), "the lockstep merge, keeping {keep:?}");
        }
        if left.len() + right.len() <= lockstep::SHORT && !left.is_empty() && !right.is_empty() {
            lockstep::keep_short(&left, &right, keep, order, &mut short);
            assert!(is_right(&short), "the short merge, keeping {keep:?}");
        }
    }
}

/// The twin of [`Steps::pick`].
fn pick(steps: &[u8], keep: Keep, split: usize) -> Vec<u16> {
    let (mut left, mut right, mut picks) = (0, split as u16, Vec::new());
    for &step in steps {
        match step {
            LEFT if keep.left => picks.push(left),
            BOTH if keep.both => picks.push(left),
            RIGHT if keep.right => picks.push(right),
            _ => {}
        }
        (left, right) = (
            left + u16::from(step & LEFT),
            right + u16::from(step / RIGHT),
        );
    }
    picks
}

fn are_equal<'a, 'b, K: 'a + 'b>(
    a: impl ExactSizeIterator<Item = &'a K>,
    b: impl ExactSizeIterator<Item = &'b K>,
    compare: impl Fn(&K, &K) -> Ordering,
) -> bool {
    a.len() == b.len() && a.zip(b).all(|(a, b)| compare(a, b).is_eq())
}

/// The distinct keys, in order. The sort must keep the same entries as std's does.
fn sorted<K: Clone, O: Order<K>>(keys: Vec<K>, order: &O) -> Vec<K> {
    let compare = |a: &K, b: &K| order.compare(a, b);
    let bare = sort(
        Vec::from_iter(keys.iter().map(|key| (key.clone(), ()))),
        Survivor::FirstKey,
        order,
    )
    .into_vec();
    let mut plain = Vec::from_iter(keys.into_iter().zip(0_u32..));
    let tuned = sort(plain.clone(), Survivor::LastKey, order);
    plain.reverse();
    plain.sort_by(|a, b| compare(&a.0, &b.0));
    plain.dedup_by(|a, b| compare(&a.0, &b.0).is_eq());
    assert!(
        tuned
            .map(|entry| entry.1)
            .eq(plain.iter().map(|entry| entry.1)),
        "the sort of a map"
    );
    let keys = Vec::from_iter(plain.into_iter().map(|entry| entry.0));
    assert!(
        are_equal(bare.iter().map(|entry| &entry.0), keys.iter(), compare),
        "the sort of a set"
    );
    keys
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
        for round in 0..70 {
            let least = origins[round % 5].wrapping_sub([0, spread / 2, spread][round % 3]);
            let [left, mut right] = [(); 2].map(|()| {
                let len = random.usize(..[20, 400, 60, 400, 20, 400, 1600][round % 7]);
                let mut distance = || [0, spread, random.u64(..=spread)][random.usize(..9).min(2)];
                Vec::from_iter((0..len).map(|_| least.wrapping_add(distance())))
            });
            // However wide the spread, some keys are common, and some are neighbours.
            right.extend(left.iter().step_by(5).map(|key| key ^ random.u64(..3)));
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
        for len in [2, 16, 17, 511, 512, 9000, 32_768, 32_769, 70_000] {
            let keys = Vec::from_iter((0..len).map(|index| spread(index, random.u64(..))));
            sorted(Vec::from_iter(keys.iter().map(|&key| key as i64)), &Natural);
            sorted(Vec::from_iter(keys.iter().map(|&key| key as u32)), &Natural);
            sorted(Vec::from_iter(keys.iter().map(|&key| key as i32)), &Natural);
            if len < 10_000 {
                // Each round of images tells only a few more of these keys apart.
                let bits = |key: &u64| format!("{key:064b}").replace('0', "000");
                sorted(Vec::from_iter(keys.iter().map(bits)), &Natural);
                sorted(
                    Vec::from_iter(keys.iter().map(|&key| (key >> 8, key))),
                    &Natural,
                );
            }
            sorted(keys, &Natural);
        }
    }
}
