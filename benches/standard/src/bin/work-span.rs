//! How far a union could scale: its longest chain of forks, against all its work.

use std::process::ExitCode;
use std::time::Duration;

use jointree::work_span;
use peers::jobs::Combine;
use peers::load::Load;
use rig::keys::STANDARD;
use rig::{Entrant, Section, Unit};
use standard::Tree;

fn pool(threads: usize) -> rayon::ThreadPool {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
    builder.build().expect("the threads start")
}

fn entrant(name: &str, pick: fn((Duration, Duration)) -> Duration) -> Entrant<'static> {
    let job = Combine::union(Load::dense(STANDARD), STANDARD);
    let [left, right] = [job.left, job.right].map(|load| load.built::<Tree<u64>>().0.clone());
    // The grain follows the pool's size. Only one of these threads works.
    let pool = pool(64);
    Entrant::new(name, move || {
        let mut result = None;
        let times = pool.install(|| work_span::measure(|| result = Some(left.union(&right))));
        job.answer().check(&Tree(result.expect("the closure ran")));
        pick(times).as_secs_f64()
    })
}

/// How often a union on this many threads takes the arena's shared lock, for each block that it writes.
fn locks(threads: usize) -> Entrant<'static> {
    let job = Combine::union(Load::dense(STANDARD), STANDARD);
    let [left, right] = [job.left, job.right].map(|load| load.built::<Tree<u64>>().0.clone());
    let pool = pool(threads);
    Entrant::new(rig::JOINTREE, move || {
        let before = work_span::shared_locks();
        let result = pool.install(|| left.union(&right));
        let blocks = result.len() * size_of::<u64>() / jointree::DEFAULT_BLOCK_BYTES;
        (work_span::shared_locks() - before) as f64 / blocks as f64
    })
}

fn main() -> ExitCode {
    Section::run(|section| {
        if let Some(row) = section.row(
            "union",
            "span of a union, m = 10⁷, at the grain of 64 threads",
        ) {
            row.subject(entrant("span", |(_, span)| span))
                .against(entrant("work", |(work, _)| work))
                .goal(1.0 / 300.0, None)
                .rounds(7)
                .run();
        }
        for threads in [16, 64] {
            let title = format!("shared locks a block in that union, {threads} threads");
            if let Some(row) = section.row(&format!("locks/{threads}t"), &title) {
                let row = row.subject(locks(threads)).unit(Unit::Factor);
                row.goal(0.1, None).rounds(3).run();
            }
        }
    })
}
