//! Summaries: a value that a map keeps for every subtree, so that a range is folded in O(log n).
//!
//! Pick [`Sum`], [`Min`] or [`Max`], put several in a pair or a triple, or implement [`Monoid`] and
//! [`Summary`] for a type of your own.
//!
//! ```
//! use jointree::AugMap;
//! use jointree::summary::{Max, Sum};
//!
//! let sales: AugMap<u32, u64, (Sum<u64>, Max<u64>)> = [(1, 30), (2, 50), (3, 20)].into();
//! assert_eq!(sales.summary_range(2..), (Sum(70), Max(Some(50))));
//! ```

pub(crate) mod query;

use std::ops::Add;

pub use crate::node::summary::{Monoid, Summary};

macro_rules! tuple_summary {
    ($($part:ident $index:tt),+) => {
        impl<$($part: Monoid),+> Monoid for ($($part,)+) {
            fn identity() -> Self {
                ($($part::identity(),)+)
            }
            fn combine(&self, right: &Self) -> Self {
                ($(self.$index.combine(&right.$index),)+)
            }
        }

        impl<K, V, $($part: Summary<K, V>),+> Summary<K, V> for ($($part,)+) {
            fn of(key: &K, value: &V) -> Self {
                ($($part::of(key, value),)+)
            }
        }
    };
}

tuple_summary!(A 0, B 1);
tuple_summary!(A 0, B 1, C 2);

/// The sum of the values, with `V::default()` as zero. It overflows as `+` does.
///
/// ```
/// use jointree::{AugMap, summary::Sum};
///
/// let map: AugMap<char, i32, Sum<i32>> = [('a', 2), ('b', 5)].into();
/// assert_eq!(map.summary(), Sum(7));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sum<V>(pub V);

impl<V: Clone + Default + Add<Output = V>> Monoid for Sum<V> {
    fn identity() -> Self {
        Self(V::default())
    }
    fn combine(&self, right: &Self) -> Self {
        Self(self.0.clone() + right.0.clone())
    }
}

impl<K, V: Clone + Default + Add<Output = V>> Summary<K, V> for Sum<V> {
    fn of(_key: &K, value: &V) -> Self {
        Self(value.clone())
    }
}

macro_rules! extreme_summary {
    ($name:ident, $right_wins:ident, $word:literal, $answer:literal) => {
        #[doc = concat!("The ", $word, " value, or `None` if there is none.")]
        /// Values that do not compare with themselves, such as NaN, are ignored. All other values must compare with one
        /// another.
        ///
        /// ```
        #[doc = concat!("use jointree::{AugMap, summary::", stringify!($name), "};")]
        ///
        #[doc = concat!("let map: AugMap<char, i32, ", stringify!($name), "<i32>> = [('a', 2), ('b', 5)].into();")]
        #[doc = concat!("assert_eq!(map.summary().0, Some(", $answer, "));")]
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name<V>(pub Option<V>);

        impl<V> Default for $name<V> {
            fn default() -> Self {
                Self(None)
            }
        }

        impl<V: Clone + PartialOrd> Monoid for $name<V> {
            fn identity() -> Self {
                Self(None)
            }
            fn combine(&self, right: &Self) -> Self {
                Self(match (&self.0, &right.0) {
                    (Some(left), Some(right)) => Some(if right.$right_wins(left) { right } else { left }.clone()),
                    (left, right) => left.as_ref().or(right.as_ref()).cloned(),
                })
            }
        }

        impl<K, V: Clone + PartialOrd> Summary<K, V> for $name<V> {
            fn of(_key: &K, value: &V) -> Self {
                Self(value.partial_cmp(value).map(|_| value.clone()))
            }
        }
    };
}

extreme_summary!(Min, lt, "least", 2);
extreme_summary!(Max, ge, "greatest", 5);
