//! Searches, merges and sorts on slices. Nothing here knows about trees.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod buffer;
mod code;
mod column;
pub(crate) mod containers;
mod keep;
mod merge;
#[cfg(all(
    target_arch = "aarch64",
    target_endian = "little",
    target_feature = "neon"
))]
mod neon;
mod network;
mod portable;
mod runs;
mod search;
mod sort;
mod steps;
#[cfg(any(test, fuzzing))]
pub mod twins;
mod vector;

pub(crate) use buffer::{Buffer, List};
pub(crate) use column::{Column, Indexes};
pub(crate) use keep::Keep;
pub(crate) use merge::{merge, prefers_vectors};
pub(crate) use network::Scratch;
pub(crate) use portable::lockstep;
pub(crate) use runs::{MOST_RUNS, Runs, Table, WINDOW};
pub(crate) use search::{Bisection, bisect_together, locate, search};
pub(crate) use sort::{Survivor, dedup, sort, sort_integers};
pub(crate) use steps::{Picks, Steps};
pub(crate) use vector::{Kept, Kernel, reads_in_place};
