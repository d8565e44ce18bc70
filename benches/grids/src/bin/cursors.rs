//! Cursors and orders, each against the plainest way to do without it.

use std::hint::black_box;
use std::ops::Bound::Unbounded;
use std::process::ExitCode;

use fastrand::Rng;
use jointree::order::By;
use jointree::{Map, MapBy, Set};
use rig::{Entrant, JOINTREE, Section, timed};

const LEN: usize = 300_000;

/// An entrant whose `job` must give `expected`.
fn checked<'a>(name: &'a str, expected: u64, job: impl Fn() -> u64 + 'a) -> Entrant<'a> {
    Entrant::new(name, move || {
        let (found, seconds) = timed(&job);
        assert_eq!(found, expected, "{name}");
        seconds
    })
}

/// The sum of the keys that all three sides have. `seek` moves a side to its first key at or past
/// the one given, and returns that.
#[inline(never)]
fn leapfrog<S>(mut sides: [S; 3], seek: impl Fn(&mut S, u64) -> Option<u64>) -> u64 {
    let (mut candidate, mut sum) = (0, 0);
    loop {
        let before = candidate;
        for side in &mut sides {
            let Some(found) = seek(side, candidate) else {
                return sum;
            };
            candidate = found;
        }
        if candidate == before {
            (candidate, sum) = (candidate + 1, sum + candidate);
        }
    }
}

fn gallop<K: Ord + Copy>(rest: &mut &[K], key: K) -> Option<K> {
    let mut step = 1;
    while rest.get(step - 1).is_some_and(|&other| other < key) {
        (*rest, step) = (&rest[step..], 2 * step);
    }
    let below = rest[..rest.len().min(step - 1)].partition_point(|&other| other < key);
    *rest = &rest[below..];
    rest.first().copied()
}

fn joins<K: Ord + Copy>(
    section: &Section,
    kind: &str,
    wrap: impl Fn(u64) -> K,
    unwrap: impl Fn(K) -> u64,
) {
    // How many keys a side has in a row, before a gap of about as many of the others'.
    for (id, run) in [("random", 1), ("runs-20", 20), ("runs-1000", 1000)] {
        let title =
            format!("a three-way leapfrog join by `seek`, 300,000 `{kind}` keys each, {id}");
        let Some(row) = section.row(&format!("leapfrog/{kind}/{id}"), &title) else {
            continue;
        };
        let sets = [1, 2, 3].map(|seed| {
            let (mut rng, mut key) = (Rng::with_seed(seed), 0);
            Set::from_iter((0..LEN).map(|_| {
                key += rng.u64(1..5)
                    + if rng.u64(..run) == 0 {
                        rng.u64(..6 * run)
                    } else {
                        0
                    };
                wrap(key)
            }))
        });
        let vectors = sets
            .each_ref()
            .map(|set| Vec::from_iter(set.iter().copied()));
        let expected = vectors[0]
            .iter()
            .filter(|key| vectors.iter().all(|side| side.binary_search(key).is_ok()))
            .map(|&key| unwrap(key))
            .sum();
        let ours = || {
            leapfrog(
                sets.each_ref().map(|set| set.lower_bound(Unbounded)),
                |cursor, key| {
                    cursor.seek(&wrap(key));
                    cursor.peek_next().copied().map(&unwrap)
                },
            )
        };
        let flat = || {
            leapfrog(vectors.each_ref().map(Vec::as_slice), |rest, key| {
                gallop(rest, wrap(key)).map(&unwrap)
            })
        };
        row.subject(checked(JOINTREE, expected, ours))
            .against(checked("galloping over `Vec`s", expected, flat))
            .goal(1.5, 1.0)
            .run();
    }
}

fn scan<V>(section: &Section, id: &str, value: fn(u64) -> V, weigh: impl Fn(&V) -> u64) {
    let Some(row) = section.row(
        &format!("scan/{id}"),
        &format!("a scan by `OwnedCursor`, `{id}` values"),
    ) else {
        return;
    };
    let map = Map::from_iter((0..LEN as u64).map(|key| (key, value(key))));
    let expected = (0..LEN as u64).map(|key| key + weigh(&value(key))).sum();
    let owned = || {
        let (mut cursor, mut sum) = (black_box(&map).clone().into_cursor(), 0);
        while let Some((key, value)) = cursor.next() {
            sum += key + weigh(value);
        }
        sum
    };
    let borrowed = || {
        let mut sum = 0;
        for (key, value) in black_box(&map) {
            sum += key + weigh(value);
        }
        sum
    };
    row.subject(checked(JOINTREE, expected, owned))
        .against(checked("`iter`", expected, borrowed))
        .per(LEN)
        .goal(1.5, 1.0)
        .run();
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Newtype(u64);

fn look_ups(section: &Section) {
    for len in [1000, LEN] {
        let title = format!("`get` under `order::By` with a plain closure, {len} keys");
        let Some(row) = section.row(&format!("get-by/{len}"), &title) else {
            continue;
        };
        let rng = &mut Rng::with_seed(1);
        let keys = Vec::from_iter((0..len).map(|_| rng.u64(..)));
        let sought = Vec::from_iter((0..100_000).map(|_| keys[rng.usize(..len)]));
        let (mut by, mut newtype) = (
            MapBy::with_order(By(|a: &u64, b: &u64| a.cmp(b))),
            Map::new(),
        );
        by.extend(keys.iter().map(|&key| (key, key >> 32)));
        newtype.extend(keys.iter().map(|&key| (Newtype(key), key >> 32)));
        let expected = sought.iter().map(|key| key >> 32).sum();
        let ours = || sought.iter().map(|key| by[key]).sum();
        let plain = || sought.iter().map(|&key| newtype[&Newtype(key)]).sum();
        row.subject(checked(JOINTREE, expected, ours))
            .against(checked("a newtype's `Ord`", expected, plain))
            .per(sought.len())
            .goal(1.1, 1.0)
            .run();
    }
}

fn main() -> ExitCode {
    Section::run(|section| {
        joins(section, "u64", |key| key, |key| key);
        joins(section, "newtype", Newtype, |key| key.0);
        scan(section, "u64", |key| key, |value| *value);
        scan(
            section,
            "String",
            |key| key.to_string(),
            |value| value.len() as u64,
        );
        look_ups(section);
    })
}
