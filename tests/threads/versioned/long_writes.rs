//! The two ways of writing that may fork, and are sure to finish.

use std::hint::black_box;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Barrier, mpsc};
use std::thread;

use jointree::{Set, Versioned};
use rayon::prelude::*;
use support::{must_finish, panic_message, with_threads};

fn add_both(base: &u64, mine: u64, latest: &u64) -> Result<u64, ()> {
    Ok(latest + mine - base)
}

#[test]
fn both_finish_beside_writers_that_never_pause() {
    must_finish(|| {
        let (index, done) = (Versioned::new(0_u64), AtomicBool::new(false));
        thread::scope(|scope| {
            for _ in 0..2 {
                scope.spawn(|| {
                    while !done.load(Relaxed) {
                        index.update(|count| *count += 1);
                    }
                });
            }
            for _ in 0..20 {
                index.update_parallel(|count| {
                    *count += (0..1_000).into_par_iter().max().unwrap() / 999
                });
                let mut draft = index.begin();
                *draft += 1;
                index.wait_newer(index.version());
                draft.commit_or_merge(add_both).unwrap();
            }
            done.store(true, Relaxed);
        });
        assert_eq!(index.snapshot(), index.version());
    });
}

#[test]
fn update_parallel_forks_in_a_pool_as_large_as_the_callers() {
    must_finish(|| {
        let (index, both) = (Versioned::new(0), Barrier::new(2));
        with_threads(3, || {
            index.update_parallel(|threads| {
                rayon::join(|| both.wait(), || both.wait());
                *threads = rayon::current_num_threads();
            })
        });
        assert_eq!(index.snapshot(), 3);
    });
}

#[test]
fn update_parallel_is_safe_from_rayon_tasks_and_nests_across_indexes() {
    const TASKS: u64 = 24;
    let write_from_tasks = || {
        let (index, log) = (Versioned::new(Set::new()), Versioned::new(0));
        let large = Set::from_iter(TASKS..100_000);
        let tasks = Vec::from_iter(0..TASKS).into_par_iter().with_max_len(1);
        tasks.for_each(|task| match task % 3 {
            0 => assert!(index.update(|set| set.insert(task))),
            _ => index.update_parallel(|set| {
                *set = set.union(&large.filter(|key| key % TASKS == task));
                set.insert(task);
                log.update_parallel(|count| *count += 1);
            }),
        });
        assert_eq!((index.version(), log.snapshot()), (TASKS, 16));
        let expected = (0..100_000).filter(|key| *key < TASKS || key % 3 != 0);
        assert!(index.into_inner().into_iter().eq(expected));
    };
    must_finish(move || with_threads(4, write_from_tasks));
}

#[test]
fn writing_to_a_locked_index_from_any_thread_of_the_pool_panics() {
    must_finish(|| {
        let (index, other) = (Versioned::new(0), Versioned::new(0));
        let write = || index.update(|value| *value += 1);
        let (stale, large) = (index.begin(), Set::from_iter(0..100_000_u64));
        write();
        let messages = [
            panic_message(|| index.update_parallel(|_| rayon::broadcast(|_| write()))),
            panic_message(|| {
                index.update_parallel(|_| {
                    large.filter(|_| {
                        write();
                        true
                    })
                })
            }),
            panic_message(|| with_threads(2, || index.update_parallel(|_| write()))),
            panic_message(|| index.update(|_| other.update_parallel(|_| write()))),
            panic_message(|| {
                stale.commit_or_merge(|_, _, _| {
                    write();
                    Err(())
                })
            }),
        ];
        for message in messages {
            assert!(message.unwrap().contains("deadlock"));
        }
        other.update_parallel(|_| write());
        assert_eq!(
            (index.snapshot(), index.version(), other.version()),
            (2, 2, 1)
        );
    });
}

#[test]
fn a_spawned_job_that_writes_to_the_same_index_waits_its_turn() {
    for threads in [1, 2, 4] {
        let index = Arc::new(Versioned::new(Set::new()));
        let (large, (done, jobs)) = (Set::from_iter(1..200_000_u64), mpsc::channel());
        let (shared, kept) = (Arc::clone(&index), large.clone());
        let spawn_and_fork = move |set: &mut Set<u64>| {
            // Each thread gets a job, the closure's own too.
            let index = Arc::clone(&shared);
            rayon::spawn_broadcast(move |_| done.send(index.update(|set| set.insert(0))).unwrap());
            set.insert_many(kept.filter(|_| true));
        };
        let writer = Arc::clone(&index);
        must_finish(move || with_threads(threads, || writer.update_parallel(spawn_and_fork)));
        assert_eq!(must_finish(move || jobs.iter().count()), threads);
        assert_eq!(index.read().len(), large.len() + 1);
    }
}

#[test]
fn a_spawned_job_has_no_part_in_a_later_update() {
    let spawn_then_update = || {
        let (first, second) = (Versioned::new(0), Arc::new(Versioned::new(0)));
        let ((go, wait), (done, job)) = (mpsc::channel(), mpsc::channel());
        let target = Arc::clone(&second);
        let write_later = move || {
            wait.recv().unwrap();
            target.update(|value| *value *= 10);
            done.send(()).unwrap();
        };
        first.update_parallel(|_| rayon::spawn(write_later));
        second.update_parallel(|value| {
            go.send(()).unwrap();
            *value = 1;
        });
        job.recv().unwrap();
        assert_eq!(second.snapshot(), 10);
    };
    must_finish(move || with_threads(1, spawn_then_update));
}

#[test]
fn a_panic_in_a_spawned_job_ends_that_job_alone() {
    let (done, job) = mpsc::channel();
    // On one thread, these jobs run in order.
    let spawn_two = |_: &mut u64| {
        rayon::spawn_fifo(|| panic!("in a spawned job"));
        rayon::spawn_fifo(move || done.send(()).unwrap());
    };
    with_threads(1, || Versioned::new(0).update_parallel(spawn_two));
    job.recv().unwrap();
}

/// Uses `bytes` of stack, and touches every page on the way, as stack probes do.
fn use_stack(bytes: usize) {
    let frame = std::mem::MaybeUninit::<[u8; 1 << 20]>::uninit();
    if let Some(rest) = bytes.checked_sub(size_of_val(black_box(&frame))) {
        use_stack(rest);
    }
    black_box(&frame);
}

#[test]
fn the_closure_and_its_forks_have_the_callers_stack() {
    // Only on Linux is the caller's size known.
    let stack = if cfg!(target_os = "linux") { 300 } else { 7 } << 20;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1);
    let (index, large) = (Versioned::new(0), Set::from_iter(0..100_000_u64));
    let deep = |key: &u64| {
        if *key == 0 {
            use_stack(stack / 10 * 9);
        }
        true
    };
    let work = |_: &mut u64| deep(&0) && large.filter(deep) == large;
    let pool = pool.stack_size(stack).build().unwrap();
    assert!(pool.install(|| index.update_parallel(work)));
}

#[test]
fn merge_runs_only_after_a_conflict_and_may_refuse() {
    let index = Versioned::with_version(10_u64, 7);
    let [mut first, mut second, third, fourth] = [(); 4].map(|()| index.begin());
    (*first, *second) = (11, 20);
    assert_eq!(first.commit_or_merge(|_, _, _| Err(())), Ok(8));
    assert_eq!(second.commit_or_merge(add_both), Ok(9));
    let refuse = |base: &u64, mine, latest: &u64| Err([*base, mine, *latest]);
    assert_eq!(third.commit_or_merge(refuse), Err([10, 10, 21]));
    let conflict = fourth.commit().unwrap_err();
    assert_eq!((conflict.began_at(), conflict.latest()), (7, 9));
}
