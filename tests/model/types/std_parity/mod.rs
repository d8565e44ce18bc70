//! A program ports from std by changing its `use` line: the same cases are compiled and run twice.

// Loading each file twice is the point of this test.
#![allow(clippy::duplicate_mod)]
// std has had `extract_if` only since after the oldest Rust that the library supports.
#![allow(clippy::incompatible_msrv)]

#[path = "."]
mod with_std {
    use std::collections::{BTreeMap as Map, BTreeSet as Set, btree_map as map, btree_set as set};
    mod cases;
}

#[path = "."]
mod with_jointree {
    use jointree::{Map, Set, map, set};
    mod cases;
}
