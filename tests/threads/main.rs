//! Collections that threads share. ThreadSanitizer runs this binary too.

#[macro_use]
extern crate support;

mod concurrent;
mod reclaim;
mod sharing;
mod versioned;
