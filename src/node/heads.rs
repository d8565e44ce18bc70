//! Heads: a few bytes of each string key, kept in its node or block, so that a search need not follow
//! the keys' pointers.
//!
//! A head starts after a prefix that all the keys of its slot have in common. The prefix is found from the
//! first and the last key, which is right only where keys sort by their bytes. Under other orders the heads
//! are meaningless, and no search uses them.

use crate::order::{common_prefix, head, leading_bytes};

/// Longer prefixes are cut off here, to fit 16 bits.
const LONGEST_PREFIX: usize = u16::MAX as usize - 1;

/// The bytes of a key that is a string or starts with one; none for any other key.
#[inline(always)]
pub(crate) fn bytes<K>(key: &K) -> &[u8] {
    leading_bytes(key).unwrap_or_default()
}

/// The length of the prefix that all the keys from `first` to `last` have in common.
#[inline]
pub(super) fn prefix_of<K>(first: &K, last: &K) -> usize {
    common_prefix(bytes(first), bytes(last)).min(LONGEST_PREFIX)
}

/// The head of `key` in a slot whose keys share `prefix` bytes.
#[inline(always)]
pub(super) fn head_of<K>(key: &K, prefix: usize) -> u32 {
    (head(bytes(key), prefix) >> 32) as u32
}

/// Rewrites `heads` for a prefix that shrinks from `old` bytes to `new`. The bytes that leave the prefix
/// are taken from `key`, which must have the old prefix, so no other key is read.
pub(super) fn shorten_prefix<K>(heads: &mut [u32], key: &K, old: usize, new: usize) {
    if new < old {
        let bits = 8 * (old - new) as u32;
        let common = head_of(key, new) & !u32::MAX.unbounded_shr(bits);
        heads
            .iter_mut()
            .for_each(|head| *head = common | head.unbounded_shr(bits));
    }
}

/// The heads of a slot's keys.
#[derive(Clone, Copy)]
pub(crate) struct Heads<'a> {
    /// How many bytes of each key come before its head.
    pub(crate) prefix: usize,
    pub(crate) heads: &'a [u32],
}

impl Heads<'_> {
    /// Whether these are the heads of `keys`.
    pub(crate) fn is_right_for<K>(self, keys: &[K]) -> bool {
        let each = |(key, &head)| {
            prefix_of(key, &keys[0]) >= self.prefix && head == head_of(key, self.prefix)
        };
        keys.iter().zip(self.heads).all(each)
    }
}
