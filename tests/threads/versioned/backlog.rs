//! What a long guard holds back, and how the backlog goes.

use std::sync::{Barrier, mpsc};
use std::{mem, thread};

use jointree::{Set, Versioned, arena};
use support::{Probe, Tracked, alone, settled};

/// The probe's live count is the number of versions.
fn tracked_index() -> (Versioned<Tracked>, &'static Probe) {
    let probe = Probe::new();
    (Versioned::new(probe.tracked(0)), probe)
}

fn commit(index: &Versioned<Tracked>, times: usize) {
    (0..times).for_each(|_| index.update(|_| ()));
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
        let guard = index.read();
        commit(&index, 10_000);
        assert_eq!(probe.live(), 10_001);
        drop(guard);
        for _ in 0..400 {
            let before = probe.live();
            commit(&index, 1);
            assert!(before - probe.live() < 32);
        }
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
            assert_eq!((probe.live(), guard.get()), (21, 0));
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
        assert_eq!((bin.try_iter().count(), *guard), (0, 1));
        drop(guard);
        arena::reclaim();
        assert!(bin.try_iter().eq([1, 2]));
        drop(index);
        assert!(bin.iter().eq([3]));

        let kept = Versioned::new(4).dispose_with(|_| panic!("it is not dead"));
        assert_eq!(kept.into_inner(), 4);
    });
}
