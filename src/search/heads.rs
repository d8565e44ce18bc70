//! The search for a string key, by the heads that nodes and blocks keep.
//!
//! It skips each subtree's prefix unchecked, and checks once, at the end, that the key has the last of
//! those prefixes, which includes all the others. A key that lacks it is absent, though its gap must then
//! be sought by whole keys.

use std::cmp::Ordering;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::bisect::{Absent, by_probe, prefetch_block};
use crate::cpu;
use crate::node::{BlockHeads, Descend, NodeHead, Shape, bytes, capacity};
use crate::order::{Padded, head};

#[inline]
pub(super) fn by_heads<C: Shape>(
    way: &mut impl Descend<C>,
    key: &[u8],
    absent: Absent,
) -> Result<usize, usize> {
    let mut spare = [0; 8];
    let padded = Padded::new(key, &mut spare);
    way.descend(
        true,
        #[inline(always)]
        |node, _| {
            let head = node.head();
            match head.compare(padded.head(head.prefix())) {
                Ordering::Equal => compare_from(
                    bytes(&node.key),
                    (key, padded),
                    head.prefix() + NodeHead::BYTES,
                ),
                ordering => ordering,
            }
        },
    );
    let end = way.end();
    let (place, prefix, witness) = if let Some(node) = end.node() {
        (Ok(0), node.head().prefix(), Some(&node.key))
    } else {
        prefetch_block(way);
        let (Some(BlockHeads { prefix, heads }), run) = (end.heads(), end.run()) else {
            return by_whole_keys(way, key);
        };
        let ties = equal_range(heads, (padded.head(prefix) >> 32) as u32, capacity::<C>());
        cpu::prefetch(run.values().as_ptr().wrapping_add(ties.start), 1);
        // The steps among these would each wait for one key's memory.
        let tied = &run.keys()[ties.clone()];
        tied.iter()
            .for_each(|other| cpu::prefetch(bytes(other).as_ptr().wrapping_add(prefix + 8), 1));
        let place = tied
            .binary_search_by(
                #[inline(always)]
                |other| compare_from(bytes(other), (key, padded), prefix + size_of::<u32>()),
            )
            .map(|index| ties.start + index)
            .map_err(|index| ties.start + index);
        let (Ok(index) | Err(index)) = place;
        (
            place,
            prefix,
            run.keys().get(index.min(ties.end.max(1) - 1)),
        )
    };
    let has_prefix = |other| prefix == 0 || bytes(other).get(..prefix) == key.get(..prefix);
    match absent {
        Absent::Anywhere if place.is_ok() && witness.is_some_and(has_prefix) => place,
        Absent::Anywhere => Err(0),
        Absent::InItsGap if witness.is_some_and(has_prefix) => place,
        Absent::InItsGap => by_whole_keys(way, key),
    }
}

/// How `other` compares with `key`, given that they agree up to `start`, each filled up with zeros.
#[inline(always)]
fn compare_from(other: &[u8], (key, padded): (&[u8], Padded<'_>), start: usize) -> Ordering {
    let (theirs, ours) = (head(other, start), padded.head(start));
    if theirs != ours {
        return theirs.cmp(&ours);
    }
    match (other.get(start + 8..), key.get(start + 8..)) {
        (Some(theirs @ [_, ..]), Some(ours @ [_, ..])) => theirs.cmp(ours),
        _ => other.len().cmp(&key.len()),
    }
}

/// Where `head` stands among up to `most` ascending `heads`. The number of steps depends on `most`
/// alone, so no branch is mispredicted.
#[inline(always)]
fn equal_range(heads: &[u32], head: u32, most: usize) -> Range<usize> {
    let Some(last) = heads.len().checked_sub(1) else {
        return 0..0;
    };
    let (mut start, mut end, mut size) = (0, 0, heads.len());
    for _ in 0..most.next_power_of_two().ilog2() {
        let half = size / 2;
        let (low, high) = (start + half, end + half);
        start = select_unpredictable(heads[low] < head, low, start);
        end = select_unpredictable(heads[high] <= head, high, end);
        size -= half;
    }
    let start = start + usize::from(heads[start.min(last)] < head);
    start..(end + usize::from(heads[end.min(last)] <= head)).max(start)
}

#[inline(never)]
fn by_whole_keys<C: Shape>(way: &mut impl Descend<C>, key: &[u8]) -> Result<usize, usize> {
    by_probe(way, |other| bytes(other).cmp(key))
}
