//! What `Debug` prints for a set and for its iterators. A set of a few bytes can hold billions of keys,
//! so neither the text nor the time may grow with their number.

use std::fmt;
use std::ops::Range;

use super::key::before;
use super::{Int, IntSet};

/// The keys after this many runs are only counted.
const SHOWN_RUNS: usize = 20;

/// Consecutive keys are shown as a range. After 20 keys or ranges, it says how many keys are left.
///
/// ```
/// let mut set = jointree::IntSet::<u32>::from([1, 3]);
/// set.insert_range(10..10_000_000);
/// assert_eq!(format!("{set:?}"), "{1, 3, 10..=9999999}");
/// ```
impl<T: Int> fmt::Debug for IntSet<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(items(self, 0..self.len())).finish()
    }
}

pub(super) enum Item<T> {
    Run { first: T, last: T },
    More(u64),
}

impl<T: Int> fmt::Debug for Item<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Run { first, last } if first == last => first.fmt(f),
            Self::Run { first, last } => (first..=last).fmt(f),
            Self::More(keys) => write!(f, "and {keys} more"),
        }
    }
}

/// What is shown of the keys at `indexes`, which must all be positions in `set`.
pub(super) fn items<T: Int>(set: &IntSet<T>, mut indexes: Range<u64>) -> Vec<Item<T>> {
    let mut items = Vec::new();
    while !indexes.is_empty() && items.len() < SHOWN_RUNS {
        let first = set
            .select(indexes.start)
            .expect("the position is in the set");
        let end_of_run = set
            .next_absent(first)
            .and_then(before)
            .unwrap_or(T::GREATEST);
        let more = (end_of_run.into() - first.into()).min(indexes.end - indexes.start - 1);
        let last = T::truncate(first.into() + more);
        items.push(Item::Run { first, last });
        indexes.start += more + 1;
    }
    items.extend((!indexes.is_empty()).then(|| Item::More(indexes.end - indexes.start)));
    items
}
