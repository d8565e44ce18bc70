//! A span as rayon's indexed parallel iterator. It splits by rank, in O(log n).

use rayon::iter::plumbing::{
    Consumer, Folder, Producer, ProducerCallback, UnindexedConsumer, bridge,
};
use rayon::iter::{IndexedParallelIterator, ParallelIterator};

use crate::iter::borrowed::Iter;
use crate::node::{Forkable, Shape};
use crate::tree::span::Span;

pub(crate) struct ParEntries<'a, C: Shape>(pub(crate) Span<'a, C>);

impl<'a, C: Forkable> ParallelIterator for ParEntries<'a, C> {
    type Item = (&'a C::K, &'a C::V);

    fn drive_unindexed<T: UnindexedConsumer<Self::Item>>(self, consumer: T) -> T::Result {
        bridge(self, consumer)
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
        bridge(self, consumer)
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
