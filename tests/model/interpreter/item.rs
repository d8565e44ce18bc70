//! Keys and values of every type, to and from the plain numbers that the model compares.

use std::borrow::Borrow;
use std::fmt::Debug;
use std::hash::Hash;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use support::words::{BINARY, TEXT};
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
    /// Whether `Ord` goes by the number. If not, the type needs an order that does.
    const ASCENDING: bool;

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

/// A key or value that cannot be cloned.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Unique(Tracked);

/// A value of three cache lines.
pub type Wide = [u64; 24];

/// A `u32` key's number is its product with this.
pub const MULTIPLIER: u32 = 0x9e37_79b1;
const INVERSE: u32 = 0x0e8b_2f51;
const _: () = assert!(MULTIPLIER.wrapping_mul(INVERSE) == 1);

macro_rules! item {
    ($type:ty, $query:ty, tagged: $tagged:expr, ascending: $ascending:expr, $make:expr, $row:expr) => {
        impl Item for $type {
            type Query = $query;
            const TAGGED: bool = $tagged;
            const ASCENDING: bool = $ascending;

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

item!(u64, u64, tagged: false, ascending: true, |number, _| number, |key: &u64| Row::bare(*key, 0));
// For `Descending`: from above zero to far below it.
item!(i64, i64, tagged: false, ascending: false,
    |number, _| (20 - number as i64) << 40,
    |key: &i64| Row::bare((20 - (key >> 40)) as u64, 0));
// For `Scrambled`.
item!(u32, u32, tagged: false, ascending: false,
    |number, _| (number as u32).wrapping_mul(INVERSE),
    |key: &u32| Row::bare(key.wrapping_mul(MULTIPLIER).into(), 0));
// The first word is empty, so number 0 is the default value of every type of value.
item!(String, str, tagged: false, ascending: true,
    |number, _| TEXT.text(number).into(),
    |key: &String| Row::bare(TEXT.rank(key.as_bytes()), 0));
item!(Arc<str>, str, tagged: false, ascending: true,
    |number, _| TEXT.text(number).into(),
    |key: &Arc<str>| Row::bare(TEXT.rank(key.as_bytes()), 0));
item!(Vec<u8>, [u8], tagged: false, ascending: true,
    |number, _| BINARY.bytes(number).into(),
    |key: &Vec<u8>| Row::bare(BINARY.rank(key), 0));
item!(Wide, Wide, tagged: false, ascending: true,
|number, _| [number; 24],
|words: &Wide| {
    assert_eq!(*words, [words[0]; 24], "a torn value");
    Row::bare(words[0], 0)
});
item!(Tagged, u64, tagged: true, ascending: true, Tagged::new, |key: &Tagged| Row::bare(key.key, key.tag));
item!(Counted, Counted, tagged: false, ascending: true,
    |number, _| probe().counted(number),
    |key: &Counted| Row::bare(key.key, 0));
item!(Tracked, Tracked, tagged: true, ascending: true,
    |number, tag| probe().tagged(number, tag),
    |key: &Tracked| Row::bare(key.get(), key.tag));
item!(Unique, Unique, tagged: true, ascending: true,
    |number, tag| Unique(Tracked::make(number, tag)),
    |key: &Unique| key.0.row());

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
