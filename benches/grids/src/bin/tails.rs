//! The slowest calls, and what idle threads cost the busy ones.

use std::cell::{LazyCell, RefCell};
use std::collections::BTreeMap;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Barrier, RwLock};
use std::thread;
use std::time::Instant;

use grids::maps::OrderedMap;
use jointree::{Map, Versioned};
use rig::keys::{MILLION, splitmix64};
use rig::{Entrant, JOINTREE, Section, timed};

/// The calls in a round, of which the 99.99th percentile is the twentieth slowest.
const CALLS: usize = 200_000;

/// A map that threads share. A value's high half is its key's, so that any read can be checked.
trait Index: Sync {
    fn new(keys: &[u64]) -> Self;
    fn get(&self, key: u64) -> Option<u64>;
    fn commit(&self, key: u64, value: u64) -> Option<u64>;

    fn reads_right(&self, key: u64) -> bool {
        self.get(key).is_some_and(|value| value >> 32 == key >> 32)
    }

    fn commits_right(&self, key: u64, stamp: u32) -> bool {
        let old = self.commit(key, key ^ u64::from(stamp));
        old.is_some_and(|value| value >> 32 == key >> 32)
    }
}

type Ours = Versioned<Map<u64, u64>>;
type Locked = RwLock<BTreeMap<u64, u64>>;

impl Index for Ours {
    fn new(keys: &[u64]) -> Self {
        Versioned::new(keys.iter().map(|&key| (key, key)).collect())
    }

    fn get(&self, key: u64) -> Option<u64> {
        self.read().get(&key).copied()
    }

    fn commit(&self, key: u64, value: u64) -> Option<u64> {
        self.update(|map| map.insert(key, value))
    }
}

impl Index for Locked {
    fn new(keys: &[u64]) -> Self {
        RwLock::new(keys.iter().map(|&key| (key, key)).collect())
    }

    fn get(&self, key: u64) -> Option<u64> {
        self.read().expect("no writer panics").get(&key).copied()
    }

    fn commit(&self, key: u64, value: u64) -> Option<u64> {
        self.write().expect("no writer panics").insert(key, value)
    }
}

fn distinct_keys(count: usize) -> Vec<u64> {
    splitmix64(1).take(count).collect()
}

fn picks(keys: &[u64]) -> Vec<u64> {
    (0..CALLS)
        .map(|_| keys[fastrand::usize(..keys.len())])
        .collect()
}

/// Runs `work` while `threads` others sleep, each holding what it got from `touch`.
fn beside_idle<T, R>(threads: usize, touch: impl Fn() -> T + Sync, work: impl FnOnce() -> R) -> R {
    let (gate, touched) = (RwLock::new(()), Barrier::new(threads + 1));
    thread::scope(|scope| {
        let _closed = gate.write();
        for _ in 0..threads {
            let builder = thread::Builder::new().stack_size(128 << 10);
            let idle = builder.spawn_scoped(scope, || {
                let _held = touch();
                touched.wait();
                drop(gate.read());
            });
            idle.expect("room for another thread");
        }
        touched.wait();
        // The barrier has woken them all, and they need a moment to reach the gate.
        thread::sleep(std::time::Duration::from_micros(30) * threads as u32);
        work()
    })
}

/// The 99.99th percentile of a round's calls, and the slowest, in seconds.
type Tail = [f64; 2];

/// Times each call by itself. `call` tells whether its answer was right.
fn tail(keys: &[u64], mut call: impl FnMut(u64) -> bool) -> Tail {
    let mut times = vec![f64::NAN; keys.len()];
    for (time, &key) in times.iter_mut().zip(keys) {
        let start = Instant::now();
        let right = call(key);
        *time = start.elapsed().as_secs_f64();
        assert!(right, "a wrong answer for {key}");
    }
    times.sort_unstable_by(|one, other| other.total_cmp(one));
    [times[times.len() / 10_000], times[0]]
}

fn small_map<M: OrderedMap<u64, u64>>() -> M {
    [(1, 1), (2, 2), (3, 3)].into_iter().collect()
}

/// A map grows from nothing.
fn inserts<M: OrderedMap<u64, u64>>(idle: usize) -> Tail {
    let (keys, mut map) = (distinct_keys(CALLS), M::default());
    beside_idle(idle, small_map::<M>, || {
        tail(&keys, |key| map.insert(key, key).is_none())
    })
}

/// A map shrinks to nothing.
fn removes<M: OrderedMap<u64, u64>>(idle: usize) -> Tail {
    let keys = distinct_keys(CALLS);
    let mut map: M = keys.iter().map(|&key| (key, key)).collect();
    beside_idle(idle, small_map::<M>, || {
        tail(&keys, |key| map.remove(&key) == Some(key))
    })
}

fn commits<I: Index>(index: &I, keys: &[u64], idle: usize) -> Tail {
    let (written, stamp) = (picks(keys), fastrand::u32(..));
    beside_idle(
        idle,
        || index.get(0),
        || tail(&written, |key| index.commits_right(key, stamp)),
    )
}

/// Another thread commits without pause.
fn reads<I: Index>(index: &I, keys: &[u64], idle: usize) -> Tail {
    let (read, written, done) = (picks(keys), picks(keys), AtomicBool::new(false));
    let write = || {
        let mut keys = written.iter().cycle().take_while(|_| !done.load(Relaxed));
        assert!(keys.all(|&key| index.commits_right(key, 1)));
    };
    let read_beside_writer = || {
        thread::scope(|scope| {
            scope.spawn(write);
            // On a thread of its own, so that the writer is stopped even if a check fails.
            let tail = scope
                .spawn(|| tail(&read, |key| index.reads_right(key)))
                .join();
            done.store(true, Relaxed);
            tail.expect("the reads were right")
        })
    };
    beside_idle(idle, || index.get(0), read_beside_writer)
}

/// The two rows of one call. The second reports on the rounds that the first has made, if it ran.
fn tail_rows(section: &Section, id: &str, title: &str, entrants: [(&str, &dyn Fn() -> Tail); 2]) {
    let entrants = entrants.map(|(name, round)| (name, round, RefCell::new(Vec::new())));
    if let Some(row) = section.row(
        &format!("{id}/p9999"),
        &format!("{title}: 99.99th percentile"),
    ) {
        let [ours, peer] = entrants.each_ref().map(|(name, round, slowest)| {
            Entrant::new(name, move || {
                let [percentile, worst] = round();
                slowest.borrow_mut().push(worst);
                percentile
            })
        });
        row.subject(ours).against(peer).run();
    }
    if let Some(row) = section.row(&format!("{id}/worst"), &format!("{title}: the slowest")) {
        let [ours, peer] = entrants.map(|(name, round, slowest)| {
            let slowest = slowest.into_inner();
            let mut made = slowest.into_iter().cycle();
            Entrant::new(name, move || made.next().unwrap_or_else(|| round()[1]))
        });
        row.subject(ours).against(peer).run();
    }
}

fn tails(section: &Section) {
    let keys = distinct_keys(MILLION);
    let (ours, locked) = (
        LazyCell::new(|| <Ours as Index>::new(&keys)),
        LazyCell::new(|| <Locked as Index>::new(&keys)),
    );
    for idle in [0, 512] {
        let rows = |id, title, peer, ours: &dyn Fn() -> Tail, theirs: &dyn Fn() -> Tail| {
            let (id, title) = (
                format!("{id}/{idle}"),
                format!("{title}, {idle} idle threads"),
            );
            tail_rows(section, &id, &title, [(JOINTREE, ours), (peer, theirs)]);
        };
        let (std, lock) = ("BTreeMap", "RwLock<BTreeMap>");
        rows(
            "insert",
            "`insert`",
            std,
            &|| inserts::<Map<_, _>>(idle),
            &|| inserts::<BTreeMap<_, _>>(idle),
        );
        rows(
            "remove",
            "`remove`",
            std,
            &|| removes::<Map<_, _>>(idle),
            &|| removes::<BTreeMap<_, _>>(idle),
        );
        rows(
            "read",
            "a read",
            lock,
            &|| reads(&*ours, &keys, idle),
            &|| reads(&*locked, &keys, idle),
        );
        rows(
            "commit",
            "a commit",
            lock,
            &|| commits(&*ours, &keys, idle),
            &|| commits(&*locked, &keys, idle),
        );
    }
}

/// The mean time of `call` on a new index of 10⁴ entries, which `idle` threads have each read once.
fn mean_time(idle: usize, call: fn(&Ours, u64) -> bool) -> f64 {
    let keys = distinct_keys(10_000);
    let (index, picks) = (<Ours as Index>::new(&keys), picks(&keys));
    let calls = || timed(|| picks.iter().all(|&key| call(&index, key)));
    let (right, seconds) = beside_idle(idle, || Index::get(&index, 0), calls);
    assert!(right, "a wrong answer");
    seconds / CALLS as f64
}

fn crowd(section: &Section) {
    let commit: fn(&Ours, u64) -> bool = |index, key| index.commits_right(key, 1);
    for (id, title, call) in [
        ("commit", "a commit", commit),
        ("read", "a look-up", Ours::reads_right),
    ] {
        let title = format!("{title} among 10⁴ entries, 2,048 idle threads");
        if let Some(row) = section.row(&format!("crowd/{id}"), &title) {
            row.subject(Entrant::new(JOINTREE, || mean_time(2048, call)))
                .against(Entrant::new("jointree, no idle thread", || {
                    mean_time(0, call)
                }))
                .goal(2.0, None)
                .run();
        }
    }
}

fn main() -> ExitCode {
    Section::run(|section| {
        tails(section);
        crowd(section);
    })
}
