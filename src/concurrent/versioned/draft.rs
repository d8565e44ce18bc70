//! Transactions that hold no lock until they commit.

use std::fmt;
use std::ops::{Deref, DerefMut};

use super::guard::Version;
use super::index::Versioned;
use crate::error::Conflict;
use crate::tree::fork::sequential;

impl<T: Clone + Send + Sync + 'static> Versioned<T> {
    /// Starts a transaction on a clone of the latest version, in O(1). It holds no lock, so it may
    /// take long and may fork. Dropping it aborts.
    ///
    /// Beside a busy writer, [`Draft::commit`] may fail however often it is tried. To be sure of
    /// finishing, call [`Draft::commit_or_merge`], or [`update_parallel`](Self::update_parallel).
    ///
    /// ```
    /// use jointree::{Set, Versioned};
    ///
    /// let index = Versioned::new(Set::from([1]));
    /// let mut draft = index.begin();
    /// draft.insert(2);
    /// assert_eq!(index.read().len(), 1);
    /// assert_eq!(draft.commit(), Ok(1));
    /// ```
    pub fn begin(&self) -> Draft<'_, T> {
        let base = Version::clone(&self.current.read());
        Draft {
            index: self,
            value: base.value.clone(),
            base,
        }
    }
}

/// A private clone of an index's version, from [`Versioned::begin`], to edit and then commit.
#[must_use = "a draft that is dropped is aborted"]
pub struct Draft<'a, T> {
    index: &'a Versioned<T>,
    base: Version<T>,
    value: T,
}

impl<T: Clone + Send + Sync + 'static> Draft<'_, T> {
    /// Publishes the draft, and returns its version's number. It locks only for that moment.
    ///
    /// # Errors
    /// [`Conflict`] if another commit came after the draft began. Then nothing is published.
    ///
    /// # Panics
    /// Inside an [`update`](Versioned::update) of the same index.
    ///
    /// ```
    /// let index = jointree::Versioned::new(0);
    /// let (mut first, second) = (index.begin(), index.begin());
    /// *first += 1;
    /// assert_eq!(first.commit(), Ok(1));
    /// assert!(second.commit().is_err());
    /// ```
    #[track_caller]
    pub fn commit(self) -> Result<u64, Conflict> {
        let turn = self.index.wait_for_turn();
        if turn.number != self.base.number {
            return Err(Conflict {
                began_at: self.base.number,
                latest: turn.number,
            });
        }
        Ok(self.index.publish(turn, self.value))
    }

    /// Publishes the draft, or, if another commit came first, `merge(base, mine, latest)`. It returns
    /// the new version's number, and never has to be tried again.
    ///
    /// `base` is the version that the draft began from. `merge` runs at most once, under the writer
    /// lock, by the rules of [`update`](Versioned::update). The cost is that of `merge`.
    ///
    /// A merge sees what the draft wrote, not what it read, so it allows *write skew*: two drafts
    /// that each check a rule and then edit different keys may both commit, and break the rule
    /// together. Check such a rule again in `merge`, or use `update`, which allows no skew.
    ///
    /// # Errors
    /// The error that `merge` returns. Then nothing is published.
    ///
    /// # Panics
    /// Inside an update of the same index, or if `merge` writes to it.
    ///
    /// ```
    /// let visits = jointree::Versioned::new(10);
    /// let mut draft = visits.begin();
    /// *draft += 1;
    /// visits.update(|visits| *visits += 5);
    /// let merged = draft.commit_or_merge(|base, mine, latest| Ok::<_, ()>(latest + mine - base));
    /// assert_eq!((merged, *visits.read()), (Ok(2), 16));
    /// ```
    #[track_caller]
    pub fn commit_or_merge<E>(
        self,
        merge: impl FnOnce(&T, T, &T) -> Result<T, E>,
    ) -> Result<u64, E> {
        let Self { index, base, value } = self;
        let turn = index.wait_for_turn();
        let value = if turn.number == base.number {
            value
        } else {
            index.under_lock(|| sequential(|| merge(&base.value, value, &turn.value)))?
        };
        Ok(index.publish(turn, value))
    }
}

impl<T> Deref for Draft<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Draft<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T: fmt::Debug> fmt::Debug for Draft<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Draft")
            .field("began_at", &self.base.number)
            .field("value", &self.value)
            .finish()
    }
}
