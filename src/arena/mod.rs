//! The memory that all collections live in: how much there is, and how to give it back.
//!
//! Nodes and blocks come from one process-wide arena, which reaches up to 64 GiB. Freed slots are
//! reused, and emptied memory returns to the global allocator by itself, past a small reserve.

// Inside: a thread's `heap` takes slots from its `stash`, or the `page`s that it holds. Pages are cut from
// `segment`s, and rest in the shared `pool` while no heap holds them. The `table` turns ids into
// addresses. Nothing here knows what a slot contains.
#![allow(unsafe_code)]

mod class;
#[cfg(feature = "_faults")]
#[doc(hidden)]
pub mod faults;
mod heap;
mod page;
mod poison;
mod pool;
mod refusal;
#[allow(dead_code)]
mod reservation;
mod segment;
mod stash;
mod table;

use std::alloc::Layout;

pub(crate) use class::{Kind, slot_size};
pub(crate) use page::Frees;
pub(crate) use table::Id;
#[allow(unused_imports)]
pub(crate) use {
    refusal::Refusal,
    reservation::{Need, Reservation, reserve},
};

use crate::epoch;
use class::Class;

/// The arena's size at one moment, from [`stats`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Bytes in the slots of live nodes and blocks. What entries own elsewhere is not counted.
    pub live_bytes: usize,
    /// Bytes held from the global allocator for slots, used or not.
    pub reserved_bytes: usize,
}

/// Measures the arena, over all threads. The figures are exact if no other thread is editing.
///
/// It takes the arena's lock, and one step for every 64 KiB reserved.
///
/// ```
/// let set: jointree::Set<u64> = (0..10_000).collect();
/// let stats = jointree::arena::stats();
/// assert!(stats.live_bytes >= 8 * set.len());
/// assert!(stats.reserved_bytes >= stats.live_bytes);
/// ```
pub fn stats() -> Stats {
    Stats {
        live_bytes: heap::live_bytes(),
        reserved_bytes: pool::lock().reserved_bytes(),
    }
}

/// Drops the retired versions that no reader holds, and gives all empty memory back to the
/// global allocator.
///
/// It never waits for a reader. A [`ReadGuard`](crate::ReadGuard) that is alive, on any thread,
/// holds back whatever was retired after it was taken. The cost is that of the drops, plus one step
/// for each thread and each [`Versioned`](crate::Versioned).
///
/// ```
/// use jointree::{Set, arena};
///
/// drop((0..1_000_000).collect::<Set<u64>>());
/// arena::reclaim();
/// assert!(arena::stats().reserved_bytes < 1 << 20);
/// ```
pub fn reclaim() {
    epoch::sweep_all();
    heap::empty_all();
    pool::lock().retire_idle(|_| 0);
    pool::release_retired();
}

/// How a new slot, and the next ones of its size, will be written. That decides what is prefetched.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Writes {
    Cached,
    /// Most of it, but never its first line, goes straight to memory.
    PastCaches,
}

/// An uninitialised slot that fits `layout`.
///
/// # Panics
/// When the ids or the allocator's memory have run out.
#[inline]
pub(crate) fn allocate(kind: Kind, layout: Layout, writes: Writes) -> Id {
    #[cfg(feature = "_faults")]
    if faults::is_armed() && !reservation::charge(kind, layout) {
        faults::request(layout.size()).unwrap_or_else(|refusal| refusal.raise());
    }
    let id = match Class::of(kind, layout) {
        Some(class) => heap::allocate(class, writes),
        None => {
            let granted = pool::lock().allocate_alone(kind, layout);
            granted.unwrap_or_else(|refusal| refusal.raise())
        }
    };
    poison::allow(id.address(), layout.size());
    id
}

/// Frees a slot that this thread is likely to ask for again at once.
///
/// # Safety
/// `id` came from `allocate(kind, layout, _)`, and neither it nor its memory is used again.
#[inline]
pub(crate) unsafe fn recycle(id: Id, kind: Kind, layout: Layout) {
    poison::forbid(id.address(), layout.size());
    if !Class::of(kind, layout).is_some_and(|class| heap::stash(class, id)) {
        // SAFETY: the caller's promise.
        unsafe { Frees::new().add(id) };
    }
}
