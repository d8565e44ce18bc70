//! The merge for keys that order by their bytes. Each is cut down to the first eight bytes in which
//! the keys differ, so nearly every comparison is one of integers, and needs no branch.

use std::cmp::Ordering;

use super::lockstep;
use super::merge::{Keep, Pick};
use crate::cpu::Prefetcher;

#[derive(PartialEq, Eq)]
struct Abbreviated<'a> {
    head: u64,
    whole: &'a [u8],
}

impl Ord for Abbreviated<'_> {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        if self.head == other.head {
            self.whole.cmp(other.whole)
        } else {
            self.head.cmp(&other.head)
        }
    }
}

impl PartialOrd for Abbreviated<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The eight bytes from `start`, filled up with zeros, as a number that orders as they do.
#[inline(always)]
fn head(bytes: &[u8], start: usize) -> u64 {
    let end = bytes.len().min(start + 8);
    let last = match bytes[..end].last_chunk() {
        Some(&last) => u64::from_be_bytes(last),
        None => (bytes[..end].iter()).fold(0, |all, &byte| all << 8 | u64::from(byte)),
    };
    last.unbounded_shl(8 * (start + 8 - end).min(8) as u32)
}

/// As [`super::merge`], for two sides that are not empty.
pub(super) fn merge(
    keys: &[&[u8]],
    split: usize,
    keep: Keep,
    upcoming: &Prefetcher,
    picks: &mut Vec<Pick>,
) {
    // All the keys start with what the least and the greatest start with.
    let least = keys[0].min(keys[split]);
    let greatest = keys[split - 1].max(keys[keys.len() - 1]);
    let common = least
        .iter()
        .zip(greatest)
        .take_while(|(a, b)| a == b)
        .count();
    let abbreviated = Vec::from_iter(keys.iter().map(|&whole| Abbreviated {
        head: head(whole, common),
        whole,
    }));
    lockstep::merge(
        &Vec::from_iter(&abbreviated),
        split,
        keep,
        upcoming,
        picks,
        &crate::order::Natural,
    );
}
