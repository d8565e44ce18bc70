//! The set's iterators.

use std::fmt;
use std::iter::FusedIterator;

use crate::collections::btree_map::{Read, Write};
use crate::edit::retain::Extractor;
use crate::iter::{borrowed, owned};
use crate::map::macros::{clone_iterators, iterator, print_named};
use crate::set;

/// The keys, from [`BTreeSet::iter`](super::BTreeSet::iter).
#[must_use = "iterators are lazy"]
pub struct Iter<'a, T> {
    pub(crate) inner: borrowed::Iter<'a, Read<T, ()>>,
}

iterator! {
    impl['a, T] Iter['a, T] where [];
    Item = &'a T = |(key, ())| key;
    Debug where [T: fmt::Debug] = print_named(|(key, ())| key);
    ascending always;
}

/// Some keys, from [`BTreeSet::range`](super::BTreeSet::range).
#[must_use = "iterators are lazy"]
pub struct Range<'a, T> {
    pub(crate) inner: borrowed::Iter<'a, Read<T, ()>>,
}

iterator! {
    impl['a, T] Range['a, T] where [];
    Item = &'a T = |(key, ())| key;
    Debug where [T: fmt::Debug] = print_named(|(key, ())| key);
    ascending always;
}

/// The keys, by value, from [`BTreeSet::into_iter`](super::BTreeSet).
#[must_use = "iterators are lazy"]
pub struct IntoIter<T> {
    pub(crate) inner: owned::IntoIter<Write<T, ()>>,
}

iterator! {
    impl[T] IntoIter[T] where [];
    Item = T = |(key, ())| key;
    Debug where [T: fmt::Debug] = print_named(|(key, ())| key);
    ascending always;
}

clone_iterators!(impl['a, T] Iter['a, T], impl['a, T] Range['a, T]);

/// The iterator of [`BTreeSet::extract_if`](super::BTreeSet::extract_if).
#[must_use = "iterators are lazy; `retain` removes without one"]
pub struct ExtractIf<'a, T, R, F> {
    pub(super) inner: Extractor<'a, Write<T, ()>>,
    pub(super) pred: F,
    pub(super) _range: R,
}

impl<T, R, F: FnMut(&T) -> bool> Iterator for ExtractIf<'_, T, R, F> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.inner.next(&mut self.pred).map(|(key, ())| key)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.inner.remaining()))
    }
}

impl<T, R, F: FnMut(&T) -> bool> FusedIterator for ExtractIf<'_, T, R, F> {}

impl<T: fmt::Debug, R, F> fmt::Debug for ExtractIf<'_, T, R, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExtractIf")
            .field("peek", &self.inner.peek().map(|(key, ())| key))
            .finish_non_exhaustive()
    }
}

/// Defines the iterator of each lazy set operation, around that of [`Set`](crate::Set). `$least` caps the lower bound
/// of `size_hint`, to match std where std's bound is looser.
macro_rules! lazy_iterators {
    ($($name:ident $method:ident $least:expr),*) => {$(
        #[doc = concat!(
            "The iterator of [`BTreeSet::", stringify!($method), "`](super::BTreeSet::", stringify!($method), ")."
        )]
        #[must_use = "iterators are lazy"]
        pub struct $name<'a, T>(pub(super) set::$name<'a, T>);

        impl<'a, T: Ord> Iterator for $name<'a, T> {
            type Item = &'a T;

            #[inline]
            fn next(&mut self) -> Option<&'a T> {
                self.0.next()
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                let (least, most) = self.0.size_hint();
                (least.min($least), most)
            }

            fn min(mut self) -> Option<&'a T> {
                self.next()
            }
        }

        impl<T: Ord> FusedIterator for $name<'_, T> {}

        impl<T> Clone for $name<'_, T> {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        impl<T: fmt::Debug> fmt::Debug for $name<'_, T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    )*};
}

lazy_iterators!(
    Union union usize::MAX,
    Intersection intersection usize::MAX,
    Difference difference usize::MAX,
    SymmetricDifference symmetric_difference 0
);
