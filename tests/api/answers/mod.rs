//! The places where ordered collections tend to give wrong answers, for every scheme and block size.

mod balance;
mod batches;
mod diff;
mod entries;
mod lazy;
mod patches;
mod ranges;
mod sharing;
mod survivors;

use std::collections::BTreeMap;

use jointree::{GenericMap, GenericSet};
use support::Tagged;

// Each further key or value type costs eight more copies of the engine, so all files use these.
type Numbers<const S: u8, const B: usize> = GenericSet<u64, S, B>;
type Table<const S: u8, const B: usize> = GenericMap<Tagged, u64, (), S, B>;
type Model = BTreeMap<Tagged, u64>;

/// An entry for each key, with `tag` as both the key's tag and the value.
fn entries(keys: impl IntoIterator<Item = u64>, tag: u32) -> impl Iterator<Item = (Tagged, u64)> {
    let entry = move |key| (Tagged::new(key, tag), tag.into());
    keys.into_iter().map(entry)
}

/// Entries in a form whose equality sees the tags.
fn exact<'a>(entries: impl IntoIterator<Item = (&'a Tagged, &'a u64)>) -> Vec<(u64, u32, u64)> {
    let parts = |(key, &value): (&Tagged, _)| (key.key, key.tag, value);
    entries.into_iter().map(parts).collect()
}

/// Asserts that `table` is valid, and holds just what `model` holds, tags included.
#[track_caller]
fn assert_same<const S: u8, const B: usize>(table: &Table<S, B>, model: &Model, what: &str) {
    assert_eq!(table.validate(), Ok(()), "{what}");
    let (found, expected) = (exact(table), exact(model));
    let mismatch = found.iter().zip(&expected).find(|(a, b)| a != b);
    assert_eq!((mismatch, table.len()), (None, model.len()), "{what}");
    assert_eq!(found.len(), expected.len(), "{what}");
}
