//! The search for a string key in one slot, by the heads that it keeps.

use std::cmp::Ordering;
use std::ops::Range;

use super::key::Absent;
use crate::cpu;
use crate::kernel::{self, count_below};
use crate::node::{Heads, Run, Shape, bytes};
use crate::order::{Padded, head, is_text_type};

/// Searches `run`, a slot of up to `most` entries, for `key`. The first `known` bytes of `key` are those of
/// every key in the slot's subtree; afterwards, of every key in the child that the answer names.
/// Of a pair, `key` is the string, and `probe` decides between equal ones.
#[inline(always)]
pub(super) fn search<C: Shape>(
    (run, Heads { prefix, heads }, most): (Run<'_, C>, Heads<'_>, usize),
    key: &[u8],
    known: &mut usize,
    absent: Absent,
    probe: impl Fn(&C::K) -> Ordering,
) -> Result<usize, usize> {
    let (keys, mut spare) = (run.keys(), [0; 8]);
    let padded = Padded::new(key, &mut spare);
    let ties = equal_range(heads, (padded.head(prefix) >> 32) as u32, most);
    if ties.is_empty() && absent == Absent::Anywhere {
        return Err(0);
    }
    // The steps among these would each wait for one key's memory.
    let tied = &keys[ties.clone()];
    for other in tied {
        cpu::prefetch(bytes(other).as_ptr().wrapping_add(prefix + 8), 1);
    }
    cpu::prefetch(run.values().as_ptr().wrapping_add(ties.start), 1);
    // The heads tell nothing of a key that lacks the prefix. Any key shows it, and best one that is read anyway.
    if prefix > *known
        && let Some(witness) = tied.first().or(keys.first())
    {
        match compare_prefixes(bytes(witness), (key, padded), *known..prefix) {
            Ordering::Greater => return Err(0),
            Ordering::Less => return Err(keys.len()),
            Ordering::Equal => {}
        }
    }
    let among_ties = kernel::search(
        tied,
        #[inline(always)]
        |other| match compare_from(bytes(other), (key, padded), prefix + size_of::<u32>()) {
            Ordering::Equal if !is_text_type::<C::K>() => probe(other),
            ordering => ordering,
        },
    );
    let index = ties.start + among_ties.unwrap_or_else(|index| index);
    if let Some([below, above]) = heads.get(index.wrapping_sub(1)..index + 1) {
        *known = key
            .len()
            .min(prefix + (below ^ above).leading_zeros() as usize / 8);
    }
    if among_ties.is_ok() {
        Ok(index)
    } else {
        Err(index)
    }
}

/// How these `places` of `other`, which has them all, compare with those of `key`, which may not.
#[inline(always)]
fn compare_prefixes(
    other: &[u8],
    (key, padded): (&[u8], Padded<'_>),
    places: Range<usize>,
) -> Ordering {
    for start in places.clone().step_by(8) {
        let unwanted = 8 * (start + 8).saturating_sub(places.end) as u32;
        let (theirs, ours) = (
            head(other, start) >> unwanted,
            padded.head(start) >> unwanted,
        );
        if theirs != ours {
            return theirs.cmp(&ours);
        }
    }
    places.end.cmp(&key.len().min(places.end))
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

/// Where `head` stands among up to `most` ascending `heads`.
#[inline(always)]
fn equal_range(heads: &[u32], head: u32, most: usize) -> Range<usize> {
    let start = count_below(heads, most, |&other| other < head);
    start..count_below(heads, most, |&other| other <= head).max(start)
}
