//! How far a union could scale: its longest chain of forks, against all its work.

use std::process::ExitCode;
use std::time::Duration;

use jointree::work_span;
use peers::jobs::Combine;
use peers::load::Load;
use rig::keys::STANDARD;
use rig::{Entrant, Section};
use standard::Tree;

fn entrant(name: &str, pick: fn((Duration, Duration)) -> Duration) -> Entrant<'static> {
    let job = Combine::union(Load::dense(STANDARD), STANDARD);
    let [left, right] = [job.left, job.right].map(Load::built::<Tree<u64>>);
    Entrant::new(name, move || {
        let mut result = None;
        let times = work_span::measure(|| result = Some(left.0.union(&right.0)));
        job.answer().check(&Tree(result.expect("the closure ran")));
        pick(times).as_secs_f64()
    })
}

fn main() -> ExitCode {
    Section::run(|section| {
        if let Some(row) = section.row("union", "span of a union, m = 10⁷") {
            row.subject(entrant("span", |(_, span)| span))
                .against(entrant("work", |(work, _)| work))
                .goal(1.0 / 100.0, None)
                .rounds(7)
                .run();
        }
    })
}
