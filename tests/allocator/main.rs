//! A refusal by the global allocator is a panic that names it, and loses nothing.

use std::alloc::{GlobalAlloc, Layout, System};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use jointree::{Set, arena};

static LARGEST: AtomicUsize = AtomicUsize::new(usize::MAX);

struct Stingy;

// SAFETY: it refuses, or passes the call on.
unsafe impl GlobalAlloc for Stingy {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > LARGEST.load(Relaxed) {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, address: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(address, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Stingy = Stingy;

#[test]
fn a_panic_hook_may_use_the_arena() {
    support::in_own_process(refuse_under_a_hook);
}

fn refuse_under_a_hook() {
    static SEEN: AtomicUsize = AtomicUsize::new(0);
    let set = Set::from_iter(0..100_000_u64);
    panic::set_hook(Box::new(|_| {
        LARGEST.store(usize::MAX, Relaxed);
        let fresh = Set::from([0_u8; 1]);
        SEEN.store(arena::stats().live_bytes * fresh.len(), Relaxed);
    }));
    LARGEST.store(100_000, Relaxed);
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
        let mut copy = set.clone();
        (100_000..10_000_000).for_each(|key| assert!(copy.insert(key)));
    }));
    drop(panic::take_hook());
    let message = outcome.unwrap_err().downcast::<String>().unwrap();
    assert!(message.contains("the allocator refused"), "{message}");
    assert!(SEEN.load(Relaxed) > 800_000);
    assert!(set.into_iter().eq(0..100_000));
}
