//! The boilerplate of iterators and operators, for maps and sets alike.
//!
//! Given a type as `Name[K, V]`, a macro adds `SCHEME` and `BLOCK_BYTES` to those parameters. Given
//! `impl[K, V] Name[K, V]`, it adds none.

use std::fmt;

/// Implements the iterator traits, `Default` and `Debug` for a struct whose field `inner` is an iterator from
/// `crate::iter`.
///
/// `Item` is followed by its type, and by a closure that makes an item from a key and its value. `Debug` is followed by
/// [`print_list`] or [`print_named`], with a closure that picks the part of an entry to print.
///
/// If the items ascend by their own `Ord`, `min` and `max` need only take one end. `ascending always` says that they
/// do. An iterator's type does not name the map's order, so `ascending if` names a `bool` field that tells at run time.
macro_rules! iterator {
    ($name:ident[$($parameter:tt),*] where $($rest:tt)*) => {
        iterator! {
            impl[$($parameter),*, const SCHEME: u8, const BLOCK_BYTES: usize]
            $name[$($parameter),*, SCHEME, BLOCK_BYTES] where $($rest)*
        }
    };
    (
        impl[$($generics:tt)*] $name:ident[$($parameter:tt),*] where [$($bounds:tt)*];
        Item = $item:ty = $project:expr;
        Debug where [$($debug_bounds:tt)*] = $print:ident($part:expr);
        $(ascending $_when:tt $($natural:ident)?;)?
    ) => {
        impl<$($generics)*> Iterator
            for $name<$($parameter),*>
        where
            $($bounds)*
        {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<$item> {
                self.inner.next().map($project)
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self.inner.size_hint()
            }

            fn nth(&mut self, n: usize) -> Option<$item> {
                self.inner.nth(n).map($project)
            }

            fn count(self) -> usize {
                self.inner.count()
            }

            fn last(self) -> Option<$item> {
                Iterator::last(self.inner).map($project)
            }

            #[inline]
            fn fold<A, F: FnMut(A, $item) -> A>(self, init: A, f: F) -> A {
                self.inner.map($project).fold(init, f)
            }

            $(
                fn min(mut self) -> Option<$item>
                where
                    $item: Ord,
                {
                    match true $(&& self.$natural)? {
                        true => $crate::unwind::keep(self.next(), self),
                        false => self.min_by(Ord::cmp),
                    }
                }

                fn max(mut self) -> Option<$item>
                where
                    $item: Ord,
                {
                    match true $(&& self.$natural)? {
                        true => $crate::unwind::keep(self.next_back(), self),
                        false => self.max_by(Ord::cmp),
                    }
                }
            )?
        }

        impl<$($generics)*> DoubleEndedIterator
            for $name<$($parameter),*>
        where
            $($bounds)*
        {
            #[inline]
            fn next_back(&mut self) -> Option<$item> {
                self.inner.next_back().map($project)
            }

            fn nth_back(&mut self, n: usize) -> Option<$item> {
                self.inner.nth_back(n).map($project)
            }

            #[inline]
            fn rfold<A, F: FnMut(A, $item) -> A>(self, init: A, f: F) -> A {
                self.inner.map($project).rfold(init, f)
            }
        }

        impl<$($generics)*> ExactSizeIterator
            for $name<$($parameter),*>
        where
            $($bounds)*
        {
        }

        impl<$($generics)*> std::iter::FusedIterator
            for $name<$($parameter),*>
        where
            $($bounds)*
        {
        }

        impl<$($generics)*> Default
            for $name<$($parameter),*>
        {
            fn default() -> Self {
                Self { inner: Default::default(), $($($natural: true)?)? }
            }
        }

        impl<$($generics)*> std::fmt::Debug
            for $name<$($parameter),*>
        where
            $($debug_bounds)*
        {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let rest = $crate::map::macros::List(|| self.inner.rest().map($part));
                $print(f, stringify!($name), &rest)
            }
        }
    };
}

/// `Clone` for borrowing iterators. A derive would ask for entries that are `Clone`.
macro_rules! clone_iterators {
    ($($name:ident[$($parameter:tt),*]),+) => {$(
        clone_iterators! {
            impl[$($parameter),*, const SCHEME: u8, const BLOCK_BYTES: usize]
            $name[$($parameter),*, SCHEME, BLOCK_BYTES]
        }
    )+};
    ($(impl[$($generics:tt)*] $name:ident[$($parameter:tt),*]),+) => {$(
        #[allow(clippy::needless_update, reason = "some have a second field")]
        impl<$($generics)*> Clone
            for $name<$($parameter),*>
        {
            fn clone(&self) -> Self {
                Self { inner: self.inner.clone(), ..*self }
            }
        }
    )+};
}

/// The iterator traits for a tuple struct around another public iterator.
macro_rules! patch_iterator {
    (impl[$($generics:tt)*] $type:ty; Item = $item:ty = $project:expr;) => {
        impl<$($generics)*> Iterator for $type {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<$item> {
                self.0.next().map($project)
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl<$($generics)*> DoubleEndedIterator for $type {
            fn next_back(&mut self) -> Option<$item> {
                self.0.next_back().map($project)
            }
        }

        impl<$($generics)*> ExactSizeIterator for $type {}

        impl<$($generics)*> std::iter::FusedIterator for $type {}
    };
}

/// rayon's traits, `Clone` and `Debug`, for a tuple struct around a span.
macro_rules! parallel_iterator {
    (
        $name:ident[$($parameter:tt),*] where [$($bounds:tt)*];
        Item = $item:ty = $project:expr;
    ) => {
        impl<$($parameter),*, const SCHEME: u8, const BLOCK_BYTES: usize> rayon::iter::ParallelIterator
            for $name<$($parameter),*, SCHEME, BLOCK_BYTES>
        where
            $($bounds)*
        {
            type Item = $item;

            fn drive_unindexed<C>(self, consumer: C) -> C::Result
            where
                C: rayon::iter::plumbing::UnindexedConsumer<$item>,
            {
                rayon::iter::IndexedParallelIterator::drive(self, consumer)
            }

            fn opt_len(&self) -> Option<usize> {
                Some(self.0.len())
            }
        }

        impl<$($parameter),*, const SCHEME: u8, const BLOCK_BYTES: usize>
            rayon::iter::IndexedParallelIterator for $name<$($parameter),*, SCHEME, BLOCK_BYTES>
        where
            $($bounds)*
        {
            fn len(&self) -> usize {
                self.0.len()
            }

            fn drive<C: rayon::iter::plumbing::Consumer<$item>>(self, consumer: C) -> C::Result {
                let entries = $crate::iter::parallel::ParEntries(self.0);
                entries.map($project).drive(consumer)
            }

            fn with_producer<C>(self, callback: C) -> C::Output
            where
                C: rayon::iter::plumbing::ProducerCallback<$item>,
            {
                let entries = $crate::iter::parallel::ParEntries(self.0);
                entries.map($project).with_producer(callback)
            }
        }

        impl<$($parameter),*, const SCHEME: u8, const BLOCK_BYTES: usize> Clone
            for $name<$($parameter),*, SCHEME, BLOCK_BYTES>
        {
            fn clone(&self) -> Self {
                Self(self.0)
            }
        }

        impl<$($parameter),*, const SCHEME: u8, const BLOCK_BYTES: usize> std::fmt::Debug
            for $name<$($parameter),*, SCHEME, BLOCK_BYTES>
        where
            $($bounds)*
        {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).field("len", &self.0.len()).finish()
            }
        }
    };
}

/// Implements `|`, `&`, `-`, `^` and their assigning forms, with each side by value or by reference, for a type with a
/// method `combine_in_place`.
macro_rules! operators {
    (impl $generics:tt $type:ty) => {
        operators!($generics $type, BitOr bitor, BitOrAssign bitor_assign, UNION, "union");
        operators!($generics $type, BitAnd bitand, BitAndAssign bitand_assign, INTERSECTION, "intersection");
        operators!($generics $type, Sub sub, SubAssign sub_assign, DIFFERENCE, "difference");
        operators!(
            $generics $type, BitXor bitxor, BitXorAssign bitxor_assign, SYMMETRIC_DIFFERENCE, "symmetric difference"
        );
    };
    ($generics:tt $type:ty, $Op:ident $op:ident, $Assign:ident $assign:ident, $keep:ident, $name:literal) => {
        operators!(@right $generics $type, $type, $Op $op, $Assign $assign, $keep, $name);
        operators!(@right $generics $type, &$type, $Op $op, $Assign $assign, $keep, $name);
    };
    (
        @right [$($generics:tt)*] $type:ty, $right:ty,
        $Op:ident $op:ident, $Assign:ident $assign:ident, $keep:ident, $name:literal
    ) => {
        #[doc = concat!("The ", $name, ", on the calling thread. It may edit an unshared left side in place.")]
        impl<$($generics)*> std::ops::$Assign<$right> for $type {
            fn $assign(&mut self, other: $right) {
                self.combine_in_place($crate::kernel::Keep::$keep, &other);
            }
        }

        #[doc = concat!("The ", $name, ", on the calling thread. It may edit an unshared left side in place.")]
        impl<$($generics)*> std::ops::$Op<$right> for $type {
            type Output = $type;

            fn $op(mut self, other: $right) -> $type {
                std::ops::$Assign::$assign(&mut self, other);
                self
            }
        }

        #[doc = concat!("The ", $name, ", on the calling thread.")]
        impl<$($generics)*> std::ops::$Op<$right> for &$type {
            type Output = $type;

            fn $op(self, other: $right) -> $type {
                std::ops::$Op::$op(self.clone(), other)
            }
        }
    };
}

pub(crate) use {clone_iterators, iterator, operators, parallel_iterator, patch_iterator};

/// Prints as a list whatever its closure iterates over.
pub(crate) struct List<F>(pub(crate) F);

impl<F: Fn() -> I, I: Iterator<Item: fmt::Debug>> fmt::Debug for List<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0()).finish()
    }
}

/// Prints `[1, 2]`, as std's iterators over maps do.
pub(crate) fn print_list(
    f: &mut fmt::Formatter<'_>,
    _name: &str,
    rest: &dyn fmt::Debug,
) -> fmt::Result {
    rest.fmt(f)
}

/// Prints `Iter([1, 2])`, as std's iterators over sets do.
pub(crate) fn print_named(
    f: &mut fmt::Formatter<'_>,
    name: &str,
    rest: &dyn fmt::Debug,
) -> fmt::Result {
    f.debug_tuple(name).field(rest).finish()
}
