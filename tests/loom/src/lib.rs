//! Checks the library's lock-free code under the interleavings and reorderings that loom models.
//! The library's own files are compiled here, against a `sync` module of loom's types.
//!
//! `.ci/loom` runs the checks, and then weakens each ordering in `weakenings` to see one fail.
#![cfg(test)]

mod arena;
mod checks;
#[allow(dead_code, unused_imports)]
mod concurrent;
mod epoch;
mod map;
mod node;
mod sync;

use map::{MapBy, Order};
