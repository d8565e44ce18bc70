//! Exact readings of the process-wide arena.

use jointree::arena::{self, Stats};

use crate::in_own_process;

/// The arena's size once all garbage is gone.
pub fn settled() -> Stats {
    // The workers of a dropped pool may still be exiting: read until two readings agree.
    let mut last = None;
    loop {
        arena::reclaim();
        let stats = arena::stats();
        if last.replace(stats) == Some(stats) {
            return stats;
        }
    }
}

/// Runs `test` by [`in_own_process`], and asserts that it leaves no live bytes behind.
pub fn alone(test: impl FnOnce()) {
    in_own_process(|| {
        let before = settled().live_bytes;
        test();
        assert_eq!(settled().live_bytes, before, "live bytes are left behind");
    });
}

/// What `build` returns, and the live bytes that it added.
pub fn weigh<T>(build: impl FnOnce() -> T) -> (T, usize) {
    let before = settled().live_bytes;
    let built = build();
    (built, settled().live_bytes.saturating_sub(before))
}
