//! Kernels on ascending arrays of at most [`MOST_KEYS`](super::MOST_KEYS) keys.

use std::ops::Range;

pub(crate) use super::search::locate;
use super::{KeyBuffer, Run, vectorised};
use crate::kernel::{Buffer, Keep, Memory};

/// Past this ratio of lengths, a search for each key of the shorter side beats a merge.
const SKEW: usize = 32;

#[inline]
pub(crate) fn contains(keys: &[u16], key: u16) -> bool {
    keys.get(locate(keys, key).min(keys.len().saturating_sub(1))) == Some(&key)
}

/// How many keys are not above `key`.
#[inline(always)]
pub(crate) fn locate_after(keys: &[u16], key: u16) -> usize {
    (key.checked_add(1)).map_or(keys.len(), |next| locate(keys, next))
}

/// The indexes of the keys that lie in `range`.
#[inline(always)]
pub(crate) fn within(keys: &[u16], range: Run) -> Range<usize> {
    let start = match keys.last() {
        Some(&last) if last < range.first => return keys.len()..keys.len(),
        _ if range.first == 0 => 0,
        _ => locate(keys, range.first),
    };
    // The keys are distinct, so at most `range.len()` of them lie in the range.
    let candidates = &keys[start..keys.len().min(start + range.len())];
    let count = match *candidates {
        [key] => usize::from(key <= range.last),
        _ => locate_after(candidates, range.last),
    };
    start..start + count
}

/// How many keys, from the first on, are consecutive.
#[inline]
pub(crate) fn first_run_len(keys: &[u16]) -> usize {
    let joined = keys.windows(2).take_while(|pair| pair[1] - pair[0] == 1);
    keys.len().min(1) + joined.count()
}

/// Appends the keys that `keep` keeps.
pub(crate) fn combine(keep: Keep, left: &[u16], right: &[u16], out: &mut KeyBuffer) {
    if left.len() * SKEW < right.len() {
        return search_each(keep, left, right, out);
    }
    if right.len() * SKEW < left.len() {
        return search_each(keep.mirrored(), right, left, out);
    }
    #[cfg(target_arch = "x86_64")]
    if left.len() + right.len() > 8
        && let Some(cpu) = crate::cpu::Avx2::detect()
    {
        return cpu.merge_arrays(keep, left, right, out);
    }
    merge(keep, left, right, out);
}

/// The portable twin of the vector merge.
#[inline]
pub(crate) fn merge<const N: usize>(
    keep: Keep,
    left: &[u16],
    right: &[u16],
    out: &mut Buffer<u16, N, impl Memory<u16, N>>,
) {
    let mut out = out.writer();
    let (mut i, mut j) = (0, 0);
    while let (Some(&a), Some(&b)) = (left.get(i), right.get(j)) {
        let is_kept = (keep.left & (a < b)) | (keep.both & (a == b)) | (keep.right & (a > b));
        out.push_if(a.min(b), is_kept);
        i += usize::from(a <= b);
        j += usize::from(a >= b);
    }
    if keep.left {
        out.extend_from_slice(&left[i..]);
    }
    if keep.right {
        out.extend_from_slice(&right[j..]);
    }
}

fn search_each(keep: Keep, few: &[u16], many: &[u16], out: &mut KeyBuffer) {
    let mut out = out.writer();
    let mut passed = 0;
    for &key in few {
        // Each search covers the whole array, so it does not depend on the one before, and the processor can overlap
        // them.
        let index = locate(many, key);
        let is_common = many.get(index) == Some(&key);
        if keep.right {
            out.extend_from_slice(&many[passed..index]);
        }
        out.push_if(key, if is_common { keep.both } else { keep.left });
        passed = index + usize::from(is_common);
    }
    if keep.right {
        out.extend_from_slice(&many[passed..]);
    }
}

/// How many runs of consecutive keys there are.
#[inline]
pub(crate) fn count_runs(keys: &[u16]) -> usize {
    if keys.len() < 32 {
        return count_runs_portable(keys);
    }
    vectorised!(count_runs_portable(keys))
}

#[inline(always)]
pub(super) fn count_runs_portable(keys: &[u16]) -> usize {
    // Fewer than 2¹⁶ pairs of distinct keys can be consecutive, so a `u16` holds the count, and narrow lanes count
    // fastest.
    let pairs = keys.iter().zip(keys.get(1..).unwrap_or_default());
    let joined = pairs.fold(0_u16, |joined, (&key, &next)| {
        joined.wrapping_add(u16::from(key.wrapping_add(1) == next))
    });
    keys.len() - usize::from(joined)
}
