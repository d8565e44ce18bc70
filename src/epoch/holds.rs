//! The writers' record of which values the readers hold, and the replaced values that are kept for them.
//!
//! A reader shows the address of its value, that value's *name*, in its reader slot. This is a copy of
//! those names, with a count for each. A reader that stays costs one comparison each time that its slot is
//! read, and its value is not touched until it leaves.

use std::collections::{BTreeMap, VecDeque};
use std::mem;
use std::num::NonZeroUsize;
use std::ops::Range;

use super::readers::Readers;

/// A replaced value. Dropping the box disposes of it.
pub(super) type Garbage = Box<dyn Send>;

#[derive(Default)]
pub(super) struct Holds {
    /// The name that each reader slot showed when it was last read.
    names: Vec<Option<NonZeroUsize>>,
    by_name: BTreeMap<NonZeroUsize, Held>,
    /// Replaced values whose last reader has left, and which are ready to be dropped.
    released: VecDeque<Garbage>,
}

#[derive(Default)]
struct Held {
    /// How many reader slots show the value's name in `names`. It is never 0.
    readers: usize,
    kept: Option<Garbage>,
}

impl Holds {
    /// Reads these reader slots again. That is correct at any time, since a reader never moves to another slot.
    pub(super) fn refresh(&mut self, readers: &Readers, slots: Range<usize>) {
        if self.names.len() < slots.end {
            self.names.resize(slots.end, None);
        }
        for index in slots {
            let name = readers.name(index);
            let old = mem::replace(&mut self.names[index], name);
            if old == name {
                continue;
            }
            if let Some(name) = name {
                self.by_name.entry(name).or_default().readers += 1;
            }
            if let Some(old) = old {
                self.leave(old);
            }
        }
    }

    /// Reads again every reader slot that has been read before.
    pub(super) fn refresh_all(&mut self, readers: &Readers) {
        self.refresh(readers, 0..self.names.len());
    }

    fn leave(&mut self, name: NonZeroUsize) {
        let held = self.by_name.get_mut(&name).expect("each name is counted");
        held.readers -= 1;
        if held.readers == 0 {
            self.released.extend(held.kept.take());
            self.by_name.remove(&name);
        }
    }

    /// Keeps `value` until its readers have left, or returns it if it has none. Every reader slot must have
    /// been refreshed since the last reader that loaded `value` was unpinned.
    pub(super) fn keep_if_held(&mut self, name: NonZeroUsize, value: Garbage) -> Option<Garbage> {
        let Some(held) = self.by_name.get_mut(&name) else {
            return Some(value);
        };
        held.kept = Some(value);
        None
    }

    pub(super) fn released_len(&self) -> usize {
        self.released.len()
    }

    pub(super) fn pop_released(&mut self) -> Option<Garbage> {
        self.released.pop_front()
    }
}
