//! Measures the work and the span of a union for `report`.

use std::time::Duration;

use jointree::work_span;
use jointree_peers::subject::Tree;
use rig::jobs::Combine;
use rig::load::{Load, STANDARD};
use rig::row::{Entrant, Row};

fn entrant(name: &str, pick: fn((Duration, Duration)) -> Duration) -> Entrant {
    Entrant::new(name, move || {
        let job = Combine::union(Load::dense(STANDARD), STANDARD);
        let [left, right] = [job.left, job.right].map(Load::built::<Tree<u64>>);
        move || {
            let mut result = None;
            let times = work_span::measure(|| result = Some(left.0.union(&right.0)));
            job.answer().check(&Tree(result.expect("the closure ran")));
            pick(times).as_secs_f64()
        }
    })
}

fn main() -> std::process::ExitCode {
    let span = entrant("span", |(_, span)| span);
    let row = Row::new("work-span/union", "span of a union, m = 10⁷", [span])
        .against_best([entrant("work", |(work, _)| work)])
        .goal(1.0 / 100.0, None);
    rig::report::serve(vec![row])
}
