//! Reads and commits on a `Versioned<Map>`, beside the other maps that threads can share.

use std::process::ExitCode;

use peers::contestant::{LOCKED_MAP, SWAPPED_MAP};
use peers::jobs::{Commit, ReadBesideWriter, SplitReads};
use rig::{Row, Section};
use standard::SharedMap;

fn commit_in_bulk(index: &SharedMap, entries: &[(u64, u64)]) {
    index
        .0
        .update(|map| map.insert_many(entries.iter().copied()));
}

fn rows(section: &Section) {
    if let Some(row) = section.row("read/writer", "`read().get()` beside a busy writer") {
        let row = row.subject(ReadBesideWriter.enter::<SharedMap>());
        let peers = ReadBesideWriter.peers().into_iter();
        peers.fold(row, Row::against).goal(1.0, 0.5).run();
    }
    if let Some(row) = section.row("read/2t", "reads split over 2 threads, no writer") {
        let (split, unsplit) = (SplitReads { threads: 2 }, SplitReads { threads: 1 });
        row.subject(split.enter::<SharedMap>())
            .against(unsplit.enter::<SharedMap>().named("jointree, 1 thread"))
            .beside(split.peers())
            .goal(0.56, 0.5)
            .rounds(5)
            .run();
    }
    if let Some(row) = section.row("commit/one", "commit of one key") {
        let job = Commit { keys: 1 };
        let row = row.subject(job.enter::<SharedMap>()).beside(job.peers());
        row.against_peer(SWAPPED_MAP).goal(0.6, 0.3).rounds(5).run();
    }
    if let Some(row) = section.row("commit/batch", "commit of 1,000 random keys") {
        let job = Commit { keys: 1000 };
        row.subject(job.enter_with(commit_in_bulk))
            .subject(job.enter::<SharedMap>().named("jointree, key by key"))
            .beside(job.peers())
            .against_peer(LOCKED_MAP)
            .goal(2.0, 1.0)
            .rounds(5)
            .run();
    }
}

fn main() -> ExitCode {
    Section::run(rows)
}
