//! Cost a key at ten times the standard load, against that at the standard load.

use rig::jobs::{Build, Combine, Fill, Footprint};
use rig::load::{Load, STANDARD};
use rig::row::{Entrant, Row, Unit};

use super::memory::live_bytes;
use crate::subject::{Threads, Tree};

fn row(id: &str, title: &str, enter: impl Fn(usize) -> Entrant) -> Row {
    Row::new(format!("growth/{id}"), title, [enter(10 * STANDARD)])
        .against_best([enter(STANDARD).named("jointree at 10⁷")])
}

pub fn rows() -> Vec<Row> {
    let union = |threads| {
        move |draws| {
            let job = Combine::union(Load::dense(draws), draws);
            Tree::<u64>::enter_union(job, threads).per(job.left.draws + job.right.draws)
        }
    };
    let build = |draws| {
        let load = Load::dense(draws);
        Build(load).enter::<Tree<u64>>().per(load.draws)
    };
    let bytes = |draws| {
        Footprint {
            fill: Fill::Bulk,
            load: Load::dense(draws),
        }
        .enter_with::<Tree<u64>>(live_bytes)
    };
    vec![
        row(
            "union/1t",
            "union at 10⁸, time a key, 1 thread",
            union(Threads::One),
        )
        .goal(1.5, None),
        row(
            "union/2t",
            "union at 10⁸, time a key, 2 threads",
            union(Threads::Two),
        )
        .goal(1.5, None),
        row("build", "build at 10⁸, time a key, 2 threads", build).goal(1.5, None),
        row("bytes", "bytes a key at 10⁸", bytes)
            .unit(Unit::Bytes)
            .goal(1.01, None),
    ]
}
