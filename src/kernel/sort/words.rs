//! Finds the order of a list of keys without moving them. Each key becomes one *word*: the leading bits of its
//! image, above its index. The words are sorted as integers, and keys are read again only where their words tie.
//!
//! The sort knows the keys only through [`Keys`], so it is compiled once, with this crate. Whatever that
//! trait's methods say, the result is a permutation of the indexes.

use std::cmp::Ordering;

use super::radix;

/// Set in a key's word if the next key is equal to it.
const REPEATED: u64 = 1 << 63;
/// Up to this many tied keys are compared without a second look at their images.
const FEW: usize = 4;
/// Tied keys get new images at most this many times, since each round may set just one key apart.
const MOST_ROUNDS: usize = 8;

/// A list of keys, by index.
pub(super) trait Keys {
    /// Writes an image of each key that `indexes` names. The images need only order those keys among
    /// themselves. The keys are known to have a common prefix of `common` bytes, and the result is the
    /// length of the common prefix that this call finds.
    fn images(&self, indexes: &[u64], common: usize, images: &mut [u64]) -> usize;
    /// Whether keys with equal images are equal.
    fn is_whole(&self) -> bool;
    fn compare(&self, a: usize, b: usize) -> Ordering;
}

/// Whether the images of a sample, taken from all `len` keys, are distinct.
pub(super) fn seldom_ties(len: usize, keys: &dyn Keys) -> bool {
    const SAMPLE: usize = 64;
    let count = (len / 16).min(SAMPLE);
    if count < 2 {
        return true;
    }
    let indexes: [u64; SAMPLE] = std::array::from_fn(|at| (len / count).wrapping_mul(at) as u64);
    let images = &mut [0; SAMPLE][..count];
    keys.images(&indexes[..count], 0, images);
    images.sort_unstable();
    images.is_sorted_by(|a, b| a < b)
}

/// Sorts `indexes`, which count up from zero, by their keys. Equal keys keep their order.
/// It says whether any keys are equal, in which case [`move_repeats_last`] must follow. `spare` is as
/// long as `indexes`.
pub(super) fn order(keys: &dyn Keys, indexes: &mut [u64], spare: &mut [u64]) -> bool {
    let mut sort = Sort {
        keys,
        index_bits: usize::BITS - indexes.len().leading_zeros(),
        has_repeats: false,
    };
    sort.by_images(indexes, spare, 0, 0);
    sort.has_repeats
}

/// Moves the last index of each distinct key to the front, in order, and returns how many those are. `on_repeat`
/// is called with each of the other indexes in turn, together with the next index that has an equal key.
pub(super) fn move_repeats_last(
    words: &mut [u64],
    on_repeat: &mut dyn FnMut(usize, usize),
) -> usize {
    let mut distinct = 0;
    for at in 0..words.len() {
        if words[at] & REPEATED == 0 {
            words.swap(distinct, at);
            distinct += 1;
        } else {
            words[at] ^= REPEATED;
            on_repeat(words[at] as usize, (words[at + 1] & !REPEATED) as usize);
        }
    }
    distinct
}

struct Sort<'a> {
    keys: &'a dyn Keys,
    index_bits: u32,
    has_repeats: bool,
}

impl Sort<'_> {
    /// Sorts ascending `indexes` by their keys. `spare` is as long as `indexes`.
    fn by_images(&mut self, indexes: &mut [u64], spare: &mut [u64], common: usize, round: usize) {
        let common = self.keys.images(indexes, common, spare);
        let ends =
            |(least, greatest): (u64, u64), &image: &u64| (least.min(image), greatest.max(image));
        let (least, greatest) = spare.iter().fold((u64::MAX, 0), ends);
        if least >= greatest {
            return self.by_comparison(indexes, self.keys.is_whole());
        }
        let index_bits = self.index_bits;
        let is_short = indexes.len() <= SHORT && index_bits <= 8;
        let word_bits = if is_short { i32::BITS - 1 } else { u64::BITS };
        // This many low bits of an image do not fit in the word.
        let dropped =
            (u64::BITS - (greatest - least).leading_zeros() + index_bits).saturating_sub(word_bits);
        for (word, &image) in indexes.iter_mut().zip(&*spare) {
            *word |= (image - least) >> dropped << index_bits;
        }
        let words = indexes;
        if is_short {
            sort_short(words);
        } else {
            radix::sort(words, spare);
        }
        let (mask, mut start) = ((1 << index_bits) - 1, 0);
        let mut previous = words[0];
        // Each word is cut down to its index, and each stretch of ties is sorted as soon as its end is found.
        for end in 1..=words.len() {
            let word = words.get(end).copied().unwrap_or(!previous);
            words[end - 1] &= mask;
            if std::mem::replace(&mut previous, word) ^ word <= mask {
                continue;
            }
            if end - start > 1 {
                let (tied, are_equal) =
                    (&mut words[start..end], dropped == 0 && self.keys.is_whole());
                if are_equal || tied.len() <= FEW || round == MOST_ROUNDS {
                    self.by_comparison(tied, are_equal);
                } else {
                    self.by_images(tied, &mut spare[start..end], common, round + 1);
                }
            }
            start = end;
        }
    }

    /// Sorts ascending `indexes` by their keys, unless those `are_equal`, and marks the repeats.
    fn by_comparison(&mut self, indexes: &mut [u64], are_equal: bool) {
        let compare = |a: &u64, b: &u64| self.keys.compare(*a as usize, *b as usize);
        if !are_equal {
            indexes.sort_by(compare);
        }
        for at in 1..indexes.len() {
            if are_equal || compare(&indexes[at - 1], &indexes[at]).is_eq() {
                indexes[at - 1] |= REPEATED;
                self.has_repeats = true;
            }
        }
    }
}

/// The most words that [`sort_short`] takes.
pub(super) const SHORT: usize = 16;

/// Sorts distinct words of 31 bits, by counting for each word how many are below it. The compiler
/// vectorises that, and it has no branch to mispredict.
fn sort_short(words: &mut [u64]) {
    let mut all = [i32::MAX; SHORT];
    (all.iter_mut().zip(&*words)).for_each(|(short, &word)| *short = word as i32);
    let mut ranks = [0_u32; SHORT];
    for &word in &all[..words.len()] {
        for (rank, &other) in ranks.iter_mut().zip(&all) {
            *rank += u32::from(word < other);
        }
    }
    for (&rank, &word) in ranks.iter().zip(&all[..words.len()]) {
        words[rank as usize] = word as u64;
    }
}
