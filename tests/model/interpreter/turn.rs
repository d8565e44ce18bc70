//! One side's turn at a step: it turns the operation's arguments into rows, and logs what is seen.

use std::cmp::Ordering;
use std::ops::Bound::{self, Excluded, Included, Unbounded};

use super::item::{Item, Row, Visit, blend, tick};
use super::op::{Key, Keys, Span};
use support::Rng;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Seen {
    Entry(Option<Row>),
    Number(u64),
    Flag(bool),
}

#[derive(Clone)]
pub struct Turn {
    /// Keys are below this.
    pub universe: u64,
    /// Counts the rows made so far, so that each gets a tag and a value of its own.
    pub serial: u32,
    pub tagged: bool,
    pub valued: bool,
    /// Whether there are values, and a cursor lends them mutably.
    pub lends_values: bool,
    /// Whether the keys' own `Ord` agrees with the collection's order.
    pub ascending: bool,
    pub log: Vec<Seen>,
    /// The rows made during this step.
    pub made: Vec<Row>,
}

pub type Bounds<T> = (Bound<T>, Bound<T>);

impl Turn {
    pub fn number(&self, key: Key) -> u64 {
        u64::from(key.0) % self.universe
    }

    pub fn index(&self, key: Key) -> usize {
        self.number(key) as usize
    }

    pub fn key<K: Item>(&self, key: Key) -> K {
        K::of(self.number(key))
    }

    pub fn row(&mut self, key: Key) -> Row {
        self.serial += 1;
        let row = Row {
            key: self.number(key),
            tag: self.serial * u32::from(self.tagged),
            value: blend(self.serial.into(), 0) * u64::from(self.valued),
        };
        self.made.push(row);
        row
    }

    pub fn rows(&mut self, keys: &Keys) -> Vec<Row> {
        match *keys {
            Keys::List(ref keys) => keys.iter().map(|&key| self.row(key)).collect(),
            Keys::Run { start, len, stride } => {
                let (start, stride) = (self.number(start), u64::from(stride % 4) + 1);
                let places = 0..self.number(len) / stride;
                let key = |place| Key((start + place * stride) as u16);
                places.map(|place| self.row(key(place))).collect()
            }
            Keys::Scatter { seed, len } => {
                let mut rng = Rng::new(seed.into());
                let places = 0..self.number(len) >> (seed % 4 * 2);
                places
                    .map(|_| self.row(Key(rng.next_u64() as u16)))
                    .collect()
            }
        }
    }

    pub fn keys<K: Item>(&mut self, keys: &Keys) -> Vec<K> {
        self.rows(keys).iter().map(|row| K::of(row.key)).collect()
    }

    /// The span's ends, put into an order at which `range` does not panic.
    pub fn bounds(&self, Span(start, end): Span) -> Bounds<u64> {
        let (start, end) = (
            start.map(|key| self.number(key)),
            end.map(|key| self.number(key)),
        );
        match (start, end) {
            (Excluded(low), Excluded(high)) if low == high => (Included(low), end),
            (Included(low) | Excluded(low), Included(high) | Excluded(high)) if low > high => {
                (end, start)
            }
            _ => (start, end),
        }
    }

    pub fn span<K: Item>(&self, span: Span) -> Bounds<K> {
        let (start, end) = self.bounds(span);
        (start.map(K::of), end.map(K::of))
    }

    pub fn indexes(&self, span: Span) -> Bounds<usize> {
        let (start, end) = self.bounds(span);
        (start.map(|at| at as usize), end.map(|at| at as usize))
    }

    /// Says where a key lies relative to the span, and can panic on cue.
    pub fn comparator<K: Item>(&self, span: Span) -> impl Fn(&K) -> Ordering + use<K> {
        let bounds = self.bounds(span);
        move |key| {
            tick();
            place(key.number(), bounds)
        }
    }

    pub fn see(&mut self, entry: impl Visit) {
        self.maybe(Some(entry));
    }

    pub fn maybe(&mut self, entry: Option<impl Visit>) {
        self.log.push(Seen::Entry(entry.map(Visit::visit)));
    }

    pub fn all(&mut self, entries: impl IntoIterator<Item: Visit>) {
        for entry in entries {
            self.see(entry);
        }
        self.maybe(None::<Row>);
    }

    pub fn count(&mut self, count: usize) {
        self.log.push(Seen::Number(count as u64));
    }

    pub fn flag(&mut self, flag: bool) {
        self.log.push(Seen::Flag(flag));
    }
}

pub const EVERYTHING: Span = Span(Unbounded, Unbounded);

/// The bounds in the form that look-ups take.
pub fn queries<K: Item>((start, end): &Bounds<K>) -> Bounds<&K::Query> {
    (start.as_ref().map(K::query), end.as_ref().map(K::query))
}

/// Whether `key` lies below, inside or above the bounds.
pub fn place(key: u64, (start, end): Bounds<u64>) -> Ordering {
    use std::ops::RangeBounds;
    let below = !(start, Unbounded).contains(&key);
    let above = !(Unbounded, end).contains(&key);
    (above && !below).cmp(&below)
}

/// How many items to take from a lazy call before dropping it.
pub fn limit(count: Option<u8>) -> usize {
    count.map_or(usize::MAX, |count| usize::from(count % 32))
}
