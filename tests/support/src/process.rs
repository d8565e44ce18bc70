//! Keeps a test apart from the others, and from hanging.

use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, panic, thread};

/// Set in a process that runs one test at a time, and so need start no other.
const ALONE: &str = "JOINTREE_TEST_ALONE";

/// Names the emulator, if the test binaries need one.
const RUNNER: &str = "JOINTREE_TEST_RUNNER";

/// Runs `test` where no other test runs, for a test that reads or changes what a whole process
/// shares: the arena, rayon's global pool, the allocator or the panic hook.
///
/// It starts this binary again, for the calling test only. So it must be the whole body of a
/// `#[test]` function.
pub fn in_own_process(test: impl FnOnce()) {
    if env::var_os(ALONE).is_some() {
        return test();
    }
    let this = thread::current();
    let name = this.name().expect("a test's thread has the test's name");
    let binary = env::current_exe().unwrap().into_os_string();
    let mut command = env::var_os(RUNNER).into_iter().chain([binary]);
    let output = Command::new(command.next().unwrap())
        .args(command)
        .args([name, "--exact", "--include-ignored", "--nocapture"])
        .env(ALONE, "1")
        .output()
        .unwrap();
    let stdout = String::from_utf8_lossy(&output.stdout);
    print!("{stdout}{}", String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success(), "{}", output.status);
    assert!(stdout.contains(" 1 passed;"), "no test is named {name}");
}

/// Runs `work` on another thread, and fails rather than hangs if it deadlocks.
pub fn must_finish<R: Send + 'static>(work: impl FnOnce() -> R + Send + 'static) -> R {
    let (alive, ended) = mpsc::channel::<()>();
    let worker = thread::spawn(move || {
        let _alive = alive;
        work()
    });
    let outcome = ended.recv_timeout(Duration::from_secs(120));
    assert_eq!(outcome, Err(RecvTimeoutError::Disconnected), "deadlock");
    worker
        .join()
        .unwrap_or_else(|payload| panic::resume_unwind(payload))
}

/// How many steps a random run takes: a quarter of `long`, or all under `JOINTREE_TEST_LONG`, which `.ci/test` sets.
pub fn effort(long: usize) -> usize {
    match std::env::var_os("JOINTREE_TEST_LONG") {
        Some(_) => long,
        None => long.div_ceil(4),
    }
}
