//! Cost a key at ten times the standard load, against that at the standard load.

use std::process::ExitCode;

use peers::jobs::{Build, Combine, Fill, Footprint};
use peers::load::Load;
use rig::keys::STANDARD;
use rig::{Entrant, Row, Section, Unit};
use standard::{Threads, Tree, live_bytes};

fn tenfold<'a>(row: Row<'a>, enter: impl Fn(usize) -> Entrant<'a>) -> Row<'a> {
    row.subject(enter(10 * STANDARD))
        .against(enter(STANDARD).named("jointree at 10⁷"))
}

fn rows(section: &Section) {
    for threads in [Threads::One, Threads::Two] {
        let (id, title) = threads.names();
        let title = format!("union at 10⁸, time a key, {title}");
        if let Some(row) = section.row(&format!("union/{id}"), &title) {
            let union = |draws| {
                let job = Combine::union(Load::dense(draws), draws);
                Tree::<u64>::enter_union(job, threads).per(2 * draws)
            };
            tenfold(row, union).goal(1.5, None).run();
        }
    }
    if let Some(row) = section.row("build", "build at 10⁸, time a key, 2 threads") {
        let build = |draws| Build(Load::dense(draws)).enter::<Tree<u64>>().per(draws);
        tenfold(row, build).goal(1.5, None).rounds(2).run();
    }
    if let Some(row) = section.row("bytes", "bytes a key at 10⁸") {
        let bytes = |draws| {
            let job = Footprint {
                fill: Fill::Bulk,
                load: Load::dense(draws),
            };
            job.enter_with::<Tree<u64>>(live_bytes)
        };
        tenfold(row, bytes).unit(Unit::Bytes).goal(1.01, None).run();
    }
}

fn main() -> ExitCode {
    Section::run(rows)
}
