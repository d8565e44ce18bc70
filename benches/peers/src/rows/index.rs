//! The concurrent index.

use rig::jobs::{Commit, LOCKED_MAP, ReadBesideWriter, SWAPPED_MAP, SplitReads};
use rig::row::Row;

use crate::subject::SharedMap;

fn commit_in_bulk(index: &SharedMap, entries: &[(u64, u64)]) {
    index
        .0
        .update(|map| map.insert_many(entries.iter().copied()));
}

pub fn rows() -> Vec<Row> {
    let (split, unsplit) = (SplitReads { threads: 2 }, SplitReads { threads: 1 });
    let (one, batch) = (Commit { keys: 1 }, Commit { keys: 1000 });
    let batch_subjects = [
        batch.enter_with(commit_in_bulk),
        batch.enter::<SharedMap>().named("jointree, key by key"),
    ];
    let beside_writer = ReadBesideWriter.enter::<SharedMap>();
    vec![
        Row::new(
            "index/read/writer",
            "`read().get()` beside a busy writer",
            [beside_writer],
        )
        .against_best(ReadBesideWriter.peers())
        .goal(1.0, 0.5),
        Row::new(
            "index/read/2t",
            "reads split over 2 threads, no writer",
            [split.enter::<SharedMap>()],
        )
        .against_best([unsplit.enter::<SharedMap>().named("jointree, 1 thread")])
        .beside(split.peers())
        .goal(0.56, 0.5),
        Row::new(
            "index/commit/one",
            "commit of one key",
            [one.enter::<SharedMap>()],
        )
        .beside(one.peers())
        .against(SWAPPED_MAP)
        .goal(0.6, 0.3),
        Row::new(
            "index/commit/batch",
            "commit of 1,000 random keys",
            batch_subjects,
        )
        .beside(batch.peers())
        .against(LOCKED_MAP)
        .goal(2.0, 1.0),
    ]
}
