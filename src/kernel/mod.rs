//! Searches and merges on sorted slices. Nothing here knows about trees.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "x86_64")]
mod bypass;
#[cfg(target_arch = "x86_64")]
mod code;
pub(crate) mod containers;

mod lockstep;
mod merge;
#[cfg(target_arch = "x86_64")]
mod network;
mod radix;
mod search;
mod text;
#[cfg(any(test, fuzzing))]
pub mod twins;
#[cfg_attr(not(target_arch = "x86_64"), path = "no_vector.rs")]
mod vector;

pub(crate) use merge::{Keep, Pick, merge};
pub(crate) use radix::sort_integers;
pub(crate) use search::{Bisection, bisect_together, locate, search};
pub(crate) use vector::{Kept, VectorMerge};
