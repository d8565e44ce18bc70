//! The collections that jointree is set beside.

mod general;
mod indexes;
mod integer;
mod shared;

pub use general::{Chunkmap, Flat, Imbl, Std};
pub use indexes::{LockedMap, SccMap, SkipMap, SwappedMap};
pub use integer::{Brie, Roaring};
pub use shared::{SccSet, SkipSet};

use crate::contestant::{Collection, Op};

/// A peer that has set algebra. Both inputs stay as they are.
pub trait Algebra: Collection + Clone {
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

/// Whether to edit a copy of the large side, key by key, instead of merging.
fn is_lopsided(large: usize, small: usize) -> bool {
    small * 16 <= large
}

/// `vec![job.method::<Type>(), ...]`, for each of the types.
macro_rules! each {
    ($job:ident.$method:ident: $($peer:ty),+ $(,)?) => {
        vec![$($job.$method::<$peer>()),+]
    };
}
pub(crate) use each;
