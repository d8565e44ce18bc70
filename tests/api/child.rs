//! The child of a `fork` has one thread, whatever the others held or ran in the parent.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

use jointree::{ConcurrentMap, IntSet, Set, Versioned, arena};
use rayon::prelude::*;
use support::{in_own_process, with_threads};

use super::no_pool::call_all_that_forks;

/// Whether `work` ends without a panic in a child. An alarm ends a child that hangs.
fn succeeds_in_child(work: impl FnOnce()) -> bool {
    let mut status = -1;
    // SAFETY: the child leaves by `_exit`, and the system's allocator works after a fork.
    unsafe {
        match libc::fork() {
            -1 => panic!("cannot fork"),
            0 => {
                libc::alarm(60);
                libc::_exit(catch_unwind(AssertUnwindSafe(work)).is_err().into());
            }
            child => libc::waitpid(child, &mut status, 0),
        }
    };
    status == 0
}

#[test]
fn a_child_does_without_the_parents_pool() {
    in_own_process(|| {
        // The parent has yet to call this crate.
        rayon::join(|| (), || ());
        assert!(succeeds_in_child(call_all_that_forks));
        call_all_that_forks();
        assert!(succeeds_in_child(call_all_that_forks));
        assert!(succeeds_in_child(|| {
            let (set, ints) = (Set::from([1_u64, 2]), IntSet::from([1_u64, 2]));
            assert_eq!(set.par_iter().enumerate().count(), 2);
            assert_eq!(ints.par_iter().enumerate().count(), 2);
        }));
        assert!(with_threads(2, || succeeds_in_child(call_all_that_forks)));
    });
}

#[test]
fn a_child_forks_in_a_pool_that_it_starts() {
    in_own_process(|| {
        let index = Versioned::new(());
        assert!(succeeds_in_child(|| with_threads(3, || {
            assert_eq!(index.update_parallel(|()| rayon::current_num_threads()), 3);
            let set = Set::from_iter(0..1_000_u64);
            assert!(set.par_iter().fold(|| (), |(), _| ()).count() > 1);
        })));
    });
}

#[test]
fn a_child_finds_no_lock_taken() {
    in_own_process(|| {
        let build = || drop(Set::from_sorted_iter(0..30_000_u64));
        let shared = Versioned::new(Set::from_iter(0..1_000_u64));
        let chores: [&(dyn Fn() + Sync); 5] = [
            &build,
            &arena::reclaim,
            &|| drop(Versioned::new(0)),
            &|| _ = shared.update(|set| set.replace(7)),
            &|| _ = arena::stats(),
        ];
        let (inherited, done) = (shared.snapshot(), AtomicBool::new(false));
        let use_own_collections = || {
            build();
            let index = Versioned::new(inherited.clone());
            index.update(|set| set.insert(1_000));
            assert_eq!(index.read().len(), 1_001);
            assert_eq!(ConcurrentMap::new().insert(1_u64, 2_u64), None);
            arena::reclaim();
            assert!(arena::stats().live_bytes > 0);
        };
        let all_succeed = thread::scope(|scope| {
            for chore in chores {
                scope.spawn(|| {
                    while !done.load(Relaxed) {
                        chore();
                    }
                });
            }
            let all_succeed = (0..100).all(|_| succeeds_in_child(use_own_collections));
            done.store(true, Relaxed);
            all_succeed
        });
        assert!(all_succeed);
    });
}
