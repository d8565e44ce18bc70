//! The thread cache: a few slots that a thread has just freed, which it uses again while they are still in
//! the processor's cache.
//!
//! A commit copies a path and then frees the old one, so the next commit needs slots of just those classes.

use std::cell::Cell;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::class::Class;
use super::id::Id;

/// The most cached slots of one class: enough for the nodes of a long path.
const MOST_SLOTS: usize = 32;
/// The most cached bytes of one class: enough for a few blocks.
const MOST_BYTES: usize = 8 << 10;

/// A stack of ids for each class. Any thread may drain it: whoever swaps an id out owns that slot.
pub(super) struct Cache([[AtomicU32; MOST_SLOTS]; Class::COUNT]);

thread_local! {
    /// The height of each of this thread's stacks. All the cells from that height up are empty.
    static HEIGHTS: [Cell<u8>; Class::COUNT] = const { [const { Cell::new(0) }; Class::COUNT] };
}

/// Resets this thread's heights to zero, and says whether any was higher. If so, the caller must drain its cache.
pub(super) fn forget_heights() -> bool {
    HEIGHTS.with(|heights| heights.iter().fold(0, |any, height| any | height.take()) > 0)
}

impl Cache {
    pub(super) const fn new() -> Self {
        Self([const { [const { AtomicU32::new(0) }; MOST_SLOTS] }; Class::COUNT])
    }

    /// Caches a slot unless its class's stack is full, and says whether it did. Only the cache's
    /// own thread may call it.
    #[inline]
    pub(super) fn push(&self, class: Class, id: Id) -> bool {
        let index = usize::from(HEIGHTS.with(|heights| heights[class.index()].get()));
        let has_room = index < MOST_SLOTS && (index + 1) * class.size() <= MOST_BYTES;
        if has_room {
            self.0[class.index()][index].store(id.to_bits(), Release);
            HEIGHTS.with(|heights| heights[class.index()].set(index as u8 + 1));
        }
        has_room
    }

    /// Takes the slot that was cached last. Only the cache's own thread may call it.
    #[inline]
    pub(super) fn pop(&self, class: Class) -> Option<Id> {
        let index = HEIGHTS
            .with(|heights| heights[class.index()].get())
            .checked_sub(1)?;
        HEIGHTS.with(|heights| heights[class.index()].set(index));
        take(&self.0[class.index()][usize::from(index)])
    }

    /// Takes all the slots out.
    pub(super) fn drain(&self) -> impl Iterator<Item = Id> {
        let cells = self.0.iter().flatten();
        cells.filter(|cell| is_filled(cell)).filter_map(take)
    }

    pub(super) fn count(&self, class: Class) -> usize {
        let cells = self.0[class.index()].iter();
        cells.filter(|cell| is_filled(cell)).count()
    }
}

fn is_filled(cell: &AtomicU32) -> bool {
    cell.load(Relaxed) != 0
}

#[inline]
fn take(cell: &AtomicU32) -> Option<Id> {
    Id::from_bits(cell.swap(0, Acquire))
}
