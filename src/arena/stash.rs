//! The few slots that a thread has just freed, kept for it to use again while they are in cache.
//!
//! A commit copies a path and then frees the old one, so the next commit needs just those slots.

use std::cell::Cell;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::class::Class;
use super::table::Id;

/// The most slots of one class: a long path's nodes.
const MOST_SLOTS: usize = 32;
/// The most bytes of one class: a few blocks.
const MOST_BYTES: usize = 8 << 10;

/// A stack of slots for each class, which any thread may raid. Whoever swaps an id out has its slot.
pub(super) struct Stash([[AtomicU32; MOST_SLOTS]; Class::COUNT]);

/// The owner's end of a [`Stash`]: how high each stack is. All places from there up are empty.
pub(super) struct Heights([Cell<u8>; Class::COUNT]);

impl Stash {
    pub(super) fn new() -> Self {
        Self([const { [const { AtomicU32::new(0) }; MOST_SLOTS] }; Class::COUNT])
    }

    /// Keeps a slot, unless there are enough of its class.
    #[inline]
    pub(super) fn push(&self, heights: &Heights, class: Class, id: Id) -> bool {
        let height = &heights.0[class.index()];
        let index = usize::from(height.get());
        let has_room = index < MOST_SLOTS && (index + 1) * class.size() <= MOST_BYTES;
        if has_room {
            self.0[class.index()][index].store(id.to_bits(), Release);
            height.set(height.get() + 1);
        }
        has_room
    }

    #[inline]
    pub(super) fn pop(&self, heights: &Heights, class: Class) -> Option<Id> {
        let height = &heights.0[class.index()];
        height.set(height.get().checked_sub(1)?);
        take(&self.0[class.index()][usize::from(height.get())])
    }

    /// Takes all the slots out.
    pub(super) fn raid(&self) -> impl Iterator<Item = Id> {
        let places = self.0.iter().flatten();
        places.filter(|place| is_taken(place)).filter_map(take)
    }

    pub(super) fn count(&self, class: Class) -> usize {
        let places = self.0[class.index()].iter();
        places.filter(|place| is_taken(place)).count()
    }
}

impl Heights {
    pub(super) fn new() -> Self {
        Self([const { Cell::new(0) }; Class::COUNT])
    }
}

fn is_taken(place: &AtomicU32) -> bool {
    place.load(Relaxed) != 0
}

#[inline]
fn take(place: &AtomicU32) -> Option<Id> {
    Id::from_bits(place.swap(0, Acquire))
}
