//! The paper's `build`: a tree from a list of entries.

use rayon::prelude::*;

use super::builder::Builder;
use super::fork::{GRAIN, fork, in_pool, should_fork};
use super::join::join2;
use crate::error::NotSorted;
use crate::kernel::{self, Survivor};
use crate::node::summary::Summary;
use crate::node::{Edit, Entry, Forkable, Fresh, Shape, Tree, capacity};
use crate::order::Order;

pub(crate) fn from_ascending<C: Shape<S: Summary<C::K, C::V>>>(
    entries: impl IntoIterator<Item = Entry<C>, IntoIter: ExactSizeIterator>,
) -> Tree<Fresh<C>> {
    let entries = entries.into_iter();
    let mut builder = Builder::<Fresh<C>>::exactly(entries.len());
    builder.extend(entries);
    builder.finish_exact()
}

/// [`from_ascending`], in parallel.
pub(crate) fn par_from_ascending<C: Edit + Forkable>(entries: Vec<Entry<C>>) -> Tree<C> {
    fn of_chunks<C: Edit + Forkable>(chunks: &mut [Vec<Entry<C>>]) -> Tree<C> {
        if let [chunk] = chunks {
            return from_ascending(std::mem::take(chunk)).finish();
        }
        let (low, high) = chunks.split_at_mut(chunks.len() / 2);
        let (low, high) = fork(usize::MAX, || of_chunks(low), || of_chunks(high));
        join2(low, high)
    }
    match should_fork(entries.len()) {
        true => of_chunks(&mut in_pool(|| {
            entries.into_par_iter().chunks(GRAIN).collect::<Vec<_>>()
        })),
        false => from_ascending(entries).finish(),
    }
}

/// A tree of `entries`, in any order.
pub(crate) fn build<C: Shape<S: Summary<C::K, C::V>>, O: Order<C::K>>(
    entries: Vec<Entry<C>>,
    survivor: Survivor,
    order: &O,
) -> Tree<C> {
    from_ascending(kernel::sort(entries, survivor, order)).finish()
}

/// Collects `entries` in memory that grows with the number of distinct keys, however often they repeat. To
/// that end it sorts the buffer now and then and drops the repeats, so the result is only partly sorted.
pub(crate) fn buffer<K, V, O: Order<K>>(
    mut entries: impl Iterator<Item = (K, V)>,
    survivor: Survivor,
    order: &O,
) -> Vec<(K, V)> {
    /// The factor by which the buffer grows between sorts. The larger it is, the less is wasted on input
    /// without repeats.
    const GROWTH: usize = 8;
    let least = ((32 << 10) / size_of::<(K, V)>().max(1)).max(GROWTH);
    let mut buffer = Vec::new();
    loop {
        // If the input's length is known, the limits are that length divided by powers of `GROWTH`. So the
        // last sort here covers only a small part of the input.
        let most = buffer.len().saturating_mul(GROWTH).max(least);
        let mut limit = buffer.len().saturating_add(entries.size_hint().0);
        while limit > most.saturating_mul(2) {
            limit /= GROWTH;
        }
        let limit = limit.saturating_add(1).max(most / 2);
        buffer.extend(entries.by_ref().take(limit - buffer.len()));
        if buffer.len() < limit {
            return buffer;
        }
        if !buffer.is_sorted_by(|a, b| order.compare(&a.0, &b.0).is_lt()) {
            buffer = kernel::sort(buffer, survivor, order).into_vec();
        }
    }
}

/// A tree of strictly ascending `entries`, in O(n), with a few blocks' worth of scratch space.
pub(crate) fn from_sorted<C: Shape<S: Summary<C::K, C::V>>, O: Order<C::K>>(
    entries: impl IntoIterator<Item = Entry<C>>,
    order: &O,
) -> Result<Tree<C>, NotSorted> {
    let (mut builder, mut waiting) = (
        Builder::<Fresh<C>>::at_most(usize::MAX),
        Vec::<Entry<C>>::new(),
    );
    let mut flushed = false;
    for (index, entry) in entries.into_iter().enumerate() {
        if waiting
            .last()
            .is_some_and(|(last, _)| order.compare(last, &entry.0).is_ge())
        {
            return Err(NotSorted { index });
        }
        if waiting.len() > 4 * capacity::<C>() {
            builder.extend(waiting.drain(..));
            flushed = true;
        }
        waiting.push(entry);
    }
    if !flushed {
        return Ok(from_ascending(waiting).finish());
    }
    builder.extend(waiting.into_iter());
    Ok(builder.finish().finish())
}
