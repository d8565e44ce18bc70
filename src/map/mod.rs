//! The ordered map, its entries and its iterators.

// The reference lists the methods in the order of these modules. The blank lines stop rustfmt from sorting them.
mod basic;

mod mutable;
mod ordered;
mod position;

mod comparator;
mod cursor;
mod cursor_mut;
mod owned_cursor;
mod split;

mod bulk;
mod parallel;

mod algebra;
mod diff;
mod patch;

mod merge;
mod summaries;

mod entry;
mod iter;
pub(crate) mod keyed;
pub(crate) mod macros;
mod other_order;
mod staged;
mod traits;

pub use crate::error::UnorderedKeyError;
pub use cursor::Cursor;
pub use cursor_mut::CursorMut;
pub use diff::Change;
pub use entry::{Entry, OccupiedEntry, VacantEntry};
pub use iter::{
    ExtractIf, IntoIter, IntoKeys, IntoValues, Iter, IterMut, Keys, Range, RangeMut, Values,
    ValuesMut,
};
pub use owned_cursor::OwnedCursor;
pub use parallel::ParIter;
pub use patch::{Patch, PatchIntoIter, PatchIter};
pub(crate) use staged::Staged;

use crate::node::{Of, Tree};
use crate::order::Natural;
use crate::{DEFAULT_BLOCK_BYTES, scheme};

/// An ordered map with the default balancing scheme and block size. Its methods are those of
/// [`GenericMap`].
///
/// ```
/// let mut counts = jointree::Map::new();
/// for word in ["to", "be", "or", "not", "to", "be"] {
///     *counts.entry(word).or_insert(0) += 1;
/// }
/// assert_eq!((counts["to"], counts.rank("or")), (2, 2));
/// ```
pub type Map<K, V> = GenericMap<K, V, (), { scheme::DEFAULT }, DEFAULT_BLOCK_BYTES>;

/// A [`Map`] whose keys are sorted by the [`Order`](crate::Order) `O`, and need no `Ord`.
///
/// ```
/// use jointree::{MapBy, order::Total};
///
/// let names: MapBy<f64, &str, Total> = [(0.5, "half"), (0.25, "quarter")].into();
/// assert_eq!(names.floor(&0.3), Some((&0.25, &"quarter")));
/// ```
pub type MapBy<K, V, O> = GenericMap<K, V, (), { scheme::DEFAULT }, DEFAULT_BLOCK_BYTES, O>;

/// A [`Map`] that keeps a [`Summary`](crate::Summary) `S` of every subtree.
///
/// ```
/// use jointree::{AugMap, summary::Sum};
///
/// let volume: AugMap<u32, u64, Sum<u64>> = [(99, 5), (100, 7), (101, 2)].into();
/// assert_eq!(volume.summary_range(..=100), Sum(12));
/// ```
pub type AugMap<K, V, S> = GenericMap<K, V, S, { scheme::DEFAULT }, DEFAULT_BLOCK_BYTES>;

/// An [`AugMap`] whose keys are sorted by the [`Order`](crate::Order) `O`.
///
/// ```
/// use jointree::{AugMapBy, order::Descending, summary::Sum};
///
/// let bids: AugMapBy<u32, u64, Sum<u64>, Descending> = [(99, 5), (100, 7), (101, 2)].into();
/// assert_eq!(bids.summary_range(..=100), Sum(9));
/// ```
pub type AugMapBy<K, V, S, O> = GenericMap<K, V, S, { scheme::DEFAULT }, DEFAULT_BLOCK_BYTES, O>;

/// An ordered map with summaries `S`, balanced by a [`scheme`], with blocks of about `BLOCK_BYTES`
/// for leaves. Its keys are sorted by the [`Order`](crate::Order) `O`, and words such as "least" and
/// "ascending" refer to that.
///
/// Most programs want [`Map`], [`MapBy`] or [`AugMap`]. The [crate's front page](crate) lists the differences from
/// [`BTreeMap`](std::collections::BTreeMap), the limits, and what a panic leaves behind.
///
/// Calls that hand out `&mut V` exist only where `S` is `()`, since a summary could not follow the
/// change. [`modify`](Self::modify) and [`alter`](Self::alter) work on every map.
///
/// ```compile_fail,E0599
/// let mut map = jointree::AugMap::<u8, u8, jointree::summary::Sum<u8>>::new();
/// map.get_mut(&1);
/// ```
///
/// Clones share their entries and summaries, so a map crosses threads only if all of them are both
/// `Send` and `Sync`:
///
/// ```compile_fail,E0277
/// fn send(_: impl Send) {}
/// send(jointree::Map::from([(1, std::cell::Cell::new(1))]));
/// ```
///
/// ```compile_fail,E0277
/// fn send(_: impl Send) {}
/// send(jointree::AugMap::<u8, u8, jointree::summary::Max<std::rc::Rc<u8>>>::new().iter());
/// ```
pub struct GenericMap<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O = Natural> {
    pub(crate) tree: Tree<Of<K, V, S, SCHEME, BLOCK_BYTES>>,
    pub(crate) order: O,
}
