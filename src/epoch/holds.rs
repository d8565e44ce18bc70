//! What the writers know of the values that readers hold, and the replaced ones among those.
//!
//! It is a copy of the names in the readers' slots, counted by value. A reader that stays costs one
//! comparison each time that its slot is looked at, and its value is not handled until it leaves.

use std::collections::{BTreeMap, VecDeque};
use std::mem;
use std::num::NonZeroUsize;
use std::ops::Range;

use super::readers::Readers;

/// A replaced value, which dropping disposes of.
pub(super) type Garbage = Box<dyn Send>;

#[derive(Default)]
pub(super) struct Holds {
    /// The name that each slot had when it was last looked at.
    names: Vec<Option<NonZeroUsize>>,
    by_name: BTreeMap<NonZeroUsize, Held>,
    /// Kept values whose last reader has left.
    released: VecDeque<Garbage>,
}

#[derive(Default)]
struct Held {
    /// How often its name is in `names`. Never 0.
    readers: usize,
    kept: Option<Garbage>,
}

impl Holds {
    /// Looks at these slots again. That is right at any time, since a name never changes slots.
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

    /// Looks again at every slot that was ever looked at.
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

    /// Keeps `value` until its readers have left, or gives it back if it has none. Every slot must
    /// have been looked at since the last reader that loaded it was unpinned.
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
