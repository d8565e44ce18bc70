//! The set's algebra, eager and lazy, and its `diff`.

use super::*;
use crate::face::List;
use crate::iter::diff::{self, Difference as Step};
use crate::iter::lazy::Lazy;

impl<K: Ord + Clone + Send + Sync, const SCHEME: u8, const BLOCK_BYTES: usize>
    GenericSet<K, SCHEME, BLOCK_BYTES>
{
    algebra_methods!();
}

operators!([K: Ord + Clone, const SCHEME: u8, const BLOCK_BYTES: usize] GenericSet<K, SCHEME, BLOCK_BYTES>);

impl<K: Ord, const SCHEME: u8, const BLOCK_BYTES: usize> GenericSet<K, SCHEME, BLOCK_BYTES> {
    /// Whether no key is in both, in O(m log(n/m + 1)) for sizes m ≤ n.
    ///
    /// ```
    /// use jointree::Set;
    ///
    /// assert!(Set::from([1, 3]).is_disjoint(&Set::from([2])));
    /// ```
    #[must_use]
    pub fn is_disjoint(&self, other: &Self) -> bool {
        crate::algebra::count::is_disjoint(self.tree.span(), other.tree.span(), &Natural)
    }

    /// Whether every key of `self` is in `other`, in O(m log(n/m + 1)) for sizes m ≤ n.
    ///
    /// ```
    /// use jointree::Set;
    ///
    /// assert!(Set::from([2]).is_subset(&Set::from([1, 2])));
    /// ```
    #[must_use]
    pub fn is_subset(&self, other: &Self) -> bool {
        crate::algebra::count::is_subset(self.tree.span(), other.tree.span(), &Natural)
    }

    /// Whether every key of `other` is in `self`, in O(m log(n/m + 1)) for sizes m ≤ n.
    ///
    /// ```
    /// use jointree::Set;
    ///
    /// assert!(Set::from([1, 2]).is_superset(&Set::from([2])));
    /// ```
    #[must_use]
    pub fn is_superset(&self, other: &Self) -> bool {
        other.is_subset(self)
    }

    /// What turns `self` into `newer`, lazily and in key order.
    ///
    /// It passes over all that the two share, so between versions of one set it costs about a block
    /// and O(log n) for each edit. For unrelated sets it takes O(m + n).
    ///
    /// ```
    /// use jointree::{Set, set::Change};
    ///
    /// let (old, new) = (Set::from([1, 2]), Set::from([2, 3]));
    /// assert!(old.diff(&new).eq([Change::Removed(&1), Change::Added(&3)]));
    /// ```
    pub fn diff<'a>(&'a self, newer: &'a Self) -> impl Iterator<Item = Change<'a, K>> {
        diff::diff(self.tree.span(), newer.tree.span(), &Natural).filter_map(|step| match step {
            Step::Added((key, ())) => Some(Change::Added(key)),
            Step::Removed((key, ())) => Some(Change::Removed(key)),
            Step::Kept(..) => None,
        })
    }
}

/// One difference between two sets, from [`GenericSet::diff`].
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Change<'a, K> {
    /// The key is only in the newer set.
    Added(&'a K),
    /// The key is only in the older set.
    Removed(&'a K),
}

impl<K> Clone for Change<'_, K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K> Copy for Change<'_, K> {}

macro_rules! lazy_operation {
    ($name:ident, $method:ident, $keep:ident, $keys:literal, $cost:literal, $answer:literal) => {
        #[doc = concat!("The iterator of [`GenericSet::", stringify!($method), "`].")]
        #[must_use = "iterators are lazy"]
        pub struct $name<'a, K, const SCHEME: u8 = { scheme::DEFAULT }, const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES>(
            Lazy<'a, Shape<K, SCHEME, BLOCK_BYTES>, Natural>,
        );

        impl<K: Ord, const SCHEME: u8, const BLOCK_BYTES: usize> GenericSet<K, SCHEME, BLOCK_BYTES> {
            #[doc = concat!("Iterates, lazily and in ascending order, over the keys ", $keys, ". It takes ", $cost, ".")]
            ///
            /// ```
            /// let (a, b) = (jointree::Set::from([1, 2]), jointree::Set::from([2, 3]));
            #[doc = concat!("assert!(a.", stringify!($method), "(&b).eq(&", $answer, "));")]
            /// ```
            pub fn $method<'a>(&'a self, other: &'a Self) -> $name<'a, K, SCHEME, BLOCK_BYTES> {
                $name(Lazy::new(Keep::$keep, self.tree.span(), other.tree.span(), &Natural))
            }
        }

        impl<'a, K: Ord, const SCHEME: u8, const BLOCK_BYTES: usize> Iterator for $name<'a, K, SCHEME, BLOCK_BYTES> {
            type Item = &'a K;

            fn next(&mut self) -> Option<&'a K> {
                self.0.next()
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }

            fn min(mut self) -> Option<&'a K> {
                self.next()
            }
        }

        impl<K: Ord, const SCHEME: u8, const BLOCK_BYTES: usize> std::iter::FusedIterator for $name<'_, K, SCHEME, BLOCK_BYTES> {}

        borrowing!(impl[K] $name<'_, K, SCHEME, BLOCK_BYTES>);

        impl<K: fmt::Debug, const SCHEME: u8, const BLOCK_BYTES: usize> fmt::Debug for $name<'_, K, SCHEME, BLOCK_BYTES> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let [left, right] = self.0.sides().map(|side| List(move || side.rest().map(project)));
                f.debug_tuple(stringify!($name)).field(&left).field(&right).finish()
            }
        }
    };
}

lazy_operation!(
    Union,
    iter_union,
    UNION,
    "in either set; of equal keys, that of `self`",
    "O(m + n)",
    "[1, 2, 3]"
);
lazy_operation!(
    Intersection,
    iter_intersection,
    INTERSECTION,
    "of `self` that are in `other`",
    "O(m + n), or O(m log n) if one side is much smaller",
    "[2]"
);
lazy_operation!(
    Difference,
    iter_difference,
    DIFFERENCE,
    "of `self` that are not in `other`",
    "O(m + n), or O(m log n) if `self` is much smaller",
    "[1]"
);
lazy_operation!(
    SymmetricDifference,
    iter_symmetric_difference,
    SYMMETRIC_DIFFERENCE,
    "in just one of the sets",
    "O(m + n)",
    "[1, 3]"
);
