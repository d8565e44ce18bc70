//! A few collections that steps pass entries between, and what the model asks of their type.

use std::mem;

use super::item::{Item, Row, tick};
use super::op::{Op, Slots};
use super::turn::Turn;

pub const POOL_SIZE: usize = 4;

/// A set or map, this crate's or std's.
pub trait Collection: Default + Send + FromIterator<Self::Entry> {
    type Key: Item;
    type Entry: Send;
    const VALUED: bool;

    fn make_entry(row: Row) -> Self::Entry;
    fn rows(&self) -> Vec<Row>;

    /// A clone, or a collection built anew where the entries cannot be cloned.
    fn duplicate(&self) -> Self;
    fn duplicate_from(&mut self, source: &Self);

    /// Makes the call, or returns `false` if this type does not have it.
    fn apply(pool: &mut Pool<Self>, op: &Op, turn: &mut Turn) -> bool;

    /// The rows as an input iterator that can panic on cue.
    fn entries(rows: Vec<Row>) -> impl Iterator<Item = Self::Entry> {
        rows.into_iter().inspect(|_| tick()).map(Self::make_entry)
    }
}

/// One of this crate's collections.
pub trait Subject: Collection {
    type Reference: Collection;
    const LENDS_VALUES: bool;

    /// Asserts the invariants, given the rows that it holds.
    fn check(&self, rows: &[Row]);
}

#[derive(Default)]
pub struct Pool<C> {
    pub members: [C; POOL_SIZE],
    /// Which members the present step has had the right to change.
    pub edited: [bool; POOL_SIZE],
    /// Which of those it has moved out of the pool, or replaced with a result.
    pub taken: [bool; POOL_SIZE],
    slots: Slots,
}

impl<C: Collection> Pool<C> {
    pub fn begin(&mut self, slots: Slots) {
        self.slots = slots;
        self.edited = [false; POOL_SIZE];
        self.taken = [false; POOL_SIZE];
    }

    pub fn get(&self, slot: u8) -> &C {
        &self.members[usize::from(slot) % POOL_SIZE]
    }

    fn get_mut(&mut self, slot: u8) -> &mut C {
        let index = usize::from(slot) % POOL_SIZE;
        self.edited[index] = true;
        &mut self.members[index]
    }

    pub fn target(&self) -> &C {
        self.get(self.slots.target)
    }

    pub fn other(&self) -> &C {
        self.get(self.slots.other)
    }

    pub fn edit(&mut self) -> &mut C {
        self.get_mut(self.slots.target)
    }

    pub fn output(&mut self, result: C) {
        self.taken[usize::from(self.slots.output) % POOL_SIZE] = true;
        *self.get_mut(self.slots.output) = result;
    }

    pub fn owned_target(&mut self) -> C {
        self.owned(self.slots.target, self.slots.take_target)
    }

    pub fn owned_other(&mut self) -> C {
        self.owned(self.slots.other, self.slots.take_other)
    }

    fn owned(&mut self, slot: u8, take: bool) -> C {
        if take {
            self.taken[usize::from(slot) % POOL_SIZE] = true;
            mem::take(self.get_mut(slot))
        } else {
            self.get(slot).duplicate()
        }
    }
}
