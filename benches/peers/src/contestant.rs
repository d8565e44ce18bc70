//! What workloads ask of a collection. jointree and each peer implement these, each in its best way.

use rayon::slice::ParallelSliceMut;
use rig::two_threads;

// The names of the peers that serve as yardsticks.
pub const FLAT_MERGE: &str = "flat merge";
pub const BTREE_SET: &str = "BTreeSet";
pub const IMBL: &str = "imbl";
pub const BRIE_TREE: &str = "brie-tree";
pub const LOCKED_MAP: &str = "RwLock<BTreeMap>";
pub const SWAPPED_MAP: &str = "arc-swap + imbl";

/// A set that can be built and read back.
pub trait Collection: Sized + 'static {
    const NAME: &str;

    fn from_sorted(keys: &[u64]) -> Self;

    /// Calls `visit` on each key, ascending.
    fn for_each(&self, visit: impl FnMut(u64));
}

/// A set of `u64` that is read and edited one key at a time.
pub trait KeyOps: Collection {
    fn contains(&self, key: u64) -> bool;
    /// Whether the key was new.
    fn insert(&mut self, key: u64) -> bool;
    /// Whether the key was there.
    fn remove(&mut self, key: u64) -> bool;

    fn count_present(&self, batch: &[u64]) -> usize {
        batch.iter().filter(|&&key| self.contains(key)).count()
    }

    fn sum(&self) -> u64 {
        let mut sum = 0u64;
        self.for_each(|key| sum = sum.wrapping_add(key));
        sum
    }

    /// May use two threads.
    fn from_unsorted(keys: &[u64]) -> Self {
        let mut keys = keys.to_vec();
        two_threads().install(|| keys.par_sort_unstable());
        keys.dedup();
        Self::from_sorted(&keys)
    }
}

/// A peer that has set algebra. Both inputs stay as they are.
pub(crate) trait Algebra: Collection + Clone {
    fn combine(&self, op: Op, other: &Self) -> Self;

    /// Union with a set that is known to differ in few keys.
    fn union_with_version(&self, other: &Self) -> Self {
        self.combine(Op::Union, other)
    }

    fn union_all(sets: &[Self]) -> Self {
        match sets {
            [] => Self::from_sorted(&[]),
            [only] => only.clone(),
            [left, right] => left.combine(Op::Union, right),
            _ => {
                let (left, right) = sets.split_at(sets.len() / 2);
                Self::union_all(left).combine(Op::Union, &Self::union_all(right))
            }
        }
    }
}

/// A map from `u64` to `u64` that threads share.
pub trait Index: Sync + Sized + 'static {
    const NAME: &str;

    /// Maps each key to itself.
    fn from_sorted(keys: &[u64]) -> Self;
    fn get(&self, key: u64) -> Option<u64>;
    /// Overwrites the values of present keys: atomically, if the index can.
    fn commit(&self, entries: &[(u64, u64)]);
}

/// An operation of set algebra.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Union,
    Intersection,
    Difference,
    SymmetricDifference,
}

impl Op {
    pub fn name(self) -> &'static str {
        match self {
            Op::Union => "union",
            Op::Intersection => "intersection",
            Op::Difference => "difference",
            Op::SymmetricDifference => "symmetric difference",
        }
    }

    /// Passes the keys of the result to `keep`, by the plain merge that reference answers come from.
    pub(crate) fn merge(
        self,
        left: impl Iterator<Item = u64>,
        right: impl Iterator<Item = u64>,
        mut keep: impl FnMut(u64),
    ) {
        let keep_left = self != Op::Intersection;
        let keep_both = matches!(self, Op::Union | Op::Intersection);
        let keep_right = matches!(self, Op::Union | Op::SymmetricDifference);
        let mut right = right.peekable();
        for ours in left {
            while let Some(theirs) = right.next_if(|&theirs| theirs < ours) {
                if keep_right {
                    keep(theirs);
                }
            }
            let common = right.next_if_eq(&ours).is_some();
            if if common { keep_both } else { keep_left } {
                keep(ours);
            }
        }
        if keep_right {
            right.for_each(keep);
        }
    }
}
