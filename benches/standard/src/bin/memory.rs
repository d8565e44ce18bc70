//! Memory: bytes a key, and what the arena holds over time.

use std::process::ExitCode;

use jointree::{Map, Versioned, arena};
use peers::cache;
use peers::contestant::{Collection, Index};
use peers::jobs::{Combine, Fill, Footprint};
use peers::load::{Load, Shape};
use rig::keys::{MILLION, STANDARD};
use rig::{Entrant, JOINTREE, Row, Section, Unit};
use standard::{SharedMap, Threads, Tree, live_bytes};

const MIB: f64 = 1024.0 * 1024.0;

fn reserved_after_reclaim() -> isize {
    arena::reclaim();
    arena::stats().reserved_bytes as isize
}

fn footprint(row: Row, fill: Fill, load: Load) -> Row {
    let job = Footprint { fill, load };
    // A million sets would take gigabytes of some peers, and cost no more a set.
    let draws = if let Fill::Fours = fill {
        load.draws / 100
    } else {
        load.draws
    };
    let reserved = job.enter_with::<Tree<u64>>(reserved_after_reclaim);
    row.subject(job.enter_with::<Tree<u64>>(live_bytes))
        .subject(reserved.named("jointree, reserved"))
        .beside(
            Footprint {
                fill,
                load: Load { draws, ..load },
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

fn reserved(row: Row, unit: Unit, measure: fn() -> f64) -> Row {
    // The inputs of earlier rows would count as memory held.
    cache::clear();
    row.subject(Entrant::new(JOINTREE, measure)).unit(unit)
}

fn rows(section: &Section) {
    let dense = Load::dense(MILLION);
    if let Some(row) = section.row("bulk", "bytes a key, built in bulk") {
        footprint(row, Fill::Bulk, dense).goal(9.0, 8.3).run();
    }
    if let Some(row) = section.row("ascending", "bytes a key, after ascending inserts") {
        footprint(row, Fill::Ascending, dense).goal(9.0, 8.3).run();
    }
    if let Some(row) = section.row("random", "bytes a key, after random inserts") {
        footprint(row, Fill::Random, dense).goal(12.0, 10.2).run();
    }
    if let Some(row) = section.row("sparse", "bytes a key, sparse keys built in bulk") {
        footprint(row, Fill::Bulk, Load::new(Shape::Sparse, MILLION)).run();
    }
    if let Some(row) = section.row("fours", "bytes a set, a million sets of four") {
        let load = Load::new(Shape::Distinct, 4 * MILLION);
        footprint(row, Fill::Fours, load).goal(64.0, 48.0).run();
    }
    let title = "reserved after ÷ before 10⁶ commits that overwrite";
    if let Some(row) = section.row("reserved/overwrites", title) {
        reserved(row, Unit::Factor, after_overwrites)
            .goal(1.5, 1.1)
            .run();
    }
    let title = "reserved after ÷ before 10⁶ commits that remove and insert";
    if let Some(row) = section.row("reserved/turnover", title) {
        reserved(row, Unit::Factor, after_turnover)
            .goal(1.5, 1.1)
            .run();
    }
    if let Some(row) = section.row(
        "reserved/dropped",
        "reserved once all is dropped and reclaimed",
    ) {
        let row = reserved(row, Unit::Bytes, after_dropping_everything);
        row.goal(8.0 * MIB, 2.0 * MIB).run();
    }
}

fn main() -> ExitCode {
    Section::run(rows)
}
