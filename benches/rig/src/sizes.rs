//! Makes workloads small when the benchmarks run as tests.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static SHRUNK: AtomicBool = AtomicBool::new(false);

/// Must be called before any workload is built.
pub(crate) fn shrink() {
    SHRUNK.store(true, Relaxed);
}

/// A number of keys or calls: `full` in a measurement. In a test it is a hundredth of that, but it
/// does not shrink below 1,000.
pub fn scaled(full: usize) -> usize {
    if SHRUNK.load(Relaxed) {
        (full / 100).max(full.min(1000))
    } else {
        full
    }
}
