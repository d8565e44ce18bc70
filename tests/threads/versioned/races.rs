//! Several writers and readers at once.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use jointree::{GenericMap, GenericSet, ReadGuard, Set, Versioned};
use rayon::prelude::*;

use support::{Probe, Rng, alone, must_finish, with_threads};

const ACCOUNTS: u64 = 300;
const OPENING_BALANCE: u64 = 100;
const WRITERS: u64 = 3;
const COMMITS_EACH: u64 = 400;

/// Runs `write(writer, round)` for each round on each writer's thread, while two threads `read`
/// without pause. Even writers should use `update`, and odd ones drafts.
fn race(write: impl Fn(u64, u64) + Sync, read: impl Fn() + Sync) {
    /// Ends a writer's part even if it panics, so that the readers stop.
    struct Done<'a>(&'a AtomicUsize);
    impl Drop for Done<'_> {
        fn drop(&mut self) {
            self.0.fetch_sub(1, Relaxed);
        }
    }
    let (writing, write) = (&AtomicUsize::new(WRITERS as usize), &write);
    thread::scope(|scope| {
        let reader = || {
            while writing.load(Relaxed) > 0 {
                read();
            }
        };
        let mut threads = vec![scope.spawn(reader), scope.spawn(reader)];
        threads.extend((0..WRITERS).map(|writer| {
            scope.spawn(move || {
                let _done = Done(writing);
                (0..COMMITS_EACH).for_each(|round| write(writer, round));
            })
        }));
        // Unlike the end of the scope, `join` waits until a thread has handed its pages over.
        threads
            .into_iter()
            .for_each(|thread| thread.join().unwrap());
    });
}

/// Commits `edit` under the lock for an even writer, and by a draft with retries for an odd one.
fn commit<T: Clone + Send + Sync + 'static>(
    index: &Versioned<T>,
    writer: u64,
    edit: impl Fn(&mut T),
) {
    if writer.is_multiple_of(2) {
        return index.update(edit);
    }
    loop {
        let mut draft = index.begin();
        edit(&mut draft);
        if draft.commit().is_ok() {
            return;
        }
    }
}

#[derive(Clone)]
struct Bank<const S: u8, const B: usize> {
    /// Only the accounts that hold money.
    balances: GenericMap<u64, u64, (), S, B>,
    receipts: GenericSet<u64, S, B>,
}

for_both_block_sizes!(transfers_keep_the_total);

fn transfers_keep_the_total<const S: u8, const B: usize>() {
    alone(|| {
        let index = Versioned::new(Bank::<S, B> {
            balances: (0..ACCOUNTS)
                .map(|account| (account, OPENING_BALANCE))
                .collect(),
            receipts: GenericSet::new(),
        });
        let transfer = |writer, round| {
            let receipt = writer * COMMITS_EACH + round;
            let accounts = Rng::new(receipt).keys(3, ACCOUNTS);
            commit(&index, writer, |bank| {
                let amount = bank.balances.remove(&accounts[0]).unwrap_or(0);
                *bank.balances.entry(accounts[1]).or_default() += amount / 2;
                *bank.balances.entry(accounts[2]).or_default() += amount - amount / 2;
                assert!(bank.receipts.insert(receipt));
            });
        };
        let audit = || {
            let before = index.version();
            let bank = index.read();
            let version = ReadGuard::version(&bank);
            assert_eq!(
                bank.balances.values().sum::<u64>(),
                ACCOUNTS * OPENING_BALANCE
            );
            assert_eq!(bank.receipts.len() as u64, version);
            let later = index.snapshot().receipts.len() as u64;
            assert!([before, version, later, index.version()].is_sorted());
        };
        race(transfer, audit);
        audit();

        assert_eq!(index.version(), WRITERS * COMMITS_EACH);
        let bank = index.into_inner();
        assert_eq!(bank.balances.validate(), Ok(()));
        assert!(bank.receipts.into_iter().eq(0..WRITERS * COMMITS_EACH));
    });
}

#[test]
fn a_reader_sees_whole_overwrites_and_no_dropped_entry() {
    alone(|| {
        let probe = Probe::new();
        let row = |stamp| (0..200).map(move |key| (key, probe.tracked(stamp)));
        let index = Versioned::new(jointree::Map::<u64, _>::from_iter(row(0)));
        let overwrite = |writer, round| {
            let stamp = writer * COMMITS_EACH + round;
            commit(&index, writer, |map| {
                row(stamp).for_each(|(key, value)| _ = map.insert(key, value))
            });
        };
        race(overwrite, || {
            let map = index.read();
            let stamp = map[&0].get();
            // Lets the writers retire this version while it is being read.
            thread::yield_now();
            assert_eq!(
                map.values().filter(|value| value.get() == stamp).count(),
                200
            );
        });
        drop(index);
        probe.assert_all_dropped();
    });
}

#[test]
fn writers_in_rayon_tasks_may_run_large_operations() {
    const TASKS: u64 = 32;
    const LEN: u64 = 40_000;
    let write_from_tasks = || {
        let index = Versioned::new(Set::from_iter((0..LEN).map(|i| 2 * i)));
        let odds = Set::from_iter((0..LEN).map(|i| 2 * i + 1));
        Vec::from_iter(0..TASKS)
            .into_par_iter()
            .with_max_len(1)
            .for_each(|task| {
                // Mostly under the lock; a few drafts fork beside them.
                commit(&index, u64::from(task % 8 == 0), |set| {
                    *set = set.symmetric_difference(&odds);
                    set.insert(2 * LEN + task);
                });
            });
        assert_eq!(index.version(), TASKS);
        let expected = (0..LEN).map(|i| 2 * i).chain(2 * LEN..2 * LEN + TASKS);
        assert!(index.into_inner().into_iter().eq(expected));
    };
    alone(move || must_finish(move || with_threads(4, write_from_tasks)));
}
