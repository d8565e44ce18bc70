//! Many writers: `ConcurrentMap` against the best of five concurrent ordered maps, on a million sparse
//! `u64` entries. No peer but the locked one gives a scan that sees one instant.

mod loads;
mod maps;
mod pairs;

use std::collections::BTreeMap;
use std::process::ExitCode;
use std::sync::Arc;

use fastrand::Rng;
use jointree::ConcurrentMap;
use loads::{CALLS, Load, filled, on_threads};
use maps::{Arctic, Bb, Congee, Locked, Ours, Scc, SharedMap, SkipList};
use rig::{Entrant, JOINTREE, Section, timed};

fn enter<M: SharedMap + 'static>(load: Load, threads: usize) -> Entrant<'static> {
    Entrant::lazy(M::NAME, move || {
        let (map, mut round) = (filled::<M>(), 0);
        move || {
            round += 1;
            loads::round(&map, load, threads, round)
        }
    })
}

fn cells(section: &Section, loads: &[(&str, &str, Load)]) {
    for threads in [2, 8] {
        for &(id, title, load) in loads {
            let title = format!("{title}, {threads} threads");
            if let Some(row) = section.row(&format!("{threads}t/{id}"), &title) {
                let row = match (id, threads) {
                    ("ascending", 2) => row.goal(1.5, 1.0),
                    _ => row,
                };
                row.subject(enter::<Ours>(load, threads))
                    .against(enter::<Locked>(load, threads))
                    .against(enter::<Scc>(load, threads))
                    .against(enter::<SkipList>(load, threads))
                    .against(enter::<Bb>(load, threads))
                    .against(enter::<Arctic>(load, threads))
                    .beside([enter::<Congee>(load, threads)])
                    .per(CALLS)
                    .rounds(5)
                    .run();
            }
        }
    }
}

fn scaling(section: &Section) {
    if let Some(row) = section.row("scaling", "inserts only, 2 threads ÷ 1 thread") {
        row.subject(enter::<Ours>(loads::inserts, 2))
            .against(enter::<Ours>(loads::inserts, 1).named("1 thread"))
            .per(CALLS)
            .goal(0.65, 0.52)
            .rounds(5)
            .run();
    }
}

type Bytes = Arc<[u8]>;

/// Two threads fill an empty table.
fn puts<M: Default + Sync>(
    name: &str,
    put: impl Fn(&M, Bytes, Bytes) + Sync + 'static,
    len: impl Fn(&M) -> usize + 'static,
) -> Entrant<'static> {
    let mut rng = Rng::with_seed(1);
    Entrant::new(name, move || {
        let mut bytes = |len| Bytes::from_iter((0..len).map(|_| rng.u8(..)));
        let part = |_| Vec::from_iter((0..CALLS).map(|_| (bytes(24), bytes(100))));
        let map = M::default();
        let seconds = on_threads((0..2).map(part).collect(), |entries| {
            (entries.into_iter()).for_each(|(key, value)| put(&map, key, value))
        });
        assert_eq!(len(&map), 2 * CALLS);
        seconds
    })
}

fn memtable(section: &Section) {
    type Table = ConcurrentMap<Bytes, Bytes>;
    type Skip = crossbeam_skiplist::SkipMap<Bytes, Bytes>;
    let title = "a memtable: puts of 24-byte keys and 100-byte values, 2 threads";
    if let Some(row) = section.row("memtable", title) {
        row.subject(puts(
            JOINTREE,
            |map: &Table, k, v| _ = map.insert(k, v),
            Table::len,
        ))
        .against(puts(
            SkipList::NAME,
            |map: &Skip, k, v| _ = map.insert(k, v),
            Skip::len,
        ))
        .per(2 * CALLS)
        .goal(1.3, 0.9)
        .run();
    }
}

fn snapshot(section: &Section) {
    if let Some(row) = section.row("snapshot", "a snapshot of 10⁶ entries") {
        let (ours, std) = (filled::<Ours>(), filled::<Locked>().into_inner().unwrap());
        let ours = Entrant::new(JOINTREE, || {
            let (snapshot, seconds) = timed(|| ours.snapshot());
            assert!(snapshot.iter().eq(&std));
            seconds
        });
        let clone = Entrant::new("BTreeMap::clone", || timed(|| BTreeMap::clone(&std)).1);
        (row.subject(ours)
            .against(clone)
            .goal(1.0 / 30.0, 1.0 / 300.0))
        .run();
    }
}

/// Each call follows an insert, since nothing need be counted in a map that has not changed.
fn len(section: &Section) {
    const COUNT: usize = 20_000;
    let enter = |name, size: u64| {
        let map = Ours::from_iter((0..size).map(|key| (2 * key, 0)));
        let mut expected = size as usize;
        Entrant::new(name, move || {
            let count = |_| {
                expected += 1;
                map.insert(2 * expected as u64, 0);
                assert_eq!(map.len(), expected);
            };
            let ((), seconds) = timed(|| (0..COUNT).for_each(count));
            expected -= map.remove_range(2 * size..).len();
            seconds
        })
    };
    if let Some(row) = section.row("len", "an append and `len`, at 2·10⁶ entries") {
        let row = row.subject(enter(JOINTREE, 2_000_000));
        let row = row.against(enter("at 20,000 entries", 20_000));
        row.per(COUNT).goal(10.0, 1.0).run();
    }
}

fn main() -> ExitCode {
    let judged: [(_, _, Load); 5] = [
        (
            "half",
            "half overwrites, half reads",
            loads::overwrites::<50>,
        ),
        ("few", "5% overwrites", loads::overwrites::<5>),
        ("inserts", "inserts only", loads::inserts),
        ("scans", "scans of 50, 5% inserts", loads::scans),
        ("reads", "reads only", loads::overwrites::<0>),
    ];
    let skewed: [(_, _, Load); 2] = [
        ("zipfian", "half overwrites, Zipfian keys", loads::zipfian),
        ("ascending", "inserts of ascending keys", loads::ascending),
    ];
    Section::run(|section| {
        let goals = [(0.95, 0.5), (1.25, 0.9)];
        section.grid("writers", Some(goals), || cells(section, &judged));
        cells(section, &skewed);
        scaling(section);
        pairs::rows(section);
        len(section);
        memtable(section);
        snapshot(section);
    })
}
