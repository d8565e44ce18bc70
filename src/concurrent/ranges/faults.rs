//! Counters and switches for this repository's tests. Each is the calling thread's own.

use std::cell::Cell;

std::thread_local! {
    /// How often the thread has found a range locked when it came to write.
    pub(crate) static WAITS: Cell<u64> = const { Cell::new(0) };
    /// How often the thread has written to memory that all users of a map share.
    pub(crate) static SHARED_WRITES: Cell<u64> = const { Cell::new(0) };
    /// How many inboxes the thread has looked at.
    pub(crate) static INBOX_VISITS: Cell<usize> = const { Cell::new(0) };
    /// Whether the thread's transactions commit even if what they read has been overwritten.
    pub(crate) static SKIPS_VALIDATION: Cell<bool> = const { Cell::new(false) };
}
