//! The crate's error types.

use std::error::Error;
use std::fmt;

/// The input of `from_sorted_iter` was not strictly ascending.
///
/// ```
/// let error = jointree::Set::from_sorted_iter([1, 2, 2]).unwrap_err();
/// assert_eq!(error.index(), 2);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NotSorted {
    pub(crate) index: usize,
}

impl NotSorted {
    /// The position, from 0, of the first key that is not greater than the one before it.
    pub fn index(&self) -> usize {
        self.index
    }
}

impl fmt::Display for NotSorted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the key at index {} is not greater than the one before it",
            self.index
        )
    }
}

impl Error for NotSorted {}

/// A cursor was asked to insert a key that does not lie strictly between its two neighbours.
///
/// ```
/// let mut set = jointree::Set::from([1]);
/// let error = set.lower_bound_mut(std::ops::Bound::Unbounded).insert_after(2).unwrap_err();
/// assert_eq!(error, jointree::set::UnorderedKeyError {});
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnorderedKeyError {}

impl fmt::Display for UnorderedKeyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the key does not lie strictly between the cursor's neighbours")
    }
}

impl Error for UnorderedKeyError {}

/// What `validate` found wrong with a collection. Its message names the broken rule.
///
/// ```
/// use std::cell::Cell;
///
/// let set = jointree::Set::from([Cell::new(1), Cell::new(2)]);
/// set.first().unwrap().set(3);
/// assert!(set.validate().unwrap_err().to_string().contains("order"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InvariantError {
    pub(crate) rule: &'static str,
    pub(crate) rank: usize,
}

impl fmt::Display for InvariantError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, at the entry of rank {}", self.rule, self.rank)
    }
}

impl Error for InvariantError {}

/// A [`Draft`](crate::Draft) was not committed, because another commit came first.
///
/// ```
/// let index = jointree::Versioned::new(0);
/// let draft = index.begin();
/// index.update(|value| *value += 1);
/// let conflict = draft.commit().unwrap_err();
/// assert_eq!((conflict.began_at(), conflict.latest()), (0, 1));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub(crate) began_at: u64,
    pub(crate) latest: u64,
}

impl Conflict {
    /// The number of the version that the draft began from.
    pub fn began_at(&self) -> u64 {
        self.began_at
    }

    /// The number of the latest version, when the commit was refused.
    pub fn latest(&self) -> u64 {
        self.latest
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { began_at, latest } = self;
        write!(
            f,
            "the draft began at version {began_at}, but the index has reached {latest}"
        )
    }
}

impl Error for Conflict {}
