//! The workloads, each written once for every contestant.
//!
//! A job's `enter` makes an entrant of one collection, and its `peers` enters all the peers that can
//! do the job. Every trial checks its answer, outside the timed part.

/// Gives jobs a `peers` that enters every set of `u64`.
macro_rules! for_all_sets {
    ($($job:ty),+) => {$(
        impl $job {
            pub fn peers(self) -> Vec<rig::Entrant<'static>> {
                use crate::sets::*;
                each![self.enter: Std<u64>, Imbl<u64>, Chunkmap<u64>, SccSet, SkipSet, Brie, Roaring]
            }
        }
    )+};
}

mod algebra;
mod comparisons;
mod index;
mod keys;
mod memory;

pub use algebra::{Combine, UnionOfAll, UnionWithSnapshot};
pub use comparisons::{Comparisons, Counted};
pub use index::{Commit, ReadBesideWriter, SplitReads};
pub use keys::{Build, Churn, Edit, Edits, LookUps, Scan};
pub use memory::{Fill, Footprint};
