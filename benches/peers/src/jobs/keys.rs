//! One key at a time, a scan, and building from unsorted keys.

use std::time::Instant;

use rig::keys::{sorted_distinct, splitmix64};
use rig::{Entrant, scaled, timed};

use crate::cache::cached;
use crate::contestant::{KeyOps, Op};
use crate::digest::Digest;
use crate::load::Load;

for_all_sets!(LookUps, Edits, Churn, Scan, Build);

/// Look-ups of `probes` in `set`: one by one, or in batches of 1,000.
#[derive(Clone, Copy, Debug)]
pub struct LookUps {
    pub set: Load,
    pub probes: Load,
    pub batched: bool,
}

impl LookUps {
    fn hits(self) -> usize {
        *cached(self, || {
            let (keys, probes) = (self.set.sorted(), self.probes.unsorted());
            probes
                .iter()
                .filter(|key| keys.binary_search(key).is_ok())
                .count()
        })
    }

    pub fn enter<C: KeyOps>(self) -> Entrant<'static> {
        let prepare = move || {
            let (set, probes, hits) = (self.set.built::<C>(), self.probes.unsorted(), self.hits());
            move || {
                let (found, seconds) = timed(|| match self.batched {
                    true => probes
                        .chunks(1000)
                        .map(|batch| set.count_present(batch))
                        .sum(),
                    false => probes.iter().filter(|&&key| set.contains(key)).count(),
                });
                assert_eq!(found, hits, "{} found the wrong keys", C::NAME);
                seconds
            }
        };
        Entrant::lazy(C::NAME, prepare).per(self.probes.draws)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Insert,
    Remove,
}

impl Edit {
    /// Makes the edit with each key, and returns how many changed the set.
    fn apply<C: KeyOps>(self, set: &mut C, keys: &[u64]) -> usize {
        match self {
            Edit::Insert => keys.iter().filter(|&&key| set.insert(key)).count(),
            Edit::Remove => keys.iter().filter(|&&key| set.remove(key)).count(),
        }
    }
}

/// Edits with `keys`, as drawn, in a set that is built anew for each round and shares nothing.
#[derive(Clone, Copy, Debug)]
pub struct Edits {
    pub edit: Edit,
    pub set: Load,
    pub keys: Load,
}

impl Edits {
    pub fn enter<C: KeyOps>(self) -> Entrant<'static> {
        let prepare = move || {
            let (start, keys) = (self.set.sorted(), self.keys.unsorted());
            let op = match self.edit {
                Edit::Insert => Op::Union,
                Edit::Remove => Op::Difference,
            };
            let answer = *cached(self, || Digest::of_merge(op, &start, &self.keys.sorted()));
            move || {
                let mut set = C::from_sorted(&start);
                let (changes, seconds) = timed(|| self.edit.apply(&mut set, &keys));
                assert_eq!(changes, answer.len.abs_diff(start.len()), "{}", C::NAME);
                answer.check(&set);
                seconds
            }
        };
        Entrant::lazy(C::NAME, prepare).per(self.keys.draws)
    }
}

/// A set of 1,000 keys that gains 100 and loses 100 in turn. Only the one kind of edit is timed.
#[derive(Clone, Copy)]
pub struct Churn(pub Edit);

type Batch = (Edit, Vec<u64>);

impl Churn {
    const SIZE: usize = 1000;
    const BATCH: usize = 100;

    /// How many batches there are of each kind of edit.
    fn turns() -> usize {
        scaled(200_000) / Self::BATCH
    }

    /// The keys at the start, the batches of edits, and the keys at the end.
    fn script() -> (Vec<u64>, Vec<Batch>, Digest) {
        let mut draws = splitmix64(1);
        let mut shift = |count: usize, from: &mut Vec<u64>, to: &mut Vec<u64>| {
            let picks = draws.by_ref().take(count);
            let keys: Vec<u64> = picks
                .map(|pick| from.swap_remove(pick as usize % from.len()))
                .collect();
            to.extend(&keys);
            keys
        };
        let (mut absent, mut present) = ((0..4 * Self::SIZE as u64).collect(), Vec::new());
        let start = sorted_distinct(shift(Self::SIZE, &mut absent, &mut present));
        let mut batches = Vec::new();
        for _ in 0..Self::turns() {
            batches.push((Edit::Insert, shift(Self::BATCH, &mut absent, &mut present)));
            batches.push((Edit::Remove, shift(Self::BATCH, &mut present, &mut absent)));
        }
        (start, batches, Digest::of_keys(&sorted_distinct(present)))
    }

    pub fn enter<C: KeyOps>(self) -> Entrant<'static> {
        let prepare = move || {
            let (start, batches, answer) = Self::script();
            move || {
                let (mut set, mut seconds) = (C::from_sorted(&start), 0.0);
                timed(|| {
                    for (edit, keys) in &batches {
                        let begun = Instant::now();
                        let changes = edit.apply(&mut set, keys);
                        if *edit == self.0 {
                            seconds += begun.elapsed().as_secs_f64();
                        }
                        assert_eq!(changes, keys.len(), "{}", C::NAME);
                    }
                });
                answer.check(&set);
                seconds
            }
        };
        Entrant::lazy(C::NAME, prepare).per(Self::turns() * Self::BATCH)
    }
}

/// The sum of all keys.
#[derive(Clone, Copy)]
pub struct Scan(pub Load);

impl Scan {
    pub fn enter<C: KeyOps>(self) -> Entrant<'static> {
        Entrant::lazy(C::NAME, move || {
            let (set, answer) = (self.0.built::<C>(), Digest::of_load(self.0));
            move || {
                let (sum, seconds) = timed(|| set.sum());
                assert_eq!(sum, answer.sum, "{} gave a wrong sum", C::NAME);
                seconds
            }
        })
    }
}

/// A set from keys as drawn.
#[derive(Clone, Copy)]
pub struct Build(pub Load);

impl Build {
    pub fn enter<C: KeyOps>(self) -> Entrant<'static> {
        Entrant::lazy(C::NAME, move || {
            let keys = cached(("unsorted", self.0), || self.0.unsorted());
            let answer = Digest::of_load(self.0);
            move || {
                let (set, seconds) = timed(|| C::from_unsorted(&keys));
                answer.check(&set);
                seconds
            }
        })
    }
}
