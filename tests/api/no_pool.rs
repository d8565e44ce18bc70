//! std's calls, small operations and `sequential` start no thread, and the others can do without.

use std::collections::BTreeSet;
use std::{io, panic};

use jointree::{IntSet, Map, Set, Versioned, arena, sequential};
use rayon::prelude::*;

#[test]
fn the_rayon_pool_is_not_started() {
    support::in_own_process(call_all_that_does_not_fork);
}

fn call_all_that_does_not_fork() {
    let multiples = |step: u64| (0..200_000).map(move |i| i * 7_919 % 200_000 * step);
    let (mut twos, threes) = (Set::from_iter(multiples(2)), Set::from_iter(multiples(3)));
    let either = &twos | &threes;
    assert_eq!(&either - &(&twos & &threes), &twos ^ &threes);
    assert!(twos.is_subset(&either) && !twos.is_disjoint(&threes));
    assert_eq!(Set::from(BTreeSet::from(either.clone())), either);

    assert_eq!(sequential(|| twos.union(&threes)), either);
    let index = Versioned::new(twos.clone());
    index.update(|set| set.insert_many(multiples(3)));
    assert_eq!(index.into_inner(), either);

    twos.append(&mut threes.clone());
    twos.extend(multiples(5));
    twos.retain(|key| key % 3 == 0);
    twos.shrink_to_fit();
    assert!(twos.contains_many(&threes).into_iter().all(|found| found));

    let (mut small, other) = (Set::from_iter(0..100), Set::from_iter(50..150));
    assert_eq!(
        small.intersection(&other).len(),
        small.intersection_len(&other)
    );
    small.insert_many(100..150);
    small.remove_many(&other);
    assert_eq!(
        Set::union_all([&small, &other])
            .filter(|key| key % 2 == 0)
            .len(),
        75
    );
    assert_eq!(
        Map::from([(1, 2)]).map_values(|k, v| k + v).key_set().len(),
        1
    );
    arena::reclaim();

    // The global pool can be built only if nothing has used it.
    rayon::ThreadPoolBuilder::new().build_global().unwrap();
}

#[test]
fn calls_run_here_after_the_program_has_failed_to_start_the_pool() {
    support::in_own_process(|| {
        let refuse = |_| Err(io::ErrorKind::WouldBlock.into());
        let builder = rayon::ThreadPoolBuilder::new().spawn_handler(refuse);
        assert!(builder.build_global().is_err());
        call_all_that_forks();
    });
}

#[test]
#[cfg(target_os = "linux")]
fn calls_run_here_and_nothing_panics_if_they_cannot_start_the_pool() {
    support::in_own_process(|| {
        let (set, index) = (Set::from([1_u64, 2]), Versioned::new(0));
        let this_thread = std::thread::current().id();
        let hook = panic::take_hook();
        panic::set_hook(Box::new(|_| std::process::abort()));
        let outcome = without_new_mappings(|| {
            let thread = index.update_parallel(|_| std::thread::current().id());
            (thread, set.par_iter().sum::<u64>())
        });
        panic::set_hook(hook);
        assert_eq!(outcome, (this_thread, 3));
        assert!(panic::catch_unwind(rayon::current_num_threads).is_err());
        call_all_that_forks();
    });
}

/// Runs `work` while no stack can be mapped for a new thread.
#[cfg(target_os = "linux")]
fn without_new_mappings<R>(work: impl FnOnce() -> R) -> R {
    // SAFETY: a limit is plain data, and the calls only read or write the one that they are given.
    unsafe {
        let mut limit: libc::rlimit = std::mem::zeroed();
        assert_eq!(libc::getrlimit(libc::RLIMIT_AS, &mut limit), 0);
        let none = libc::rlimit {
            rlim_cur: 0,
            ..limit
        };
        assert_eq!(libc::setrlimit(libc::RLIMIT_AS, &none), 0);
        let result = work();
        assert_eq!(libc::setrlimit(libc::RLIMIT_AS, &limit), 0);
        result
    }
}

/// Reaches each place where the library calls rayon.
pub fn call_all_that_forks() {
    const LEN: u64 = 70_000;
    let multiples = |step: u64| (0..LEN).map(move |i| i * 7_919 % LEN * step);
    let (twos, threes) = (Set::from_iter(multiples(2)), Set::from_iter(multiples(3)));
    let either = &twos | &threes;
    assert_eq!(twos.union(&threes), either);

    let mut edited = twos.clone();
    edited.insert_many(multiples(3));
    assert_eq!(edited, either);
    edited.remove_many(&threes);
    assert_eq!(edited, &twos - &threes);

    let map = Map::from_iter(multiples(2).map(|key| (key, key)));
    let mut patched = Map::new();
    patched.apply(Map::new().patch_to(&map));
    assert_eq!(patched, map);

    let index = Versioned::new(twos.clone());
    index.update_parallel(|set| *set = set.union(&threes));
    assert_eq!(index.into_inner(), either);

    assert_eq!(twos.par_iter().copied().collect::<Set<u64>>(), twos);
    let mut ints = IntSet::<u64>::new();
    ints.insert_many(multiples(2));
    assert_eq!(ints.par_iter().collect::<IntSet<u64>>(), ints);
}
