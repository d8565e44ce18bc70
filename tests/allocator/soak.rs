//! A server's life in fast motion, which fails if memory drifts. `.ci/soak` runs it.
//!
//! Each round starts hundreds of threads, which commit to several indexes under nested and long
//! guards, and keep and drop snapshots. The indexes grow for some rounds and then shrink back.

use std::collections::VecDeque;
use std::{env, thread};

use jointree::{Map, Versioned, arena};
use support::{Rng, in_own_process, settled};

use crate::global::held;

type Index = Versioned<Map<u64, u64>>;

const MIB: usize = 1 << 20;
const INDEXES: usize = 4;
const THREADS: usize = 200;
/// The keys that each index uses, in each round of a cycle.
const KEYS: [u64; 4] = [20_000, 100_000, 300_000, 2_000];
const HOT_KEYS: u64 = 32;
/// A thread's commits in a round stop growing here; a longer run has more cycles.
const MOST_COMMITS: usize = 1_000;
/// The first cycles fill the library's bounded buffers, and set the marks for the rest.
const WARM_UP: usize = 2;

/// Bytes by the three measures.
#[derive(Clone, Copy, Debug, Default)]
struct Reading {
    live: usize,
    reserved: usize,
    held: usize,
}

impl Reading {
    fn now() -> Self {
        let stats = arena::stats();
        Self {
            live: stats.live_bytes,
            reserved: stats.reserved_bytes,
            held: held(),
        }
    }

    fn max(self, other: Self) -> Self {
        Self {
            live: self.live.max(other.live),
            reserved: self.reserved.max(other.reserved),
            held: self.held.max(other.held),
        }
    }
}

/// One short-lived thread. Each commit moves a unit between two values, so their sum stays 0.
fn serve(indexes: &[Index], keys: u64, commits: usize, seed: u64) {
    let mut rng = Rng::new(seed);
    let (mut guards, mut snapshots) = (VecDeque::new(), VecDeque::new());
    for commit in 0..commits {
        let index = &indexes[rng.index(INDEXES)];
        // Most commits go to a few hot keys, as in a server. That also keeps a long run short.
        let among = if commit % 32 == 0 { keys } else { HOT_KEYS };
        let [from, to] = [(); 2].map(|()| rng.index(among as usize) as u64);
        index.update(|map| {
            for (key, change) in [(from, u64::MAX), (to, 1)] {
                let value = map.entry(key).or_insert(0);
                *value = value.wrapping_add(change);
            }
        });
        match commit % 16 {
            0 => snapshots.push_back(index.read().clone()),
            1..=6 => guards.push_back(index.read()),
            7 => guards.clear(),
            _ => drop(snapshots.drain(..snapshots.len().saturating_sub(2))),
        }
    }
}

/// Gives an index the keys below `keys`, and moves what the others held to key 0.
fn resize(index: &Index, keys: u64) {
    index.update(|map| {
        let cut = map
            .split_off(&keys)
            .values()
            .fold(0, |sum: u64, &value| sum.wrapping_add(value));
        map.extend((map.len() as u64..keys).map(|key| (key, 0)));
        let first = map.get_mut(&0).unwrap();
        *first = first.wrapping_add(cut);
    });
}

/// Runs the rounds of one cycle, with no `reclaim`. Returns the largest readings between rounds.
fn cycle(indexes: &[Index], commits: usize, rng: &mut Rng) -> Reading {
    let mut most = Reading::default();
    for keys in KEYS {
        let old_snapshot = indexes[0].read().clone();
        indexes.iter().for_each(|index| resize(index, keys));
        // A guard that outlasts a fifth of the round's threads.
        let mut long_guard = Some(indexes[rng.index(INDEXES)].read());
        for wave in [THREADS / 5, THREADS - THREADS / 5] {
            thread::scope(|scope| {
                let seeds = rng.keys(wave, u64::MAX).into_iter();
                let spawn = |seed| scope.spawn(move || serve(indexes, keys, commits, seed));
                let threads = Vec::from_iter(seeds.map(spawn));
                threads.into_iter().for_each(|each| each.join().unwrap());
            });
            drop(long_guard.take());
        }
        drop(old_snapshot);
        for map in indexes.iter().map(Index::read) {
            let sum = map
                .values()
                .fold(0, |sum: u64, &value| sum.wrapping_add(value));
            assert_eq!((map.len() as u64, sum), (keys, 0));
        }
        most = most.max(Reading::now());
    }
    most
}

#[test]
#[ignore = "slow: .ci/soak runs it"]
fn memory_does_not_drift() {
    in_own_process(|| {
        let total = env::var("JOINTREE_SOAK_COMMITS").map_or(1_000_000, |n| n.parse().unwrap());
        let turns = KEYS.len() * THREADS;
        let commits = (total / (8 * turns)).clamp(16, MOST_COMMITS);
        let cycles = total.div_ceil(commits * turns).max(2 * WARM_UP);

        let indexes = [(); INDEXES].map(|()| Index::new(Map::new()));
        let mut rng = Rng::new(1);
        let (mut busy_mark, mut idle_mark) = (Reading::default(), Reading::default());
        for number in 0..cycles {
            let busy = cycle(&indexes, commits, &mut rng);
            // Only some cycles reclaim, so that the others show what piles up without it.
            let idle = (number < WARM_UP || number % 16 == 15 || number + 1 == cycles).then(|| {
                settled();
                indexes
                    .iter()
                    .for_each(|index| index.update(Map::shrink_to_fit));
                settled();
                Reading::now()
            });
            println!("cycle {number}: at most {busy:?}; after reclaim {idle:?}");
            if number < WARM_UP {
                busy_mark = busy_mark.max(busy);
                idle_mark = idle_mark.max(idle.unwrap());
                continue;
            }
            // How many old versions pile up in a round depends on the scheduler.
            assert!(
                busy.held <= 3 * busy_mark.held + 128 * MIB,
                "from {busy_mark:?}"
            );
            if let Some(idle) = idle {
                let outside = |reading: Reading| reading.held - reading.reserved;
                assert!(idle.live <= idle_mark.live, "from {idle_mark:?}");
                // Survivors pin a varying number of segments. None may be left at the end.
                assert!(
                    outside(idle) <= outside(idle_mark) + MIB,
                    "from {idle_mark:?}"
                );
            }
        }
        drop(indexes);
        let stats = settled();
        println!(
            "{} commits; {} bytes held at the end",
            cycles * turns * commits,
            held()
        );
        assert_eq!((stats.live_bytes, stats.reserved_bytes), (0, 0));
        assert!(held() <= MIB);
    });
}
