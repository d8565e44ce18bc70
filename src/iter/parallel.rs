//! A span as rayon's indexed parallel iterator. It splits by rank, in O(log n).

use rayon::iter::plumbing::{
    Consumer, Folder, Producer, ProducerCallback, UnindexedConsumer, bridge_producer_consumer,
};
use rayon::iter::{IndexedParallelIterator, ParallelIterator};

use crate::iter::borrowed::Iter;
use crate::node::{Forkable, Shape};
use crate::tree::fork::has_pool;
use crate::tree::span::Span;

/// Feeds the `len` items of `producer` to `consumer`: through rayon, or on this thread if rayon has no pool.
pub(crate) fn feed<P: Producer, T: Consumer<P::Item>>(
    len: usize,
    producer: P,
    consumer: T,
) -> T::Result {
    match has_pool() {
        true => bridge_producer_consumer(len, producer, consumer),
        false => producer.fold_with(consumer.into_folder()).complete(),
    }
}

/// The `min_len` for a producer. Adaptors such as `zip` drive a producer without [`feed`], so this is what stops them
/// from splitting it if rayon has no pool.
pub(crate) fn shortest_part() -> usize {
    if has_pool() { 1 } else { usize::MAX }
}

pub(crate) struct ParEntries<'a, C: Shape>(pub(crate) Span<'a, C>);

impl<'a, C: Forkable> ParallelIterator for ParEntries<'a, C> {
    type Item = (&'a C::K, &'a C::V);

    fn drive_unindexed<T: UnindexedConsumer<Self::Item>>(self, consumer: T) -> T::Result {
        self.drive(consumer)
    }

    fn opt_len(&self) -> Option<usize> {
        Some(self.0.len())
    }
}

impl<C: Forkable> IndexedParallelIterator for ParEntries<'_, C> {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn drive<T: Consumer<Self::Item>>(self, consumer: T) -> T::Result {
        feed(self.0.len(), self, consumer)
    }

    fn with_producer<T: ProducerCallback<Self::Item>>(self, callback: T) -> T::Output {
        callback.callback(self)
    }
}

impl<'a, C: Forkable> Producer for ParEntries<'a, C> {
    type Item = (&'a C::K, &'a C::V);
    type IntoIter = Iter<'a, C>;

    fn into_iter(self) -> Iter<'a, C> {
        self.0.iter()
    }

    fn min_len(&self) -> usize {
        shortest_part()
    }

    fn split_at(self, index: usize) -> (Self, Self) {
        (
            Self(self.0.slice(0..index)),
            Self(self.0.slice(index..self.0.len())),
        )
    }

    fn fold_with<F: Folder<Self::Item>>(self, folder: F) -> F {
        self.0.iter().fold_runs(folder, |folder, run| {
            if folder.full() {
                folder
            } else {
                folder.consume_iter(run)
            }
        })
    }
}
