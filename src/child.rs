//! What the child of a `fork` needs, since it has only the thread that called `fork`.
//!
//! That thread takes every process-wide lock of this crate before the fork, and releases them in both processes
//! after it. So no lock is left held by a thread that is gone. Any new process-wide lock must be added to [`Locks`].
//! `parking_lot`'s table of waiters is not among them: a thread touches that only when it contends for a lock.
#![allow(unsafe_code)]
#![cfg_attr(any(not(unix), target_family = "wasm", miri), allow(dead_code))]

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::{arena, epoch};

/// Whether this process, or an ancestor of it, was forked from a process that had other threads.
static HAS_LOST_THREADS: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// Whether this thread is the one that called such a `fork`.
    static IS_SURVIVOR: Cell<bool> = const { Cell::new(false) };
    /// The locks that are held across a `fork`. This is empty at all other times, so it needs no
    /// destructor, and still works while the thread exits.
    static LOCKS: Cell<Option<ManuallyDrop<Locks>>> = const { Cell::new(None) };
}

struct Locks {
    registry: epoch::RegistryLock,
    arena: arena::Locks,
    has_other_threads: bool,
}

/// Whether the threads of this thread's rayon pool may have stayed with the parent. A worker that
/// was started after the fork belongs to a new pool.
pub(crate) fn has_lost_pool() -> bool {
    HAS_LOST_THREADS.load(Relaxed) && (IS_SURVIVOR.get() || rayon::current_thread_index().is_none())
}

/// The loader calls this to register the handlers. Registering them at the crate's first use would be too
/// late, since that may be in the child.
#[cfg(all(unix, not(target_family = "wasm"), not(miri)))]
#[used]
#[cfg_attr(
    target_vendor = "apple",
    unsafe(link_section = "__DATA,__mod_init_func")
)]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static AT_LOAD: extern "C" fn() = {
    extern "C" fn register() {
        // `fork` runs the `prepare` handlers in reverse order of registration, and a thread may allocate
        // while it holds one of our locks, so ours must run before the allocator's. This allocation makes
        // an allocator that registers at its first use do so before us.
        drop(std::hint::black_box(Box::new(0_u8)));
        // SAFETY: the handlers may run on any thread, and do not unwind.
        unsafe { libc::pthread_atfork(Some(prepare), Some(in_parent), Some(in_child)) };
    }
    register
};

extern "C" fn prepare() {
    LOCKS.set(Some(ManuallyDrop::new(Locks {
        has_other_threads: may_have_other_threads(),
        registry: epoch::RegistryLock::take(),
        arena: arena::Locks::take(),
    })));
}

extern "C" fn in_parent() {
    drop(LOCKS.take().map(ManuallyDrop::into_inner));
}

extern "C" fn in_child() {
    if let Some(mut locks) = LOCKS.take().map(ManuallyDrop::into_inner)
        && locks.has_other_threads
    {
        HAS_LOST_THREADS.store(true, Relaxed);
        IS_SURVIVOR.set(true);
        locks.registry.abandon_all();
        locks.arena.abandon_busy_heaps();
    }
}

/// Whether the process may have threads besides this one. A daemon forks before it starts any thread, so
/// its child loses nothing, and should go on to use all cores.
///
/// The test for that is a doc test, because only a doc test runs in a process with one thread.
///
/// ```standalone_crate
/// # #[cfg(target_os = "linux")]
/// unsafe {
///     if libc::fork() == 0 {
///         let set = jointree::Set::from_iter(0..100_000_u64);
///         let in_pool = set.filter(|_| rayon::current_thread_index().is_some());
///         libc::_exit(in_pool.is_empty().into());
///     }
///     let mut status = -1;
///     libc::wait(&mut status);
///     assert_eq!(status, 0);
/// }
/// ```
fn may_have_other_threads() -> bool {
    #[cfg(target_os = "linux")]
    {
        use std::os::unix::fs::MetadataExt;
        // A directory has two links, plus one for each subdirectory, and this one has a subdirectory for each thread.
        !std::fs::metadata("/proc/self/task").is_ok_and(|tasks| tasks.nlink() == 3)
    }
    #[cfg(not(target_os = "linux"))]
    true
}
