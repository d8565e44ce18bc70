//! A set with the API of std's `BTreeSet`, and its iterators.

// The reference lists the methods in the order of these modules. The blank lines stop rustfmt from sorting them.
mod std_calls;

mod further_calls;

mod cursor;
mod iter;
mod traits;

pub use crate::set::{Cursor, UnorderedKeyError};
pub use cursor::CursorMut;
pub use iter::{
    Difference, ExtractIf, Intersection, IntoIter, Iter, Range, SymmetricDifference, Union,
};

use super::BTreeMap;

/// An ordered set with the API of [`std::collections::BTreeSet`]. [The module](crate::collections) says
/// what it adds.
pub struct BTreeSet<T> {
    pub(crate) map: BTreeMap<T, ()>,
}
