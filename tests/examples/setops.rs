//! `setops`: its operations, flags, streams and exit status.

use std::collections::BTreeSet;

use crate::harness::Folder;

fn three_files() -> Folder {
    Folder::new()
        .with("a", "1,2,3,4,10")
        .with("b", "3,4,5,6")
        .with("c", "2,4,6,7")
}

fn one_a_line(keys: &BTreeSet<u64>) -> String {
    keys.iter().map(|key| format!("{key}\n")).collect()
}

#[test]
fn folds_from_left_to_right() {
    let folder = three_files();
    for (arguments, expected) in [
        ("union a b c", "1\n2\n3\n4\n5\n6\n7\n10\n"),
        ("intersection a b c", "4\n"),
        ("difference a b c", "1\n10\n"),
        ("difference c b a", "7\n"),
        ("symmetric-difference a b c", "1\n4\n5\n7\n10\n"),
        ("intersection b", "3\n4\n5\n6\n"),
        ("difference a a", ""),
        ("difference a a --count", "0\n"),
        ("--count union a --threads 1 b", "7\n"),
    ] {
        let output = folder.run(&format!("setops {arguments}")).quiet_success();
        assert_eq!(output, expected, "{arguments}");
    }
}

#[test]
fn every_scheme_and_thread_count_agrees_with_std_on_sets_large_enough_to_fork() {
    let mut rng = fastrand::Rng::with_seed(1);
    let [a, b] = [(); 2].map(|()| (0..60_000).map(|_| rng.u64(..200_000)).collect());
    let folder = Folder::new()
        .with("a", one_a_line(&a))
        .with("b", one_a_line(&b));
    for (operation, expected) in [
        ("union", &a | &b),
        ("intersection", &a & &b),
        ("difference", &a - &b),
        ("symmetric-difference", &a ^ &b),
    ] {
        let expected = one_a_line(&expected);
        for scheme in ["avl", "red-black", "weight-balanced", "treap", "b-tree"] {
            for threads in [1, 2] {
                let line = format!("setops {operation} a b --scheme {scheme} --threads {threads}");
                assert!(folder.run(&line).quiet_success() == expected, "{line}");
            }
        }
    }
}

#[test]
fn a_dash_is_standard_input_each_time_it_is_given() {
    let folder = three_files();
    for (line, expected) in [
        ("setops difference a -", "1\n2\n10\n"),
        ("setops intersection - a -", "3\n4\n"),
        ("setops difference - -", ""),
    ] {
        assert_eq!(
            folder.run_with_stdin(line, "b").quiet_success(),
            expected,
            "{line}"
        );
    }
}

#[test]
fn a_bad_last_file_leaves_no_output_even_if_it_could_not_change_the_result() {
    let folder = three_files().with("empty", "").with("bad", "1\nx\n");
    folder
        .run("setops union a b bad")
        .assert_refused("bad: line 2: `x`");
    folder
        .run("setops intersection a empty bad --count")
        .assert_refused("bad: line 2: `x`");
    folder
        .run_with_stdin("setops union a -", "bad")
        .assert_refused("standard input: line 2: `x`");
}

#[test]
fn a_missing_file_or_a_folder_is_named() {
    let folder = three_files().with("folder/d", "1");
    folder
        .run("setops union a missing")
        .assert_refused("cannot read missing: ");
    folder
        .run("setops union a folder")
        .assert_refused("cannot read folder: ");
}

#[test]
fn bad_arguments_are_refused() {
    let folder = three_files();
    for (arguments, reason) in [
        ("union", "<FILE>"),
        ("unite a", "symmetric-difference"),
        ("--count", "<OPERATION>"),
        ("union a --threads 0", "'0' for '--threads"),
        ("union a --threads 1000000", "'1000000' for '--threads"),
        ("union a --scheme splay", "weight-balanced"),
        ("union a --draws 5", "--draws"),
        ("--draws 0", "'0' for '--draws"),
    ] {
        folder
            .run(&format!("setops {arguments}"))
            .assert_refused(reason);
    }
}

#[test]
fn help_explains_the_arguments_and_the_format() {
    let help = Folder::new().run("setops --help").quiet_success();
    for topic in [
        "symmetric-difference",
        "red-black",
        "standard input",
        "semicolons",
        "status 2",
    ] {
        assert!(help.contains(topic), "no {topic:?} in {help}");
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = three_files().with("long", one_a_line(&(0..50_000).collect()));
    for line in [
        "setops union long",
        "setops union a --count",
        "setops --draws 10",
    ] {
        folder.run_into_closed_pipe(line).quiet_success();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::create("/dev/full").unwrap();
    crate::harness::Outcome::of(three_files().command("setops union a").stdout(full))
        .assert_refused("cannot write the output");
}

#[test]
fn with_no_operation_it_compares_all_four_with_btree_set() {
    let table = Folder::new()
        .run("setops --draws 50000 --threads 2")
        .quiet_success();
    let keys = |operation| -> u32 {
        let row = table.lines().find_map(|line| line.strip_prefix(operation));
        row.unwrap()
            .split_whitespace()
            .next()
            .unwrap()
            .parse()
            .unwrap()
    };
    assert_eq!(
        keys("union"),
        keys("intersection") + keys("symmetric difference")
    );
    assert!(keys("difference") > 0);
    assert!(table.contains("2 threads"), "{table}");
}
