//! Putting a batch of entries in order. It is generic over keys and values alone, so that all
//! schemes and block sizes share one copy of each sort.

use std::mem;

use rayon::prelude::*;

use crate::kernel;
pub(crate) use crate::kernel::{Survivor, dedup};
use crate::order::{Order, is_plain_set};
use crate::tree::fork::in_pool;

/// Puts `entries` in order, and leaves one of each key.
pub(crate) fn sort<K, V, O: Order<K>>(entries: &mut Vec<(K, V)>, survivor: Survivor, order: &O) {
    *entries = kernel::sort(mem::take(entries), survivor, order).into_vec();
}

/// Sorts in parallel, and cuts into chunks of about `len` entries, with equal keys in one chunk.
pub(crate) fn sorted_chunks<K: Send, V: Send, O: Order<K> + Sync>(
    mut entries: Vec<(K, V)>,
    len: usize,
    order: &O,
) -> Vec<Vec<(K, V)>> {
    let mut chunks: Vec<Vec<(K, V)>> = in_pool(|| {
        if is_plain_set::<K, V, O>() {
            entries.par_sort_unstable_by(|a, b| order.compare(&a.0, &b.0));
        } else {
            entries.par_sort_by(|a, b| order.compare(&a.0, &b.0));
        }
        entries.into_par_iter().chunks(len).collect()
    });
    chunks.dedup_by(|chunk, previous| {
        let (last, _) = previous.last().expect("a chunk has an entry");
        let repeats = chunk
            .iter()
            .take_while(|(key, _)| order.compare(key, last).is_eq())
            .count();
        previous.extend(chunk.drain(..repeats));
        chunk.is_empty()
    });
    chunks
}
