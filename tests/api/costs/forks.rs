//! The parallel calls really run on a second thread, and the others never do.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::sync::{Condvar, Mutex};
use std::thread::{self, ThreadId};
use std::time::Duration;

use jointree::{Map, Monoid, Set, Summary, Versioned, sequential};
use rayon::prelude::*;

use support::with_threads;

/// Far above the grain.
const LEN: u64 = 200_000;

/// Records the threads that compare or clone a key while it is watching.
#[derive(Default)]
struct Witness {
    /// The threads seen, and how many calls there have been; `None` while it is not watching.
    seen: Mutex<Option<(HashSet<ThreadId>, u64)>>,
    company: Condvar,
    patience: Duration,
}

impl Witness {
    fn note(&self) {
        let mut guard = self.seen.lock().unwrap();
        let Some((threads, calls)) = &mut *guard else {
            return;
        };
        *calls += 1;
        if threads.insert(thread::current().id()) {
            self.company.notify_all();
        }
        // On a busy machine one thread could finish all the forks before another wakes. So while it
        // is alone, it stops now and then to let the other in.
        if threads.len() == 1 && calls.is_multiple_of(LEN / 10) {
            drop(self.company.wait_timeout(guard, self.patience));
        }
    }

    fn threads_in(&self, work: &dyn Fn()) -> usize {
        *self.seen.lock().unwrap() = Some(Default::default());
        work();
        self.seen.lock().unwrap().take().unwrap().0.len()
    }
}

struct Key<'a>(u64, &'a Witness);

impl Clone for Key<'_> {
    fn clone(&self) -> Self {
        self.1.note();
        Key(self.0, self.1)
    }
}

impl Ord for Key<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.1.note();
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Key<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Key<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Key<'_> {}

#[derive(Clone)]
struct Nothing;

impl Monoid for Nothing {
    fn identity() -> Self {
        Nothing
    }

    fn combine(&self, _: &Self) -> Self {
        Nothing
    }
}

impl<K, V> Summary<K, V> for Nothing {
    fn of(_: &K, _: &V) -> Self {
        Nothing
    }
}

/// Each call, named by its own text.
macro_rules! calls {
    ($($call:expr),+ $(,)?) => {
        &[$((stringify!($call), &|| _ = $call)),+]
    };
}

type Calls<'a> = &'a [(&'a str, &'a dyn Fn())];

/// Gives `check` the calls that fork unless they are told not to, rayon's traits, and the calls
/// that never fork.
fn with_calls(
    patience: Duration,
    check: impl Fn(&Witness, Calls<'_>, Calls<'_>, Calls<'_>) + Sync,
) {
    let witness = &Witness {
        patience,
        ..Witness::default()
    };
    with_threads(2, || {
        let entries = |step| (0..LEN).map(move |i| (Key(step * i, witness), i));
        let (a, b) = (Map::from_iter(entries(2)), Map::from_iter(entries(3)));
        let keys = Set::from_iter(entries(3).map(|(key, _)| key));
        let unsorted = || Vec::from_iter((0..LEN).map(|i| (Key(i * 7_919 % LEN, witness), i)));
        let forking: Calls<'_> = calls![
            a.union(&b),
            a.intersection(&b),
            a.difference(&b),
            a.symmetric_difference(&b),
            a.intersection_len(&b),
            a.union_with(&b, |_, x, y| x + y),
            a.restrict(&keys),
            a.without(&keys),
            Map::union_all([&a, &b]),
            Map::intersection_all([&a, &b]),
            a.filter(|key, value| key.clone().0 < value * 3),
            a.map_values(|_, value| value + 1),
            a.key_set(),
            a.with_summary::<Nothing>(),
            a.clone().insert_many(entries(3)),
            a.clone().remove_many(&keys),
        ];
        let traits: Calls<'_> = calls![
            a.par_iter().for_each(|_| witness.note()),
            keys.par_range(Key(9, witness)..)
                .for_each(|_| witness.note()),
            Map::from_par_iter(unsorted()),
            a.clone().par_extend(unsorted()),
        ];
        let plain: Calls<'_> = calls![
            &a | &b,
            &a & &b,
            &a - &b,
            &a ^ &b,
            a.clone().append(&mut b.clone()),
            a.clone().extend(entries(3)),
            a.clone().retain(|_, value| *value % 2 == 0),
            Map::from_iter(entries(3).rev()),
            a.get_many(keys.iter().step_by(4)),
        ];
        check(witness, forking, traits, plain);
    });
}

#[test]
fn parallel_calls_use_a_second_thread() {
    with_calls(Duration::from_millis(200), |witness, forking, traits, _| {
        // Leaving `sequential`, even by a panic, lets this thread fork again.
        std::panic::catch_unwind(|| sequential(|| panic!("on cue"))).unwrap_err();
        for (name, call) in forking {
            assert_eq!(witness.threads_in(call), 2, "{name}");
        }
        for (name, call) in traits {
            assert_eq!(witness.threads_in(call), 2, "{name}");
        }
        let (name, par_iter) = traits[0];
        assert_eq!(sequential(|| witness.threads_in(par_iter)), 2, "{name}");
    });
}

#[test]
fn other_calls_stay_on_their_thread() {
    with_calls(Duration::ZERO, |witness, forking, _, plain| {
        for (name, call) in plain {
            assert_eq!(witness.threads_in(call), 1, "{name}");
        }
        sequential(|| {
            // The end of an inner scope does not end the outer one.
            sequential(|| ());
            for (name, call) in forking {
                assert_eq!(witness.threads_in(call), 1, "{name}");
            }
        });
        let (name, union) = forking[0];
        assert_eq!(
            Versioned::new(()).update(|()| witness.threads_in(union)),
            1,
            "{name}"
        );
    });
}
