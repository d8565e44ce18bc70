//! The ordered map, its entries and its iterators.

// What the macros in `face` ask of a face.
macro_rules! item { ($life:lifetime) => { (&$life K, &$life V) }; }
macro_rules! owned {
    () => {
        (K, V)
    };
}
macro_rules! iterator_type { ($name:ident<$($life:lifetime)?>) => { $name<$($life,)? K, V, S, SCHEME, BLOCK_BYTES> }; }
macro_rules! face {
    () => {
        "Map"
    };
}
macro_rules! entries { ($($key:literal $value:literal),*) => { stringify!([$(($key, $value)),*]) }; }
macro_rules! borrowed {
    ($key:literal $value:literal) => {
        concat!("(&", stringify!($key), ", &", stringify!($value), ")")
    };
}

mod algebra;
mod entry;
mod iter;
mod methods;
mod mutable;
mod summaries;
mod traits;

use std::convert::{identity as pack, identity as project, identity as unpack};

pub use algebra::Change;
pub use entry::{Entry, OccupiedEntry, VacantEntry};
pub use iter::{
    Cursor, ExtractIf, IntoIter, IntoKeys, IntoValues, Iter, IterMut, Keys, ParIter, Range,
    RangeMut, Values, ValuesMut,
};

use crate::Summary;
use crate::face::scope::*;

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

/// A [`Map`] that keeps a [`Summary`] `S` of every subtree.
///
/// ```
/// use jointree::{AugMap, summary::Sum};
///
/// let volume: AugMap<u32, u64, Sum<u64>> = [(99, 5), (100, 7), (101, 2)].into();
/// assert_eq!(volume.summary_range(..=100), Sum(12));
/// ```
pub type AugMap<K, V, S> = GenericMap<K, V, S, { scheme::DEFAULT }, DEFAULT_BLOCK_BYTES>;

/// An ordered map with summaries `S`, balanced by a [`scheme`], with blocks of about `BLOCK_BYTES`
/// for leaves.
///
/// Most programs want [`Map`] or [`AugMap`]. The [crate's front page](crate) lists the differences from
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
pub struct GenericMap<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize> {
    pub(crate) tree: Tree<Of<K, V, S, SCHEME, BLOCK_BYTES>>,
}

fn copied<K: Copy, V: Copy>((key, value): (&K, &V)) -> (K, V) {
    (*key, *value)
}
