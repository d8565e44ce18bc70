//! rayon's traits.

use std::fmt;
use std::ops::{Range, RangeBounds};

use rayon::iter::plumbing::{Consumer, Producer, ProducerCallback, UnindexedConsumer};
use rayon::prelude::*;

use super::{Int, IntSet, IntoIter, debug};
use crate::iter::parallel::{feed, shortest_part};
use crate::kernel::Keep;

/// A parallel iterator over the keys of an [`IntSet`], or a range of them. It holds a snapshot, and
/// splits by position in O(1).
///
/// ```
/// use rayon::prelude::*;
///
/// let set: jointree::IntSet<u64> = (1..=100_u64).into_par_iter().collect();
/// assert_eq!(set.par_iter().sum::<u64>(), 5050);
/// ```
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct ParIter<T: Int>(Part<T>);

impl<T: Int> fmt::Debug for ParIter<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items = debug::items(&self.0.set, self.0.indexes.clone());
        f.debug_list().entries(items).finish()
    }
}

/// The keys of `set` at these positions.
#[derive(Clone)]
struct Part<T: Int> {
    set: IntSet<T>,
    indexes: Range<u64>,
}

impl<T: Int> IntSet<T> {
    /// As [`range`](Self::range), in parallel.
    ///
    /// # Panics
    /// When `range` does.
    #[track_caller]
    pub fn par_range(&self, range: impl RangeBounds<T>) -> ParIter<T> {
        let ends = self.ends(range);
        let start = ends.map_or(0, |(first, _)| self.rank(first));
        ParIter(Part {
            set: self.clone(),
            indexes: start..start + self.len_between(ends),
        })
    }
}

impl<T: Int> Producer for Part<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(self) -> IntoIter<T> {
        let ends = self.set.ends_at(self.indexes);
        IntoIter::new(self.set, ends)
    }

    fn min_len(&self) -> usize {
        shortest_part()
    }

    fn split_at(self, index: usize) -> (Self, Self) {
        let Self { set, indexes } = self;
        let middle = indexes.start + index as u64;
        (
            Self {
                set: set.clone(),
                indexes: indexes.start..middle,
            },
            Self {
                set,
                indexes: middle..indexes.end,
            },
        )
    }
}

impl<T: Int> ParallelIterator for ParIter<T> {
    type Item = T;

    fn drive_unindexed<C: UnindexedConsumer<T>>(self, consumer: C) -> C::Result {
        self.drive(consumer)
    }

    fn opt_len(&self) -> Option<usize> {
        Some(self.len())
    }
}

impl<T: Int> IndexedParallelIterator for ParIter<T> {
    fn len(&self) -> usize {
        let len = self.0.indexes.end - self.0.indexes.start;
        len.try_into()
            .expect("jointree: the iterator has more than usize::MAX keys")
    }

    fn drive<C: Consumer<T>>(self, consumer: C) -> C::Result {
        feed(self.len(), self.0, consumer)
    }

    fn with_producer<B: ProducerCallback<T>>(self, callback: B) -> B::Output {
        callback.callback(self.0)
    }
}

impl<T: Int> IntoParallelIterator for &IntSet<T> {
    type Item = T;
    type Iter = ParIter<T>;

    fn into_par_iter(self) -> ParIter<T> {
        self.par_range(..)
    }
}

impl<T: Int> IntoParallelIterator for IntSet<T> {
    type Item = T;
    type Iter = ParIter<T>;

    fn into_par_iter(self) -> ParIter<T> {
        self.par_range(..)
    }
}

impl<T: Int> FromParallelIterator<T> for IntSet<T> {
    fn from_par_iter<I: IntoParallelIterator<Item = T>>(keys: I) -> Self {
        // Each task compresses its keys as they come, so the input is never held whole.
        let add = |(mut set, mut batch, mut room): (Self, Vec<T>, usize), key| {
            batch.push(key);
            if batch.len() > room {
                set.assign(Keep::UNION, &batch.drain(..).collect());
                room = set.batch_len();
            }
            (set, batch, room)
        };
        let finish = |(mut set, batch, _): (Self, Vec<T>, usize)| {
            set.extend(batch);
            set
        };
        let parts = keys.into_par_iter().fold(Default::default, add).map(finish);
        parts.reduce(Self::new, |left, right| left.union(&right))
    }
}

impl<T: Int> ParallelExtend<T> for IntSet<T> {
    fn par_extend<I: IntoParallelIterator<Item = T>>(&mut self, keys: I) {
        *self = self.union(&Self::from_par_iter(keys));
    }
}

impl<'a, T: Int> ParallelExtend<&'a T> for IntSet<T> {
    fn par_extend<I: IntoParallelIterator<Item = &'a T>>(&mut self, keys: I) {
        self.par_extend(keys.into_par_iter().copied());
    }
}
