//! The global allocator: mimalloc, or the system's if `BENCH_SYSTEM_ALLOCATOR` is set. It can count bytes.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{CStr, c_char};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};

use mimalloc::MiMalloc;

pub const SYSTEM_VARIABLE: &CStr = c"BENCH_SYSTEM_ALLOCATOR";

unsafe extern "C" {
    // `std::env` allocates, so it cannot choose the allocator.
    fn getenv(name: *const c_char) -> *const c_char;
}

static USE_SYSTEM: LazyLock<bool> = LazyLock::new(|| {
    // SAFETY: the name ends in a NUL, and nothing in this program changes its own environment.
    !unsafe { getenv(SYSTEM_VARIABLE.as_ptr()) }.is_null()
});
static COUNTING: AtomicBool = AtomicBool::new(false);
static NET_BYTES: AtomicIsize = AtomicIsize::new(0);

/// Bytes requested less bytes freed since the first call, which starts the count.
pub fn net_bytes() -> isize {
    COUNTING.store(true, Relaxed);
    NET_BYTES.load(Relaxed)
}

struct Switch;

#[global_allocator]
static ALLOCATOR: Switch = Switch;

/// Counts `$bytes`, and passes the call on to the chosen allocator.
macro_rules! forward {
    ($bytes:expr, $method:ident($($argument:expr),*)) => {{
        if COUNTING.load(Relaxed) {
            NET_BYTES.fetch_add($bytes, Relaxed);
        }
        // SAFETY: the caller keeps `GlobalAlloc`'s contract, and the choice never changes.
        unsafe {
            if *USE_SYSTEM { System.$method($($argument),*) } else { MiMalloc.$method($($argument),*) }
        }
    }};
}

// SAFETY: every call goes unchanged to the one allocator that was chosen before the first.
unsafe impl GlobalAlloc for Switch {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        forward!(layout.size() as isize, alloc(layout))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        forward!(layout.size() as isize, alloc_zeroed(layout))
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        forward!(-(layout.size() as isize), dealloc(memory, layout))
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let growth = size as isize - layout.size() as isize;
        forward!(growth, realloc(memory, layout, size))
    }
}
