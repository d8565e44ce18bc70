//! Sharded collections against std's, on threads and on real processes, and the example.

mod answers;
mod costs;
mod example;
mod failures;
mod loopback;
mod panics;
mod values;

use jointree_timely::Cluster;

/// Small, so that a few thousand entries take many batches.
const BUFFER: usize = 240;

/// What `job` gives on each of `workers` threads, or the message of its panic.
fn try_on_threads<T: Send + 'static>(
    workers: usize,
    job: fn(&Cluster) -> T,
) -> Vec<Result<T, String>> {
    let work = move |worker: &mut _| {
        let cluster = Cluster::with_buffer(worker, BUFFER);
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| job(&cluster)));
        outcome.map_err(|panic| {
            panic
                .downcast::<String>()
                .map_or(String::new(), |text| *text)
        })
    };
    let threads = timely::execute(timely::Config::process(workers), work).unwrap();
    threads.join().into_iter().map(Result::unwrap).collect()
}

fn on_threads<T: Send + 'static>(workers: usize, job: fn(&Cluster) -> T) -> Vec<T> {
    let outcomes = try_on_threads(workers, job).into_iter();
    outcomes.map(Result::unwrap).collect()
}

/// This worker's part of `items`, dealt out in turn.
fn part<T>(cluster: &Cluster, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    items
        .into_iter()
        .skip(cluster.index())
        .step_by(cluster.peers())
}

/// Named lists of keys, the same on every worker.
fn patterns(len: u64) -> [(&'static str, Vec<u64>); 7] {
    let mut rng = fastrand::Rng::with_seed(len);
    let mut draw = |key: fn(u64) -> u64| Vec::from_iter((0..len).map(|_| key(rng.u64(..))));
    [
        ("random", draw(|bits| bits % 5_000)),
        ("skewed", draw(|bits| bits >> (bits % 64))),
        (
            "repeated",
            draw(|bits| if bits % 10 == 0 { bits % 1_000 } else { 7 }),
        ),
        ("ascending", (0..len).collect()),
        (
            "descending",
            (0..len / 2).rev().map(|key| 3 * key).collect(),
        ),
        ("two keys", vec![9, 2_000]),
        ("empty", Vec::new()),
    ]
}
