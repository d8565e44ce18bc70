//! Lines for examples in the docs that serve both sets and maps. Entries are written `key value`,
//! and a set leaves the values out.

/// A collection of these entries.
macro_rules! sample {
    ($($entries:tt)*) => {
        concat!("jointree::", face!(), "::from(", entries!($($entries)*), ")")
    };
}

/// `let name = collection;`
macro_rules! given {
    ($($name:ident)+: $($entries:tt)*) => {
        concat!("let ", stringify!($($name)+), " = ", sample!($($entries)*), ";")
    };
}

/// Asserts that a collection holds exactly these entries.
macro_rules! holds {
    ($collection:expr => $($entries:tt)*) => {
        concat!("assert_eq!(", stringify!($collection), ", ", sample!($($entries)*), ");")
    };
}

/// Asserts that a call returns `Some` of this entry, borrowed.
macro_rules! finds {
    ($call:expr => $key:literal $value:literal) => {
        concat!("assert_eq!(", stringify!($call), ", Some(", borrowed!($key $value), "));")
    };
}

pub(crate) use {finds, given, holds, sample};
