//! Collections outlive threads and move between them, and memory follows the collections alone.

use std::cell::RefCell;
use std::sync::mpsc;
use std::thread;

use jointree::{GenericSet, Set, Versioned, arena};
use support::{Probe, Rng, alone, settled, weigh, with_threads};

const MIB: usize = 1 << 20;

for_both_block_sizes!(
    a_tree_outlives_its_thread,
    a_thread_local_destructor_may_use_trees,
    one_thread_allocates_and_another_frees,
    threads_edit_clones_of_one_tree,
);

fn a_tree_outlives_its_thread<const S: u8, const B: usize>() {
    alone(|| {
        let mut set = GenericSet::<u64, S, B>::new();
        for round in 0..8 {
            let add = move || {
                set.extend((round..8_000).step_by(8));
                set
            };
            set = thread::spawn(add).join().unwrap();
            arena::reclaim();
        }
        assert_eq!(set.validate(), Ok(()));
        assert!(set.into_iter().eq(0..8_000));
    });
}

/// Runs a closure when its thread exits.
struct AtExit(Option<Box<dyn FnOnce()>>);

impl Drop for AtExit {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(|work| work());
    }
}

thread_local! {
    static AT_EXIT: RefCell<AtExit> = const { RefCell::new(AtExit(None)) };
}

fn a_thread_local_destructor_may_use_trees<const S: u8, const B: usize>() {
    alone(|| {
        // The order of first use sets the order of destructors: try ours on both sides of the arena's.
        for ours_first in [true, false] {
            let (sender, receiver) = mpsc::channel();
            let leave_work = move || {
                if ours_first {
                    AT_EXIT.with(|_| ());
                }
                let index = Versioned::new(GenericSet::<u64, S, B>::from_iter(0..3_000));
                let doomed = index.read().slice(1_000..);
                AT_EXIT.with_borrow_mut(|at_exit| {
                    at_exit.0 = Some(Box::new(move || {
                        drop(doomed);
                        index.update(|set| set.extend(3_000..6_000));
                        sender.send(index.read().clone()).unwrap();
                    }));
                });
            };
            thread::spawn(leave_work).join().unwrap();
            assert!(receiver.recv().unwrap().into_iter().eq(0..6_000));
        }
    });
}

fn one_thread_allocates_and_another_frees<const S: u8, const B: usize>() {
    alone(|| {
        let build = || GenericSet::<u64, S, B>::from_sorted_iter(0..10_000).unwrap();
        let rounds = 40 * MIB / weigh(build).1;
        let before = settled().reserved_bytes;
        let (sender, receiver) = mpsc::sync_channel(2);
        let consumer = thread::spawn(|| {
            receiver
                .into_iter()
                .map(|set: GenericSet<u64, S, B>| set.len())
                .sum::<usize>()
        });
        for _ in 0..rounds {
            sender.send(build()).unwrap();
            let reserved = arena::stats().reserved_bytes;
            assert!(
                reserved <= before + 8 * MIB,
                "from {before} to {reserved} bytes"
            );
        }
        drop(sender);
        assert_eq!(consumer.join().unwrap(), rounds * 10_000);
    });
}

/// The threads race to copy, edit in place and free the same nodes.
fn threads_edit_clones_of_one_tree<const S: u8, const B: usize>() {
    alone(|| {
        for round in 0..10 {
            let set = GenericSet::<u64, S, B>::from_iter(0..2_000);
            let editors = vec![set; 3].into_iter().zip(1..).map(|(mut set, seed)| {
                thread::spawn(move || {
                    let mut expected = 2_000 * 1_999 / 2;
                    for key in Rng::new(round * 4 + seed).keys(300, 2_000) {
                        let before = set.clone();
                        expected -= set.take(&key).unwrap_or(0);
                        assert_eq!(before.contains(&key), before.len() > set.len());
                    }
                    assert_eq!(set.validate(), Ok(()));
                    assert_eq!(set.into_iter().sum::<u64>(), expected);
                })
            });
            Vec::from_iter(editors)
                .into_iter()
                .for_each(|editor| editor.join().unwrap());
        }
    });
}

#[test]
fn short_lived_threads_leave_only_their_sets() {
    alone(|| {
        let before = settled().reserved_bytes;
        let leave_one = |i| {
            thread::spawn(move || Set::from_iter(i..i + 4))
                .join()
                .unwrap()
        };
        let sets = Vec::from_iter((0..10_000_u64).map(leave_one));
        // At 64 bytes each the sets take under 1 MiB. Even 4 KiB a thread would be 40 MiB.
        let reserved = arena::stats().reserved_bytes;
        assert!(
            reserved <= before + 3 * MIB,
            "from {before} to {reserved} bytes"
        );
        assert!(
            sets.iter()
                .zip(0..)
                .all(|(set, i)| set.iter().copied().eq(i..i + 4))
        );
    });
}

#[test]
fn the_last_owner_drops_the_entries_at_once() {
    alone(|| {
        let probe = Probe::new();
        let set = Set::from_iter((0..5_000).map(|key| probe.tracked(key)));
        let owners = vec![set; 4]
            .into_iter()
            .map(|set| thread::spawn(move || set.len()));
        for owner in Vec::from_iter(owners) {
            assert_eq!(owner.join().unwrap(), 5_000);
        }
        probe.assert_all_dropped();
    });
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    alone(|| {
        let [a, b] = [1, 2].map(|seed| Set::from_iter(Rng::new(seed).keys(100_000, 300_000)));
        let expected = [&a | &b, &a & &b, &a - &b, &a ^ &b];
        for threads in [1, 2, 5] {
            let found = with_threads(threads, || {
                [
                    a.union(&b),
                    a.intersection(&b),
                    a.difference(&b),
                    a.symmetric_difference(&b),
                ]
            });
            assert!(found.iter().all(|set| set.validate().is_ok()) && found == expected);
        }
    });
}
