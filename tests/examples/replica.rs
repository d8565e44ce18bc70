//! `replica`: the follower ends equal, and a saved log restarts at the right version.

use std::fs;

use crate::harness::Folder;

/// How a run describes its first version and its last.
fn lead(folder: &Folder, flags: &str) -> (String, String) {
    let report = folder
        .run(&format!("replica --keys 500 {flags}"))
        .quiet_success();
    let after = |prefix| report.lines().find_map(|line| line.strip_prefix(prefix));
    let [start, end] = ["leader starts at ", "both end at "].map(after);
    (start.unwrap().into(), end.unwrap().into())
}

#[test]
fn a_restart_from_the_log_ends_where_one_long_run_does() {
    let folder = Folder::new();
    let (start, saved) = lead(&folder, "--commits 3000 --log log");
    assert!(start.starts_with("version 0, 500 entries"), "{start}");
    assert!(saved.starts_with("version 3000,"), "{saved}");
    let (restored, end) = lead(&folder, "--commits 2000 --log log");
    assert_eq!(restored, saved);
    assert_eq!(end, lead(&folder, "--commits 5000").1);
    assert_eq!(lead(&folder, "--commits 0 --log log"), (end.clone(), end));
}

/// A log of the base `{1: 2}` at version 7, and these patches: from, to, and a value for the key 1.
fn log(patches: &[[u8; 3]]) -> Vec<u8> {
    let record = |bytes: &[u8]| [&(bytes.len() as u64).to_le_bytes(), bytes].concat();
    let patch = |&[from, to, value]: &[u8; 3]| record(&[1, from, to, 1, 1, 1, value]);
    let head = [b"replica1".to_vec(), record(&[0, 7, 1, 1, 2])];
    head.into_iter()
        .chain(patches.iter().map(patch))
        .flatten()
        .collect()
}

#[test]
fn a_last_record_that_is_cut_short_is_left_out() {
    let whole = log(&[[7, 9, 3], [9, 12, 4]]);
    for (cut, version) in [(0, 12), (1, 9), (10, 9), (16, 7)] {
        let folder = Folder::new().with("log", &whole[..whole.len() - cut]);
        let (start, _) = lead(&folder, "--commits 1 --log log");
        assert!(start.starts_with(&format!("version {version},")), "{start}");
    }
}

#[test]
fn a_bad_log_is_refused_and_left_as_it_was() {
    let mut damaged = log(&[[7, 9, 3]]);
    damaged[29] = 99;
    for (bytes, reason) in [
        (b"some other file".to_vec(), "not a log"),
        ([*b"replica1", [0xff; 8]].concat(), "no base"),
        (log(&[[8, 9, 3]]), "does not follow"),
        (damaged, "damaged"),
    ] {
        let folder = Folder::new().with("log", &bytes);
        folder.run("replica --log log").assert_refused(reason);
        assert_eq!(fs::read(folder.path("log")).unwrap(), bytes);
    }
}

#[test]
fn a_follower_saves_no_record_that_it_refuses() {
    let good = log(&[[7, 9, 3]]);
    let without_base = [b"replica1", &good[log(&[]).len()..]].concat();
    for sent in [without_base, log(&[[7, 9, 3], [10, 12, 4]])] {
        let folder = Folder::new().with("log", &good).with("sent", sent);
        folder
            .run_with_stdin("replica --follow --log log", "sent")
            .assert_refused("does not follow");
        assert_eq!(fs::read(folder.path("log")).unwrap(), good);
    }
}

#[test]
fn a_follower_that_cannot_save_fails_the_run() {
    let outcome = Folder::new().run("replica --commits 10 --keys 10 --log missing/log");
    assert_eq!(outcome.status, Some(2));
    assert!(outcome.stderr.contains("missing/log"), "{outcome:?}");
}
