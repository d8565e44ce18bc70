//! Kernels on bitmaps. Each long loop is written once, portably, and `vectorised!` compiles it again for wider vectors.

use super::runs::RunBuffer;
use super::{Bitmap, Buffer, KeyBuffer, Run, SharedBitmap, WORDS, vectorised};
use crate::kernel::Keep;
use crate::kernel::buffer::Writer;
use crate::kernel::lease::Memory;

/// The word and the bit of a key.
#[inline(always)]
fn place(key: u16) -> (usize, u64) {
    (usize::from(key / 64), 1 << (key % 64))
}

#[inline(always)]
pub(crate) fn contains(words: &Bitmap, key: u16) -> bool {
    let (index, bit) = place(key);
    words[index] & bit != 0
}

/// The bitwise operation that `keep` stands for, as a function of two words that has no branch.
#[inline(always)]
fn operator(keep: Keep) -> impl Fn(u64, u64) -> u64 {
    let mask = |is_kept: bool| u64::from(is_kept).wrapping_neg();
    let (left, right) = (mask(keep.left), mask(keep.right));
    let both = mask(keep.both) ^ left ^ right;
    move |a, b| (a & (left ^ (b & both))) ^ (b & right)
}

/// The keys that `keep` keeps, and how many they are.
pub(crate) fn combine(keep: Keep, left: &Bitmap, right: &Bitmap) -> (SharedBitmap, usize) {
    vectorised!({
        let (operator, mut len) = (operator(keep), 0);
        let words = SharedBitmap::from_fn(
            #[inline(always)]
            |index| {
                let word = operator(left[index], right[index]);
                len += word.count_ones() as usize;
                word
            },
        );
        (words, len)
    })
}

/// As [`combine`], into `left`.
pub(crate) fn combine_in_place(keep: Keep, left: &mut Bitmap, right: &Bitmap) -> usize {
    vectorised!({
        let (operator, mut len) = (operator(keep), 0);
        for (word, &other) in left.iter_mut().zip(right) {
            *word = operator(*word, other);
            len += word.count_ones() as usize;
        }
        len
    })
}

pub(crate) fn count_common(left: &Bitmap, right: &Bitmap) -> usize {
    vectorised!({
        left.iter()
            .zip(right)
            .map(|(a, b)| (a & b).count_ones() as usize)
            .sum()
    })
}

/// Combines the bitmap with `keys` as the right side, and returns the change in its number of keys. `keep.left` must be
/// set.
pub(crate) fn combine_with_keys(keep: Keep, words: &mut Bitmap, keys: &[u16]) -> isize {
    vectorised!({
        let (operator, mut growth) = (operator(keep), 0);
        for &key in keys {
            let (index, bit) = place(key);
            let (old, new) = (words[index], operator(words[index], bit));
            growth += isize::from(new > old) - isize::from(new < old);
            words[index] = new;
        }
        growth
    })
}

pub(crate) fn insert_keys(words: &mut Bitmap, keys: &[u16]) {
    vectorised!({
        let mut insert = |key| {
            let (index, bit) = place(key);
            words[index] |= bit;
        };
        // Neighbouring keys often share a word, so each write would wait for the one before. Keys a quarter of the
        // array apart seldom do.
        let quarter = keys.len() / 4;
        let [a, b, c, d] = [0, 1, 2, 3].map(|part| &keys[part * quarter..][..quarter]);
        for index in 0..quarter {
            [a[index], b[index], c[index], d[index]]
                .into_iter()
                .for_each(&mut insert);
        }
        keys[4 * quarter..].iter().copied().for_each(insert);
    });
}

pub(crate) fn insert_words(words: &mut Bitmap, other: &Bitmap) {
    vectorised!({
        words
            .iter_mut()
            .zip(other)
            .for_each(|(word, other)| *word |= other)
    });
}

/// For the first and the last word of `range`: its index, and a mask that clears the bits beyond that end of the range.
#[inline(always)]
fn edges(range: Run) -> [(usize, u64); 2] {
    [
        (
            usize::from(range.first / 64),
            u64::MAX << (range.first % 64),
        ),
        (
            usize::from(range.last / 64),
            u64::MAX >> (63 - range.last % 64),
        ),
    ]
}

/// Replaces each word of `range` by what `operator` makes of it and of the range's bits in it.
#[inline(always)]
fn update(words: &mut Bitmap, range: Run, operator: impl Fn(u64, u64) -> u64) {
    let [(first, from), (last, to)] = edges(range);
    if first == last {
        words[first] = operator(words[first], from & to);
    } else {
        words[first] = operator(words[first], from);
        for word in &mut words[first + 1..last] {
            *word = operator(*word, u64::MAX);
        }
        words[last] = operator(words[last], to);
    }
}

/// Combines the bitmap with `range` as the right side. `keep.left` must be set.
#[inline]
pub(crate) fn combine_with_range(keep: Keep, words: &mut Bitmap, range: Run) {
    update(words, range, operator(keep));
}

pub(crate) fn insert_runs(words: &mut Bitmap, runs: &[Run]) {
    vectorised!({
        for &run in runs {
            update(words, run, |word, bits| word | bits);
        }
    });
}

/// How many keys lie in `range`.
#[inline]
pub(crate) fn count_within(words: &Bitmap, range: Run) -> usize {
    let [(first, from), (last, to)] = edges(range);
    if first == last {
        return (words[first] & from & to).count_ones() as usize;
    }
    vectorised!(ones(&[words[first] & from, words[last] & to]) + ones(&words[first + 1..last]))
}

/// Whether `keep` keeps any key. It stops soon after the first.
pub(crate) fn keeps_any(keep: Keep, left: &Bitmap, right: &Bitmap) -> bool {
    vectorised!({
        let operator = operator(keep);
        let mut parts = (left.as_chunks::<16>().0.iter()).zip(right.as_chunks::<16>().0);
        parts.any(
            #[inline(always)]
            |(a, b)| (a.iter().zip(b)).fold(0, |any, (&a, &b)| any | operator(a, b)) != 0,
        )
    })
}

#[inline(always)]
fn ones(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

pub(crate) fn count(words: &Bitmap) -> usize {
    vectorised!(ones(words))
}

/// How many of the `len` keys are below `key`. It counts from the nearer end.
pub(crate) fn rank(words: &Bitmap, len: usize, key: u16) -> usize {
    vectorised!({
        let (index, bit) = place(key);
        let before = match index < WORDS / 2 {
            true => ones(&words[..index]),
            false => len - ones(&words[index..]),
        };
        before + (words[index] & (bit - 1)).count_ones() as usize
    })
}

/// The key at position `rank` of the `len` keys. It counts from the nearer end.
pub(crate) fn select(words: &Bitmap, len: usize, rank: usize) -> u16 {
    const STRIDE: usize = 32;
    vectorised!({
        // `before` keys lie before word `index`.
        let (mut index, mut before) = if rank < len / 2 { (0, 0) } else { (WORDS, len) };
        while before <= rank {
            before += ones(&words[index..index + STRIDE]);
            index += STRIDE;
        }
        while before > rank {
            index -= STRIDE;
            before -= ones(&words[index..index + STRIDE]);
        }
        while before + words[index].count_ones() as usize <= rank {
            before += words[index].count_ones() as usize;
            index += 1;
        }
        let word = (before..rank).fold(words[index], |word, _| word & (word - 1));
        (index * 64) as u16 + word.trailing_zeros() as u16
    })
}

/// The least number at or above `key` whose bit is set, if `is_present`, or else whose bit is clear.
#[inline]
pub(crate) fn ceiling(words: &Bitmap, key: u16, is_present: bool) -> Option<u16> {
    let ((mut index, bit), flip) = (place(key), u64::from(is_present).wrapping_sub(1));
    let mut word = (words[index] ^ flip) & !(bit - 1);
    while word == 0 {
        index += 1;
        word = words.get(index)? ^ flip;
    }
    Some((index * 64) as u16 + word.trailing_zeros() as u16)
}

/// As [`ceiling`], for the greatest number at or below `key`.
#[inline]
pub(crate) fn floor(words: &Bitmap, key: u16, is_present: bool) -> Option<u16> {
    let ((mut index, bit), flip) = (place(key), u64::from(is_present).wrapping_sub(1));
    let mut word = (words[index] ^ flip) & (bit | (bit - 1));
    while word == 0 {
        index = index.checked_sub(1)?;
        word = words[index] ^ flip;
    }
    Some((index * 64) as u16 + word.ilog2() as u16)
}

/// How many runs of consecutive keys there are. It may stop counting once it has passed `enough`.
pub(crate) fn count_runs(words: &Bitmap, enough: usize) -> usize {
    const STRIDE: usize = 64;
    let starts =
        |before: u64, word: u64| (word & !(word << 1 | before >> 63)).count_ones() as usize;
    vectorised!({
        let mut runs = starts(0, words[0]);
        for (before, words) in words.chunks(STRIDE).zip(words[1..].chunks(STRIDE)) {
            runs += before
                .iter()
                .zip(words)
                .map(|(&a, &b)| starts(a, b))
                .sum::<usize>();
            if runs > enough {
                break;
            }
        }
        runs
    })
}

/// Appends `convert` of each key from `first` on, a word at a time, until `out` holds `enough`.
/// It needs room for 64 more than that.
#[inline(always)]
pub(crate) fn decode<T: Copy, const N: usize>(
    words: &Bitmap,
    first: u16,
    enough: usize,
    convert: impl Fn(u16) -> T,
    out: &mut Buffer<T, N, impl Memory<T, N>>,
) {
    vectorised!({
        let mut out = out.writer();
        let (start, bit) = place(first);
        let mut mask = !(bit - 1);
        for (index, &word) in words.iter().enumerate().skip(start) {
            let word = word & std::mem::replace(&mut mask, u64::MAX);
            push_bits(word, |bit| convert((index * 64 + bit) as u16), &mut out);
            if out.len() >= enough {
                break;
            }
        }
    });
}

/// As [`decode`], from `last` down.
#[inline(always)]
pub(crate) fn decode_back<T: Copy, const N: usize>(
    words: &Bitmap,
    last: u16,
    enough: usize,
    convert: impl Fn(u16) -> T,
    out: &mut Buffer<T, N, impl Memory<T, N>>,
) {
    vectorised!({
        let mut out = out.writer();
        let [_, (end, mut mask)] = edges(Run::new(0, last));
        for (index, &word) in words[..=end].iter().enumerate().rev() {
            let word = word & std::mem::replace(&mut mask, u64::MAX);
            let key = |bit| convert((index * 64 + 63).wrapping_sub(bit) as u16);
            push_bits(word.reverse_bits(), key, &mut out);
            if out.len() >= enough {
                break;
            }
        }
    });
}

/// Appends what `key` makes of the number of each bit that is set in `word`.
#[inline(always)]
fn push_bits<T: Copy, const N: usize>(
    mut word: u64,
    key: impl Fn(usize) -> T,
    out: &mut Writer<'_, T, N>,
) {
    // Keys are written eight at a time, since a loop that ended at the word's last key would be mispredicted.
    while word != 0 {
        let count = word.count_ones() as usize;
        let keys: [T; 8] = std::array::from_fn(
            #[inline(always)]
            |_| {
                let bit = word.trailing_zeros() as usize;
                word &= word.wrapping_sub(1);
                key(bit)
            },
        );
        out.push_first(keys, count);
    }
}

/// Appends the keys, which must be few enough for an array.
pub(crate) fn to_keys(words: &Bitmap, out: &mut KeyBuffer) {
    #[cfg(target_arch = "x86_64")]
    if let Some(cpu) = crate::cpu::Avx2::detect() {
        return cpu.to_keys(words, out);
    }
    decode(words, 0, usize::MAX, |key| key, out);
}

/// Appends the runs, which must be fewer than [`MOST_KEYS`](super::MOST_KEYS).
pub(crate) fn to_runs(words: &Bitmap, out: &mut RunBuffer) {
    // An edge is a number whose bit differs from the bit before it. So the edges alternate between a run's first key
    // and the number after its last.
    let mut edges = Buffer::<u64, WORDS>::new();
    let edges = edges.fill_with(|index| {
        let before = index.checked_sub(1).map_or(0, |before| words[before]);
        words[index] ^ (words[index] << 1 | before >> 63)
    });
    let mut keys = KeyBuffer::new();
    to_keys(edges, &mut keys);
    let mut out = out.writer();
    for pair in keys.chunks(2) {
        let last = pair.get(1).map_or(u16::MAX, |end| end - 1);
        out.push(Run {
            first: pair[0],
            last,
        });
    }
}
