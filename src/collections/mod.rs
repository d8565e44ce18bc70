//! std's `BTreeMap` and `BTreeSet`, on this crate's engine. To port a crate, replace `std::collections` in
//! its imports of those types:
//!
//! ```
//! use jointree::collections::{BTreeMap, btree_map::Entry};
//!
//! let mut jobs: BTreeMap<u32, Box<dyn FnOnce() -> u32 + Send>> = BTreeMap::new();
//! if let Entry::Vacant(entry) = jobs.entry(5) {
//!     entry.insert(Box::new(|| 7));
//! }
//! let worker = std::thread::spawn(move || jobs.pop_first().map(|(_, job)| job()));
//! assert_eq!(worker.join().unwrap(), Some(7));
//! ```
//!
//! Names, bounds, traits, auto traits, variance and the drop check are std's. No edit needs `Clone`, and `clone` is
//! deep. The types differ from std's in the [limits of size](crate#limits), and have further methods: by position, by
//! comparator, on ranges, and with cursors. If an extension trait of yours has a method of the same name, the one here
//! takes precedence. serde's and rayon's traits are as for std's types.
//!
//! They have no snapshots, and no calls whose result shares nodes. For those, turn one into a [`Map`](crate::Map) or a
//! [`Set`](crate::Set), which takes O(1):
//!
//! ```
//! let table = jointree::collections::BTreeMap::from([(1, 'a'), (2, 'b')]);
//! let table = jointree::Map::from(table);
//! let snapshot = table.clone();
//! assert!(snapshot.ptr_eq(&table));
//! ```
//!
//! # What does not compile
//!
//! As with std's types, entries that have a destructor must not outlive what they borrow:
//!
//! ```compile_fail,E0597
//! struct Reads<'a>(&'a String);
//! impl Drop for Reads<'_> {
//!     fn drop(&mut self) {}
//! }
//! let mut map = jointree::collections::BTreeMap::new();
//! let text = String::new();
//! map.insert(1, Reads(&text));
//! ```
//!
//! A map is `Send` only if its entries are, and so is its owning iterator. A borrowing one needs `Sync`:
//!
//! ```compile_fail,E0277
//! fn send(_: impl Send) {}
//! send(jointree::collections::BTreeMap::from([(1, std::rc::Rc::new(1))]));
//! ```
//!
//! ```compile_fail,E0277
//! fn send(_: impl Send) {}
//! send(jointree::collections::BTreeSet::from([std::cell::Cell::new(1)]).iter());
//! ```
//!
//! An iterator that can write is invariant:
//!
//! ```compile_fail
//! use jointree::collections::btree_map::IterMut;
//! fn shorten<'a>(iter: IterMut<'a, u8, &'static str>) -> IterMut<'a, u8, &'a str> {
//!     iter
//! }
//! ```

pub mod btree_map;
pub mod btree_set;
mod parallel;
mod soundness;

#[doc(inline)]
pub use {btree_map::BTreeMap, btree_set::BTreeSet};
