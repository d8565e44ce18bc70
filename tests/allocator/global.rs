//! This binary's global allocator: the system's, with counts and a cap.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static HELD: AtomicUsize = AtomicUsize::new(0);
static CAP: AtomicUsize = AtomicUsize::new(usize::MAX);

thread_local! {
    static REQUESTS: Cell<usize> = const { Cell::new(0) };
}

/// The bytes that the process holds.
pub fn held() -> usize {
    HELD.load(Relaxed)
}

/// Refuses any request that would take [`held`] above `bytes`.
pub fn cap_at(bytes: usize) {
    CAP.store(bytes, Relaxed);
}

pub fn lift_cap() {
    cap_at(usize::MAX);
}

/// Runs `work` with only `room` more bytes to be had. A buffer that needs more aborts the process.
pub fn within_bytes<R>(room: usize, work: impl FnOnce() -> R) -> R {
    cap_at(held() + room);
    let result = work();
    lift_cap();
    result
}

/// How many allocations `work` asks for on this thread.
pub fn requests_of(work: impl FnOnce()) -> usize {
    let before = REQUESTS.get();
    work();
    REQUESTS.get() - before
}

struct Metered;

#[global_allocator]
static ALLOCATOR: Metered = Metered;

// SAFETY: it refuses, or passes the call on.
unsafe impl GlobalAlloc for Metered {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        REQUESTS.set(REQUESTS.get() + 1);
        let add = |held: usize| Some(held + layout.size()).filter(|&sum| sum <= CAP.load(Relaxed));
        match HELD.fetch_update(Relaxed, Relaxed, add) {
            // SAFETY: the caller's promise.
            Ok(_) => unsafe { System.alloc(layout) },
            Err(_) => std::ptr::null_mut(),
        }
    }

    unsafe fn dealloc(&self, address: *mut u8, layout: Layout) {
        HELD.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(address, layout) }
    }
}
