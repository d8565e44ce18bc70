//! What readers of a `Versioned` cost at the global allocator.

use std::sync::Barrier;
use std::{mem, thread};

use jointree::{Map, Versioned, arena};
use support::{Rng, in_own_process};

use crate::global::{held, requests_of};

#[test]
fn reads_under_several_guards_allocate_nothing() {
    in_own_process(|| {
        let index = Versioned::new(0_u8);
        let _guards = [(); 4].map(|()| index.read());
        drop(index.read());
        let read = || (0..100_000).for_each(|_| drop(index.read()));
        assert_eq!(requests_of(read), 0);
    });
}

#[test]
fn commits_behind_a_held_and_a_forgotten_guard_add_no_bytes() {
    in_own_process(|| {
        let index = Versioned::new(Map::from_iter((0..10_000_u64).map(|key| (key, key))));
        let mut rng = Rng::new(1);
        let mut bytes_after_commits = || {
            for key in rng.keys(5_000, 10_000) {
                index.update(|map| map.insert(key, 0));
            }
            let stats = arena::stats();
            stats.live_bytes + held() - stats.reserved_bytes
        };
        let guard = index.read();
        bytes_after_commits();
        mem::forget(index.read());
        let (before, after) = (bytes_after_commits(), bytes_after_commits());
        assert!(after < before + 50_000, "{before} to {after}");
        assert!(guard.iter().all(|(key, value)| key == value));
    });
}

#[test]
fn short_lived_readers_leave_nothing_behind_a_long_guard() {
    in_own_process(|| {
        let index = Versioned::new(0_u8);
        let _guard = index.read();
        let visit =
            |_| thread::scope(|scope| scope.spawn(|| *index.read()).join().map(drop).unwrap());
        (0..10).for_each(visit);
        let before = held();
        (0..2_000).for_each(visit);
        assert!(held() < before + 10_000, "{before} to {}", held());
    });
}

/// The bytes that 512 threads add by calling `read` one after another, and then staying idle.
pub fn cost_of_idle_threads(read: impl Fn() + Sync) -> usize {
    const THREADS: usize = 512;
    let (all, turn) = (Barrier::new(THREADS + 1), std::sync::Mutex::new(()));
    read();
    thread::scope(|scope| {
        for _ in 0..THREADS {
            scope.spawn(|| {
                all.wait();
                all.wait();
                turn.lock().map(|_turn| read()).unwrap();
                all.wait();
                all.wait();
            });
        }
        all.wait();
        let before = held();
        all.wait();
        all.wait();
        let added = held().saturating_sub(before);
        all.wait();
        added
    })
}

/// Commits and reads take longer with each handle that a collector has, and a handle is over 2 KiB.
#[test]
fn idle_threads_keep_no_handle() {
    in_own_process(|| {
        let index = Versioned::new(0_u8);
        assert!(cost_of_idle_threads(|| drop(index.read())) < 2_000);
    });
}

/// Every 128th pin collects, and a handle would keep what it collected until it had 128 KiB.
#[test]
fn readers_that_have_left_keep_nothing_that_they_collected() {
    in_own_process(|| {
        let index = Versioned::new(0_u32);
        let commit = |_| index.update(|value| *value += 1);
        drop([(); 32].map(|()| index.read()));
        (0..10).for_each(commit);
        let before = held();
        for _ in 0..32 {
            // A second guard moves this thread on to the next handle.
            drop([index.read(), index.read()]);
            for round in 0..30 {
                commit(round);
                (0..256).for_each(|_| drop(index.read()));
            }
        }
        (0..2_000).for_each(commit);
        assert!(held() < before + 20_000, "{before} to {}", held());
    });
}
