//! The methods for size, order and cutting.

/// The methods that need no bounds on the entries.
macro_rules! reading_methods {
    () => {
        /// The number of entries, in O(1).
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        /// assert_eq!(a.len(), 2);
        /// ```
        #[must_use]
        #[inline]
        pub fn len(&self) -> usize {
            self.tree.len()
        }

        /// Whether there are no entries, in O(1).
        ///
        /// ```
        #[doc = given!(a: 1 'a')]
        /// assert!(!a.is_empty());
        /// ```
        #[must_use]
        #[inline]
        pub const fn is_empty(&self) -> bool {
            self.tree.is_empty()
        }

        /// Removes all entries. It costs the drops of those that no clone shares.
        ///
        /// ```
        #[doc = given!(mut a: 1 'a')]
        /// a.clear();
        /// assert!(a.is_empty());
        /// ```
        pub fn clear(&mut self) {
            drop(self.tree.take());
        }

        /// Iterates in ascending order of keys: O(log n) to start, then O(1) an entry, amortised.
        ///
        /// ```
        #[doc = given!(a: 2 'b', 1 'a')]
        #[doc = finds!(a.iter().next() => 1 'a')]
        /// ```
        #[inline]
        pub fn iter(&self) -> iterator_type!(Iter<'_>) {
            Iter(self.tree.span().iter())
        }

        /// Iterates over the entries whose keys lie in `range`. Making the iterator, its `len` and its
        /// `nth` each take O(log n) at most.
        ///
        /// # Panics
        /// If the range's start is above its end, or both are the same excluded key, unless there are
        /// no entries.
        ///
        /// ```
        #[doc = given!(a: 10 'a', 20 'b', 30 'c')]
        /// assert_eq!(a.range(15..).len(), 2);
        #[doc = finds!(a.range(..30).next_back() => 20 'b')]
        /// ```
        #[track_caller]
        pub fn range<Q, R>(&self, range: R) -> iterator_type!(Range<'_>)
        where
            Q: Ord + ?Sized,
            K: Borrow<Q> + Ord,
            R: RangeBounds<Q>,
        {
            Range(
                Span::new(
                    self.tree.root(),
                    descend::ranks(self.tree.root(), &range, &Natural),
                )
                .iter(),
            )
        }

        /// Iterates over the entries at these positions, as for a page of results, in O(log n) to start.
        /// Positions past the last entry are cut off.
        ///
        /// # Panics
        /// If the start is above the end, or both are the same excluded position.
        ///
        /// ```
        #[doc = given!(a: 10 'a', 20 'b', 30 'c')]
        #[doc = finds!(a.range_at(1..50).next() => 20 'b')]
        /// assert_eq!(a.range_at(1..50).len(), 2);
        /// ```
        #[track_caller]
        pub fn range_at(&self, indexes: impl RangeBounds<usize>) -> iterator_type!(Range<'_>) {
            Range(Span::new(self.tree.root(), descend::clamp_ranks(&indexes, self.len())).iter())
        }

        /// Iterates over the run of keys for which `place` says `Equal`, in O(log n) to start. It must
        /// say `Less` for all keys before the run and `Greater` for all after, as in
        /// [`slice::binary_search_by`].
        ///
        /// ```
        #[doc = given!(a: "ant" 1, "bat" 2, "bee" 3, "cat" 4)]
        /// assert_eq!(a.range_by(|word| word[..1].cmp("b")).len(), 2);
        /// ```
        pub fn range_by(&self, mut place: impl FnMut(&K) -> Ordering) -> iterator_type!(Range<'_>) {
            let start = self.partition_point(|key| place(key).is_lt());
            let end = self.partition_point(|key| place(key).is_le());
            Range(Span::new(self.tree.root(), start..end).iter())
        }

        /// How many keys are less than `key`, present or not, in O(log n).
        ///
        /// ```
        #[doc = given!(a: 10 'a', 20 'b')]
        /// assert_eq!((a.rank(&20), a.rank(&21)), (1, 2));
        /// ```
        pub fn rank<Q: Ord + ?Sized>(&self, key: &Q) -> usize
        where
            K: Borrow<Q> + Ord,
        {
            descend::lower_rank(self.tree.root(), Bound::Included(key), &Natural)
        }

        /// The entry with `index` entries before it, in O(log n).
        ///
        /// ```
        #[doc = given!(a: 10 'a', 20 'b')]
        #[doc = finds!(a.select(1) => 20 'b')]
        /// assert_eq!(a.select(2), None);
        /// ```
        #[must_use]
pub fn select(&self, index: usize) -> Option<item!('_)> {
            self.tree.span().get(index).map(project)
        }

        /// The entry with the greatest key that is at most `key`, in O(log n).
        ///
        /// ```
        #[doc = given!(a: 10 'a', 20 'b')]
        #[doc = finds!(a.floor(&20) => 20 'b')]
        #[doc = finds!(a.floor(&19) => 10 'a')]
        /// ```
pub fn floor<Q: Ord + ?Sized>(&self, key: &Q) -> Option<item!('_)>
        where
            K: Borrow<Q> + Ord,
        {
            self.upper_bound(Bound::Included(key)).prev()
        }

        /// The entry with the least key that is at least `key`, in O(log n).
        ///
        /// ```
        #[doc = given!(a: 10 'a', 20 'b')]
        #[doc = finds!(a.ceiling(&10) => 10 'a')]
        #[doc = finds!(a.ceiling(&11) => 20 'b')]
        /// ```
pub fn ceiling<Q: Ord + ?Sized>(&self, key: &Q) -> Option<item!('_)>
        where
            K: Borrow<Q> + Ord,
        {
            self.lower_bound(Bound::Included(key)).next()
        }

        /// The entry with the greatest key below `key`, in O(log n).
        ///
        /// ```
        #[doc = given!(a: 10 'a', 20 'b')]
        #[doc = finds!(a.predecessor(&20) => 10 'a')]
        /// ```
pub fn predecessor<Q: Ord + ?Sized>(&self, key: &Q) -> Option<item!('_)>
        where
            K: Borrow<Q> + Ord,
        {
            self.upper_bound(Bound::Excluded(key)).prev()
        }

        /// The entry with the least key above `key`, in O(log n).
        ///
        /// ```
        #[doc = given!(a: 10 'a', 20 'b')]
        #[doc = finds!(a.successor(&10) => 20 'b')]
        /// ```
pub fn successor<Q: Ord + ?Sized>(&self, key: &Q) -> Option<item!('_)>
        where
            K: Borrow<Q> + Ord,
        {
            self.lower_bound(Bound::Excluded(key)).next()
        }

        /// How many keys `pred` holds for, in O(log n). It must hold for all keys up to some point,
        /// and for none after.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 4 'b', 9 'c')]
        /// assert_eq!(a.partition_point(|key| key * key < 20), 2);
        /// ```
        pub fn partition_point(&self, pred: impl FnMut(&K) -> bool) -> usize {
            descend::partition_point(self.tree.root(), pred)
        }

        /// A cursor just before the first entry of a range that starts at `bound`, in O(log n).
        ///
        /// ```
        /// use std::ops::Bound::Included;
        ///
        #[doc = given!(a: 10 'a', 20 'b')]
        #[doc = finds!(a.lower_bound(Included(&20)).peek_next() => 20 'b')]
        /// ```
        pub fn lower_bound<Q: Ord + ?Sized>(&self, bound: Bound<&Q>) -> iterator_type!(Cursor<'_>)
        where
            K: Borrow<Q> + Ord,
        {
            Cursor(crate::iter::cursor::Cursor::new(
                self.tree.root(),
                descend::lower_rank(self.tree.root(), bound, &Natural),
            ))
        }

        /// A cursor just after the last entry of a range that ends at `bound`, in O(log n).
        ///
        /// ```
        /// use std::ops::Bound::Included;
        ///
        #[doc = given!(a: 10 'a', 20 'b')]
        #[doc = finds!(a.upper_bound(Included(&10)).peek_prev() => 10 'a')]
        /// ```
        pub fn upper_bound<Q: Ord + ?Sized>(&self, bound: Bound<&Q>) -> iterator_type!(Cursor<'_>)
        where
            K: Borrow<Q> + Ord,
        {
            Cursor(crate::iter::cursor::Cursor::new(
                self.tree.root(),
                descend::upper_rank(self.tree.root(), bound, &Natural),
            ))
        }

        /// Whether the two are the very same tree, or both empty, in O(1). A clone is, until either
        /// is changed. `false` says nothing about their contents.
        ///
        /// ```
        #[doc = given!(a: 1 'a')]
        /// assert!(a.ptr_eq(&a.clone()));
        /// ```
        #[must_use]
        pub fn ptr_eq(&self, other: &Self) -> bool {
            self.tree.root().is(other.tree.root())
        }

        /// Checks the keys' order, the counts, the blocks' fill and the scheme's balance, in O(n).
        ///
        /// # Errors
        /// The first broken rule. With keys whose `Ord` is a total order that never changes, there is none.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        /// assert_eq!(a.validate(), Ok(()));
        /// ```
        pub fn validate(&self) -> Result<(), crate::InvariantError>
        where
            K: Ord,
        {
            crate::tree::validate::validate(self.tree.root(), &Natural)
        }
    };
}

/// The methods that cut and join, which need entries that are `Clone`.
macro_rules! cutting_methods {
    () => {
        /// All of `left`, then all of `right`, in O(log n): the paper's `join2`.
        ///
        /// # Panics
        /// Unless every key of `left` is less than every key of `right`.
        ///
        /// ```
        #[doc = given!(a: 1 'a')]
        #[doc = given!(b: 2 'b')]
        #[doc = concat!("let both = jointree::", face!(), "::concat(a, b);")]
        #[doc = holds!(both => 1 'a', 2 'b')]
        /// ```
        #[must_use]
        #[track_caller]
        pub fn concat(left: Self, right: Self) -> Self
        where
            K: Ord,
        {
            assert!(
                left.is_empty()
                    || right.is_empty()
                    || left.tree.span().precedes(right.tree.span(), &Natural),
                "concat: the keys of `left` are not all less than those of `right`"
            );
            Self {
                tree: crate::tree::join::join2(left.tree, right.tree),
            }
        }

        /// The entries below `key`, the one with that key, and those above, in O(log n). The parts
        /// share their nodes with `self`.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b', 3 'c')]
        /// let (below, found, above) = a.split(&2);
        /// assert!(found.is_some());
        #[doc = holds!(below => 1 'a')]
        #[doc = holds!(above => 3 'c')]
        /// ```
        #[must_use]
        pub fn split<Q: Ord + ?Sized>(&self, key: &Q) -> (Self, Option<owned!()>, Self)
        where
            K: Borrow<Q> + Ord,
        {
            let found = descend::find(self.tree.root(), key, &Natural);
            let entry = found
                .entry
                .map(|(key, value)| unpack((key.clone(), Clone::clone(value))));
            let above = found.rank + usize::from(entry.is_some());
            (
                self.slice_at(0..found.rank),
                entry,
                self.slice_at(above..self.len()),
            )
        }

        /// The first `index` entries and the rest, in O(log n). The parts share their nodes with `self`.
        ///
        /// # Panics
        /// If `index` is greater than the length.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b', 3 'c')]
        #[doc = holds!(a.split_at(2).1 => 3 'c')]
        /// ```
        #[must_use]
        #[track_caller]
        pub fn split_at(&self, index: usize) -> (Self, Self) {
            let len = self.len();
            assert!(
                index <= len,
                "split_at: the index is {index} but the length is {len}"
            );
            (self.slice_at(0..index), self.slice_at(index..len))
        }

        /// The entries whose keys lie in `range`, in O(log n). They share their nodes with `self`.
        ///
        /// # Panics
        /// When [`range`](Self::range) does.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b', 3 'c')]
        #[doc = holds!(a.slice(2..) => 2 'b', 3 'c')]
        /// ```
        #[must_use]
        #[track_caller]
        pub fn slice<Q, R>(&self, range: R) -> Self
        where
            Q: Ord + ?Sized,
            K: Borrow<Q> + Ord,
            R: RangeBounds<Q>,
        {
            let ranks = descend::ranks(self.tree.root(), &range, &Natural);
            drop(range);
            self.slice_at(ranks)
        }

        fn slice_at(&self, ranks: std::ops::Range<usize>) -> Self {
            Self {
                tree: crate::tree::split::slice(Span::new(self.tree.root(), ranks)),
            }
        }

        /// Removes the entries whose keys lie in `range`, and returns them, in O(log n).
        ///
        /// # Panics
        /// When [`range`](Self::range) does.
        ///
        /// ```
        #[doc = given!(mut a: 1 'a', 2 'b', 3 'c')]
        #[doc = holds!(a.remove_range(..3) => 1 'a', 2 'b')]
        #[doc = holds!(a => 3 'c')]
        /// ```
        #[track_caller]
        pub fn remove_range<Q, R>(&mut self, range: R) -> Self
        where
            Q: Ord + ?Sized,
            K: Borrow<Q> + Ord,
            R: RangeBounds<Q>,
        {
            let ranks = descend::ranks(self.tree.root(), &range, &Natural);
            drop(range);
            Self {
                tree: crate::tree::split::remove_range(&mut self.tree, ranks),
            }
        }

        /// Removes the entries from `key` on, and returns them, in O(log n).
        ///
        /// ```
        #[doc = given!(mut a: 1 'a', 2 'b', 3 'c')]
        #[doc = holds!(a.split_off(&2) => 2 'b', 3 'c')]
        #[doc = holds!(a => 1 'a')]
        /// ```
        pub fn split_off<Q: Ord + ?Sized>(&mut self, key: &Q) -> Self
        where
            K: Borrow<Q> + Ord,
        {
            self.remove_range((Bound::Included(key), Bound::Unbounded))
        }

        /// Moves all entries of `other` into `self`, in O(m log(n/m + 1)) for sizes m ≤ n. Of equal
        /// keys, the key of `self` stays, and in a map the value of `other`.
        ///
        /// ```
        #[doc = given!(mut a: 1 'a', 2 'b')]
        #[doc = given!(mut b: 2 'x', 3 'y')]
        /// a.append(&mut b);
        #[doc = holds!(a => 1 'a', 2 'x', 3 'y')]
        /// assert!(b.is_empty());
        /// ```
        pub fn append(&mut self, other: &mut Self)
        where
            K: Ord,
        {
            crate::algebra::append(&mut self.tree, &mut other.tree, &Natural);
        }

        /// Removes the entry with the least key, and returns it, in O(log n).
        ///
        /// ```
        #[doc = given!(mut a: 1 'a', 2 'b')]
        /// assert!(a.pop_first().is_some());
        #[doc = holds!(a => 2 'b')]
        /// ```
        pub fn pop_first(&mut self) -> Option<owned!()> {
            (!self.is_empty()).then(|| self.remove_at(0))
        }

        /// Removes the entry with the greatest key, and returns it, in O(log n).
        ///
        /// ```
        #[doc = given!(mut a: 1 'a', 2 'b')]
        /// assert!(a.pop_last().is_some());
        #[doc = holds!(a => 1 'a')]
        /// ```
        pub fn pop_last(&mut self) -> Option<owned!()> {
            Some(self.remove_at(self.len().checked_sub(1)?))
        }

        fn remove_at(&mut self, rank: usize) -> owned!() {
            let spot = position::Spot::at(self.tree.root(), rank);
            unpack(crate::edit::single::remove(&mut self.tree, spot))
        }

        /// Repacks the entries into full blocks that lie in order in memory, in O(n). Afterwards
        /// nothing is shared with any clone.
        ///
        /// ```
        #[doc = given!(mut a: 1 'a', 2 'b')]
        /// a.shrink_to_fit();
        #[doc = holds!(a => 1 'a', 2 'b')]
        /// ```
        pub fn shrink_to_fit(&mut self) {
            crate::edit::bulk::shrink_to_fit(&mut self.tree);
        }
    };
}

pub(crate) use {cutting_methods, reading_methods};
