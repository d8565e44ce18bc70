//! Reads and commits on a map that threads share.
//!
//! A value holds its key in its low half and a stamp in its high half, so any read can be checked.

use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Barrier, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use rig::keys::MILLION;
use rig::{Entrant, timed};

use crate::cache::cached;
use crate::contestant::Index;
use crate::indexes::{LockedMap, SccMap, SkipMap, SwappedMap};
use crate::load::{Load, Shape};

const READS: usize = 400_000;
/// A reader that a writer starves stops after this long, and its time is scaled to all the reads.
const PATIENCE: Duration = Duration::from_millis(150);

/// Threads take their reads this many at a time. With fixed halves, the time would be that of
/// whichever core the host slows more.
const BATCH: usize = 8192;

fn load() -> Load {
    Load::new(Shape::Distinct, MILLION)
}

fn built<I: Index>() -> Rc<I> {
    cached(load(), || I::from_sorted(&load().sorted()))
}

fn stamped(key: u64, stamp: u32) -> (u64, u64) {
    (key, u64::from(stamp) << 32 | key)
}

/// Whether each of `keys` reads as one of its own values.
fn reads_right<I: Index>(index: &I, keys: &[u64]) -> bool {
    let is_right = |&&key: &&u64| {
        index
            .get(key)
            .is_some_and(|value| value as u32 == key as u32)
    };
    keys.iter().filter(is_right).count() == keys.len()
}

/// Reads of random keys, while another thread commits one key at a time without pause.
#[derive(Clone, Copy)]
pub struct ReadBesideWriter;

impl ReadBesideWriter {
    fn run<I: Index>(index: &I, probes: &[u64], written: &[u64]) -> f64 {
        let (start, stop) = (Barrier::new(2), AtomicBool::new(false));
        let (mut reads, mut right) = (0, true);
        let ((), seconds) = thread::scope(|scope| {
            scope.spawn(|| {
                start.wait();
                let commits = written.iter().cycle().zip(1..);
                for (&key, stamp) in commits.take_while(|_| !stop.load(Relaxed)) {
                    index.commit(&[stamped(key, stamp)]);
                }
            });
            start.wait();
            let begun = Instant::now();
            let outcome = timed(|| {
                for batch in probes
                    .chunks(256)
                    .take_while(|_| begun.elapsed() < PATIENCE)
                {
                    right &= reads_right(index, batch);
                    reads += batch.len();
                }
            });
            stop.store(true, Relaxed);
            outcome
        });
        assert!(right, "{} gave a wrong value", I::NAME);
        seconds * probes.len() as f64 / reads as f64
    }

    pub fn enter<I: Index>(self) -> Entrant<'static> {
        let prepare = || {
            let (index, probes) = (built::<I>(), load().sample(2, READS));
            let written = load().sample(3, MILLION);
            move || Self::run(&*index, &probes, &written)
        };
        Entrant::lazy(I::NAME, prepare).per(READS)
    }

    pub fn peers(self) -> Vec<Entrant<'static>> {
        each![self.enter: LockedMap, SwappedMap, SccMap, SkipMap]
    }
}

/// Reads of random keys, shared out among threads, with no writer.
#[derive(Clone, Copy)]
pub struct SplitReads {
    pub threads: usize,
}

impl SplitReads {
    pub fn enter<I: Index>(self) -> Entrant<'static> {
        let prepare = move || {
            let (index, probes) = (built::<I>(), load().sample(2, MILLION));
            move || {
                let index = &*index;
                let batches = Mutex::new(probes.chunks(BATCH));
                let next = || batches.lock().expect("no panic holds the lock").next();
                let read = || {
                    while let Some(batch) = next() {
                        assert!(reads_right(index, batch), "{}", I::NAME);
                    }
                };
                let read_all = || {
                    thread::scope(|scope| {
                        (0..self.threads).for_each(|_| {
                            scope.spawn(read);
                        })
                    })
                };
                timed(read_all).1
            }
        };
        Entrant::lazy(I::NAME, prepare).per(MILLION)
    }

    pub fn peers(self) -> Vec<Entrant<'static>> {
        each![self.enter: LockedMap, SwappedMap, SccMap, SkipMap]
    }
}

/// Commits that each overwrite this many random keys. Freeing the old versions is part of the work.
#[derive(Clone, Copy)]
pub struct Commit {
    pub keys: usize,
}

impl Commit {
    pub fn enter_with<I: Index>(
        self,
        commit: impl Fn(&I, &[(u64, u64)]) + Copy + 'static,
    ) -> Entrant<'static> {
        let commits = 50_000usize.div_ceil(self.keys);
        let prepare = move || {
            let (index, mut stamp) = (built::<I>(), 0);
            move || {
                stamp += 1;
                // Fresh keys each round, or the same paths would wait in the cache.
                let keys = load().sample(stamp.into(), commits * self.keys);
                let entries: Vec<_> = keys.into_iter().map(|key| stamped(key, stamp)).collect();
                let batches = entries.chunks(self.keys);
                let ((), seconds) = timed(|| batches.for_each(|batch| commit(&index, batch)));
                let landed = entries
                    .iter()
                    .all(|&(key, value)| index.get(key) == Some(value));
                assert!(landed, "{} lost a commit", I::NAME);
                seconds
            }
        };
        Entrant::lazy(I::NAME, prepare).per(commits)
    }

    pub fn enter<I: Index>(self) -> Entrant<'static> {
        self.enter_with(I::commit)
    }

    pub fn peers(self) -> Vec<Entrant<'static>> {
        each![self.enter: LockedMap, SwappedMap, SccMap, SkipMap]
    }
}
