//! The methods for many keys at once.

/// The methods that need `Ord`, but no `Clone`.
macro_rules! building_methods {
    () => {
        /// Builds from strictly ascending keys, in O(n).
        ///
        /// # Errors
        /// [`NotSorted`](crate::NotSorted), at the first key that is not greater than the one before it.
        ///
        /// ```
        #[doc = concat!("use jointree::", face!(), ";")]
        ///
        #[doc = concat!("let a = ", face!(), "::from_sorted_iter(", entries!(1 'a', 2 'b'), ").unwrap();")]
        /// assert_eq!(a.len(), 2);
        #[doc = concat!("assert!(", face!(), "::from_sorted_iter(", entries!(2 'b', 1 'a'), ").is_err());")]
        /// ```
        pub fn from_sorted_iter(entries: impl IntoIterator<Item = owned!()>) -> Result<Self, crate::NotSorted> {
            crate::tree::build::from_sorted(entries.into_iter().map(pack), &Natural).map(|tree| Self { tree })
        }

        /// For each of `keys`, in any order, whether it is present, in O(log n) each. The descents are
        /// interleaved on the calling thread, so in a large collection their cache misses overlap.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        /// assert_eq!(a.contains_many(&[3, 1]), [false, true]);
        /// ```
        pub fn contains_many<'q, Q: Ord + ?Sized + 'q>(&self, keys: impl IntoIterator<Item = &'q Q>) -> Vec<bool>
        where
            K: Borrow<Q>,
        {
            crate::search::many::find_many(self.tree.root(), keys, |value| value.is_some(), &Natural)
        }
    };
}

/// The methods that fork.
macro_rules! parallel_methods {
    () => {
        /// Inserts m entries, in any order, in parallel: O(m log m) to sort them, and
        /// O(m log(n/m + 1)) to insert. As with `extend`, the oldest of equal keys stays, and in a
        /// map the newest value.
        ///
        /// ```
        #[doc = given!(mut a: 2 'b')]
        #[doc = concat!("a.insert_many(", entries!(3 'y', 2 'x'), ");")]
        #[doc = holds!(a => 2 'x', 3 'y')]
        /// ```
        pub fn insert_many(&mut self, entries: impl IntoIterator<Item = owned!()>) {
            crate::edit::bulk::insert_many(
                &mut self.tree,
                entries.into_iter().map(pack).collect(),
                &Natural,
            );
        }

        /// Removes `keys`, in any order, present or not, in parallel. It costs as
        /// [`insert_many`](Self::insert_many) does.
        ///
        /// ```
        #[doc = given!(mut a: 1 'a', 2 'b')]
        /// a.remove_many(&[7, 1, 1]);
        #[doc = holds!(a => 2 'b')]
        /// ```
        pub fn remove_many<'q, Q: Ord + Sync + ?Sized + 'q>(
            &mut self,
            keys: impl IntoIterator<Item = &'q Q>,
        ) where
            K: Borrow<Q>,
        {
            crate::edit::bulk::remove_many(&mut self.tree, keys.into_iter().collect(), &Natural);
        }

        /// An indexed parallel iterator over the entries whose keys lie in `range`. Making it, and
        /// each split, takes O(log n).
        ///
        /// # Panics
        /// When [`range`](Self::range) does.
        ///
        /// ```
        /// use rayon::prelude::*;
        ///
        #[doc = given!(a: 1 'a', 2 'b', 3 'c')]
        /// assert_eq!(a.par_range(2..).count(), 2);
        /// ```
        #[track_caller]
        pub fn par_range<Q, R>(&self, range: R) -> iterator_type!(ParIter<'_>)
        where
            Q: Ord + ?Sized,
            K: Borrow<Q>,
            R: RangeBounds<Q>,
        {
            ParIter(Span::new(
                self.tree.root(),
                descend::ranks(self.tree.root(), &range, &Natural),
            ))
        }
    };
}

pub(crate) use {building_methods, parallel_methods};
