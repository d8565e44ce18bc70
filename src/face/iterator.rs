//! The trait impls of the public iterators, each a thin wrapper around one of the engine's.

/// The iterator traits, `Default` and `Debug`. Where the items come in their own order, `ascending`
/// makes `min` and `max` take an end. `show_rest` is the face's way to print what is left.
macro_rules! iterator {
    (
        impl[$($generics:tt)*] $name:ident[$($argument:tt),*] where [$($bounds:tt)*];
        Item = $item:ty = $project:expr;
        Debug where [$($debug_bounds:tt)*] = $show:expr;
        $(ascending: $min:ident, $max:ident;)?
    ) => {
        impl<$($generics)*, const SCHEME: u8, const BLOCK_BYTES: usize> Iterator for $name<$($argument),*, SCHEME, BLOCK_BYTES>
        where
            $($bounds)*
        {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<$item> {
                self.0.next().map($project)
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }

            fn nth(&mut self, n: usize) -> Option<$item> {
                self.0.nth(n).map($project)
            }

            fn count(self) -> usize {
                self.0.count()
            }

            fn last(self) -> Option<$item> {
                Iterator::last(self.0).map($project)
            }

            #[inline]
            fn fold<A, F: FnMut(A, $item) -> A>(self, init: A, f: F) -> A {
                self.0.map($project).fold(init, f)
            }

            $(
                fn $min(mut self) -> Option<$item> {
                    crate::unwind::keep(self.next(), self)
                }

                fn $max(mut self) -> Option<$item> {
                    crate::unwind::keep(self.next_back(), self)
                }
            )?
        }

        impl<$($generics)*, const SCHEME: u8, const BLOCK_BYTES: usize> DoubleEndedIterator for $name<$($argument),*, SCHEME, BLOCK_BYTES>
        where
            $($bounds)*
        {
            #[inline]
            fn next_back(&mut self) -> Option<$item> {
                self.0.next_back().map($project)
            }

            fn nth_back(&mut self, n: usize) -> Option<$item> {
                self.0.nth_back(n).map($project)
            }

            #[inline]
            fn rfold<A, F: FnMut(A, $item) -> A>(self, init: A, f: F) -> A {
                self.0.map($project).rfold(init, f)
            }
        }

        impl<$($generics)*, const SCHEME: u8, const BLOCK_BYTES: usize> ExactSizeIterator for $name<$($argument),*, SCHEME, BLOCK_BYTES> where $($bounds)* {}

        impl<$($generics)*, const SCHEME: u8, const BLOCK_BYTES: usize> std::iter::FusedIterator for $name<$($argument),*, SCHEME, BLOCK_BYTES> where $($bounds)* {}

        impl<$($generics)*, const SCHEME: u8, const BLOCK_BYTES: usize> Default for $name<$($argument),*, SCHEME, BLOCK_BYTES> {
            fn default() -> Self {
                Self(Default::default())
            }
        }

        impl<$($generics)*, const SCHEME: u8, const BLOCK_BYTES: usize> fmt::Debug for $name<$($argument),*, SCHEME, BLOCK_BYTES>
        where
            $($debug_bounds)*
        {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                show_rest(f, stringify!($name), &$crate::face::List(|| self.0.rest().map($show)))
            }
        }
    };
}

/// `Clone`, whatever the entries are.
macro_rules! borrowing {
    (impl $generics:tt $($type:ty),+) => {
        $(borrowing!(@one $generics $type);)+
    };
    (@one [$($generics:tt)*] $type:ty) => {
        impl<$($generics)*, const SCHEME: u8, const BLOCK_BYTES: usize> Clone for $type {
            fn clone(&self) -> Self {
                Self(Clone::clone(&self.0))
            }
        }
    };
}

/// rayon's traits for a wrapper around a span.
macro_rules! parallel_iterator {
    (impl[$($generics:tt)*] $type:ty) => {
        impl<$($generics)*, const SCHEME: u8, const BLOCK_BYTES: usize> ParallelIterator for $type {
            type Item = item!('a);

            fn drive_unindexed<C: plumbing::UnindexedConsumer<Self::Item>>(self, consumer: C) -> C::Result {
                self.drive(consumer)
            }

            fn opt_len(&self) -> Option<usize> {
                Some(self.0.len())
            }
        }

        impl<$($generics)*, const SCHEME: u8, const BLOCK_BYTES: usize> IndexedParallelIterator for $type {
            fn len(&self) -> usize {
                self.0.len()
            }

            fn drive<C: plumbing::Consumer<Self::Item>>(self, consumer: C) -> C::Result {
                ParEntries(self.0).map(project).drive(consumer)
            }

            fn with_producer<C: plumbing::ProducerCallback<Self::Item>>(self, callback: C) -> C::Output {
                ParEntries(self.0).map(project).with_producer(callback)
            }
        }

        impl<$($generics)*, const SCHEME: u8, const BLOCK_BYTES: usize> std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct("ParIter").field("len", &self.0.len()).finish()
            }
        }
    };
}

pub(crate) use {borrowing, iterator, parallel_iterator};
