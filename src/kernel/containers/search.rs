//! The search in an array or in runs. It is too short to choose instructions at run time, so it uses
//! those that every processor of the target has.
#![allow(unsafe_code)]

use std::hint::select_unpredictable;

use super::Run;

/// The index of the first of the ascending `keys` that is not below `key`.
#[inline(always)]
pub(crate) fn locate(keys: &[u16], key: u16) -> usize {
    if keys.len() < 8 {
        // Always three steps, so that no branch depends on the length.
        return [4, 2, 1].iter().fold(0, |passed, step| {
            let next = select_unpredictable(passed + step <= keys.len(), passed + step, passed);
            let is_below = keys
                .get(next.saturating_sub(1))
                .is_some_and(|&other| other < key);
            select_unpredictable(is_below, next, passed)
        });
    }
    let (mut start, mut len) = (0, keys.len());
    while len > 16 {
        let middle = start + len / 2;
        start = select_unpredictable(keys[middle] < key, middle, start);
        len -= len / 2;
    }
    // The last steps, which would wait for each other, are two comparisons of eight keys.
    let window = &keys[start..start + len];
    let (Some(first), Some(last)) = (window.first_chunk(), window.last_chunk()) else {
        unreachable!("the window has 8 to 16 keys")
    };
    start + (lanes_below(first, key) | lanes_below(last, key) << (len - 8)).trailing_ones() as usize
}

/// A bit for each of `keys` that is below `key`.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
fn lanes_below(keys: &[u16; 8], key: u16) -> u32 {
    use std::arch::x86_64::*;
    // SAFETY: the target has SSE2, and the load reads just the array.
    unsafe {
        let shortfall = _mm_subs_epu16(
            _mm_set1_epi16(key as i16),
            _mm_loadu_si128(keys.as_ptr().cast()),
        );
        let reached = _mm_cmpeq_epi16(shortfall, _mm_setzero_si128());
        (_mm_movemask_epi8(_mm_packs_epi16(reached, _mm_setzero_si128())) ^ 0xFF) as u32
    }
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
#[inline(always)]
fn lanes_below(keys: &[u16; 8], key: u16) -> u32 {
    (1 << keys.iter().filter(|&&other| other < key).count()) - 1
}

/// The first and the last key of each run in turn, which ascend.
#[inline(always)]
pub(super) fn ends(runs: &[Run]) -> &[u16] {
    // SAFETY: a `Run` is `repr(C)`, and two `u16`.
    unsafe { std::slice::from_raw_parts(runs.as_ptr().cast(), 2 * runs.len()) }
}
