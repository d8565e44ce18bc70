//! What racing threads see, what they wait for, and what a scan costs and holds back.

use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

use jointree::{ConcurrentMap, Map};
use rayon::prelude::*;
use support::{Call, Probe, Rng, alone, must_finish, one_search, weigh, with_threads};

use super::calls::subject;

fn tiny(keys: impl Iterator<Item = u64>) -> ConcurrentMap<u64, u64> {
    ConcurrentMap::with_tiny_ranges(keys.map(|key| (key, 0)).collect())
}

#[test]
fn a_scan_beside_splits_and_joins_sees_one_instant() {
    const LAST: u64 = 400;
    let (map, done) = (tiny((0..=LAST).step_by(20)), AtomicBool::new(false));
    thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(Relaxed) {
                let others = || (0..LAST).filter(|key| key % 20 != 0);
                others().for_each(|key| assert_eq!(map.insert(key, 0), None));
                others().for_each(|key| assert_eq!(map.remove(&key), Some(0)));
            }
        });
        scope.spawn(|| {
            for round in (1..).take_while(|_| !done.load(Relaxed)) {
                map.insert(0, round);
                map.insert(LAST, round);
            }
        });
        let reader = scope.spawn(|| {
            for _ in 0..2_000 {
                let seen = map.scan(.., |scan| Vec::from_iter(scan.map(|(&k, &v)| (k, v))));
                assert!(seen.is_sorted_by(|a, b| a.0 < b.0));
                let lasting = seen.iter().map(|entry| entry.0).filter(|key| key % 20 == 0);
                assert!(lasting.eq((0..=LAST).step_by(20)));
                let (low, high) = (seen[0].1, seen[seen.len() - 1].1);
                assert!(low == high || low == high + 1, "{low}, {high}");
            }
        });
        let outcome = reader.join();
        done.store(true, Relaxed);
        outcome.unwrap();
    });
}

#[test]
fn no_entry_is_popped_twice_and_no_update_is_lost() {
    let (queue, counts) = (tiny(0..4_000), tiny(0..20));
    let drain = |pop: fn(&_) -> Option<(u64, u64)>| {
        let count = |key: &u64| counts.alter(key % 20, |count| Some(count? + 1));
        let keys = std::iter::from_fn(|| pop(&queue)).map(|(key, _)| key);
        Vec::from_iter(keys.inspect(count))
    };
    let mut popped = thread::scope(|scope| {
        let (first, last) = (ConcurrentMap::pop_first, ConcurrentMap::pop_last);
        let threads = [first, first, last, last].map(|pop| scope.spawn(move || drain(pop)));
        threads.map(|thread| thread.join().unwrap()).concat()
    });
    popped.sort_unstable();
    assert!(popped.into_iter().eq(0..4_000));
    assert!(counts.snapshot().values().eq(&[200; 20]));
    assert_eq!(queue.range_count(), 1);
}

#[test]
fn a_held_range_stops_no_call_on_another() {
    must_finish(|| {
        let (map, both) = (tiny(0..30), Barrier::new(2));
        thread::scope(|scope| {
            scope.spawn(|| map.alter(0, |_| (both.wait(), both.wait(), None).2));
            both.wait();
            // Keys from 3 on lie in other ranges, and the nearest would like to join the held one.
            assert_eq!(map.scan(3.., |scan| scan.count()), 27);
            (3..30).for_each(|key| assert_eq!(map.remove(&key), Some(0)));
            (3..100).for_each(|key| assert_eq!(map.insert(key, 0), None));
            assert_eq!((map.get(&3), map.pop_last()), (Some(0), Some((99, 0))));
            both.wait();
        });
        assert_eq!(map.len(), 98);
    });
}

#[test]
fn large_patches_and_snapshots_are_safe_from_rayon_tasks() {
    let work = || {
        let map = ConcurrentMap::<u64, u64>::new();
        (0..4_u32).into_par_iter().with_max_len(1).for_each(|task| {
            let keys = (0..70_000).map(|index| 4 * index + u64::from(task));
            map.apply(keys.map(|key| (key, Some(key))).collect());
            assert_eq!(map.snapshot().len() % 70_000, 0);
        });
        assert!(map.snapshot().into_keys().eq(0..280_000));
    };
    must_finish(move || with_threads(3, work));
}

#[test]
fn a_scan_costs_by_what_it_reads() {
    let probe = Probe::new();
    let map = subject(&(0..3_000).map(|key| (key, key)).collect(), probe, || ());
    let read = || map.scan(probe.tracked(100).., |scan| scan.take(2).count());
    let ((count, comparisons), clones) =
        probe.counting(Call::Clone, || probe.counting(Call::Compare, read));
    assert_eq!((count, clones), (2, 0));
    assert!(comparisons <= 3 * one_search(3_000), "{comparisons}");
}

#[test]
fn a_long_scan_holds_back_one_snapshot_and_nothing_once_it_ends() {
    alone(|| {
        let (map, size) =
            weigh(|| ConcurrentMap::<_, _>::from_iter((0..50_000_u64).map(|key| (key, 0))));
        let overwrite = |stamp: u64| {
            for key in Rng::new(stamp).keys(5_000, 50_000) {
                // Each short scan makes the next write keep a copy for it.
                map.scan(key.., |_| map.insert(key, stamp));
            }
        };
        let ((), after) = weigh(|| {
            map.scan(.., |scan| {
                let ((), during) = weigh(|| (1..4).for_each(overwrite));
                assert!(during <= size + size / 4, "{during} beside {size}");
                assert_eq!(scan.filter(|(_, value)| **value == 0).count(), 50_000);
            })
        });
        assert!(after <= size / 4, "{after} beside {size}");

        let (snapshot, added): (Map<_, _>, _) = weigh(|| map.snapshot());
        assert!(added <= size / 10, "{added} beside {size}");
        assert_eq!(snapshot.len(), 50_000);
    });
}
