//! The thread cache: a few slots that a thread has just freed, for it to use again while the
//! processor still holds them.
//!
//! A commit copies a path and then frees the old one, so the next commit needs just those slots.

use std::cell::Cell;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::class::Class;
use super::id::Id;

/// The most slots of one class: a long path's nodes.
const MOST_SLOTS: usize = 32;
/// The most bytes of one class: a few blocks.
const MOST_BYTES: usize = 8 << 10;

/// A stack of ids for each class. Any thread may drain it: whoever swaps an id out has its slot.
pub(super) struct Cache([[AtomicU32; MOST_SLOTS]; Class::COUNT]);

thread_local! {
    /// How high each of this thread's stacks is. All entries from there up are empty.
    static HEIGHTS: [Cell<u8>; Class::COUNT] = const { [const { Cell::new(0) }; Class::COUNT] };
}

/// Whether this thread may have cached slots. If so, the caller must drain its cache.
pub(super) fn forget_heights() -> bool {
    HEIGHTS.with(|heights| heights.iter().fold(0, |any, height| any | height.take()) > 0)
}

impl Cache {
    pub(super) const fn new() -> Self {
        Self([const { [const { AtomicU32::new(0) }; MOST_SLOTS] }; Class::COUNT])
    }

    /// For the cache's own thread: keeps a slot, unless there are enough of its class.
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

    /// For the cache's own thread: the slot that it kept last.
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
        let entries = self.0.iter().flatten();
        entries.filter(|entry| is_filled(entry)).filter_map(take)
    }

    pub(super) fn count(&self, class: Class) -> usize {
        let entries = self.0[class.index()].iter();
        entries.filter(|entry| is_filled(entry)).count()
    }
}

fn is_filled(entry: &AtomicU32) -> bool {
    entry.load(Relaxed) != 0
}

#[inline]
fn take(entry: &AtomicU32) -> Option<Id> {
    Id::from_bits(entry.swap(0, Acquire))
}
