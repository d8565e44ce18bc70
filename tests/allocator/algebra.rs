//! What set algebra asks of the global allocator.

use std::thread;

use jointree::{Map, Set, sequential};
use support::in_own_process;

use crate::global::{held, requests_of};

#[test]
fn intersection_len_allocates_nothing_once_the_thread_has_its_scratch_space() {
    let [evens, threes] = [2, 3].map(|step| Set::from_iter((0..600_u64).step_by(step)));
    assert_eq!(evens.intersection_len(&threes), 100);
    for (small, large) in [
        (3, 3),
        (200, 200),
        (3, 100_000),
        (2000, 100_000),
        (100_000, 100_000),
    ] {
        let a = Set::from_iter((0..small).map(|key: u64| 3 * key));
        let b = Set::from_iter((0..large).map(|key: u64| 2 * key));
        let common = a.iter().filter(|key| b.contains(key)).count();
        let count = || {
            assert_eq!(
                [a.intersection_len(&b), b.intersection_len(&a)],
                [common; 2]
            )
        };
        assert_eq!(requests_of(|| sequential(count)), 0, "{small} and {large}");
    }
}

#[test]
fn tiny_inputs_take_no_scratch_space() {
    in_own_process(|| {
        // The arena's first use on a thread allocates.
        let [a, b] = [2, 3].map(|step| Set::from_iter((0..30_u64).step_by(step)));
        assert_eq!(requests_of(|| assert_eq!((&a | &b).len(), 20)), 0);
        assert_eq!(requests_of(|| assert_eq!(a.intersection_len(&b), 5)), 0);
        let collect = |keys: [u64; 5]| requests_of(|| assert_eq!(Set::from_iter(keys).len(), 5));
        assert_eq!(collect([3, 1, 5, 2, 4]), collect([1, 2, 3, 4, 5]));
    });
}

#[test]
fn a_thread_keeps_little_scratch_space_and_frees_it_at_its_end() {
    /// Merges again inside the closure, far deeper than one thread's space reaches.
    fn nest(maps: &[Map<u64, u64>; 2], depth: u64) -> u64 {
        let deeper = |_: &u64, _: &u64, _: &u64| {
            depth
                .checked_sub(1)
                .map_or(0, |depth| 1 + nest(maps, depth))
        };
        maps[0].union_with(&maps[1], deeper)[&0]
    }
    in_own_process(|| {
        // Only the key 0 is common.
        let maps = [0, 1]
            .map(|odd| Map::from_iter((0..100_u64).map(|n| ((2 * n).saturating_sub(odd), n))));
        let run = || {
            let before = held();
            assert_eq!(nest(&maps, 8), 8);
            held().saturating_sub(before)
        };
        let on_new_thread = || thread::scope(|scope| scope.spawn(run).join().unwrap());
        // This grows the arena as far as it needs.
        on_new_thread();
        let (before, kept) = (held(), on_new_thread());
        // The arena has some bookkeeping for each thread too.
        assert!((64 << 10..128 << 10).contains(&kept), "{kept} bytes");
        assert!(held() < before + 1024, "{before} bytes, then {}", held());
    });
}
