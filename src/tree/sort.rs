//! Putting a batch of entries in order. It is generic over keys and values alone, so that all
//! schemes and block sizes share one copy of each sort.

use std::mem;

use rayon::prelude::*;

use crate::kernel;
use crate::order::{Order, is_natural, is_plain_set};

/// Which of several equal keys stays. The last value always does.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Survivor {
    /// As in std's `extend`.
    FirstKey,
    /// As in std's `collect`.
    LastKey,
}

/// Stable, unless no one could tell.
pub(crate) fn sort<K, V, O: Order<K>>(entries: &mut [(K, V)], order: &O) {
    if !is_plain_set::<K, V, O>() {
        entries.sort_by(|a, b| order.compare(&a.0, &b.0));
    } else if !(is_natural::<O>() && kernel::sort_integers(entries)) {
        entries.sort_unstable_by(|a, b| order.compare(&a.0, &b.0));
    }
}

pub(crate) fn dedup<K, V, O: Order<K>>(entries: &mut Vec<(K, V)>, survivor: Survivor, order: &O) {
    entries.dedup_by(|later, kept| {
        let is_repeat = order.compare(&later.0, &kept.0).is_eq();
        if is_repeat {
            mem::swap(&mut later.1, &mut kept.1);
            if survivor == Survivor::LastKey {
                mem::swap(&mut later.0, &mut kept.0);
            }
        }
        is_repeat
    });
}

/// Sorts in parallel, and cuts into chunks of about `len` entries, with equal keys in one chunk.
pub(crate) fn sorted_chunks<K: Send, V: Send, O: Order<K> + Sync>(
    mut entries: Vec<(K, V)>,
    len: usize,
    order: &O,
) -> Vec<Vec<(K, V)>> {
    if is_plain_set::<K, V, O>() {
        entries.par_sort_unstable_by(|a, b| order.compare(&a.0, &b.0));
    } else {
        entries.par_sort_by(|a, b| order.compare(&a.0, &b.0));
    }
    let mut chunks: Vec<Vec<(K, V)>> = entries.into_par_iter().chunks(len).collect();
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
