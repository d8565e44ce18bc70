//! The four set operations, on plain sets of any balancing scheme and on compressed ones.

use jointree::{DEFAULT_BLOCK_BYTES, GenericSet, IntSet};
use rayon::prelude::*;

/// `jointree::Set<u64>`, with the scheme left open.
pub type Keys<const SCHEME: u8> = GenericSet<u64, SCHEME, DEFAULT_BLOCK_BYTES>;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Operation {
    /// Keys that are in any file
    Union,
    /// Keys that are in every file
    Intersection,
    /// Keys that are in the first file and in no other
    Difference,
    /// Keys that are in an odd number of the files
    SymmetricDifference,
}

/// A kind of set that `setops` can compute with.
pub trait Operand: Clone + Default {
    fn from_keys(keys: Vec<u64>) -> Self;
    fn from_int_set(set: IntSet<u64>) -> Result<Self, String>;
    fn to_int_set(&self) -> IntSet<u64>;
    fn count(&self) -> u64;
    fn keys(&self) -> impl Iterator<Item = u64>;

    /// Leaves both sets as they are, and runs in parallel if they are large.
    fn apply(&self, operation: Operation, right: &Self) -> Self;
}

impl<const SCHEME: u8> Operand for Keys<SCHEME> {
    fn from_keys(keys: Vec<u64>) -> Self {
        keys.into_par_iter().collect()
    }

    fn from_int_set(set: IntSet<u64>) -> Result<Self, String> {
        // A Roaring file of a few KiB can hold keys that would fill the memory.
        match set.len() {
            ..=0x1000_0000 => Self::from_sorted_iter(set).map_err(|error| error.to_string()),
            len => Err(format!(
                "its {len} keys would take over 2 GiB in a Set: add --int-set"
            )),
        }
    }

    fn to_int_set(&self) -> IntSet<u64> {
        self.iter().collect()
    }

    fn count(&self) -> u64 {
        self.len() as u64
    }

    fn keys(&self) -> impl Iterator<Item = u64> {
        self.iter().copied()
    }

    fn apply(&self, operation: Operation, right: &Self) -> Self {
        match operation {
            Operation::Union => self.union(right),
            Operation::Intersection => self.intersection(right),
            Operation::Difference => self.difference(right),
            Operation::SymmetricDifference => self.symmetric_difference(right),
        }
    }
}

impl Operand for IntSet<u64> {
    fn from_keys(keys: Vec<u64>) -> Self {
        keys.into_par_iter().collect()
    }

    fn from_int_set(set: Self) -> Result<Self, String> {
        Ok(set)
    }

    fn to_int_set(&self) -> Self {
        self.clone()
    }

    fn count(&self) -> u64 {
        self.len()
    }

    fn keys(&self) -> impl Iterator<Item = u64> {
        self.iter()
    }

    fn apply(&self, operation: Operation, right: &Self) -> Self {
        match operation {
            Operation::Union => self.union(right),
            Operation::Intersection => self.intersection(right),
            Operation::Difference => self.difference(right),
            Operation::SymmetricDifference => self.symmetric_difference(right),
        }
    }
}
