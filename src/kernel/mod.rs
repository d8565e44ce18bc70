//! Searches, merges and sorts on slices. Nothing here knows about trees.

mod buffer;
mod column;
pub(crate) mod containers;
mod keep;
mod lease;
pub(crate) mod lockstep;
mod merge;
mod plain;
mod prefetcher;
mod runs;
mod search;
mod sort;
mod steps;
#[cfg(any(test, fuzzing))]
pub mod twins;
mod vector;

pub(crate) use buffer::{Buffer, InlineBuffer};
pub(crate) use column::{Column, Indexes};
pub(crate) use keep::Keep;
pub(crate) use lease::Memory;
pub(crate) use merge::{merge, prefers_vectors};
pub(crate) use prefetcher::Prefetcher;
pub(crate) use runs::{MOST_RUNS, Runs, Table, WINDOW};
pub(crate) use search::{
    Bisection, bisect_together, count_below, locate, search, search_by_quarters,
};
pub(crate) use sort::{Survivor, dedup, sort, sort_integers};
pub(crate) use steps::{Picks, Steps};
pub(crate) use vector::{Kept, Kernel, Scratch, reads_in_place};
