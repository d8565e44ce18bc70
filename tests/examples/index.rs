//! `index`: its report and its flags. The example itself asserts that every read is consistent.

use crate::harness::Folder;

/// The columns of the only row of a short run, and how many commits it made.
fn short_run(flags: &str) -> (Vec<String>, u64) {
    let report = Folder::new()
        .run(&format!("index --seconds 0.1 {flags}"))
        .quiet_success();
    let [_header, row, total] = report.lines().collect::<Vec<_>>()[..] else {
        panic!("expected a header, a row and a total: {report}");
    };
    let commits = total.split(' ').nth(3).unwrap().parse().unwrap();
    (row.split_whitespace().map(String::from).collect(), commits)
}

#[test]
fn reports_rates_latencies_and_memory() {
    let (row, commits) = short_run("--size 20000 --readers 2 --writers 2");
    let [_seconds, reads, _commits, median, p99, live, reserved] = &row[..] else {
        panic!("expected seven columns: {row:?}");
    };
    let number = |column: &String| column.parse::<f64>().unwrap();
    assert!(commits >= 2 && number(reads) > 0.0, "{row:?}");
    assert!(median.ends_with('s') && p99.ends_with('s'), "{row:?}");
    assert!(
        0.0 < number(live) && number(live) <= number(reserved),
        "{row:?}"
    );
}

#[test]
fn runs_without_readers_or_writers() {
    for (readers, writers) in [(0, 1), (1, 0), (0, 0)] {
        let (row, commits) = short_run(&format!(
            "--size 100 --readers {readers} --writers {writers}"
        ));
        assert_eq!(row[3] == "-", readers == 0, "{row:?}");
        assert_eq!(commits == 0, writers == 0);
    }
}

#[test]
fn runs_on_a_table_smaller_than_a_page_or_a_batch() {
    for batch in [1, 1000] {
        let (_, commits) = short_run(&format!("--size 1 --batch {batch}"));
        assert!(commits > 0);
    }
}

#[test]
fn values_out_of_range_are_refused() {
    for (flag, values) in [
        ("--size", &["0", "-1", "1e6", "4294967295"][..]),
        ("--batch", &["0", "4294967295"]),
        ("--readers", &["-1", "1025"]),
        ("--writers", &["-1", "1025"]),
        ("--seconds", &["0", "-1", "NaN", "inf", "1e30", "5s"]),
    ] {
        for value in values {
            Folder::new()
                .run(&format!("index {flag} {value}"))
                .assert_refused(&format!("'{value}' for '{flag}"));
        }
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    Folder::new()
        .run_into_closed_pipe("index --size 10")
        .quiet_success();
}
