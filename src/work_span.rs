//! Times the work and the span of a fork-join computation, for this repository's benchmarks.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

thread_local! {
    /// While measuring: the time so far that lay off the critical path.
    static SLACK: Cell<Option<Duration>> = const { Cell::new(None) };
}

/// Runs `f` with its forks one after the other, and returns its work and its span.
pub fn measure<R>(f: impl FnOnce() -> R) -> (Duration, Duration) {
    let (_result, work, span) = timed(f);
    (work, span)
}

static LOCKS: AtomicUsize = AtomicUsize::new(0);

/// How often the arena's shared lock has been taken, on any thread.
pub fn shared_locks() -> usize {
    LOCKS.load(Relaxed)
}

pub(crate) fn note_lock() {
    LOCKS.fetch_add(1, Relaxed);
}

pub(crate) fn is_measuring() -> bool {
    SLACK.get().is_some()
}

pub(crate) fn fork(left: impl FnOnce(), right: impl FnOnce()) {
    let ((), left_work, left_span) = timed(left);
    let ((), right_work, right_span) = timed(right);
    SLACK.set(
        SLACK
            .get()
            .map(|slack| slack + left_work + right_work - left_span.max(right_span)),
    );
}

fn timed<R>(f: impl FnOnce() -> R) -> (R, Duration, Duration) {
    let outer = SLACK.replace(Some(Duration::ZERO));
    let start = Instant::now();
    let result = f();
    let work = start.elapsed();
    (
        result,
        work,
        work.saturating_sub(SLACK.replace(outer).unwrap_or_default()),
    )
}
