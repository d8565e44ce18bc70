//! Memory: bytes a key, and what the arena holds over time.

use jointree::{Map, Versioned, arena};
use rig::contestant::{Collection, Index};
use rig::jobs::{Combine, Fill, Footprint};
use rig::load::{Load, MILLION, STANDARD, Shape};
use rig::row::{Entrant, Row, Unit};

use crate::subject::{SharedMap, Threads, Tree};

const MIB: f64 = 1024.0 * 1024.0;
/// The main thread and the pool of two may each keep a segment of 2 MiB.
const SEGMENTS_OF_LIVE_THREADS: f64 = 3.0 * 2.0 * MIB;

pub fn live_bytes() -> isize {
    arena::stats().live_bytes as isize
}

fn reserved_after_reclaim() -> isize {
    arena::reclaim();
    arena::stats().reserved_bytes as isize
}

fn footprint(id: &str, title: &str, fill: Fill, load: Load) -> Row {
    let job = Footprint { fill, load };
    let peers_load = match fill {
        // A million sets would take gigabytes of some peers, and cost no more a set.
        Fill::Fours => Load {
            draws: load.draws / 100,
            ..load
        },
        _ => load,
    };
    let subjects = [
        job.enter_with::<Tree<u64>>(live_bytes),
        job.enter_with::<Tree<u64>>(reserved_after_reclaim)
            .named("jointree, reserved"),
    ];
    Row::new(format!("memory/{id}"), title, subjects)
        .beside(
            Footprint {
                fill,
                load: peers_load,
            }
            .peers(),
        )
        .unit(Unit::Bytes)
}

/// Reserved bytes after `commits` ÷ those before. No `reclaim` follows them: a server calls none.
fn growth_over(commits: impl FnOnce()) -> f64 {
    let before = reserved_after_reclaim();
    commits();
    arena::stats().reserved_bytes as f64 / before as f64
}

fn after_overwrites() -> f64 {
    let load = Load::new(Shape::Distinct, MILLION);
    let index: SharedMap = Index::from_sorted(&load.sorted());
    let keys = load.sample(2, load.draws);
    let growth = growth_over(|| keys.iter().for_each(|&key| index.commit(&[(key, !key)])));
    assert!(
        keys.iter().all(|&key| index.get(key) == Some(!key)),
        "a commit was lost"
    );
    growth
}

/// The map is filled at random, so that its blocks start as full as they stay.
fn after_turnover() -> f64 {
    let load = Load::new(Shape::Sparse, MILLION);
    let (old, new) = (load.unsorted(), load.other(MILLION).unsorted());
    let mut map = Map::new();
    for &key in &old {
        map.insert(key, key);
    }
    let index = Versioned::new(map);
    let growth = growth_over(|| {
        for (old, &new) in old.iter().zip(&new) {
            index.update(|map| (map.remove(old), map.insert(new, new)));
        }
    });
    assert!(
        index.read().keys().eq(load.other(MILLION).sorted().iter()),
        "a commit was lost"
    );
    growth
}

fn after_dropping_everything() -> f64 {
    {
        let job = Combine::union(Load::dense(STANDARD), STANDARD);
        let [left, right] =
            [job.left, job.right].map(|load| Tree::<u64>::from_sorted(&load.sorted()));
        let index = Versioned::new(Threads::Two.run(|| left.0.union(&right.0)));
        job.answer().check(&Tree(index.snapshot()));
        for key in job.left.sample(3, 1000) {
            index.update(|set| set.remove(&key));
        }
    }
    reserved_after_reclaim() as f64
}

fn reserved(id: &str, title: &str, unit: Unit, measure: fn() -> f64) -> Row {
    let subject = Entrant::new(Tree::<u64>::NAME, move || measure);
    Row::new(format!("memory/reserved/{id}"), title, [subject]).unit(unit)
}

pub fn rows() -> Vec<Row> {
    let (dense, sparse) = (Load::dense(MILLION), Load::new(Shape::Sparse, MILLION));
    let fours = Load::new(Shape::Distinct, 4 * MILLION);
    vec![
        footprint("bulk", "bytes a key, built in bulk", Fill::Bulk, dense).goal(9.0, 8.3),
        footprint(
            "ascending",
            "bytes a key, after ascending inserts",
            Fill::Ascending,
            dense,
        )
        .goal(9.0, 8.3),
        footprint(
            "random",
            "bytes a key, after random inserts",
            Fill::Random,
            dense,
        )
        .goal(12.0, 10.2),
        footprint(
            "sparse",
            "bytes a key, sparse keys built in bulk",
            Fill::Bulk,
            sparse,
        ),
        footprint(
            "fours",
            "bytes a set, a million sets of four",
            Fill::Fours,
            fours,
        )
        .goal(64.0, 48.0),
        reserved(
            "overwrites",
            "reserved after ÷ before 10⁶ commits that overwrite",
            Unit::Factor,
            after_overwrites,
        )
        .goal(1.5, 1.1),
        reserved(
            "turnover",
            "reserved after ÷ before 10⁶ commits that remove and insert",
            Unit::Factor,
            after_turnover,
        )
        .goal(1.5, 1.1),
        reserved(
            "dropped",
            "reserved once all is dropped and reclaimed",
            Unit::Bytes,
            after_dropping_everything,
        )
        .goal(8.0 * MIB + SEGMENTS_OF_LIVE_THREADS, 2.0 * MIB),
    ]
}
