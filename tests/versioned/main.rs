//! The concurrent index: atomic commits, readers that never wait, and garbage that goes away.
//!
//! The tests take turns, since a guard on any index holds back the garbage of all.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;
#[path = "../memory/meter.rs"]
mod meter;

mod commits;
mod garbage;
mod races;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// Runs `work` on another thread, and fails rather than hangs if it deadlocks.
fn must_finish<R: Send + 'static>(work: impl FnOnce() -> R + Send + 'static) -> R {
    let (alive, ended) = mpsc::channel::<()>();
    let worker = thread::spawn(move || {
        let _alive = alive;
        work()
    });
    let outcome = ended.recv_timeout(Duration::from_secs(120));
    assert_eq!(outcome, Err(RecvTimeoutError::Disconnected), "deadlock");
    worker
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
