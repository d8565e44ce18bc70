//! Edits of many keys: what they buffer, and what they leave when the allocator refuses.

use jointree::Set;
use support::in_own_process;

use crate::global::{requests_of, within_bytes};
use crate::refusals::until_refused;

fn repeats() -> impl Iterator<Item = u64> {
    (0..1_000_000).map(|n| n * 7 % 16)
}

#[test]
fn extend_needs_memory_by_the_distinct_keys() {
    in_own_process(|| {
        let mut set = Set::from([99]);
        within_bytes(400_000, || set.extend(repeats()));
        within_bytes(400_000, || set.extend(repeats().filter(|&key| key > 0)));
        assert!(set.into_iter().eq((0..16).chain([99])));
    });
}

#[cfg(feature = "serde")]
#[test]
fn deserializing_needs_memory_by_the_distinct_keys() {
    in_own_process(|| {
        let pairs = Vec::from_iter(repeats().zip(0_u64..));
        let bytes = postcard::to_stdvec(&pairs).unwrap();
        let map: jointree::Map<u64, u64> =
            within_bytes(400_000, || postcard::from_bytes(&bytes).unwrap());
        assert!(
            map.into_iter()
                .eq(std::collections::BTreeMap::from_iter(pairs))
        );
        let bytes = postcard::to_stdvec(&Vec::from_iter(repeats())).unwrap();
        let set: Set<u64> = within_bytes(400_000, || postcard::from_bytes(&bytes).unwrap());
        assert!(set.into_iter().eq(0..16));
    });
}

#[test]
fn extending_by_one_key_allocates_nothing() {
    in_own_process(|| {
        let mut set = Set::from_iter(0..200_u64);
        set.insert(500);
        assert_eq!(requests_of(|| set.extend([300])), 0);
        assert_eq!(set.len(), 202);
    });
}

#[test]
fn a_set_that_fills_the_memory_keeps_its_keys() {
    in_own_process(|| {
        let mut set = Set::new();
        let mut len = 0;
        until_refused(8 << 20, || {
            loop {
                set.extend(len..len + 100);
                len += 100;
            }
        });
        assert!(len > 500_000 && set.len() as u64 >= len);
        let len = set.len() as u64;
        until_refused(100_000, || {
            let _snapshot = set.clone();
            set.pop_last();
            set.shrink_to_fit();
        });
        set.validate().unwrap();
        assert!(set.into_iter().eq(0..len - 1));
    });
}

/// The cue refuses one thread's requests, so the pool has just that one. It still forks.
#[test]
fn parallel_edits_that_are_refused_lose_nothing() {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use jointree::arena::faults;

    const LEN: u64 = 300_000;
    let evens = || Set::from_iter((0..LEN).map(|n| 2 * n));
    let keys = |step, offset| Vec::from_iter((0..2 * LEN).step_by(step).map(|key| key + offset));
    type Edit<'a> = &'a (dyn Fn(&mut Set<u64>) + Sync);
    let edits: [Edit; 5] = [
        &|set| set.insert_many(keys(400, 1)),
        &|set| set.insert_many(keys(6, 1)),
        &|set| set.remove_many(&keys(3, 0)),
        &|set| {
            set.apply(
                keys(333, 0)
                    .into_iter()
                    .map(|key| (key, key % 2 == 1))
                    .collect(),
            )
        },
        &|set| *set ^= Set::from_iter(keys(5, 0)),
    ];
    let mut in_part = 0;
    for edit in edits {
        let (before, mut after) = (evens(), evens());
        edit(&mut after);
        let changed = &before ^ &after;
        for request in (0..).map(|power| 1 << power) {
            let mut set = evens();
            let outcome = support::with_threads(1, || {
                faults::refuse_from(request);
                let outcome = catch_unwind(AssertUnwindSafe(|| edit(&mut set)));
                faults::allow();
                outcome
            });
            set.validate().unwrap();
            if outcome.is_ok() {
                assert!(set == after);
                break;
            }
            assert!((&set ^ &before).is_subset(&changed), "request {request}");
            in_part += usize::from(set != before);
        }
    }
    assert!(in_part > 0);
}
