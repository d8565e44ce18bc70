//! The ordered set, and its iterators.

// What the macros in `face` ask of a face.
macro_rules! item { ($life:lifetime) => { &$life K }; }
macro_rules! owned {
    () => {
        K
    };
}
macro_rules! iterator_type { ($name:ident<$($life:lifetime)?>) => { $name<$($life,)? K, SCHEME, BLOCK_BYTES> }; }
macro_rules! face {
    () => {
        "Set"
    };
}
macro_rules! entries { ($($key:literal $value:literal),*) => { stringify!([$($key),*]) }; }
macro_rules! borrowed {
    ($key:literal $value:literal) => {
        concat!("&", stringify!($key))
    };
}

mod algebra;
mod iter;
mod methods;
mod traits;

pub use algebra::{Change, Difference, Intersection, SymmetricDifference, Union};
pub use iter::{Cursor, ExtractIf, IntoIter, Iter, ParIter, Range};

use crate::face::scope::*;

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

/// An ordered set, balanced by a [`scheme`], with blocks of about `BLOCK_BYTES` for leaves.
///
/// Most programs want [`Set`]. The [crate's front page](crate) lists the differences from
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
pub struct GenericSet<K, const SCHEME: u8, const BLOCK_BYTES: usize> {
    pub(crate) tree: Tree<Shape<K, SCHEME, BLOCK_BYTES>>,
}

/// A set is a map without values or summaries.
type Shape<K, const SCHEME: u8, const BLOCK_BYTES: usize> = Of<K, (), (), SCHEME, BLOCK_BYTES>;

#[inline(always)]
fn project<'a, K>((key, ()): (&'a K, &'a ())) -> &'a K {
    key
}

#[inline(always)]
fn pack<K>(key: K) -> (K, ()) {
    (key, ())
}

#[inline(always)]
fn unpack<K>((key, ()): (K, ())) -> K {
    key
}

fn copied<K: Copy>(key: &K) -> K {
    *key
}
