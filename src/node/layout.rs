//! Where things lie in a block, and how many entries it holds.
//!
//! ```text
//! | header | heads (string keys only) | keys | values |
//! ```
//!
//! The three arrays have one length, the block's capacity. The entries take the same stretch of each,
//! with free room before and after it, so that an edit moves only the shorter side.

use std::alloc::Layout;
use std::mem::needs_drop;

use super::shape::{Shape, has_heads};
use super::shares::Shares;
use crate::arena;
use crate::order::may_be_text;

/// The start of a block. Of each array, the items `start..start + len` are initialised, and that
/// range lies within `capacity`.
#[repr(C)]
pub(super) struct BlockHeader<S> {
    pub(super) shares: Shares,
    pub(super) len: u32,
    pub(super) capacity: u16,
    pub(super) start: u16,
    /// How many bytes all string keys here have in common, at least. The heads follow those bytes.
    /// With [`NO_HEADS`], the heads are not initialised.
    pub(super) prefix: u16,
    /// Whether a panic has left `summary` out of date.
    pub(super) is_stale: bool,
    pub(super) summary: S,
}

pub(super) const NO_HEADS: u16 = u16::MAX;

const fn max(a: usize, b: usize) -> usize {
    if a > b { a } else { b }
}

const fn min(a: usize, b: usize) -> usize {
    if a < b { a } else { b }
}

// Whether keys have heads cannot be known in a `const fn`, so these take the size of one `head`.

#[inline(always)]
const fn keys_offset<C: Shape>(head: usize, capacity: usize) -> usize {
    let end = size_of::<BlockHeader<C::S>>() + capacity * head;
    (end + const { align_of::<C::K>() - 1 }) & const { !(align_of::<C::K>() - 1) }
}

#[inline(always)]
const fn values_offset<C: Shape>(head: usize, capacity: usize) -> usize {
    let end = keys_offset::<C>(head, capacity) + capacity * size_of::<C::K>();
    (end + const { align_of::<C::V>() - 1 }) & const { !(align_of::<C::V>() - 1) }
}

#[inline(always)]
const fn bytes_for<C: Shape>(head: usize, capacity: usize) -> usize {
    values_offset::<C>(head, capacity) + capacity * size_of::<C::V>()
}

#[inline(always)]
const fn entries_in<C: Shape>(head: usize, bytes: usize) -> usize {
    let padding = align_of::<C::V>().saturating_sub(align_of::<C::K>()) + head;
    let each = head + size_of::<C::K>() + size_of::<C::V>();
    bytes.saturating_sub(keys_offset::<C>(head, 0) + padding) / max(each, 1)
}

/// The most entries that fit the smallest size class for `len` of them.
#[inline(always)]
const fn fill_slot<C: Shape>(head: usize, len: usize) -> usize {
    let slot = arena::slot_size(bytes_for::<C>(head, len));
    max(entries_in::<C>(head, slot), len)
}

/// Small plain entries fill `BLOCK_BYTES`. Entries with destructors are costly to clone, so fewer of them
/// share a block. Wide ones take a larger block, or there would be so many nodes that a descent missed the
/// cache at most of them.
const fn full_capacity<C: Shape>(head: usize) -> usize {
    // At the default size, this is 8.
    let unit = C::BLOCK_BYTES / 256;
    let fitting = entries_in::<C>(head, C::BLOCK_BYTES);
    let wanted = if C::VALUES_DROP {
        3 * unit
    } else if needs_drop::<C::K>() {
        4 * unit
    } else {
        max(fitting, 6 * unit)
    };
    let most = entries_in::<C>(head, C::BLOCK_BYTES.saturating_mul(4));
    let wanted = min(max(min(wanted, most), 4), 1 << 15);
    min(fill_slot::<C>(head, wanted), 1 << 15)
}

#[inline(always)]
fn head_size<C: Shape>() -> usize {
    if const { may_be_text::<C::K>() } && has_heads::<C>() {
        size_of::<u32>()
    } else {
        0
    }
}

/// The entries in a full block: from 4 to 32,768.
#[inline(always)]
pub(crate) fn capacity<C: Shape>() -> usize {
    if const { may_be_text::<C::K>() } && has_heads::<C>() {
        const { full_capacity::<C>(size_of::<u32>()) }
    } else {
        const { full_capacity::<C>(0) }
    }
}

/// The capacity of a block for `len` entries, or a full one's if that is less.
#[inline]
pub(super) fn fit<C: Shape>(len: usize) -> usize {
    if len >= capacity::<C>() {
        capacity::<C>()
    } else {
        min(fill_slot::<C>(head_size::<C>(), len), capacity::<C>())
    }
}

/// The layout of a block of this capacity.
#[inline]
pub(super) fn layout_for<C: Shape>(capacity: usize) -> Layout {
    let align = align_of::<(BlockHeader<C::S>, C::K, C::V)>();
    Layout::from_size_align(bytes_for::<C>(head_size::<C>(), capacity), align)
        .expect("a block fits in memory")
}

/// The bytes of a full block that a search may read, up to what is worth prefetching.
#[inline(always)]
pub(super) fn key_bytes<C: Shape>() -> usize {
    min(values_offset::<C>(head_size::<C>(), capacity::<C>()), 2048)
}

/// As [`key_bytes`], with the values.
#[inline(always)]
pub(super) fn whole_bytes<C: Shape>() -> usize {
    min(bytes_for::<C>(head_size::<C>(), capacity::<C>()), 2048)
}

/// The fewest entries in a block under a node.
#[inline(always)]
pub(crate) fn min_fill<C: Shape>() -> usize {
    (capacity::<C>() + 3) >> 2
}

/// The layout of a full block's slot.
#[inline(always)]
pub(crate) fn block_layout<C: Shape>() -> Layout {
    layout_for::<C>(capacity::<C>())
}

/// The three arrays of a block, from some index on.
pub(super) struct Arrays<C: Shape> {
    pub(super) heads: *mut u32,
    pub(super) keys: *mut C::K,
    pub(super) values: *mut C::V,
}

impl<C: Shape> Arrays<C> {
    /// The arrays of the block at `slot`, which has this `capacity`, from the place `index` on.
    #[inline(always)]
    pub(super) fn new(slot: *mut u8, capacity: usize, index: usize) -> Self {
        let head = head_size::<C>();
        let keys = keys_offset::<C>(head, capacity) + index * size_of::<C::K>();
        let values = values_offset::<C>(head, capacity) + index * size_of::<C::V>();
        Self {
            heads: slot.wrapping_add(size_of::<BlockHeader<C::S>>() + index * head) as _,
            keys: slot.wrapping_add(keys) as _,
            values: slot.wrapping_add(values) as _,
        }
    }
}

#[test]
fn blocks_are_sized_by_their_entries() {
    fn entries<K, V>() -> usize {
        capacity::<super::shape::Of<K, V, (), 0, 2048>>()
    }
    assert_eq!((entries::<u64, ()>(), entries::<u64, u64>()), (254, 127));
    assert!((24..40).contains(&entries::<String, u64>()));
    assert!((40..64).contains(&entries::<u64, [u8; 128]>()));
    assert_eq!(entries::<u64, [u8; 4096]>(), 4);
}
