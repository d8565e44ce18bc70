//! A map with the API of std's `BTreeMap`, its entries and its iterators.

// The reference lists the methods in the order of these modules. The blank lines stop rustfmt from sorting them.
mod std_calls;

mod further_calls;

mod cursor;
mod entry;
mod iter;
mod traits;

pub use crate::map::{Cursor, UnorderedKeyError};
pub use cursor::CursorMut;
pub use entry::{Entry, OccupiedEntry, VacantEntry};
pub use iter::{
    ExtractIf, IntoIter, IntoKeys, IntoValues, Iter, IterMut, Keys, Range, RangeMut, Values,
    ValuesMut,
};

use crate::node::{Fresh, Of, Unshared};
use crate::{DEFAULT_BLOCK_BYTES, scheme};

/// The shape in which a map is read. It is that of [`Map`](crate::Map).
pub(super) type Read<K, V> = Of<K, V, (), { scheme::DEFAULT }, DEFAULT_BLOCK_BYTES>;
/// The shape in which a map is edited. It has no code to copy a slot, so edits need no `Clone`.
pub(super) type Write<K, V> = Fresh<Read<K, V>>;

/// An ordered map with the API of [`std::collections::BTreeMap`]. [The module](crate::collections) says
/// what it adds.
pub struct BTreeMap<K, V> {
    pub(super) tree: Unshared<Read<K, V>>,
}
