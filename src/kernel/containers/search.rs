//! The search in an array or in runs. It is too short to pay for detecting features at run time, so it uses only the
//! instructions that every processor of the target has.

use std::hint::select_unpredictable;

#[cfg(target_arch = "x86_64")]
use super::x86::lanes_below;

/// The index of the first of the ascending `keys` that is not below `key`.
#[inline(always)]
pub(crate) fn locate(keys: &[u16], key: u16) -> usize {
    locate_by(keys, key, |key| key, |keys| keys)
}

/// The index of the first of the ascending `items` whose `last` key is not below `key`. `lanes` turns `N` items into
/// the eight keys that they consist of, in ascending order.
#[inline(always)]
pub(super) fn locate_by<T: Copy, const N: usize>(
    items: &[T],
    key: u16,
    last: impl Fn(T) -> u16,
    lanes: impl Fn([T; N]) -> [u16; 8],
) -> usize {
    if items.len() < N {
        // The number of steps is fixed, so that no branch depends on the length.
        return (0..N.ilog2()).rev().fold(0, |passed, level| {
            let next = passed + (1 << level);
            let next = select_unpredictable(next <= items.len(), next, passed);
            let is_below =
                (items.get(next.saturating_sub(1))).is_some_and(|&item| last(item) < key);
            select_unpredictable(is_below, next, passed)
        });
    }
    let (mut start, mut len) = (0, items.len());
    while len > 2 * N {
        let middle = start + len / 2;
        start = select_unpredictable(last(items[middle]) < key, middle, start);
        len -= len / 2;
    }
    // The last rounds of a binary search would each wait for the one before. Two comparisons of eight keys replace
    // them.
    let window = &items[start..start + len];
    let (Some(&low), Some(&high)) = (window.first_chunk(), window.last_chunk()) else {
        unreachable!("the window has `N` to `2 * N` items")
    };
    let below = lanes_below(lanes(low), key) | lanes_below(lanes(high), key) << ((len - N) * 8 / N);
    start + below.trailing_ones() as usize * N / 8
}

/// A bit for each of the ascending `keys` that is below `key`.
#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn lanes_below(keys: [u16; 8], key: u16) -> u32 {
    (1 << keys.iter().filter(|&&other| other < key).count()) - 1
}
