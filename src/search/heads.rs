//! The search for a string key in one slot, by the heads that the slot keeps.

use std::cmp::Ordering;
use std::ops::Range;

use super::key::Absent;
use crate::cpu;
use crate::kernel::{self, count_below};
use crate::node::{Heads, Run, Shape, bytes};
use crate::order::{head, is_text_type};

/// Searches `run`, the entries of a slot that holds up to `most`, for `key`.
///
/// On entry, every key in the slot's subtree starts with the first `known` bytes of `key`. On return, the
/// same holds of the child that the result names. If the keys are pairs, `key` is the pair's string, and
/// `probe` decides between pairs whose strings are equal.
#[inline(always)]
pub(super) fn search<C: Shape>(
    (run, Heads { prefix, heads }, most): (Run<'_, C>, Heads<'_>, usize),
    key: &[u8],
    known: &mut usize,
    absent: Absent,
    probe: impl Fn(&C::K) -> Ordering,
) -> Result<usize, usize> {
    let keys = run.keys();
    let ties = equal_range(heads, (head(key, prefix) >> 32) as u32, most);
    if ties.is_empty() && absent == Absent::Anywhere {
        return Err(0);
    }
    // Prefetch the bytes of all the tied keys, or each step of the search among them would wait for its own miss.
    let tied = &keys[ties.clone()];
    for other in tied {
        cpu::prefetch(bytes(other).as_ptr().wrapping_add(prefix + 8), 1);
    }
    cpu::prefetch(run.values().as_ptr().wrapping_add(ties.start), 1);
    // The heads mean nothing if `key` lacks the slot's prefix, so check that. Any key of the slot has the
    // prefix, and a tied one will be read anyway.
    if prefix > *known
        && let Some(witness) = tied.first().or(keys.first())
    {
        match within(bytes(witness), *known..prefix).cmp(within(key, *known..prefix)) {
            Ordering::Greater => return Err(0),
            Ordering::Less => return Err(keys.len()),
            Ordering::Equal => {}
        }
    }
    let start = prefix + size_of::<u32>();
    let next = head(key, start);
    let among_ties = kernel::search(
        tied,
        #[inline(always)]
        |other| match compare_from(bytes(other), (key, next), start) {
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

/// The bytes at these `places`, cut short where `bytes` ends.
#[inline(always)]
fn within(bytes: &[u8], places: Range<usize>) -> &[u8] {
    let bytes = &bytes[..places.end.min(bytes.len())];
    &bytes[places.start.min(bytes.len())..]
}

/// How `other` compares with `key`, given that they agree up to `start` when both are padded with zeros.
/// `ours` is `head(key, start)`.
#[inline(always)]
fn compare_from(other: &[u8], (key, ours): (&[u8], u64), start: usize) -> Ordering {
    let theirs = head(other, start);
    if theirs != ours {
        return theirs.cmp(&ours);
    }
    match (other.get(start + 8..), key.get(start + 8..)) {
        (Some(theirs @ [_, ..]), Some(ours @ [_, ..])) => theirs.cmp(ours),
        _ => other.len().cmp(&key.len()),
    }
}

/// The indexes of those `heads` that equal `head`, or an empty range where it would go. The heads ascend,
/// and there are at most `most`.
#[inline(always)]
fn equal_range(heads: &[u32], head: u32, most: usize) -> Range<usize> {
    let start = count_below(heads, most, |&other| other < head);
    match heads.get(start + 1) == Some(&head) {
        true => start..count_below(heads, most, |&other| other <= head).max(start),
        false => start..start + usize::from(heads.get(start) == Some(&head)),
    }
}
