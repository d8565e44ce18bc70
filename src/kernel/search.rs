//! Finding keys in a sorted slice.

use std::cmp::Ordering;
use std::hint::select_unpredictable;

use crate::cpu;

/// Where the key lies that `probe` calls equal, or else where it would go. `probe` says how a key
/// of the slice compares with the one sought.
#[inline(always)]
pub(crate) fn search<K>(keys: &[K], mut probe: impl FnMut(&K) -> Ordering) -> Result<usize, usize> {
    if const { crate::order::is_cheap::<K>() && !cfg!(unoptimized) } {
        return keys.binary_search_by(probe);
    }
    // std's search has no branches. With branches, the processor can speculate and start on the next key
    // while it still waits for this key's memory.
    let (mut low, mut high) = (0, keys.len());
    while low < high {
        let middle = (low + high) / 2;
        match probe(&keys[middle]) {
            Ordering::Less => low = middle + 1,
            Ordering::Equal => return Ok(middle),
            Ordering::Greater => high = middle,
        }
    }
    Err(low)
}

/// As [`search`], among at most `most` keys that are cheap to compare, where `most` is a constant.
#[inline(always)]
pub(crate) fn search_by_quarters<K>(
    keys: &[K],
    most: usize,
    mut probe: impl FnMut(&K) -> Ordering,
) -> Result<usize, usize> {
    if cfg!(unoptimized) || most < 4 {
        return search(keys, probe);
    }
    let gap = count_below(keys, most, |key| probe(key).is_lt());
    // If the gap is past the last key, this compares the last key again, which costs less than a branch.
    let index = gap.min(keys.len().wrapping_sub(1));
    match keys.get(index).is_some_and(|key| probe(key).is_eq()) {
        true => Ok(index),
        false => Err(gap),
    }
}

/// As std's `partition_point`, among at most `most` keys, where `most` is a constant.
///
/// A search's time goes to loads that wait for one another. So each round makes three independent
/// comparisons, and none has a branch.
#[inline(always)]
pub(crate) fn count_below<K>(
    keys: &[K],
    most: usize,
    mut is_below: impl FnMut(&K) -> bool,
) -> usize {
    let quarter = (most + 1).next_power_of_two() / 4;
    match keys.len() {
        _ if cfg!(unoptimized) => keys.partition_point(is_below),
        0..4 => keys.iter().filter(|key| is_below(key)).count(),
        4..16 => count_by_quarters(keys, 4, is_below),
        // For a node, the tests of `most` remove these arms at compile time.
        len if len >= quarter && most >= 16 => count_by_quarters(keys, quarter, is_below),
        _ if most < 64 => unreachable!("there are at most so many keys"),
        _ => keys.partition_point(is_below),
    }
}

/// How many of `keys` are below. There must be from `quarter` to `4 * quarter - 1` keys. `quarter` is a
/// constant power of two, so all rounds after the first are unrolled, and do not depend on the length.
#[inline(always)]
fn count_by_quarters<K>(
    keys: &[K],
    mut quarter: usize,
    mut is_below: impl FnMut(&K) -> bool,
) -> usize {
    // The last quarter ends where the keys end, and the other quarters overlap it as far as they must.
    let last = keys.len() - quarter;
    let (second, third) = (last.min(quarter - 1), last.min(2 * quarter - 1));
    let start = select_unpredictable(
        is_below(&keys[third]),
        select_unpredictable(is_below(&keys[last]), last + 1, third + 1),
        select_unpredictable(is_below(&keys[second]), second + 1, 0),
    );
    let (rest, mut count) = (&keys[start..][..quarter - 1], 0);
    while quarter >= 4 {
        quarter /= 4;
        let mut passes = |nth| usize::from(is_below(&rest[count + nth * quarter - 1]));
        count += quarter * (passes(1) + passes(2) + passes(3));
    }
    start
        + count
        + rest[count..][..quarter - 1]
            .iter()
            .filter(|key| is_below(key))
            .count()
}

/// One of several binary searches that run side by side. It seeks `needle`, and has narrowed the keys down to `rest`.
pub(crate) struct Bisection<'a, K, N> {
    rest: &'a [K],
    /// How many keys lie before `rest`.
    passed: usize,
    pub(crate) needle: N,
}

impl<K, N: Copy> Clone for Bisection<'_, K, N> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K, N: Copy> Copy for Bisection<'_, K, N> {}

impl<'a, K, N> Bisection<'a, K, N> {
    #[inline(always)]
    pub(crate) fn new(keys: &'a [K], needle: N) -> Self {
        let search = Self {
            rest: keys,
            passed: 0,
            needle,
        };
        search.prefetch();
        search
    }

    #[inline(always)]
    fn prefetch(&self) {
        cpu::prefetch(self.rest.as_ptr().wrapping_add(self.rest.len() / 2), 1);
    }

    /// The result, in the form that [`search`] gives. [`bisect_together`] must have run.
    #[inline(always)]
    pub(crate) fn place(&self, compare: impl Fn(&K, &N) -> Ordering) -> Result<usize, usize> {
        match self.rest.first().map(|key| compare(key, &self.needle)) {
            Some(Ordering::Equal) => Ok(self.passed),
            order => Err(self.passed + usize::from(order == Some(Ordering::Less))),
        }
    }
}

/// Narrows each search down to one key. They take turns, so that their cache misses overlap.
#[inline(always)]
pub(crate) fn bisect_together<K, N>(
    searches: &mut [Bisection<'_, K, N>],
    compare: impl Fn(&K, &N) -> Ordering,
) {
    let longest = searches.iter().map(|search| search.rest.len()).max();
    for _ in 0..longest.unwrap_or(0).next_power_of_two().ilog2() {
        for search in searches.iter_mut().filter(|search| search.rest.len() > 1) {
            let half = search.rest.len() / 2;
            let (low, high) = (
                &search.rest[..search.rest.len() - half],
                &search.rest[half..],
            );
            let is_high = compare(&high[0], &search.needle).is_le();
            search.rest = select_unpredictable(is_high, high, low);
            search.passed += select_unpredictable(is_high, half, 0);
            search.prefetch();
        }
    }
}

/// With up to this many keys for each needle, a plain merge makes the fewest comparisons.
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
