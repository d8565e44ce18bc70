//! The four set operations, on sets of any balancing scheme.

use jointree::{DEFAULT_BLOCK_BYTES, GenericSet};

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

impl Operation {
    /// Leaves both sets as they are, and runs in parallel if they are large.
    pub fn apply<const SCHEME: u8>(
        self,
        left: &Keys<SCHEME>,
        right: &Keys<SCHEME>,
    ) -> Keys<SCHEME> {
        match self {
            Self::Union => left.union(right),
            Self::Intersection => left.intersection(right),
            Self::Difference => left.difference(right),
            Self::SymmetricDifference => left.symmetric_difference(right),
        }
    }
}
