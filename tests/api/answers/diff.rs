//! Applying `diff` to the older collection gives the newer, and each change is a real one.

use std::collections::BTreeSet;

use jointree::{map, set};

use super::{Model, Numbers, Table, entries};
use support::{Pattern, Rng, Tagged};

for_both_block_sizes!(
    between_versions,
    between_unrelated_collections,
    beside_a_shared_subtree
);

/// Applies the diff of two maps, both ways round.
fn assert_applies<const S: u8, const B: usize>(a: &Table<S, B>, b: &Table<S, B>) {
    for (older, newer) in [(a, b), (b, a)] {
        let mut patched: Model = older.iter().map(|(&key, &value)| (key, value)).collect();
        let mut last = None;
        for change in older.diff(newer) {
            let (key, old, new) = match change {
                map::Change::Added(key, new) => (key, None, Some(*new)),
                map::Change::Removed(key, old) => (key, Some(*old), None),
                map::Change::Changed(key, old, new) => (key, Some(*old), Some(*new)),
            };
            assert!(last.replace(key) < Some(key), "{key:?} is out of order");
            assert_ne!(old, new, "{key:?} has not changed");
            assert_eq!(patched.remove(key), old);
            patched.extend(new.map(|value| (*key, value)));
        }
        assert!(patched.iter().eq(newer));
    }
}

fn between_versions<const S: u8, const B: usize>() {
    let mut rng = Rng::new(4);
    let mut history = vec![Table::<S, B>::from_iter(entries(rng.keys(1_500, 3_000), 0))];
    for step in 1..60 {
        let mut table = history[rng.index(history.len())].clone();
        for _ in 0..rng.index(12) {
            let key = rng.below(3_000);
            let run = key..key + rng.below(300);
            match rng.below(8) {
                0 => drop(table.remove_range(run)),
                1 => table.extend(entries(run, step)),
                2..5 => drop(table.remove(&key)),
                _ => drop(table.insert(Tagged::new(key, 0), rng.below(2))),
            }
        }
        history
            .iter()
            .rev()
            .step_by(20)
            .for_each(|older| assert_applies(older, &table));
        assert_eq!(table.diff(&table.clone()).count(), 0);
        history.push(table);
    }
}

fn between_unrelated_collections<const S: u8, const B: usize>() {
    let mut rng = Rng::new(5);
    for pattern in Pattern::ALL {
        for (left, right) in [(0, 0), (0, 300), (1, 1), (3, 2_000), (1_500, 1_500)] {
            let (left, right) = pattern.pair(&mut rng, left, right);
            let [a, b] = [&left, &right].map(|keys| {
                let entry = |&key| (Tagged::new(key, 0), rng.below(2));
                Table::<S, B>::from_iter(keys.iter().map(entry))
            });
            assert_applies(&a, &b);

            let mut patched = BTreeSet::from_iter(left.clone());
            let [older, newer] = [left, right].map(Numbers::<S, B>::from_iter);
            for change in older.diff(&newer) {
                assert!(match change {
                    set::Change::Added(key) => patched.insert(*key),
                    set::Change::Removed(key) => patched.remove(key),
                });
            }
            assert!(patched.iter().eq(&newer));
        }
    }
}

/// The shared part hangs at different depths in the two maps, with different neighbours.
fn beside_a_shared_subtree<const S: u8, const B: usize>() {
    let build = |keys: std::ops::Range<u64>, tag| Table::<S, B>::from_iter(entries(keys, tag));
    let shared = build(1_000..1_600, 0);
    let surround = |(before, after): (u64, u64), tag| {
        let low = Table::concat(build(1_000 - before..1_000, tag), shared.clone());
        Table::concat(low, build(1_600..1_600 + after, tag))
    };
    let margins = [
        (0, 0),
        (1, 0),
        (0, 1),
        (1, 1),
        (2, 700),
        (700, 5),
        (130, 130),
    ];
    for (index, &older) in margins.iter().enumerate() {
        for &newer in &margins[index..] {
            assert_applies(&surround(older, 1), &surround(newer, 1));
            assert_applies(&surround(older, 1), &surround(newer, 2));
        }
    }

    // An edit at each key in turn meets the first and last key of every shared subtree.
    for key in 1_000..1_600 {
        let mut newer = shared.clone();
        newer.remove(&key);
        let changed = newer
            .modify(&(key + 1), |value| *value = 7)
            .map(|()| key + 1);
        let keys = shared.diff(&newer).map(|change| match change {
            map::Change::Removed(key, 0) | map::Change::Changed(key, 0, 7) => key.key,
            other => panic!("{other:?}"),
        });
        assert!(keys.eq([key].into_iter().chain(changed)), "at {key}");
    }
}
