//! A panic that nothing catches ends every worker, with the cause, wherever the others are.
//!
//! Each case runs in processes of its own, so that a worker that waits for ever fails the test.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::Command;

use jointree_timely::{Cluster, Sharded};
use timely::dataflow::operators::{Input, Inspect, Probe};
use timely::worker::Worker;

use crate::loopback::Loopback;
use crate::part;

/// Where worker 1 panics, and whether the others can know its message.
const CASES: [(&str, bool); 7] = [
    ("in a closure", true),
    ("in a closure, before more calls", true),
    ("between calls", false),
    ("after the last call", false),
    ("after dropping the cluster", false),
    ("beside a dataflow", false),
    ("beside a dataflow that holds a collection", false),
];

fn job(worker: &mut Worker, case: &str) {
    let cluster = Cluster::new(worker);
    let index = cluster.index();
    let panic_if = |is_here: bool| assert!(!is_here || index != 1, "out of cheese");
    let map = Sharded::load(&cluster, part(&cluster, 0..400_u64).map(|key| (key, ())));
    if case.starts_with("beside a dataflow") {
        let held = case.ends_with("collection").then(|| map.clone());
        let (input, probe) = worker.dataflow::<u64, _, _>(|scope| {
            let (input, keys) = scope.new_input::<Vec<u64>>();
            let look_up = move |key: &u64| _ = held.as_ref().map(|map| map.local().get(key));
            (input, keys.inspect(look_up).probe().0)
        });
        panic_if(true);
        drop(input);
        // A program that catches the first panic must not wait at its next step either.
        let mut wait = || worker.step_or_park_while(None, || !probe.done());
        assert!(catch_unwind(AssertUnwindSafe(&mut wait)).is_err());
        wait();
    }
    let evens = Sharded::load_like(&map, part(&cluster, 0..200).map(|key| (2 * key, ())));
    let both = map.union_with(&evens, |_, (), ()| {
        panic_if(case.starts_with("in a closure"))
    });
    panic_if(case == "between calls");
    if case.ends_with("calls") {
        both.len();
    }
    panic_if(case == "after the last call");
    drop((cluster, map, evens, both));
    panic_if(case == "after dropping the cluster");
}

/// The test starts itself, with the case and timely's flags in the environment.
#[test]
fn every_worker_ends_and_names_the_first() {
    const CASE: &str = "SHARDED_TEST_CASE";
    if let Ok(text) = std::env::var(CASE) {
        let (case, flags) = text.split_once('|').unwrap();
        let (case, flags) = (case.to_owned(), flags.split(' ').map(String::from));
        std::panic::set_hook(Box::new(|panic| {
            let thread = std::thread::current();
            println!("{}: {:?}", thread.name().unwrap(), panic.to_string());
        }));
        let workers = timely::execute_from_args(flags, move |worker| job(worker, &case));
        let failed = workers.unwrap().join().into_iter().filter(Result::is_err);
        return println!("{} failed", failed.count());
    }
    for (processes, threads) in [(1, 3), (3, 1), (2, 2)] {
        let runs = CASES.map(|(case, _)| {
            let mut loopback = Loopback::new(processes);
            for process in 0..processes {
                let mut command = Command::new(std::env::current_exe().unwrap());
                let name = "panics::every_worker_ends_and_names_the_first";
                command.args(["--exact", name, "--nocapture"]);
                let text = format!("{case}|-w {threads} -n {processes} -p {process} -h hosts");
                loopback.start(command.env(CASE, text));
            }
            loopback
        });
        for (mut loopback, (case, has_message)) in runs.into_iter().zip(CASES) {
            let outcomes = loopback.finish(60);
            for worker in 0..processes * threads {
                let outcome = &outcomes[worker / threads];
                let thread = format!("timely:work-{}:", worker % threads);
                let last = outcome.stdout.lines().rfind(|line| line.contains(&thread));
                let last = last.unwrap_or_default();
                assert!(
                    outcome.stdout.contains(&format!("\n{threads} failed\n"))
                        && (worker == 1 || last.contains("worker 1 panicked"))
                        && (last.contains("out of cheese") || worker != 1 && !has_message),
                    "{case}, worker {worker} of {processes} × {threads}: {outcome:?}"
                );
            }
        }
    }
}
