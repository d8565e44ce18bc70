//! `ConcurrentMap` at the global allocator.

use std::thread;

use jointree::{ConcurrentMap, Map, arena};
use support::in_own_process;

use crate::global::held;
use crate::guards::cost_of_idle_threads;
use crate::refusals::until_refused;

#[test]
fn a_small_map_is_small_and_idle_threads_add_nothing() {
    in_own_process(|| {
        let entries = Map::from([(1_u64, 1_u64)]);
        let before = held();
        let map = Box::new(ConcurrentMap::from(entries));
        assert_eq!((map.insert(1, 1), map.first()), (Some(1), Some((1, 1))));
        let read = || assert_eq!((map.get(&1), map.len()), (Some(1), 1));
        read();
        assert!(held() - before < 1 << 10, "{}", held() - before);
        assert!(cost_of_idle_threads(read) < 2_000);
    });
}

#[test]
fn a_sliding_window_stays_flat_under_a_long_scan_while_threads_come_and_go() {
    in_own_process(|| {
        const WINDOW: u64 = 1_000;
        let map =
            ConcurrentMap::with_tiny_ranges(Map::from_iter((0..WINDOW).map(|key| (key, key))));
        let slide = |round: u64| {
            let write = |writer| {
                for key in (round * WINDOW + writer..(round + 1) * WINDOW).step_by(4) {
                    map.insert(key + WINDOW, key);
                    assert!(map.scan(key.., |_| map.remove(&key)).is_some());
                }
            };
            thread::scope(|scope| {
                let writers = [0, 1, 2, 3].map(|writer| scope.spawn(move || write(writer)));
                writers.map(|writer| writer.join().unwrap())
            });
            arena::reclaim();
            held()
        };
        map.scan(.., |scan| {
            let early = (0..10).map(slide).max().unwrap();
            let late = (10..60).map(slide).skip(40).min().unwrap();
            assert!(late < early + (256 << 10), "{early} to {late}");
            assert!(scan.map(|(key, _)| *key).eq(0..WINDOW));
        });
    });
}

#[test]
fn a_refused_segment_loses_nothing() {
    in_own_process(|| {
        let (map, mut len) = (ConcurrentMap::new(), 0_u64);
        until_refused(4 << 20, || {
            while map.insert(len, len).is_none() {
                len += 1;
            }
        });
        assert!(len > 50_000 && map.snapshot().into_keys().eq(0..len));
        assert_eq!(map.insert(len, len), None);
    });
}
