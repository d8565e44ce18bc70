//! The trait impls that differ between sets and maps only in their generic parameters.

/// `$data` are the parameters that the entries are made of; `$summary` is the summary's, if any.
macro_rules! common_traits {
    ($name:ident<$($data:ident),+ $(; $summary:ident)?>, $std:ident, $shape:ty) => {
        common_traits!(
            @impls [$($data),+] [$($summary)?] [$($summary: Summary<K, V>,)?],
            $name<$($data,)+ $($summary,)? SCHEME, BLOCK_BYTES>, $std<$($data),+>, $shape
        );
    };
    (@impls [$($data:ident),+] [$($summary:ident)?] [$($summarised:tt)*], $type:ty, $std:ty, $shape:ty) => {
        /// Takes O(1): the two share all their nodes until one is changed.
        impl<$($data,)+ $($summary,)? const SCHEME: u8, const BLOCK_BYTES: usize> Clone for $type {
            #[inline]
            fn clone(&self) -> Self {
                Self { tree: self.tree.clone() }
            }
        }

        impl<$($data,)+ $($summary,)? const SCHEME: u8, const BLOCK_BYTES: usize> Default for $type {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<$($data: PartialEq,)+ $($summary,)? const SCHEME: u8, const BLOCK_BYTES: usize> PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                self.len() == other.len() && self.iter().eq(other)
            }
        }

        impl<$($data: Eq,)+ $($summary,)? const SCHEME: u8, const BLOCK_BYTES: usize> Eq for $type {}

        impl<$($data: PartialOrd,)+ $($summary,)? const SCHEME: u8, const BLOCK_BYTES: usize> PartialOrd for $type {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                self.iter().partial_cmp(other)
            }
        }

        impl<$($data: Ord,)+ $($summary,)? const SCHEME: u8, const BLOCK_BYTES: usize> Ord for $type {
            fn cmp(&self, other: &Self) -> Ordering {
                self.iter().cmp(other)
            }
        }

        impl<$($data: Hash,)+ $($summary,)? const SCHEME: u8, const BLOCK_BYTES: usize> Hash for $type {
            fn hash<H: Hasher>(&self, state: &mut H) {
                state.write_usize(self.len());
                self.iter().for_each(|entry| entry.hash(state));
            }
        }

        impl<'a, $($data,)+ $($summary,)? const SCHEME: u8, const BLOCK_BYTES: usize> IntoIterator for &'a $type {
            type Item = item!('a);
            type IntoIter = iterator_type!(Iter<'a>);

            #[inline]
            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }

        /// Moves the entries that no clone shares, and clones the others.
        impl<$($data: Clone,)+ $($summarised)* const SCHEME: u8, const BLOCK_BYTES: usize> IntoIterator for $type {
            type Item = owned!();
            type IntoIter = iterator_type!(IntoIter<>);

            fn into_iter(self) -> Self::IntoIter {
                IntoIter(crate::iter::owned::IntoIter::new(self.tree))
            }
        }

        /// Sorts and builds, in O(n log n), or O(n) for sorted input. Of equal keys, the last entry stays.
        impl<$($data,)+ $($summarised)* const SCHEME: u8, const BLOCK_BYTES: usize> FromIterator<owned!()> for $type
        where
            K: Ord,
        {
            fn from_iter<I: IntoIterator<Item = owned!()>>(entries: I) -> Self {
                Self { tree: crate::tree::build::build(entries.into_iter().map(pack).collect(), Survivor::LastKey, &Natural) }
            }
        }

        /// As `collect` does.
        impl<$($data,)+ $($summarised)* const SCHEME: u8, const BLOCK_BYTES: usize, const N: usize> From<[owned!(); N]> for $type
        where
            K: Ord,
        {
            fn from(entries: [owned!(); N]) -> Self {
                Self::from_iter(entries)
            }
        }

        /// Takes O(n).
        impl<$($data,)+ $($summarised)* const SCHEME: u8, const BLOCK_BYTES: usize> From<$std> for $type
        where
            K: Ord,
        {
            fn from(entries: $std) -> Self {
                Self::from_iter(entries)
            }
        }

        /// Takes O(n).
        impl<$($data: Clone,)+ $($summarised)* const SCHEME: u8, const BLOCK_BYTES: usize> From<$type> for $std
        where
            K: Ord,
        {
            fn from(entries: $type) -> Self {
                Self::from_iter(entries)
            }
        }

        /// Sorts the m new entries, then inserts them in O(m log(n/m + 1)). Of equal keys the oldest
        /// stays, and in a map the newest value.
        impl<$($data: Clone,)+ $($summarised)* const SCHEME: u8, const BLOCK_BYTES: usize> Extend<owned!()> for $type
        where
            K: Ord,
        {
            fn extend<I: IntoIterator<Item = owned!()>>(&mut self, entries: I) {
                crate::edit::bulk::extend(&mut self.tree, entries.into_iter().map(pack).collect(), &Natural);
            }
        }

        impl<'a, $($data: Copy,)+ $($summarised)* const SCHEME: u8, const BLOCK_BYTES: usize> Extend<item!('a)> for $type
        where
            K: Ord,
        {
            fn extend<I: IntoIterator<Item = item!('a)>>(&mut self, entries: I) {
                self.extend(entries.into_iter().map(copied));
            }
        }

        impl<'a, $($data: Send + Sync,)+ $($summary: Send + Sync,)? const SCHEME: u8, const BLOCK_BYTES: usize>
            IntoParallelIterator for &'a $type
        {
            type Item = item!('a);
            type Iter = iterator_type!(ParIter<'a>);

            fn into_par_iter(self) -> Self::Iter {
                ParIter(self.tree.span())
            }
        }

        /// Moves the entries into a vector first, as rayon does for std's collections.
        impl<$($data: Clone + Send,)+ $($summarised)* const SCHEME: u8, const BLOCK_BYTES: usize> IntoParallelIterator for $type {
            type Item = owned!();
            type Iter = rayon::vec::IntoIter<owned!()>;

            fn into_par_iter(self) -> Self::Iter {
                Vec::from_iter(self).into_par_iter()
            }
        }

        /// The paper's `build`: as `collect`, in parallel.
        impl<$($data: Clone + Send + Sync,)+ $($summarised)* const SCHEME: u8, const BLOCK_BYTES: usize>
            FromParallelIterator<owned!()> for $type
        where
            K: Ord,
            $($summary: Send + Sync,)?
        {
            fn from_par_iter<I: IntoParallelIterator<Item = owned!()>>(entries: I) -> Self {
                Self { tree: crate::algebra::build::par_build(entries.into_par_iter().map(pack).collect(), &Natural) }
            }
        }

        /// As `insert_many` does.
        impl<$($data: Clone + Send + Sync,)+ $($summarised)* const SCHEME: u8, const BLOCK_BYTES: usize>
            ParallelExtend<owned!()> for $type
        where
            K: Ord,
            $($summary: Send + Sync,)?
        {
            fn par_extend<I: IntoParallelIterator<Item = owned!()>>(&mut self, entries: I) {
                crate::edit::bulk::insert_many(&mut self.tree, entries.into_par_iter().map(pack).collect(), &Natural);
            }
        }

        impl<'a, $($data: Copy + Send + Sync,)+ $($summarised)* const SCHEME: u8, const BLOCK_BYTES: usize>
            ParallelExtend<item!('a)> for $type
        where
            K: Ord,
            $($summary: Send + Sync,)?
        {
            fn par_extend<I: IntoParallelIterator<Item = item!('a)>>(&mut self, entries: I) {
                self.par_extend(entries.into_par_iter().map(copied));
            }
        }

        impl<$($data,)+ $($summary,)? const SCHEME: u8, const BLOCK_BYTES: usize> Keyed<K> for $type {}

        impl<$($data,)+ $($summary,)? const SCHEME: u8, const BLOCK_BYTES: usize> Sealed<K> for $type {
            type Shape = $shape;

            fn keyed_tree(&self) -> Ref<'_, $shape> {
                self.tree.root()
            }
        }
    };
}

pub(crate) use common_traits;
