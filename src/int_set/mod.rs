//! [`IntSet`], a compressed set of `u32` or `u64`, and its iterators.

mod algebra;
mod build;
mod container;
mod cursor;
mod debug;
mod edit;
mod iter;
mod key;
mod lazy;
mod overlap;
mod pairs;
mod parallel;
mod ranges;
mod roaring;
mod runs;
mod search;
#[cfg(feature = "serde")]
mod serde;
mod traits;

pub use cursor::Cursor;
pub use iter::{IntoIter, Iter};
pub use key::Int;
pub use lazy::Change;
pub use parallel::ParIter;

use crate::node::Of;
use crate::{GenericMap, Monoid, Summary, scheme};
use container::Container;

/// A compressed ordered set of `u32` or `u64`, with O(1) clones.
///
/// It has most calls of [`Set`](crate::Set), but keys go in and out by value, and counts and positions
/// are `u64`. It reads and writes [Roaring's portable format](Self::read_roaring).
///
/// ```
/// use jointree::IntSet;
///
/// let mut rows = IntSet::<u32>::new();
/// rows.insert_range(1_000..2_000_000);
/// let snapshot = rows.clone();
/// rows -= (0..2_000_000).step_by(2).collect::<IntSet<u32>>();
///
/// assert_eq!((rows.len(), snapshot.len()), (999_500, 1_999_000));
/// assert_eq!((rows.select(2), rows.rank(1_005)), (Some(1_005), 2));
/// ```
///
/// # Costs
///
/// Keys that agree in all but their low 16 bits share a *container*: a sorted array, a bitmap or a list
/// of runs, whichever is smallest, and never over 8 KiB. The set is a tree of its `c` containers. Where
/// a call is said to take O(log c), it may also read or copy a container or two.
///
/// Keys that lie close together take two bytes each at most, and next to nothing in long runs. A key that is alone in
/// its container takes about 17 bytes as `u32` and 21 as `u64`, or half as much again if the keys were inserted one by
/// one. So keep hashes and other scattered keys in a `Set`.
///
/// A set holds at most `u32::MAX` containers, and panics past that. The tree lives in the [`arena`](crate::arena). If
/// that has no memory for an edit, the edit panics, and keys that it does not name stay as they were. Containers come
/// from the global allocator, whose refusal aborts, as it does in std.
#[derive(Clone)]
pub struct IntSet<T> {
    /// From a key's high bits to the container of its low 16.
    containers: Containers<T>,
}

/// This gives blocks of about 50 containers. That is more than other entries with destructors get, because containers
/// are cheap to clone.
const BLOCK_BYTES: usize = 4096;

type Containers<T> = GenericMap<T, Container, Count, { scheme::DEFAULT }, BLOCK_BYTES>;
type Shape<T> = Of<T, Container, Count, { scheme::DEFAULT }, BLOCK_BYTES>;

/// The number of keys in a subtree's containers.
#[derive(Clone, Copy, PartialEq)]
struct Count(u64);

impl Count {
    #[inline(always)]
    fn grow(&mut self, growth: isize) {
        self.0 = self.0.wrapping_add_signed(growth as i64);
    }
}

impl Monoid for Count {
    #[inline(always)]
    fn identity() -> Self {
        Self(0)
    }

    #[inline(always)]
    fn combine(&self, right: &Self) -> Self {
        Self(self.0 + right.0)
    }
}

impl<T> Summary<T, Container> for Count {
    #[inline(always)]
    fn of(_high: &T, container: &Container) -> Self {
        Self(container.len() as u64)
    }
}

impl<T> IntSet<T> {
    /// An empty set. It allocates nothing.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            containers: Containers::new(),
        }
    }

    /// The number of keys, in O(1).
    #[inline]
    #[must_use]
    pub fn len(&self) -> u64 {
        self.containers
            .tree
            .root()
            .summary()
            .map_or(0, |count| count.0)
    }

    /// Whether there are no keys, in O(1).
    #[inline]
    #[must_use]
    pub const fn is_empty(&self) -> bool {
        self.containers.is_empty()
    }

    /// Removes all keys. It takes time only for the containers that no clone shares.
    pub fn clear(&mut self) {
        self.containers.clear();
    }

    /// Whether the two sets are the very same tree, or both empty, in O(1). Sets for which it is `false` may still be
    /// equal.
    #[must_use]
    pub fn ptr_eq(&self, other: &Self) -> bool {
        self.containers.ptr_eq(&other.containers)
    }
}
