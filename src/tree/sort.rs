//! Putting a batch of entries in order. It is generic over keys and values alone, so that all
//! schemes and block sizes share one copy of each sort.

use std::cmp::Ordering;
use std::mem;

use rayon::prelude::*;

use crate::kernel;

fn by_key<K: Ord, V>(a: &(K, V), b: &(K, V)) -> Ordering {
    a.0.cmp(&b.0)
}

/// Which of several equal keys stays. The last value always does.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Survivor {
    /// As in std's `extend`.
    FirstKey,
    /// As in std's `collect`.
    LastKey,
}

/// Stable, unless no one could tell.
pub(crate) fn sort<K: Ord, V>(entries: &mut [(K, V)]) {
    if !kernel::is_plain_set::<K, V>() {
        entries.sort_by(by_key);
    } else if !kernel::sort_integers(entries) {
        entries.sort_unstable_by(by_key);
    }
}

pub(crate) fn dedup<K: Ord, V>(entries: &mut Vec<(K, V)>, survivor: Survivor) {
    entries.dedup_by(|later, kept| {
        let is_repeat = later.0.cmp(&kept.0).is_eq();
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
pub(crate) fn sorted_chunks<K: Ord + Send, V: Send>(
    mut entries: Vec<(K, V)>,
    len: usize,
) -> Vec<Vec<(K, V)>> {
    if kernel::is_plain_set::<K, V>() {
        entries.par_sort_unstable_by(by_key);
    } else {
        entries.par_sort_by(by_key);
    }
    let mut chunks: Vec<Vec<(K, V)>> = entries.into_par_iter().chunks(len).collect();
    chunks.dedup_by(|chunk, previous| {
        let (last, _) = previous.last().expect("a chunk has an entry");
        let repeats = chunk
            .iter()
            .take_while(|(key, _)| key.cmp(last).is_eq())
            .count();
        previous.extend(chunk.drain(..repeats));
        chunk.is_empty()
    });
    chunks
}
