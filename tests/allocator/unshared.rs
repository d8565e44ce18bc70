//! A collection that shares nothing has no snapshot to fall back on. When the global allocator
//! refuses it memory, it still holds all that it held.

use jointree::{Map, Set};
use support::{Rng, in_own_process};

use crate::refusals::{is_refused, until_refused};

const LEN: u64 = 200_000;

/// The even keys below `2 * LEN`, in full blocks.
fn evens() -> Map<u64, u64> {
    Map::from_sorted_iter((0..LEN).map(|n| (2 * n, n))).unwrap()
}

#[track_caller]
fn assert_holds_the_evens(map: &Map<u64, u64>) {
    assert_eq!(map.validate(), Ok(()));
    let held = map
        .iter()
        .filter(|(key, _)| *key % 2 == 0 && **key < 2 * LEN);
    assert!(held.map(|(_, value)| *value).eq(0..LEN));
}

#[test]
fn single_inserts_lose_nothing() {
    in_own_process(|| {
        let (mut map, mut rng) = (evens(), Rng::new(1));
        let mut len = map.len();
        for room in [0, 100_000, 3 << 20] {
            until_refused(room, || {
                for _ in 0..u64::MAX {
                    len += usize::from(map.insert(rng.below(40 * LEN) | 1, 0).is_none());
                }
            });
            assert_eq!(map.len(), len);
            assert_holds_the_evens(&map);
        }
    });
}

#[test]
fn bulk_edits_lose_nothing() {
    in_own_process(|| {
        // Too small to fork, and their buffers fit under the cap: it is the arena that is refused.
        let batch = |round: u64| (0..500).map(move |n| (2 * (n * 397 + round * 7_919) + 1, 0));
        type Edit<'a> = &'a dyn Fn(&mut Map<u64, u64>, u64);
        let edits: [Edit; 4] = [
            &|map, round| map.extend(batch(round)),
            &|map, round| map.insert_many(batch(round)),
            &|map, round| map.append(&mut batch(round).collect()),
            &|map, round| *map |= &batch(round).collect::<Map<_, _>>(),
        ];
        for edit in edits {
            let mut map = evens();
            jointree::sequential(|| {
                until_refused(300_000, || {
                    (0..u64::MAX).for_each(|round| edit(&mut map, round))
                });
            });
            assert_holds_the_evens(&map);
        }
    });
}

#[test]
fn repacking_loses_nothing() {
    in_own_process(|| {
        let (mut sparse, mut ballast) = (Set::new(), Set::new());
        let mut keys = Vec::from_iter(0..LEN);
        Rng::new(1).shuffle(&mut keys);
        keys.into_iter().for_each(|key| _ = sparse.insert(key));
        until_refused(100_000, || {
            (0..u64::MAX).for_each(|key| _ = ballast.insert(key));
        });
        // With the arena full, repacking is refused or makes do with what it frees.
        is_refused(30_000, || sparse.shrink_to_fit());
        assert_eq!(sparse.validate(), Ok(()));
        assert!(sparse.into_iter().eq(0..LEN));
    });
}
