//! Exact readings of the process-wide arena, for tests that take turns.

use std::sync::{Mutex, PoisonError};

use jointree::arena::{self, Stats};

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

/// Runs `test` while no other test runs, and asserts that it leaves no live bytes behind.
///
/// It gets a thread of its own, which has ended before the next test begins: a thread hands its
/// pages over as it exits, and that would disturb a reading.
pub fn alone(test: impl FnOnce() + Send + 'static) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let measured = || {
        let before = settled().live_bytes;
        test();
        assert_eq!(settled().live_bytes, before, "live bytes are left behind");
    };
    if let Err(panic) = std::thread::spawn(measured).join() {
        std::panic::resume_unwind(panic);
    }
}

/// What `build` returns, and the live bytes that it added.
pub fn weigh<T>(build: impl FnOnce() -> T) -> (T, usize) {
    let before = settled().live_bytes;
    let built = build();
    (built, settled().live_bytes.saturating_sub(before))
}
