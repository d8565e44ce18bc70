//! Reads the names of the library's public calls from its source, so that one without a row shows.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

fn add_calls(path: &Path, calls: &mut BTreeSet<String>) {
    if path.is_dir() {
        let entries = fs::read_dir(path).expect("the library's source is there");
        return entries
            .flatten()
            .for_each(|entry| add_calls(&entry.path(), calls));
    }
    let source = fs::read_to_string(path).expect("the library's source is there");
    let names = source.lines().filter_map(|line| {
        let rest = line
            .trim()
            .strip_prefix("pub ")?
            .trim_start_matches("const ");
        rest.strip_prefix("fn ")?.split(['(', '<']).next()
    });
    calls.extend(names.map(String::from));
}

/// A row's name lists its calls, separated by `+`, up to a `.`.
///
/// # Panics
/// If a public call in these `folders` of `src/` has no row, and is not one of those that are `excused`.
pub fn assert_all_timed<'a>(folders: &[&str], rows: impl Iterator<Item = &'a str>, excused: &str) {
    let (source, mut calls) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../../src"),
        BTreeSet::new(),
    );
    (folders.iter()).for_each(|folder| add_calls(&source.join(folder), &mut calls));
    let timed = rows.flat_map(|name| name.split('.').next().unwrap_or(name).split('+'));
    timed.for_each(|name| _ = calls.remove(name));
    excused
        .split_whitespace()
        .for_each(|name| _ = calls.remove(name));
    assert!(calls.is_empty(), "these calls have no row: {calls:?}");
}
