//! A place between two keys, which moves either way.

use std::fmt;
use std::ops::Bound;

use super::{Int, IntSet};

impl<T: Int> IntSet<T> {
    /// A cursor just before the first key of a range that starts at `bound`, in O(log c).
    ///
    /// ```
    /// use std::ops::Bound::Included;
    ///
    /// let set = jointree::IntSet::<u32>::from([1, 5, 9]);
    /// let mut cursor = set.lower_bound(Included(5));
    /// assert_eq!((cursor.peek_prev(), cursor.next(), cursor.index()), (Some(1), Some(5), 2));
    /// ```
    #[must_use]
    pub fn lower_bound(&self, bound: Bound<T>) -> Cursor<'_, T> {
        let next = match bound {
            Bound::Included(key) => self.ceiling(key),
            Bound::Excluded(key) => self.successor(key),
            Bound::Unbounded => self.first(),
        };
        Cursor { set: self, next }
    }

    /// A cursor just after the last key of a range that ends at `bound`, in O(log c).
    #[must_use]
    pub fn upper_bound(&self, bound: Bound<T>) -> Cursor<'_, T> {
        match bound {
            Bound::Included(key) => self.lower_bound(Bound::Excluded(key)),
            Bound::Excluded(key) => self.lower_bound(Bound::Included(key)),
            Bound::Unbounded => Cursor {
                set: self,
                next: None,
            },
        }
    }
}

/// A place between two keys of an [`IntSet`], or at one end. Every call takes O(log c) at most. To go in one direction
/// only, [`Iter`](super::Iter) is quicker.
#[derive(Clone, Copy)]
pub struct Cursor<'a, T> {
    set: &'a IntSet<T>,
    next: Option<T>,
}

impl<T: Int> Cursor<'_, T> {
    /// Steps over the next key, and returns it.
    #[allow(clippy::should_implement_trait)] // std's cursors are not iterators either.
    pub fn next(&mut self) -> Option<T> {
        let key = self.next?;
        self.next = self.set.successor(key);
        Some(key)
    }

    /// Steps back over the previous key, and returns it.
    pub fn prev(&mut self) -> Option<T> {
        self.next = Some(self.peek_prev()?);
        self.next
    }

    /// The key after the cursor.
    #[must_use]
    pub fn peek_next(&self) -> Option<T> {
        self.next
    }

    /// The key before the cursor.
    #[must_use]
    pub fn peek_prev(&self) -> Option<T> {
        self.next
            .map_or_else(|| self.set.last(), |key| self.set.predecessor(key))
    }

    /// Moves, forward or back, to the gap before the first key that is at least `key`.
    pub fn seek(&mut self, key: T) {
        self.next = self.set.ceiling(key);
    }

    /// How many keys lie before the cursor.
    #[must_use]
    pub fn index(&self) -> u64 {
        self.next.map_or(self.set.len(), |key| self.set.rank(key))
    }
}

impl<T: Int> fmt::Debug for Cursor<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cursor")
            .field("prev", &self.peek_prev())
            .field("next", &self.next)
            .finish()
    }
}
