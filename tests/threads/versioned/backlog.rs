//! What a long read holds back, and how the backlog goes.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::{Barrier, mpsc};
use std::{mem, thread};

use jointree::{ConcurrentMap, Map, ReadGuard, Set, Versioned, arena};
use support::{Probe, Rng, Tracked, alone, settled};

/// The probe's live count is the number of versions.
fn tracked_index() -> (Versioned<Tracked>, &'static Probe) {
    let probe = Probe::new();
    (Versioned::new(probe.tracked(0)), probe)
}

fn commit(index: &Versioned<Tracked>, times: usize) {
    (0..times).for_each(|_| index.update(|_| ()));
}

/// A guard on each of the next `count` versions, all of which are replaced.
fn guards_on_each_version(index: &Versioned<Tracked>, count: usize) -> Vec<ReadGuard<'_, Tracked>> {
    Vec::from_iter((0..count).map(|_| (index.read(), commit(index, 1)).0))
}

#[test]
fn a_guard_keeps_its_own_version_alone_even_if_it_is_forgotten() {
    alone(|| {
        let (index, probe) = tracked_index();
        let guard = index.read();
        commit(&index, 1);
        mem::forget(index.read());
        commit(&index, 1);
        for _ in 0..1_000 {
            commit(&index, 1);
            assert_eq!((probe.live(), guard.get()), (3, 0));
        }
        drop(guard);
        commit(&index, 1);
        assert_eq!(probe.live(), 2);
        drop(index);
        probe.assert_all_dropped();
    });
}

#[test]
fn a_guard_holds_back_no_other_index_and_no_segment() {
    alone(|| {
        let (held, forgotten) = (Versioned::new(0_u8), Versioned::new(0_u8));
        let _guard = held.read();
        mem::forget(forgotten.read());
        let (index, probe) = tracked_index();
        drop(index.read());
        commit(&index, 1_000);
        assert_eq!(probe.live(), 1);

        drop(Set::from_iter(0..1_000_000_u64));
        assert!(settled().reserved_bytes < 1 << 20);
    });
}

#[test]
fn a_commit_drops_a_few_versions_and_the_backlog_shrinks() {
    alone(|| {
        let (index, probe) = tracked_index();
        let guards = guards_on_each_version(&index, 1_000);
        commit(&index, 1_000);
        // Beside the guards' own, versions wait for two rounds of the 64 collectors at most.
        assert!((1_001..1_130).contains(&probe.live()), "{}", probe.live());
        drop(guards);
        for _ in 0..200 {
            let before = probe.live();
            commit(&index, 1);
            assert!(before - probe.live() < 32);
        }
        assert!(probe.live() < 130, "{} versions", probe.live());
        arena::reclaim();
        assert_eq!(probe.live(), 1);
    });
}

#[test]
fn one_reclaim_frees_all_however_many_guards_and_threads_there_were() {
    alone(|| {
        let (index, probe) = tracked_index();
        let guards = Vec::from_iter((0..100).map(|_| index.read()));
        for _ in 0..100 {
            (0..200).for_each(|_| drop(index.read()));
            thread::scope(|scope| _ = scope.spawn(|| index.version()));
            commit(&index, 10);
        }
        drop(guards);
        arena::reclaim();
        assert_eq!(probe.live(), 1);
    });
}

#[test]
fn each_of_many_guards_protects_its_version() {
    alone(|| {
        // Enough to fill several collectors.
        for survivor in 0..70 {
            let (index, probe) = tracked_index();
            let mut guards = Vec::from_iter((0..70).map(|_| index.read()));
            let guard = guards.swap_remove(survivor);
            drop(guards);
            commit(&index, 20);
            arena::reclaim();
            assert_eq!((probe.live(), guard.get()), (2, 0));
        }
    });
}

#[test]
fn just_the_versions_that_guards_hold_outlive_a_reclaim() {
    alone(|| {
        let (dead, bin) = mpsc::channel();
        let index = Versioned::new(0_u64).dispose_with(move |value| _ = dead.send(value));
        let (mut rng, mut guards, mut alive) = (Rng::new(1), Vec::new(), BTreeSet::from([0]));
        for step in 0..20_000 {
            // The number of guards swells to fill several collectors, and ebbs to none.
            let leaving = if step % 4_000 < 2_000 { 2 } else { 4 };
            match rng.index(10) {
                0..3 => guards.push(index.read()),
                3..6 => index.update(|value| {
                    *value += 1;
                    alive.insert(*value);
                }),
                pick if pick < 6 + leaving && !guards.is_empty() => {
                    drop(guards.swap_remove(rng.index(guards.len())));
                }
                _ => {}
            }
            let reclaims = rng.index(100) == 0;
            if reclaims {
                arena::reclaim();
            }
            for value in bin.try_iter() {
                assert!(alive.remove(&value) && guards.iter().all(|guard| **guard != value));
            }
            if reclaims {
                let held = guards.iter().map(|guard| **guard).chain([index.version()]);
                assert_eq!(alive, BTreeSet::from_iter(held));
            }
        }
    });
}

/// A table of ranges holds a copy of each boundary's key, so old tables show as live keys.
#[test]
fn a_closure_of_a_concurrent_map_keeps_no_later_table() {
    type Shared = ConcurrentMap<Tracked, u8>;
    type Call = fn(&Shared, Tracked, &dyn Fn());
    let calls: [Call; 2] = [
        |map, key, wait| _ = map.peek(&key, |_| wait()),
        |map, key, wait| map.alter(key, |_| (wait(), Some(1)).1),
    ];
    alone(move || {
        for call in calls {
            let probe = Probe::new();
            let entries = |keys: Range<u64>| keys.map(|key| (probe.tracked(key), 0));
            let map = Shared::with_tiny_ranges(Map::from_iter(entries(0..100)));
            let split_and_join = || {
                for (key, value) in entries(100..140) {
                    map.insert(key, value);
                }
                entries(100..140).for_each(|(key, _)| _ = map.remove(&key));
            };
            let inside = Barrier::new(2);
            let (before, after) = thread::scope(|scope| {
                scope.spawn(|| {
                    call(&map, probe.tracked(0), &|| {
                        _ = [inside.wait(), inside.wait()]
                    })
                });
                inside.wait();
                split_and_join();
                let before = probe.live();
                (0..50).for_each(|_| split_and_join());
                let after = probe.live();
                inside.wait();
                (before, after)
            });
            assert!(after < before + 50, "{before} to {after} keys");
        }
    });
}

#[test]
fn versions_wait_a_bounded_number_of_commits_after_a_crowd_of_readers() {
    alone(|| {
        const THREADS: usize = 256;
        let ((index, probe), all) = (tracked_index(), Barrier::new(THREADS + 1));
        let most = thread::scope(|scope| {
            for _ in 0..THREADS {
                scope.spawn(|| {
                    let guard = index.read();
                    all.wait();
                    drop(guard);
                    all.wait();
                    all.wait();
                });
            }
            all.wait();
            all.wait();
            let after_commit = |_| (commit(&index, 1), probe.live()).1;
            let most = (0..1_000).map(after_commit).max();
            all.wait();
            most
        });
        assert!(most <= Some(THREADS as i64 / 4), "{most:?} versions");
    });
}

#[test]
fn an_index_may_go_before_a_guard_that_is_not_used_again() {
    let (index, _) = tracked_index();
    let guard = index.read();
    commit(&index, 3);
    assert_eq!(guard.get(), 0);
    drop(index.into_inner());
    arena::reclaim();
    assert_eq!(Versioned::new(1).snapshot(), 1);
}

#[test]
fn each_dead_version_is_disposed_of_once_and_none_before_its_readers_leave() {
    alone(|| {
        let (dead, bin) = mpsc::channel();
        let index = Versioned::new(0).dispose_with(move |value| dead.send(value).unwrap());
        index.update(|value| *value = 1);
        assert!(bin.try_iter().eq([0]));

        let guard = index.read();
        index.update(|value| *value = 2);
        index.update(|value| *value = 3);
        arena::reclaim();
        assert_eq!((Vec::from_iter(bin.try_iter()), *guard), (vec![2], 1));
        drop(guard);
        arena::reclaim();
        assert!(bin.try_iter().eq([1]));
        drop(index);
        assert!(bin.iter().eq([3]));

        let kept = Versioned::new(4).dispose_with(|_| panic!("it is not dead"));
        assert_eq!(kept.into_inner(), 4);
    });
}
