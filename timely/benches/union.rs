//! The union of two sharded sets, in one process and in two, beside the same unions of the local maps.
//!
//! `cargo bench` starts this program again for each process, with one worker and one thread in each.

use std::hint::black_box;
use std::net::TcpListener;
use std::process::Command;
use std::time::Instant;

use jointree_timely::{Cluster, Sharded};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// How many keys are drawn for each set, from a range four times as large.
const DRAWS: u64 = 10_000_000;
const ROUNDS: usize = 15;
/// In a started process: its number, and then the address of each process.
const ROLE: &str = "UNION_BENCH_ROLE";

fn main() {
    match std::env::var(ROLE) {
        Ok(role) => work(&role),
        Err(_) => {
            println!("| processes | work | ms | ÷ local unions | entries sent | bytes sent |");
            println!("|---:|---|---:|---:|---:|---:|");
            launch(1);
            launch(2);
        }
    }
}

fn launch(processes: usize) {
    let ports = Vec::from_iter((0..processes).map(|_| TcpListener::bind("127.0.0.1:0").unwrap()));
    let addresses = Vec::from_iter(
        ports
            .into_iter()
            .map(|port| port.local_addr().unwrap().to_string()),
    );
    let children = Vec::from_iter((0..processes).map(|process| {
        Command::new(std::env::current_exe().unwrap())
            .env(ROLE, format!("{process} {}", addresses.join(" ")))
            .env("RAYON_NUM_THREADS", "1")
            .stdout(std::process::Stdio::piped())
            .spawn()
            .unwrap()
    }));
    for child in children {
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success());
        // The other lines are timely's, about connecting.
        let text = String::from_utf8(output.stdout).unwrap();
        let rows = text.lines().filter(|line| line.starts_with('|'));
        rows.for_each(|row| println!("{row}"));
    }
}

fn work(role: &str) {
    let mut words = role.split(' ');
    let mut config = timely::Config::thread();
    config.communication = timely::CommunicationConfig::Cluster {
        threads: 1,
        process: words.next().unwrap().parse().unwrap(),
        addresses: words.map(String::from).collect(),
        report: false,
        zerocopy: false,
    };
    timely::execute(config, |worker| measure(&Cluster::new(worker))).unwrap();
}

/// This worker's part of `draws` keys below `range`, which are the same for any number of workers.
fn keys(cluster: &Cluster, seed: u64, draws: u64, range: u64) -> impl Iterator<Item = (u64, ())> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let all = (0..draws).map(move |_| (rng.u64(..range), ()));
    all.skip(cluster.index()).step_by(cluster.peers())
}

/// The time in ms, and the entries and bytes sent by all workers.
type Cost = (f64, u64, u64);

/// What `work` gives, and its cost: from a barrier to the end of the slowest worker.
fn timed<T>(cluster: &Cluster, work: impl FnOnce() -> T) -> (T, Cost) {
    cluster.all_gather(());
    let (before, start) = (cluster.traffic(), Instant::now());
    let result = black_box(work());
    let (ms, after) = (start.elapsed().as_secs_f64() * 1e3, cluster.traffic());
    let costs = cluster.all_gather((
        ms,
        after.entries - before.entries,
        after.bytes - before.bytes,
    ));
    let add = |all: Cost, one: Cost| (all.0.max(one.0), all.1 + one.1, all.2 + one.2);
    (result, costs.into_iter().fold((0.0, 0, 0), add))
}

fn measure(cluster: &Cluster) {
    let (a, load) = timed(cluster, || {
        Sharded::load(cluster, keys(cluster, 1, DRAWS, 4 * DRAWS))
    });
    // These keys lie lower, so that about a fifth of them are on the wrong one of two workers.
    let b = Sharded::load(cluster, keys(cluster, 2, DRAWS * 9 / 10, DRAWS * 20 / 7));
    let mut aligned = b.clone();
    aligned.align_with(&a);

    let mut costs = [const { Vec::new() }; 3];
    for _ in 0..ROUNDS {
        let (expected, local) = timed(cluster, || a.local().union(aligned.local()));
        let len = expected.len();
        drop(expected);
        costs[0].push(local);
        for (costs, other) in costs[1..].iter_mut().zip([&aligned, &b]) {
            let (union, cost) = timed(cluster, || a.union(other));
            assert_eq!(union.local().len(), len);
            costs.push(cost);
        }
    }
    let [local, same, different] = costs.map(|mut costs| {
        costs.sort_by(|a, b| a.0.total_cmp(&b.0));
        costs[ROUNDS / 2]
    });
    let rows = [
        ("the unions of the local maps", local),
        ("union, same splitters", same),
        ("union, own splitters", different),
        ("load one set", load),
    ];
    for (name, (ms, entries, bytes)) in rows.into_iter().filter(|_| cluster.index() == 0) {
        let (processes, ratio) = (cluster.peers(), ms / local.0);
        println!("| {processes} | {name} | {ms:.1} | {ratio:.2} | {entries} | {bytes} |");
    }
}
