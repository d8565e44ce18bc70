//! Memory follows the data, and not the threads or what has been freed.

use std::sync::Barrier;
use std::thread;

use jointree::scheme::WEIGHT_BALANCED;
use jointree::{GenericSet, Map, Set, Versioned, arena};
use support::{Rng, in_own_process, settled};

use crate::global::held;

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;

/// The bytes that each of 256 parked threads costs, while it holds what `make` gave it.
fn bytes_a_thread<T>(make: impl Fn() -> T + Sync) -> usize {
    const THREADS: usize = 256;
    let (before, barrier) = (held(), Barrier::new(THREADS + 1));
    thread::scope(|scope| {
        let park = || {
            let _kept = make();
            barrier.wait();
            barrier.wait();
        };
        let threads = Vec::from_iter((0..THREADS).map(|_| scope.spawn(park)));
        barrier.wait();
        let each = held().saturating_sub(before) / THREADS;
        barrier.wait();
        threads.into_iter().for_each(|each| each.join().unwrap());
        each
    })
}

#[test]
fn a_thread_with_little_data_takes_at_most_128_kib() {
    in_own_process(|| {
        for arena_len in [0, 8_000_000_u64] {
            let _others = Set::from_sorted_iter(0..arena_len).unwrap();
            arena::reclaim();
            let each = bytes_a_thread(|| Set::from([1_u64, 2, 3]));
            assert!(each <= 128 * KIB, "{each} bytes for three keys");
            // This one passes through every size of block, and edits what a snapshot shares.
            let each = bytes_a_thread(|| {
                let mut map = Map::new();
                for key in 0..300_u64 {
                    let _snapshot = map.clone();
                    map.insert(key, key);
                }
                map
            });
            assert!(each <= 128 * KIB, "{each} bytes for a small map");
        }
    });
}

#[test]
fn a_pool_of_writers_leaves_nothing_behind() {
    in_own_process(|| {
        let len = 1_000_000;
        let index =
            Versioned::new(Map::from_sorted_iter((0..len).map(|key| (key, 0_u64))).unwrap());
        let barrier = Barrier::new(128);
        thread::scope(|scope| {
            let write = |seed| {
                for key in Rng::new(seed).keys(100, len) {
                    index.update(|map| map.insert(key, seed));
                }
                barrier.wait();
            };
            let writers = Vec::from_iter((1..=128).map(|seed| scope.spawn(move || write(seed))));
            writers.into_iter().for_each(|each| each.join().unwrap());
        });
        let stats = settled();
        assert!(stats.reserved_bytes <= 2 * stats.live_bytes, "{stats:?}");
        assert!(held() <= 2 * stats.live_bytes, "{} held", held());
    });
}

#[test]
fn a_guard_holds_back_no_segment_and_none_is_lost() {
    in_own_process(|| {
        let index = Versioned::new(0_u8);
        for _ in 0..4 {
            let guard = index.read();
            let build =
                || GenericSet::<u64, WEIGHT_BALANCED, 65_536>::from_sorted_iter(0..1_500_000);
            drop(build());
            drop(build());
            let reserved = arena::stats().reserved_bytes;
            assert!(reserved <= 8 * MIB, "{reserved} bytes under a guard");
            drop(guard);
        }
        assert_eq!(settled().reserved_bytes, 0);
        assert!(held() < MIB, "{} held", held());
    });
}

#[cfg(target_os = "linux")]
fn resident_bytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("RssAnon:"));
    let kib = line.unwrap().trim().trim_end_matches(" kB");
    kib.parse::<usize>().unwrap() * KIB
}

#[cfg(target_os = "linux")]
#[test]
fn survivors_keep_no_empty_page_resident() {
    in_own_process(|| {
        let before = resident_bytes();
        let large = |_| Set::from_sorted_iter(0..20_000_u64).unwrap();
        let sets = Vec::from_iter((0..400).map(|i| (large(i), Set::from_iter(i..i + 250_u64))));
        assert!(resident_bytes() > before + 60 * MIB);
        let survivors = Vec::from_iter(sets.into_iter().map(|(_, small)| small));
        let stats = settled();
        let resident = resident_bytes() - before;
        assert!(resident <= 8 * MIB, "{resident} resident for {stats:?}");

        // What was discarded can be used again, and what was not is intact.
        let refill = Vec::from_iter((0..400).map(large));
        assert!(refill.iter().all(|set| set.iter().copied().eq(0..20_000)));
        let mut survivors = survivors.into_iter().zip(0..);
        assert!(survivors.all(|(set, i)| set.into_iter().eq(i..i + 250)));
    });
}
