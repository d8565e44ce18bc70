//! The ordered set, and its iterators.

// The reference lists the methods in the order of these modules. The blank lines stop rustfmt from sorting them.
mod basic;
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
mod lazy;

mod diff;
mod patch;

mod merge;

mod iter;
mod traits;

pub use crate::error::UnorderedKeyError;
pub use cursor::Cursor;
pub use cursor_mut::CursorMut;
pub use diff::Change;
pub use iter::{ExtractIf, IntoIter, Iter, Range};
pub use lazy::{Difference, Intersection, SymmetricDifference, Union};
pub use owned_cursor::OwnedCursor;
pub use parallel::ParIter;
pub use patch::{Patch, PatchIntoIter, PatchIter};

use crate::map::GenericMap;
use crate::order::Natural;
use crate::{DEFAULT_BLOCK_BYTES, scheme};

/// An ordered set with the default balancing scheme and block size. Its methods are those of
/// [`GenericSet`].
///
/// ```
/// use jointree::Set;
///
/// let mut primes = Set::from([2, 3, 5]);
/// let snapshot = primes.clone();
/// primes.insert(7);
/// assert_eq!(primes.difference(&snapshot), Set::from([7]));
/// ```
pub type Set<K> = GenericSet<K, { scheme::DEFAULT }, DEFAULT_BLOCK_BYTES>;

/// A [`Set`] whose keys are sorted by the [`Order`](crate::Order) `O`, and need no `Ord`.
///
/// ```
/// use jointree::{SetBy, order::Descending};
///
/// let scores: SetBy<u32, Descending> = [70, 90, 80].into();
/// assert!(scores.iter().eq(&[90, 80, 70]));
/// ```
pub type SetBy<K, O> = GenericSet<K, { scheme::DEFAULT }, DEFAULT_BLOCK_BYTES, O>;

/// An ordered set, balanced by a [`scheme`], with blocks of about `BLOCK_BYTES` for leaves. Its keys are
/// sorted by the [`Order`](crate::Order) `O`, and words such as "least" and "ascending" refer to that.
///
/// Most programs want [`Set`] or [`SetBy`]. The [crate's front page](crate) lists the differences from
/// [`BTreeSet`](std::collections::BTreeSet), the limits, and what a panic leaves behind.
///
/// Clones share their keys, so a set crosses threads only if its keys are both `Send` and `Sync`:
///
/// ```compile_fail,E0277
/// fn send(_: impl Send) {}
/// send(jointree::Set::from([std::cell::Cell::new(1)]));
/// ```
///
/// ```compile_fail,E0277
/// fn share(_: &impl Sync) {}
/// share(&jointree::Set::from([std::rc::Rc::new(1)]));
/// ```
///
/// ```compile_fail,E0277
/// fn send(_: impl Send) {}
/// send(jointree::Set::from([std::cell::Cell::new(1)]).into_iter());
/// ```
///
/// An iterator cannot outlive its set:
///
/// ```compile_fail,E0505
/// let set = jointree::Set::from([1]);
/// let mut keys = set.iter();
/// drop(set);
/// keys.next();
/// ```
pub struct GenericSet<K, const SCHEME: u8, const BLOCK_BYTES: usize, O = Natural> {
    pub(crate) map: GenericMap<K, (), (), SCHEME, BLOCK_BYTES, O>,
}
