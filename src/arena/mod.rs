//! The memory that all collections live in: how much there is, and how to give it back.
//!
//! Nodes and blocks come from one process-wide arena, which reaches up to 64 GiB. Freed slots are
//! reused, and emptied memory returns to the global allocator by itself, past a small reserve.

// A thread's `heap` takes slots from its `cache`, or from the `bitmap`s of its `owned` pages. Pages
// are cut from a `segment`, and rest in the shared `pool` while no thread owns them. Nothing
// here knows what a slot contains.

mod advice;
mod bitmap;
mod blank;
mod cache;
mod class;
#[cfg(feature = "_faults")]
#[doc(hidden)]
pub mod faults;
mod heap;
mod id;
mod owned;
mod pool;
mod refusal;
mod segment;

use std::alloc::Layout;

pub(crate) use class::{Kind, slot_size};
pub(crate) use heap::{Frees, Locks, Writes, recycle};
pub(crate) use id::{Id, Located};
pub(crate) use refusal::{Granted, granted};

use crate::epoch;
use class::{Class, SlotType};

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
/// It takes one step for each thread, and one for each page of up to 64 KiB.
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

/// Drops the retired versions that no reader holds, and gives back all the memory that it can.
///
/// Empty segments return to the global allocator. On Linux, the empty parts of the others stop
/// being resident, though they still count as [reserved](Stats::reserved_bytes).
///
/// It never waits for a reader. A [`ReadGuard`](crate::ReadGuard) that is alive keeps its own
/// version and no other. The cost is that of the drops, plus one step for each thread, each
/// [`Versioned`](crate::Versioned), each guard and each page.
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
    pool::release_all_idle();
    pool::discard_unused();
}

/// Allocates an uninitialised slot that fits `layout`. It is refused if the ids or the allocator's memory have run out.
#[inline]
pub(crate) fn allocate(kind: Kind, layout: Layout, writes: Writes) -> Granted<Id> {
    #[cfg(feature = "_faults")]
    faults::request(layout.size())?;
    let id = match Class::of(kind, layout) {
        Some(class) => heap::allocate(class, writes),
        None => pool::allocate_one(SlotType::of(kind, layout)),
    }?;
    segment::unpoison(id.address(), layout.size());
    Ok(id)
}

/// As [`allocate`], but not inlined. Inlining pays only where the slot's size is a constant.
#[inline(never)]
pub(crate) fn allocate_out_of_line(kind: Kind, layout: Layout, writes: Writes) -> Granted<Id> {
    allocate(kind, layout, writes)
}
