//! The methods of a cursor.

macro_rules! cursor_methods {
    () => {
        /// Steps over the next entry, and returns it. At the end it stays put. It takes O(1) within
        /// a block, and O(log n) into the next.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        /// let mut cursor = a.lower_bound(std::ops::Bound::Included(&2));
        #[doc = finds!(cursor.next() => 2 'b')]
        /// assert_eq!(cursor.next(), None);
        /// ```
        #[expect(
            clippy::should_implement_trait,
            reason = "a cursor can go back, which no iterator does"
        )]
        #[inline]
pub fn next(&mut self) -> Option<item!('a)> {
            self.0.next().map(project)
        }

        /// Steps back over the entry before, and returns it. At the start it stays put. It costs as
        /// [`next`](Self::next) does.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        /// let mut cursor = a.lower_bound(std::ops::Bound::Included(&2));
        #[doc = finds!(cursor.prev() => 1 'a')]
        /// assert_eq!(cursor.prev(), None);
        /// ```
        #[inline]
pub fn prev(&mut self) -> Option<item!('a)> {
            self.0.prev().map(project)
        }

        /// The entry after the cursor, in O(log n) at most.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        #[doc = finds!(a.lower_bound(std::ops::Bound::Excluded(&1)).peek_next() => 2 'b')]
        /// ```
        #[must_use]
pub fn peek_next(&self) -> Option<item!('a)> {
            self.0.peek_next().map(project)
        }

        /// The entry before the cursor, in O(log n) at most.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        #[doc = finds!(a.lower_bound(std::ops::Bound::Excluded(&1)).peek_prev() => 1 'a')]
        /// ```
        #[must_use]
pub fn peek_prev(&self) -> Option<item!('a)> {
            self.0.peek_prev().map(project)
        }

        /// How many entries lie before the cursor, in O(1).
        ///
        /// ```
        #[doc = given!(a: 10 'a', 20 'b')]
        /// assert_eq!(a.lower_bound(std::ops::Bound::Included(&15)).index(), 1);
        /// ```
        #[must_use]
        pub fn index(&self) -> usize {
            self.0.index()
        }
    };
}

pub(crate) use cursor_methods;
