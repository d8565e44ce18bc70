//! Keys and values of every type, to and from the plain numbers that the model compares.

use std::borrow::Borrow;
use std::fmt::Debug;
use std::hash::Hash;

use serde::Serialize;
use serde::de::DeserializeOwned;

use support::{Call, Counted, Probe, Tagged, Tracked};

/// The probe of all keys in the model. Only one model runs at a time.
pub fn probe() -> &'static Probe {
    Probe::global()
}

/// Called from every closure and input iterator, so that each can panic on cue.
pub fn tick() {
    probe().tick(Call::Other);
}

/// An entry as numbers. The tag is 0 where keys have none, and the value is 0 in a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    pub key: u64,
    pub tag: u32,
    pub value: u64,
}

impl Row {
    pub fn bare(key: u64, tag: u32) -> Row {
        Row { key, tag, value: 0 }
    }
}

/// Whatever a call hands out: a key, a value or a pair, owned or borrowed.
pub trait Visit {
    fn visit(self) -> Row;
}

/// A type of key or value.
pub trait Item:
    Visit
    + Borrow<<Self as Item>::Query>
    + Ord
    + Clone
    + Hash
    + Debug
    + Send
    + Sync
    + Serialize
    + DeserializeOwned
    + 'static
{
    /// The form that look-ups take.
    type Query: Ord + Sync + ?Sized;
    const TAGGED: bool;

    fn make(number: u64, tag: u32) -> Self;
    fn row(&self) -> Row;

    fn of(number: u64) -> Self {
        Self::make(number, 0)
    }

    fn number(&self) -> u64 {
        self.row().key
    }

    fn query(&self) -> &Self::Query {
        self.borrow()
    }
}

macro_rules! item {
    ($type:ty, $query:ty, tagged: $tagged:expr, $make:expr, $row:expr) => {
        impl Item for $type {
            type Query = $query;
            const TAGGED: bool = $tagged;

            fn make(number: u64, tag: u32) -> Self {
                $make(number, tag)
            }

            fn row(&self) -> Row {
                $row(self)
            }
        }

        impl Visit for $type {
            fn visit(self) -> Row {
                self.row()
            }
        }
    };
}

item!(u64, u64, tagged: false, |number, _| number, |key: &u64| Row::bare(*key, 0));
// 0 is the empty string, so that it is the default value of every type.
item!(String, str, tagged: false,
    |number, _| if number == 0 { String::new() } else { format!("{number:07}") },
    |key: &String| Row::bare(if key.is_empty() { 0 } else { key.parse().unwrap() }, 0));
item!(Tagged, u64, tagged: true, Tagged::new, |key: &Tagged| Row::bare(key.key, key.tag));
item!(Counted, Counted, tagged: false,
    |number, _| probe().counted(number),
    |key: &Counted| Row::bare(key.key, 0));
item!(Tracked, Tracked, tagged: true,
    |number, tag| probe().tagged(number, tag),
    |key: &Tracked| Row::bare(key.get(), key.tag));

impl Visit for Row {
    fn visit(self) -> Row {
        self
    }
}

impl<T: Item> Visit for &T {
    fn visit(self) -> Row {
        self.row()
    }
}

/// A value that is handed out mutably is also written to, so that a write into a shared block shows.
impl<T: Item> Visit for &mut T {
    fn visit(self) -> Row {
        let row = self.row();
        *self = T::of(blend(row.key, 1));
        row
    }
}

impl<K: Visit, V: Visit> Visit for (K, V) {
    fn visit(self) -> Row {
        let value = self.1.visit().key;
        Row {
            value,
            ..self.0.visit()
        }
    }
}

/// Values are below this.
pub const VALUES: u64 = 1009;

/// A value made of two numbers, whose order matters.
pub fn blend(left: u64, right: u64) -> u64 {
    (left * 31 + right + 7) % VALUES
}
