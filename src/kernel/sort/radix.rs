//! Sorting integers by their digits. Its portable twin is std's `sort_unstable`.

use crate::cpu;
use crate::order::as_integers;

/// With fewer keys, comparing them is faster.
const FEWEST: usize = if cfg!(fuzzing) { 8 } else { 512 };
/// Up to this many keys stay in the second-level cache, together with their spare room.
const IN_CACHE: usize = if cfg!(fuzzing) { 64 } else { 1 << 15 };
/// The most bits in a digit. Each value of a digit has its own write position, which needs a cache line.
const DIGIT: u32 = if cfg!(fuzzing) { 4 } else { 10 };

/// Sorts `entries` if they are bare integers of 32 or 64 bits, and says whether it did.
#[inline]
pub(crate) fn sort_integers<K, V>(entries: &mut [(K, V)]) -> bool {
    macro_rules! first_of {
        ($($integer:ty)*) => {$(
            if let Some(keys) = as_integers::<K, V, $integer>(entries) {
                <$integer>::sort(keys);
                return true;
            }
        )*};
    }
    first_of!(u32 u64 usize i32 i64 isize);
    false
}

pub(super) trait Integer: Copy + Ord {
    fn above(self, least: Self) -> u64;
    /// This is not generic, so that the sort is compiled once, with this crate.
    fn sort(keys: &mut [Self]);
}

macro_rules! integers {
    ($($integer:ty: $bits:ty),*) => {$(
        impl Integer for $integer {
            #[inline(always)]
            fn above(self, least: Self) -> u64 {
                self.wrapping_sub(least) as $bits as u64
            }

            fn sort(keys: &mut [Self]) {
                // std's sort reverses a descending series in O(n).
                if keys.len() < FEWEST || keys.iter().rev().is_sorted() {
                    keys.sort_unstable();
                } else if !keys.is_sorted() {
                    sort(keys, &mut vec![0; keys.len()]);
                }
            }
        }
    )*};
}

integers!(u32: u32, u64: u64, usize: usize, i32: u32, i64: u64, isize: usize);

/// Sorts by the leading digit of each key's distance from the least key, or by the two leading digits if the
/// keys fit in the cache. Then it sorts each stretch of keys that are still tied. `spare` is as long as `keys`.
pub(super) fn sort<T: Integer>(keys: &mut [T], spare: &mut [T]) {
    if keys.len() < FEWEST {
        return keys.sort_unstable();
    }
    let ends = |(least, greatest): (T, T), &key: &T| (least.min(key), greatest.max(key));
    let (least, greatest) = keys.iter().fold((keys[0], keys[0]), ends);
    let bits = u64::BITS - greatest.above(least).leading_zeros();
    // One digit cuts a long slice into parts that fit in the cache. In such a part, two digits have many
    // more values than there are keys, so that ties are rare.
    let width = match keys.len() > IN_CACHE {
        true => (keys.len() / (IN_CACHE / 4)).ilog2().clamp(4, DIGIT),
        false => (keys.len().ilog2() / 2 + 3).min(DIGIT),
    };
    let digit =
        |shift: u32| move |key: T| (key.above(least) >> shift) as usize & ((1 << width) - 1);
    let high = bits.saturating_sub(width);
    let mut counts = count(keys, width, digit(high));
    if counts.iter().any(|&count| count > keys.len() / 4) {
        // The keys are so skewed that a digit tells little.
        return keys.sort_unstable();
    }
    if keys.len() > IN_CACHE {
        deal::<_, true>(keys, spare, &mut counts, digit(high));
        let mut start = 0;
        for end in counts {
            sort(&mut spare[start..end], &mut keys[start..end]);
            keys[start..end].copy_from_slice(&spare[start..end]);
            start = end;
        }
        return;
    }
    let low = high.saturating_sub(width);
    deal::<_, false>(keys, spare, &mut count(keys, width, digit(low)), digit(low));
    deal::<_, false>(spare, keys, &mut counts, digit(high));
    if low > 0 {
        for tied in keys.chunk_by_mut(|a, b| a.above(least) >> low == b.above(least) >> low) {
            if tied.len() > 1 {
                sort(tied, &mut spare[..tied.len()]);
            }
        }
    }
}

/// How many keys have each value of a digit of `width` bits.
#[inline(always)]
fn count<T: Copy>(keys: &[T], width: u32, digit: impl Fn(T) -> usize) -> Vec<usize> {
    let mut counts = vec![0; 1 << width];
    keys.iter().for_each(|&key| counts[digit(key)] += 1);
    counts
}

/// Copies `keys` to `out`, stably sorted by a digit. Each of the `counts` becomes the index in `out` at
/// which the keys with that digit end. `FAR` says that `out` is not in the cache, and must be prefetched.
#[inline(always)]
fn deal<T: Copy, const FAR: bool>(
    keys: &[T],
    out: &mut [T],
    counts: &mut [usize],
    digit: impl Fn(T) -> usize,
) {
    let mut start = 0;
    for count in &mut *counts {
        start += std::mem::replace(count, start);
    }
    for &key in keys {
        let next = &mut counts[digit(key)];
        out[*next] = key;
        if FAR {
            cpu::prefetch(out.as_ptr().wrapping_add(*next + 64 / size_of::<T>()), 1);
        }
        *next += 1;
    }
}
