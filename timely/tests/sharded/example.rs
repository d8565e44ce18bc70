//! The `sharded-setops` example, as its users run it.

use std::collections::BTreeSet;
use std::net::TcpListener;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use crate::loopback::{Loopback, Outcome, wait_until};

/// `cargo test --test sharded` builds no examples, and would otherwise run a stale one or none.
static PROGRAM: LazyLock<PathBuf> = LazyLock::new(|| {
    let this = std::env::current_exe().unwrap();
    let folder = this.ancestors().nth(2).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(env!("CARGO_MANIFEST_DIR"));
    cargo.args(["build", "--quiet", "--offline", "--examples"]);
    cargo.args(folder.ends_with("release").then_some("--release"));
    assert!(cargo.status().unwrap().success());
    folder.join("examples/sharded-setops")
});

/// Starts three processes. In `args`, `#` stands for the process's number.
fn start_three(loopback: &mut Loopback, args: &str) {
    for process in ["0", "1", "2"] {
        let mut command = Command::new(&*PROGRAM);
        command.args(args.replace('#', process).split(' '));
        loopback.start(command.args(["-n", "3", "-p", process, "-h", "hosts"]));
    }
}

fn lines(keys: impl IntoIterator<Item = u64>) -> String {
    keys.into_iter().map(|key| format!("{key}\n")).collect()
}

/// Writes three sets, each in three parts of which the second is empty.
fn write_sets(loopback: &Loopback) -> [BTreeSet<u64>; 3] {
    let mut rng = fastrand::Rng::with_seed(1);
    [("a", 9_000), ("b", 20_000), ("c", 700)].map(|(name, len)| {
        let parts =
            [len, 0, len / 3].map(|len| Vec::from_iter((0..len).map(|_| rng.u64(..30_000))));
        for (process, part) in parts.iter().enumerate() {
            loopback.write(&format!("{name}{process}"), lines(part.iter().copied()));
        }
        parts.into_iter().flatten().collect()
    })
}

#[track_caller]
fn assert_failed(outcome: &Outcome, message: &str) {
    assert_eq!(
        (outcome.status, &*outcome.stdout),
        (Some(2), ""),
        "{outcome:?}"
    );
    assert!(outcome.stderr.contains(message), "{outcome:?}");
}

#[test]
fn three_processes_give_what_btree_set_does() {
    let operations = [
        "union",
        "intersection",
        "difference -w 2",
        "symmetric-difference -o out",
    ];
    let runs = operations.map(|operation| {
        let mut loopback = Loopback::new(3);
        let sets = write_sets(&loopback);
        start_three(&mut loopback, &format!("{operation} a# b# c#"));
        (loopback, sets)
    });
    for (index, (mut loopback, [a, b, c])) in runs.into_iter().enumerate() {
        let expected = [
            &(&a | &b) | &c,
            &(&a & &b) & &c,
            &(&a - &b) - &c,
            &(&a ^ &b) ^ &c,
        ];
        let mut outcomes = loopback.finish(120);
        let result = match index {
            3 => loopback.read("out"),
            _ => std::mem::take(&mut outcomes[0].stdout),
        };
        assert!(
            result == lines(expected[index].iter().copied()),
            "{}",
            operations[index]
        );
        for outcome in outcomes {
            assert_eq!((outcome.status, &*outcome.stdout), (Some(0), ""));
            assert!(
                outcome
                    .stderr
                    .contains(&format!("set 2 of 3: {} keys", b.len()))
            );
        }
    }
}

fn run_alone(args: &str) -> Outcome {
    let mut loopback = Loopback::new(2);
    loopback.write("a", "\u{feff}id\r\n3\r\n1\r\n2\r\n");
    loopback.write("b", "2, 5; 3");
    loopback.write("table", "id,amount\n5,250\n12,99\n");
    loopback.start(Command::new(&*PROGRAM).args(args.split(' ')));
    loopback.finish(60).remove(0)
}

#[test]
fn with_no_flags_it_runs_in_one_process() {
    assert_eq!(run_alone("union a b").stdout, "1\n2\n3\n5\n");
    assert_eq!(run_alone("intersection a b --count -w 3").stdout, "2\n");
}

#[test]
fn mistakes_in_the_command_are_named() {
    assert_failed(&run_alone("union a missing"), "cannot read missing");
    assert_failed(
        &run_alone("union a -o no/folder"),
        "cannot create no/folder",
    );
    assert_failed(&run_alone("union a -n 2 -p 2"), "must be below -n");
    assert_failed(&run_alone("union a -n 3 -h hosts"), "host file hosts");
    assert_failed(
        &run_alone("union a -n 2 -h hosts --connect-timeout 1"),
        "not all processes",
    );
}

#[test]
fn a_bad_line_in_one_process_stops_all() {
    let mut loopback = Loopback::new(3);
    write_sets(&loopback);
    loopback.write("b2", "1\n2\n3x\n");
    start_three(&mut loopback, "union a# b# -o out");
    for outcome in loopback.finish(60) {
        assert_failed(&outcome, "worker 2: b2: line 3: `3x`");
    }
    assert!(!loopback.path("out").exists() && !loopback.path("out.partial").exists());
}

#[test]
fn tables_are_read_as_setops_reads_them() {
    assert_failed(&run_alone("union table"), "the columns `id`, `amount`");
    assert_eq!(
        run_alone("union table b --column id").stdout,
        "2\n3\n5\n12\n"
    );
}

#[test]
fn a_quiet_process_says_nothing_while_it_waits_for_another() {
    // Alone, the first process waits for a call, and the second calls in vain.
    for process in ["0", "1"] {
        let outcome = run_alone(&format!(
            "union a -q -n 2 -p {process} -h hosts --connect-timeout 1"
        ));
        assert_failed(&outcome, "not all processes");
        assert_eq!(outcome.stderr.lines().count(), 1, "{outcome:?}");
    }
    let mut loopback = Loopback::new(3);
    loopback.write("a", "id\n7\n");
    start_three(&mut loopback, "union a -q");
    for (outcome, keys) in loopback.finish(60).iter().zip(["7\n", "", ""]) {
        assert_eq!(
            (outcome.status, &*outcome.stdout, &*outcome.stderr),
            (Some(0), keys, "")
        );
    }
}

#[test]
fn a_listener_that_is_no_process_of_the_cluster_is_not_waited_on_for_ever() {
    let mut loopback = Loopback::new(2);
    let hosts = loopback.read("hosts");
    let _silent = TcpListener::bind(hosts.lines().next().unwrap()).unwrap();
    loopback.write("a", "7\n");
    let args = "union a -n 2 -p 1 -h hosts --connect-timeout 1";
    loopback.start(Command::new(&*PROGRAM).args(args.split(' ')));
    assert_failed(&loopback.finish(20)[0], "it has not answered");
}

#[test]
fn processes_with_different_commands_stop() {
    let mut loopback = Loopback::new(2);
    for args in ["union a -p 0", "union a b -p 1"] {
        loopback.start(
            Command::new(&*PROGRAM)
                .args(args.split(' '))
                .args(["-n2", "-hhosts"]),
        );
    }
    for outcome in loopback.finish(60) {
        assert_failed(
            &outcome,
            "union of 2 files, but worker 0 for the union of 1",
        );
    }
}

#[test]
fn when_one_process_is_killed_the_others_stop() {
    for (victim, output) in [(0, ""), (2, ""), (1, " -o out")] {
        let mut loopback = Loopback::new(3);
        write_sets(&loopback);
        // After the first set, all three wait for standard input that never comes.
        start_three(&mut loopback, &format!("union a# -{output}"));
        let has_loaded = |process| {
            loopback
                .read(&format!("stderr{process}"))
                .contains("set 1 of 2")
        };
        wait_until(60, || (0..3).all(has_loaded));
        loopback.children[victim].kill().unwrap();
        let mut outcomes = loopback.finish(10);
        outcomes.remove(victim);
        for outcome in outcomes {
            assert_failed(&outcome, "lost the connection to another process");
        }
        assert!(!loopback.path("out").exists());
    }
}
