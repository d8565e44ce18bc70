//! The calls that threads make, and how they are timed and checked.

use std::sync::{Barrier, LazyLock};
use std::thread;

use fastrand::Rng;
use rig::keys::{MILLION, sorted_distinct, splitmix64};
use rig::timed;

use crate::maps::{SCAN_LEN, SharedMap};

/// In one round, over all threads.
pub const CALLS: usize = 240_000;

/// The keys that a map starts with, in the order of their insertion. The top bit is left for ascending keys.
pub static KEYS: LazyLock<Vec<u64>> =
    LazyLock::new(|| splitmix64(1).take(MILLION).map(|key| key >> 1).collect());

/// The keys with a whole scan after them.
static STARTS: LazyLock<Vec<u64>> = LazyLock::new(|| {
    let mut keys = sorted_distinct(KEYS.clone());
    keys.truncate(keys.len() - SCAN_LEN);
    keys
});

/// For each of `KEYS`, the sum of the weights up to it. The exponent is YCSB's.
static ZIPFIAN: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let add = |sum: &mut f64, rank: usize| {
        *sum += (rank as f64).powf(-0.99);
        Some(*sum)
    };
    (1..=MILLION).scan(0.0, add).collect()
});

#[derive(Clone, Copy)]
pub enum Call {
    Get(u64),
    Overwrite(u64),
    Insert(u64),
    Scan(u64),
}

/// Draws the call with this number. No number comes twice for one map.
pub type Load = fn(&mut Rng, u64) -> Call;

fn get_or_overwrite(rng: &mut Rng, key: u64, percent: u8) -> Call {
    match rng.u8(..100) < percent {
        true => Call::Overwrite(key),
        false => Call::Get(key),
    }
}

pub fn overwrites<const PERCENT: u8>(rng: &mut Rng, _: u64) -> Call {
    let key = KEYS[rng.usize(..MILLION)];
    get_or_overwrite(rng, key, PERCENT)
}

pub fn zipfian(rng: &mut Rng, _: u64) -> Call {
    let weight = rng.f64() * ZIPFIAN[MILLION - 1];
    let key = KEYS[ZIPFIAN.partition_point(|sum| *sum < weight)];
    get_or_overwrite(rng, key, 50)
}

pub fn inserts(rng: &mut Rng, _: u64) -> Call {
    Call::Insert(rng.u64(..) >> 1)
}

pub fn ascending(_: &mut Rng, number: u64) -> Call {
    Call::Insert(1 << 63 | number)
}

pub fn scans(rng: &mut Rng, number: u64) -> Call {
    match rng.u8(..100) < 5 {
        true => inserts(rng, number),
        false => Call::Scan(STARTS[rng.usize(..STARTS.len())]),
    }
}

/// A value tells its key, whichever write it came from.
pub fn value(key: u64, stamp: usize) -> u64 {
    key >> 16 << 8 | stamp as u64 & 0xff
}

fn fits(key: u64, value: u64) -> bool {
    value >> 8 == key >> 16
}

pub fn filled<M: SharedMap>() -> M {
    let map = M::default();
    KEYS.iter().for_each(|&key| map.insert(key, value(key, 0)));
    map
}

/// The seconds until `work` has ended on a thread for each of `parts`.
pub fn on_threads<T: Send>(parts: Vec<T>, work: impl Fn(T) + Sync) -> f64 {
    let together = Barrier::new(parts.len() + 1);
    let (ready, work) = (Barrier::new(parts.len() + 1), &work);
    let (together, ready) = (&together, &ready);
    thread::scope(|scope| {
        let run = |part| scope.spawn(move || (ready.wait(), together.wait(), work(part)).2);
        let threads = Vec::from_iter(parts.into_iter().map(run));
        ready.wait();
        let finish = || {
            together.wait();
            threads.into_iter().for_each(|each| each.join().unwrap());
        };
        timed(finish).1
    })
}

/// Makes the calls of one round, and returns the seconds.
pub fn round<M: SharedMap>(map: &M, load: Load, threads: usize, round: u64) -> f64 {
    let (rng, first) = (&mut Rng::with_seed(round), round * CALLS as u64);
    let calls = Vec::from_iter((first..first + CALLS as u64).map(|number| load(rng, number)));
    let part = |thread| Vec::from_iter(calls.iter().copied().skip(thread).step_by(threads));
    let seconds = on_threads((0..threads).map(part).collect(), |calls| {
        let made = |(stamp, call): &(usize, &Call)| make(map, **call, *stamp);
        let right = calls.iter().enumerate().filter(made).count();
        assert_eq!(right, calls.len(), "{} gave wrong answers", M::NAME);
    });
    for call in calls.into_iter().step_by(16) {
        if let Call::Insert(key) = call {
            assert!(make(map, Call::Get(key), 0), "{} lost a key", M::NAME);
        }
    }
    seconds
}

/// Whether the answer was right.
#[inline]
fn make(map: &impl SharedMap, call: Call, stamp: usize) -> bool {
    match call {
        Call::Get(key) => return map.get(key).is_some_and(|value| fits(key, value)),
        Call::Overwrite(key) => map.overwrite(key, value(key, stamp)),
        Call::Insert(key) => map.insert(key, value(key, stamp)),
        Call::Scan(start) => {
            let mut right = 0;
            map.scan(start, |key, value| {
                right += usize::from(key >= start && fits(key, value))
            });
            return right == SCAN_LEN;
        }
    }
    true
}
