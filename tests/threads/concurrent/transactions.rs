//! Each anomaly that serializable transactions rule out, by name.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::thread;

use jointree::{ConcurrentMap, ConcurrentSet, Map, Transact, Transaction};
use support::{must_finish, panic_message};

type Accounts = ConcurrentMap<u64, u64>;
type View<'a> = Transaction<'a, u64, u64>;

/// The even keys below 100, each with 100: in one range, and in many.
fn both_sizes() -> [Accounts; 2] {
    let entries = Map::from_iter((0..50).map(|key| (2 * key, 100)));
    [entries.clone().into(), Accounts::with_tiny_ranges(entries)]
}

fn elsewhere(work: impl FnOnce() + Send) {
    thread::scope(|scope| _ = scope.spawn(work));
}

fn transact<R>(map: &Accounts, mut f: impl FnMut(&mut View<'_>) -> R) -> R {
    let Ok(result) = map.transaction(|view| Ok::<_, Infallible>(f(view)));
    result
}

/// Runs `f` as a transaction, with `rival` between the first run and its commit. Returns the number of runs.
fn race(map: &Accounts, f: impl Fn(&mut View<'_>), rival: impl Fn() + Sync) -> u32 {
    let mut runs = 0;
    transact(map, |view| {
        f(view);
        runs += 1;
        if runs == 1 {
            elsewhere(&rival);
        }
    });
    runs
}

fn add(view: &mut View<'_>, key: u64, amount: u64) {
    let old = view.get(&key).unwrap_or(0);
    view.insert(key, old + amount);
}

#[test]
fn no_update_is_lost() {
    for map in both_sizes() {
        for key in [10, 11] {
            let (before, f) = (map.get(&key).unwrap_or(0), |view: &mut View<'_>| {
                add(view, key, 1)
            });
            assert_eq!(race(&map, f, || transact(&map, f)), 2);
            assert_eq!(map.get(&key), Some(before + 2));
        }
    }
}

#[test]
fn every_kind_of_write_is_noticed() {
    let writes: [fn(&Accounts); 9] = [
        |map| _ = map.insert(0, 100),
        |map| _ = map.remove(&0),
        |map| map.alter(0, |_| None),
        |map| map.compare_and_swap(0, Some(&100), Some(1)).unwrap(),
        |map| _ = map.pop_first(),
        |map| map.apply([(0, None), (2, None), (90, None)].into()),
        |mut map| map.extend([(0, 1)]),
        |map| _ = map.remove_range(..40),
        Accounts::clear,
    ];
    for (index, write) in writes.into_iter().enumerate() {
        for map in both_sizes() {
            assert_eq!(
                race(&map, |view| add(view, 0, 1), || write(&map)),
                2,
                "write {index}"
            );
        }
    }
}

#[test]
fn there_is_no_write_skew() {
    // Either account may be emptied, while the other is not.
    let empty = |own, other| {
        move |view: &mut View<'_>| {
            if view.get(&other) > Some(0) {
                view.insert(own, 0);
            }
        }
    };
    for map in both_sizes() {
        race(&map, empty(0, 98), || transact(&map, empty(98, 0)));
        assert_eq!([map.get(&0), map.get(&98)], [Some(100), Some(0)]);
    }
}

#[test]
fn there_are_no_phantoms() {
    let count = |view: &mut View<'_>| {
        let count = view.scan(20..60, |entries| entries.count());
        view.insert(1_000, count as u64);
    };
    for map in both_sizes() {
        race(&map, count, || _ = map.insert(59, 0));
        assert_eq!(map.get(&1_000), Some(21));
        map.remove_range(20..60);
        race(&map, count, || _ = map.insert(33, 0));
        assert_eq!(map.get(&1_000), Some(1));
    }
}

#[test]
fn an_absent_key_counts_as_read_in_any_borrowed_form() {
    let (names, mut runs) = (ConcurrentSet::<Arc<str>>::new(), 0);
    let mut claim = |name: &str, rival: &str| {
        runs = 0;
        names.transaction(|view| {
            let is_taken = view.contains(name);
            runs += 1;
            elsewhere(|| _ = names.insert(rival.into()));
            view.insert(name.into());
            if is_taken { Err(runs) } else { Ok(runs) }
        })
    };
    assert_eq!([claim("oak", "elm"), claim("ash", "ash")], [Ok(1), Err(2)]);
}

#[test]
fn calls_on_other_keys_cause_no_second_run() {
    let f = |view: &mut View<'_>| {
        add(view, 10, 1);
        add(view, 13, 1);
        assert_eq!(
            view.scan(.., |mut entries| entries.next().map(|(key, _)| *key)),
            Some(0)
        );
        assert_eq!(view.scan(30..=34, |entries| entries.count()), 3);
        view.insert(50, 1);
    };
    for map in both_sizes() {
        let rival = || {
            for key in [1, 9, 11, 12, 14, 29, 35, 50] {
                transact(&map, |view| add(view, key, 1));
                map.remove(&key);
            }
            map.remove_range(15..30);
            (&map).extend((200..40_000).map(|key| (key, 0)));
        };
        assert_eq!(race(&map, f, rival), 1);
    }
}

#[test]
fn a_run_that_will_fail_sees_no_torn_state_even_across_maps() {
    let [cash, savings] = both_sizes();
    let mut totals = Vec::new();
    let outcome = (&cash, &savings).transaction(|(own_cash, own_savings)| {
        let first = own_cash.get(&0).ok_or(())?;
        if totals.is_empty() {
            elsewhere(|| {
                let moved = (&savings, &cash).transaction(|(savings, cash)| {
                    cash.remove(0);
                    cash.insert(0, 70);
                    add(savings, 40, 30);
                    Ok::<_, ()>(())
                });
                assert_eq!(moved, Ok(()));
            });
        }
        totals.push((first, own_savings.get(&40).ok_or(())?));
        own_cash.insert(1, first);
        Ok::<_, ()>(())
    });
    assert_eq!((outcome, totals), (Ok(()), vec![(100, 100), (70, 130)]));
}

#[test]
fn an_error_or_a_panic_writes_nothing() {
    for map in both_sizes() {
        let before = map.snapshot();
        let refused = map.transaction(|view| {
            add(view, 0, 1);
            Err::<(), _>("refused")
        });
        let message = panic_message(|| {
            transact(&map, |view| {
                add(view, 0, 1);
                assert_eq!(view.get(&0), Some(100), "it sees its own write");
            })
        });
        assert!(refused.is_err() && message.unwrap().contains("own write"));
        assert_eq!(map.snapshot(), before);
        assert_eq!(map.insert(0, 1), Some(100));
    }
}

#[test]
fn a_slow_transaction_and_a_busy_writer_of_its_key_both_get_on() {
    must_finish(|| {
        for map in both_sizes() {
            let (stop, writes) = (AtomicBool::new(false), AtomicU64::new(0));
            thread::scope(|scope| {
                scope.spawn(|| {
                    while !stop.load(SeqCst) {
                        map.alter(0, |old| old.map(|old| old + 1));
                        writes.fetch_add(1, SeqCst);
                    }
                });
                for _ in 0..5 {
                    let mut runs = 0;
                    transact(&map, |view| {
                        add(view, 0, 1_000);
                        runs += 1;
                        // The first three runs last until the writer has surely come by.
                        let enough = writes.load(SeqCst) + 2;
                        while runs < 4 && writes.load(SeqCst) < enough {
                            thread::yield_now();
                        }
                        thread::sleep(std::time::Duration::from_millis(2));
                    });
                    assert_eq!(runs, 4);
                }
                stop.store(true, SeqCst);
            });
            assert_eq!(map.get(&0), Some(5_100 + writes.into_inner()));
        }
    });
}

#[test]
fn sixteen_threads_that_fight_over_three_keys_all_finish() {
    must_finish(|| {
        let maps = both_sizes();
        thread::scope(|scope| {
            for thread in 0..16 {
                let (first, second) = (&maps[thread % 2], &maps[1 - thread % 2]);
                scope.spawn(move || {
                    for round in 0..150 {
                        let outcome = (first, second).transaction(|(first, second)| {
                            add(first, round % 3 * 40, 1);
                            thread::yield_now();
                            add(second, round % 3 * 40, 1);
                            Ok::<_, ()>(())
                        });
                        assert_eq!(outcome, Ok(()));
                    }
                });
            }
        });
        assert!(
            maps.iter()
                .all(|map| [0, 40, 80].map(|key| map.get(&key)) == [Some(900); 3])
        );
    });
}

#[test]
fn naming_a_map_twice_or_calling_it_directly_panics_and_says_so() {
    must_finish(|| {
        let [map, other] = both_sizes();
        let twice = panic_message(|| (&map, &other, &map).transaction(|_| Ok::<_, ()>(())));
        assert!(twice.unwrap().contains("twice"));
        for message in [
            panic_message(|| transact(&map, |_| map.insert(1, 1))),
            panic_message(|| transact(&map, |_| transact(&map, |_| ()))),
            panic_message(|| (&map, &other).transaction(|_| other.get(&1).ok_or(()))),
        ] {
            assert!(message.unwrap().contains("same map"));
        }
        assert_eq!(transact(&map, |_| other.get(&0)), Some(100));
    });
}

#[test]
fn maps_may_be_behind_pointers_and_keys_to_remove_in_any_form() {
    let names = ["ash", "elm", "fir", "oak", "yew"].map(|name| (name.to_owned(), 0));
    let (owned, [other, _]) = (
        std::sync::Arc::new(ConcurrentMap::from(names)),
        both_sizes(),
    );
    let other = &other;
    let ends = (&owned, &other).transaction(|(names, other)| {
        let elm = String::from("elm");
        names.remove("ash");
        names.remove(&elm);
        names.remove(String::from("yew"));
        other.remove(0);
        Ok::<_, ()>([names.first(), names.last()].map(|entry| entry.unwrap().0))
    });
    assert_eq!(ends.unwrap(), ["fir", "oak"]);
    assert_eq!((owned.len(), other.get(&0)), (2, None));
}
