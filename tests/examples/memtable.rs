//! `memtable`: its report and its flags. The example itself asserts that every scan is consistent.

use crate::harness::Folder;

/// The records in runs, the runs, and the records left in the memtable.
fn flushed(flags: &str, users: u64) -> Vec<u64> {
    let report = Folder::new()
        .run(&format!("memtable {flags}"))
        .quiet_success();
    let [_writes, records, checked] = report.lines().collect::<Vec<_>>()[..] else {
        panic!("expected three lines: {report}");
    };
    assert_eq!(checked, format!("all {users} users read back as written"));
    records
        .split(' ')
        .filter_map(|word| word.parse().ok())
        .collect()
}

#[test]
fn each_record_ends_in_one_run_or_in_the_memtable() {
    let counts = flushed("--writers 3 --writes 40000 --flush-at 2000", 8_000);
    assert_eq!(counts[0] + counts[2], 40_000);
    assert!(counts[1] >= 1 && counts[2] < 2_000, "{counts:?}");
    assert_eq!(flushed("--writes 98", 20), [0, 0, 100]);
    assert_eq!(flushed("--writes 0 --flush-at 1", 0), [0, 0, 0]);
}

#[test]
fn values_out_of_range_are_refused() {
    for flag in ["--writers 0", "--writes 1e6", "--flush-at 0"] {
        let outcome = Folder::new().run(&format!("memtable {flag}"));
        outcome.assert_refused("invalid value");
    }
}
