//! The workloads, each written once for every contestant.
//!
//! A job's `enter` makes an entrant of one collection, and its `peers` enters all the peers that can
//! do the job. Every trial checks its answer, outside the timed part.

mod algebra;
mod comparisons;
mod index;
mod keys;
mod memory;
mod real;

pub use algebra::{Combine, UnionWithSnapshot};
pub use comparisons::{Comparisons, Counted};
pub use index::{Commit, ReadBesideWriter, SplitReads};
pub use keys::{Build, Churn, Edit, Edits, LookUps, Scan};
pub use memory::{Fill, Footprint};
pub(crate) use real::DATA_VARIABLE;
pub use real::UnionOfFiles;

use crate::cache::cached;
use crate::contestant::{Collection, Op};
use crate::load::Load;

// The names of the peers that serve as yardsticks.
pub const FLAT_MERGE: &str = "flat merge";
pub const BTREE_SET: &str = "BTreeSet";
pub const BTREE_EXTEND: &str = "BTreeSet::extend";
pub const IMBL: &str = "imbl";
pub const LOCKED_MAP: &str = "RwLock<BTreeMap>";
pub const SWAPPED_MAP: &str = "arc-swap + imbl";

/// A checksum of a sequence of keys that depends on their order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Digest {
    len: usize,
    sum: u64,
    sum_of_sums: u64,
}

impl Digest {
    #[inline]
    fn push(&mut self, key: u64) {
        self.len += 1;
        self.sum = self.sum.wrapping_add(key);
        self.sum_of_sums = self.sum_of_sums.wrapping_add(self.sum);
    }

    fn of_keys(keys: &[u64]) -> Self {
        Digest::of_merge(Op::Union, keys, &[])
    }

    fn of_load(load: Load) -> Self {
        *cached(load, 0, || Digest::of_keys(&load.sorted()))
    }

    fn of_merge(op: Op, left: &[u64], right: &[u64]) -> Self {
        let mut digest = Digest::default();
        op.merge(left.iter().copied(), right.iter().copied(), |key| {
            digest.push(key)
        });
        digest
    }

    /// Panics unless `set` holds the keys that this is the digest of.
    #[track_caller]
    pub fn check<C: Collection>(self, set: &C) {
        let mut found = Digest::default();
        set.for_each(|key| found.push(key));
        assert_eq!(found, self, "{} gave a wrong answer", C::NAME);
    }
}
