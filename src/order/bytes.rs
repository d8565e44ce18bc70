//! Comparing byte strings by a few bytes of each.

use std::hint::select_unpredictable;

/// The eight bytes from `start`, padded with zeros, as a number that orders as they do.
#[inline(always)]
pub(crate) fn head(bytes: &[u8], start: usize) -> u64 {
    // Read the eight bytes that end where the wanted bytes end, and shift out those that lie before `start`.
    let end = bytes.len().min(start + 8);
    let word = match bytes[..end].last_chunk() {
        Some(&word) => u64::from_be_bytes(word),
        None => short(&bytes[..end]),
    };
    let missing = start + 8 - end;
    select_unpredictable(missing < 8, word.wrapping_shl(8 * missing as u32), 0)
}

/// Up to seven bytes, as a big-endian number.
#[inline(always)]
fn short(bytes: &[u8]) -> u64 {
    let len = bytes.len();
    match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(&first), Some(&last)) => {
            let word = |four| u64::from(u32::from_be_bytes(four));
            word(first) << (8 * len - 32) | word(last)
        }
        _ if len == 0 => 0,
        _ => {
            let byte = |index: usize| u64::from(bytes[index]) << (8 * (len - 1 - index));
            byte(0) | byte(len / 2) | byte(len - 1)
        }
    }
}

/// The length of the longest common prefix of `a` and `b`.
#[inline]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let (len, mut common) = (a.len().min(b.len()), 0);
    while common < len {
        let different = head(a, common) ^ head(b, common);
        if different != 0 {
            return len.min(common + different.leading_zeros() as usize / 8);
        }
        common += 8;
    }
    len
}

#[test]
fn heads_and_prefixes_agree_with_a_plain_loop() {
    let text = Vec::from_iter(1..=20_u8);
    for bytes in (0..=20).map(|len| &text[..len]) {
        for start in 0..30 {
            let plain = std::array::from_fn(|index| *bytes.get(start + index).unwrap_or(&0));
            assert_eq!(head(bytes, start), u64::from_be_bytes(plain));
        }
        for (common, end) in (0..=20).flat_map(|len| [(len, &[][..]), (len, &[0, 0])]) {
            let other = [&text[..common], end].concat();
            assert_eq!(common_prefix(bytes, &other), common.min(bytes.len()));
        }
    }
}
