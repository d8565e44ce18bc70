//! The timed rows of the comparison and of the paper's experiments, under criterion.

use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput};
use jointree_peers::rows::{comparison, paper};
use rig::load::STANDARD;
use rig::row::Unit;

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    let rows = comparison()
        .into_iter()
        .chain(paper::rows("paper", STANDARD));
    for row in rows.filter(|row| row.heading.unit == Unit::Seconds) {
        let mut group = criterion.benchmark_group(row.heading.id);
        group.sampling_mode(SamplingMode::Flat);
        for entrant in row.subjects.into_iter().chain(row.peers) {
            // Prepared on first use, so that a benchmark that is filtered out builds no input.
            let mut trial = None;
            group.throughput(Throughput::Elements(entrant.count as u64));
            group.bench_function(&entrant.name, |bencher| {
                let trial = trial.get_or_insert_with(&entrant.prepare);
                bencher.iter_custom(|rounds| {
                    Duration::from_secs_f64((0..rounds).map(|_| trial()).sum())
                });
            });
        }
        group.finish();
    }
    criterion.final_summary();
}
