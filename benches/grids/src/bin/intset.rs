//! `IntSet`, against `roaring` with its runs optimised: on real sets, on generated ones with runs and
//! clusters, and on the standard load; and on scattered keys, against `Set`.

use std::cell::LazyCell;
use std::process::ExitCode;

use fastrand::Rng;
use grids::int_sets::{random, stretches};
use jointree::{IntSet, Set, arena};
use rig::keys::{MILLION, STANDARD, data_sets, dense, sorted_distinct, splitmix64};
use rig::{Entrant, JOINTREE, Row, Section, Unit, allocator, compiled, timed};
use roaring::{MultiOps, RoaringBitmap};

type Ints = IntSet<u32>;

const ROARING: &str = "roaring";
const PROBES: usize = 200_000;

fn ours(keys: &[u64]) -> Ints {
    Ints::from_sorted_iter(keys.iter().map(|&key| u32::try_from(key).unwrap())).unwrap()
}

fn theirs(keys: &[u64]) -> RoaringBitmap {
    let mut bitmap = RoaringBitmap::from_sorted_iter(keys.iter().map(|&key| key as u32)).unwrap();
    bitmap.optimize();
    // A clone has no room to spare.
    bitmap.clone()
}

/// Some sets, in both libraries.
struct Sets {
    keys: Vec<Vec<u64>>,
    ours: Vec<Ints>,
    theirs: Vec<RoaringBitmap>,
}

impl Sets {
    fn new(keys: Vec<Vec<u64>>) -> Self {
        Self {
            ours: keys.iter().map(|keys| ours(keys)).collect(),
            theirs: keys.iter().map(|keys| theirs(keys)).collect(),
            keys,
        }
    }

    /// A set's index and a key to look for in it. Half are there; half are anywhere up to its last key.
    fn probes(&self) -> Vec<(usize, u32)> {
        let mut rng = Rng::with_seed(1);
        let probe = |index: usize| {
            let set: usize = index * self.keys.len() / PROBES;
            let keys = &self.keys[set];
            let key = if rng.bool() {
                keys[rng.usize(..keys.len())]
            } else {
                rng.u64(..=keys[keys.len() - 1])
            };
            (set, key as u32)
        };
        (0..PROBES).map(probe).collect()
    }
}

/// Times `ours` and `theirs` on one thread. Their results must be `alike`.
fn race<A, B>(
    row: Row<'_>,
    ours: impl Fn() -> A,
    theirs: impl Fn() -> B,
    alike: impl Fn(&A, &B) -> bool,
) {
    let ours = || jointree::sequential(&ours);
    let (our_answer, their_answer) = (ours(), theirs());
    let checked = |is_right: bool, seconds| {
        assert!(is_right, "the answers differ");
        seconds
    };
    let ours = Entrant::new(JOINTREE, || {
        let (result, seconds) = timed(ours);
        checked(alike(&result, &their_answer), seconds)
    });
    let theirs = Entrant::new(ROARING, || {
        let (result, seconds) = timed(&theirs);
        checked(alike(&our_answer, &result), seconds)
    });
    // The row's entrants may live no longer than this function's variables.
    let row: Row<'_> = row;
    row.subject(ours).against(theirs).run();
}

/// Compares counts and a few keys, since reading all would take far longer than the work.
fn alike(ours: &Ints, theirs: &RoaringBitmap) -> bool {
    let agrees = |key| ours.contains(key) && ours.rank(key) + 1 == theirs.rank(key);
    let samples = (0..8).filter_map(|eighth| theirs.select((theirs.len() * eighth / 8) as u32));
    ours.len() == theirs.len() && samples.chain(theirs.max()).all(agrees)
}

type Operation = (
    &'static str,
    fn(&Ints, &Ints) -> Ints,
    fn(&RoaringBitmap, &RoaringBitmap) -> RoaringBitmap,
);

const OPERATIONS: [Operation; 3] = [
    ("union", |a, b| a | b, |a, b| a | b),
    ("intersection", |a, b| a & b, |a, b| a & b),
    ("difference", |a, b| a - b, |a, b| a - b),
];

fn pairs(row: Row<'_>, sets: &Sets, (_, ours, theirs): Operation) {
    race(
        row.per(sets.keys.len() - 1),
        || Vec::from_iter(sets.ours.windows(2).map(|pair| ours(&pair[0], &pair[1]))),
        || {
            Vec::from_iter(
                sets.theirs
                    .windows(2)
                    .map(|pair| theirs(&pair[0], &pair[1])),
            )
        },
        |ours, theirs| {
            ours.iter()
                .zip(theirs)
                .all(|(ours, theirs)| alike(ours, theirs))
        },
    );
}

/// Sums an answer over the probes.
fn look_ups(
    row: Row<'_>,
    sets: &Sets,
    ours: impl Fn(&Ints, u32) -> u64,
    theirs: impl Fn(&RoaringBitmap, u32) -> u64,
) {
    let probes = sets.probes();
    race(
        row.per(PROBES),
        || {
            probes
                .iter()
                .map(|&(set, key)| ours(&sets.ours[set], key))
                .sum::<u64>()
        },
        || {
            probes
                .iter()
                .map(|&(set, key)| theirs(&sets.theirs[set], key))
                .sum::<u64>()
        },
        u64::eq,
    );
}

fn contains(row: Row<'_>, sets: &Sets) {
    look_ups(
        row,
        sets,
        |set, key| set.contains(key).into(),
        |set, key| set.contains(key).into(),
    );
}

fn rank(row: Row<'_>, sets: &Sets) {
    // Roaring counts the key itself.
    look_ups(row, sets, |set, key| set.rank(key + 1), RoaringBitmap::rank);
}

fn sum_in_a_loop<S>(sets: &[S]) -> u64
where
    for<'a> &'a S: IntoIterator<Item = u32>,
{
    let mut sum = 0;
    for set in sets {
        for key in set {
            sum += u64::from(key);
        }
    }
    sum
}

fn cells(section: &Section, name: &str, keys: &[Vec<u64>]) {
    let sets = LazyCell::new(|| Sets::new(keys.to_vec()));
    let row = |call: &str| section.row(&format!("{name}/{call}"), &format!("{name}: {call}"));
    for operation in OPERATIONS {
        if let Some(row) = row(operation.0) {
            pairs(row, &sets, operation);
        }
    }
    if let Some(row) = row("union-all") {
        race(
            row,
            || Ints::union_all(&sets.ours),
            || sets.theirs.iter().union(),
            alike,
        );
    }
    if let Some(row) = row("contains") {
        contains(row, &sets);
    }
    if let Some(row) = row("rank") {
        rank(row, &sets);
    }
    if let Some(row) = row("for") {
        let row = row.per(keys.iter().map(Vec::len).sum());
        race(
            row,
            || sum_in_a_loop(&sets.ours),
            || sum_in_a_loop(&sets.theirs),
            u64::eq,
        );
    }
}

fn standard(section: &Section) {
    let sets = LazyCell::new(|| {
        Sets::new(
            [1, 2]
                .map(|seed| sorted_distinct(dense(seed, STANDARD)))
                .into(),
        )
    });
    let row = |call: &str| {
        section.row(
            &format!("standard/{call}"),
            &format!("the standard load: {call}"),
        )
    };
    for operation in OPERATIONS {
        if let Some(row) = row(operation.0) {
            pairs(row.goal(1.1, 0.8), &sets, operation);
        }
    }
    if let Some(row) = row("contains") {
        contains(row.goal(1.3, 1.0), &sets);
    }
    if let Some(row) = row("rank") {
        rank(row.goal(0.5, 0.2), &sets);
    }
    if let Some(row) = row("select") {
        let (ours, theirs) = (
            |set: &Ints, key| set.select(u64::from(key / 5)),
            RoaringBitmap::select,
        );
        let found = |key: Option<u32>| u64::from(key.unwrap());
        look_ups(
            row.goal(0.5, 0.2),
            &sets,
            |set, key| found(ours(set, key)),
            |set, key| found(theirs(set, key / 5)),
        );
    }
    let new_keys = || {
        Vec::from_iter(
            dense(3, STANDARD)
                .into_iter()
                .take(MILLION)
                .map(|key| key as u32),
        )
    };
    if let Some(row) = row("insert") {
        let (keys, load) = (new_keys(), &sets.keys[0]);
        let new = sorted_distinct(keys.iter().map(|&key| key.into()).collect());
        let new = new
            .iter()
            .filter(|key| load.binary_search(key).is_err())
            .count();
        let inserts = |insert: &mut dyn FnMut(&[u32]) -> usize| {
            let (added, seconds) = timed(|| insert(&keys));
            assert_eq!(added, new);
            seconds
        };
        let mut bytes = Vec::new();
        sets.ours[0].write_roaring(&mut bytes).unwrap();
        let ours = Entrant::new(JOINTREE, || {
            let mut set = Ints::read_roaring(&bytes[..]).unwrap();
            inserts(&mut |keys| keys.iter().filter(|&&key| set.insert(key)).count())
        });
        let theirs = Entrant::new(ROARING, || {
            let mut set = RoaringBitmap::deserialize_from(&bytes[..]).unwrap();
            inserts(&mut |keys| keys.iter().filter(|&&key| set.insert(key)).count())
        });
        row.subject(ours)
            .against(theirs)
            .per(MILLION)
            .goal(2.0, 1.0)
            .run();
    }
    if let Some(row) = row("clone-insert") {
        let keys = Vec::from_iter(
            new_keys()
                .into_iter()
                .filter(|&key| !sets.theirs[0].contains(key))
                .take(20),
        );
        fn versions<S: Clone>(set: &S, keys: &[u32], insert: fn(&mut S, u32) -> bool) -> Vec<S> {
            let version = |&key| {
                let mut version = set.clone();
                assert!(insert(&mut version, key));
                version
            };
            keys.iter().map(version).collect()
        }
        race(
            row.per(keys.len()).goal(0.01, 0.002),
            || versions(&sets.ours[0], &keys, Ints::insert),
            || versions(&sets.theirs[0], &keys, RoaringBitmap::insert),
            |ours, theirs| {
                ours.iter()
                    .zip(theirs)
                    .all(|(ours, theirs)| alike(ours, theirs))
            },
        );
    }
}

fn scattered(seed: u64) -> Vec<u64> {
    sorted_distinct(splitmix64(seed).take(MILLION).collect())
}

/// `IntSet<u64>` against `Set<u64>`.
fn union_against_set(row: Row<'_>, keys: [Vec<u64>; 2]) {
    let len = sorted_distinct(keys.concat()).len();
    let plain = keys.map(|keys| Set::from_sorted_iter(keys).unwrap());
    let ints = plain.each_ref().map(IntSet::from);
    let ours = Entrant::new(JOINTREE, || {
        let (union, seconds) = timed(|| &ints[0] | &ints[1]);
        assert_eq!(union.len(), len as u64);
        seconds
    });
    let set = Entrant::new("Set", || {
        let (union, seconds) = timed(|| &plain[0] | &plain[1]);
        assert_eq!(union.len(), len);
        seconds
    });
    let row: Row<'_> = row;
    row.subject(ours).against(set).run();
}

/// The bytes that `build`'s result holds, on the heap and in the arena's slots.
fn weighed<'a, S>(name: &'a str, build: impl Fn() -> S + 'a) -> Entrant<'a> {
    let held = || {
        arena::reclaim();
        let arena = arena::stats();
        allocator::net_bytes() - arena.reserved_bytes as isize + arena.live_bytes as isize
    };
    Entrant::new(name, move || {
        let (before, _kept) = (held(), build());
        (held() - before) as f64
    })
}

fn bytes(row: Row<'_>, keys: &[Vec<u64>]) {
    let row: Row<'_> = row.unit(Unit::Bytes).per(keys.iter().map(Vec::len).sum());
    row.subject(weighed(JOINTREE, || {
        Vec::from_iter(keys.iter().map(|keys| ours(keys)))
    }))
    .against(weighed(ROARING, || {
        Vec::from_iter(keys.iter().map(|keys| theirs(keys)))
    }))
    .goal(1.15, 0.9)
    .run();
}

fn main() -> ExitCode {
    Section::run(|section| {
        let real = Vec::from_iter(
            section
                .options
                .data
                .iter()
                .flat_map(|folder| data_sets(folder)),
        );
        let made = [
            ("runs", stretches(20, 1 << 23, (30, 1), 5..10)),
            ("clusters", stretches(20, 1 << 23, (300, 8), 5..10)),
            ("columns", stretches(20, 1 << 24, (20_000, 1), 3..7)),
            ("spread", random(200, 100, (1 << 32) - 1)),
            ("tiny", random(20_000, 10, 1 << 20)),
        ]
        .map(|(name, keys)| (name.to_owned(), keys));
        for (grid, data) in [("real", &real[..]), ("generated", &made[..])] {
            let all = || {
                data.iter()
                    .for_each(|(name, keys)| cells(section, &format!("{grid}/{name}"), keys))
            };
            section.grid(grid, Some([(0.6, 0.35), (1.3, 0.9)]), all);
        }
        standard(section);
        if compiled!("u64") {
            if let Some(row) =
                section.row("standard/union-set", "the standard load: union, as `u64`")
            {
                union_against_set(
                    row,
                    [1, 2].map(|seed| sorted_distinct(dense(seed, STANDARD))),
                );
            }
            if let Some(row) = section.row("sparse/union", "union of 10⁶ sparse `u64` a side") {
                union_against_set(row.goal(3.2, 1.2), [1, 2].map(scattered));
            }
        }

        // Last, since counting bytes slows every allocation from then on.
        for (name, keys) in real.iter().chain(&made) {
            if let Some(row) =
                section.row(&format!("bytes/{name}"), &format!("bytes a key: {name}"))
            {
                bytes(row, keys);
            }
        }
        if let Some(row) = section.row("bytes/standard", "bytes a key: the standard load") {
            bytes(row, &[sorted_distinct(dense(1, STANDARD))]);
        }
        if compiled!("u64")
            && let Some(row) = section.row("bytes/sparse", "bytes a key: 10⁶ sparse `u64`")
        {
            let keys = scattered(1);
            row.subject(weighed(JOINTREE, || {
                IntSet::from_sorted_iter(keys.iter().copied())
            }))
            .against(weighed("Set", || {
                Set::from_sorted_iter(keys.iter().copied())
            }))
            .unit(Unit::Bytes)
            .per(MILLION)
            .goal(3.2, 1.2)
            .run();
        }
        let title = "bytes a key: the same, by single inserts";
        if compiled!("u64")
            && let Some(row) = section.row("bytes/sparse-inserts", title)
        {
            let keys = || splitmix64(1).take(MILLION);
            let row = row.subject(weighed(JOINTREE, || {
                let mut set = IntSet::new();
                keys().for_each(|key| _ = set.insert(key));
                set
            }));
            let row = row.against(weighed("Set", || {
                let mut set = Set::new();
                keys().for_each(|key| _ = set.insert(key));
                set
            }));
            row.unit(Unit::Bytes).per(MILLION).run();
        }
    })
}
