//! Finding keys in a sorted slice.

use std::cmp::Ordering;

/// Where the key lies that `probe` calls equal, or else where it would go. `probe` says how a key
/// of the slice compares with the one sought.
#[inline(always)]
pub(crate) fn search<K>(keys: &[K], probe: impl FnMut(&K) -> Ordering) -> Result<usize, usize> {
    keys.binary_search_by(probe)
}

/// As [`search`], but reads only the `N` keys from `start`. `None` if the place may lie outside them.
#[inline(always)]
pub(crate) fn search_within<K, const N: usize>(
    keys: &[K],
    start: usize,
    probe: impl FnMut(&K) -> Ordering,
) -> Option<Result<usize, usize>> {
    match search(keys.get(start..)?.first_chunk::<N>()?, probe) {
        Ok(index) => Some(Ok(start + index)),
        Err(index) if (index == 0 && start > 0) || (index == N && start + N < keys.len()) => None,
        Err(index) => Some(Err(start + index)),
    }
}

/// Up to this many keys a needle, a plain merge makes the fewest comparisons.
const MERGE_RATIO: usize = 4;

/// Searches for each of the ascending `needles` in turn, in O(m log(n/m + 1)) comparisons for m
/// needles among n keys. Whatever `compare` says, places ascend and no key is found twice.
#[inline]
pub(crate) fn locate<K, N>(
    keys: &[K],
    needles: &[N],
    compare: impl Fn(&K, &N) -> Ordering,
    mut report: impl FnMut(&N, Result<usize, usize>),
) {
    let mut start = 0;
    for (done, needle) in needles.iter().enumerate() {
        let (rest, wanted) = (&keys[start..], needles.len() - done);
        let probe = |key: &K| compare(key, needle);
        let place = match wanted {
            1 => search(rest, probe),
            _ if rest.len() <= MERGE_RATIO * wanted => stride(rest, 1, probe),
            _ => stride(rest, 1 << (rest.len().ilog2() - wanted.ilog2()), probe),
        };
        report(needle, place.map(|at| start + at).map_err(|at| start + at));
        start += place.map_or_else(|at| at, |at| at + 1);
    }
}

/// Probes every `step`-th key, then bisects the last step (Hwang and Lin).
#[inline(always)]
fn stride<K>(keys: &[K], step: usize, probe: impl Fn(&K) -> Ordering) -> Result<usize, usize> {
    let mut start = 0;
    while let Some(key) = keys.get(start + step - 1) {
        match probe(key) {
            Ordering::Less => start += step,
            Ordering::Equal => return Ok(start + step - 1),
            Ordering::Greater => break,
        }
    }
    let end = keys.len().min(start + step - 1);
    search(&keys[start..end], probe)
        .map(|at| start + at)
        .map_err(|at| start + at)
}
