//! Where things lie in a slot, and how many entries it holds.
//!
//! ```text
//! block  | header | heads* | keys | values |
//! node   | header | heads* | keys | values | ranks | children |        * for string keys only
//! ```
//!
//! The arrays of heads, keys and values have one length, the slot's capacity. A block's entries lie at the
//! same indexes in each, with free room before and after them, so that an edit moves only the shorter side.
//! A node's entries start at index 0, and its capacity is always [`width`], so its offsets are constants.
//!
//! A node has one more rank and child than its width. `ranks[i]` is the rank of entry `i` in the
//! node's subtree. Past the last entry, the ranks are the subtree's length, and the children empty.

use std::alloc::Layout;
use std::mem::{MaybeUninit, needs_drop};

use super::Tree;
use super::shape::{Shape, WIDE_SCHEME, has_heads, has_summary};
use super::shares::Shares;
use crate::order::may_start_with_text;
use crate::{arena, cpu};

/// The start of every slot. Of its keys and values, those at `start..start + count` are initialised,
/// and that range lies within `capacity`.
#[repr(C)]
pub(super) struct Header<S> {
    pub(super) shares: Shares,
    /// The scheme's word, in the bits of [`WORD`], and the flags.
    pub(super) state: u32,
    pub(super) count: u16,
    pub(super) capacity: u16,
    pub(super) start: u16,
    /// The length of a prefix that all string keys in this slot have in common, though perhaps not the
    /// longest. The heads follow that prefix. If it is [`NO_HEADS`], the heads are not initialised.
    pub(super) prefix: u16,
    pub(super) summary: MaybeUninit<S>,
}

/// The bits that hold a node's word: its height, colour, weight or priority. A block's word is 0.
pub(super) const WORD: u32 = (1 << 29) - 1;
/// A hint on a root node that keys are arriving in ascending order: the last insert that had to make room
/// was of a key above all others.
pub(super) const EXPECTS_APPEND: u32 = 1 << 29;
/// The node, or one below it, may break its scheme's rules.
pub(super) const UNBALANCED: u32 = 1 << 30;
/// The summary is initialised, and is that of the subtree.
pub(super) const HAS_SUMMARY: u32 = 1 << 31;

pub(super) const NO_HEADS: u16 = u16::MAX;

impl<S> Header<S> {
    /// Whether the slot may be changed as it is: it is unshared, and has no summary that would go stale.
    #[inline(always)]
    pub(super) fn is_writable(&self) -> bool {
        !self.shares.is_shared() && !self.has_summary()
    }

    #[inline(always)]
    pub(super) fn set_flag(&mut self, flag: u32, is_set: bool) {
        let state = self.state & !flag | (flag * u32::from(is_set));
        cpu::store_whole(&mut self.state, state);
    }

    #[inline(always)]
    pub(super) fn has_summary(&self) -> bool {
        size_of::<S>() != 0 && self.state & HAS_SUMMARY != 0
    }
}

const fn max(a: usize, b: usize) -> usize {
    if a > b { a } else { b }
}

const fn min(a: usize, b: usize) -> usize {
    if a < b { a } else { b }
}

// A `const fn` cannot tell whether keys have heads, so these functions take the size of one `head`, which
// is 0 if they have none.

#[inline(always)]
const fn keys_offset<C: Shape>(head: usize, capacity: usize) -> usize {
    let end = size_of::<Header<C::S>>() + capacity * head;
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

/// How many entries fit in the smallest size class that holds `len` of them.
#[inline(always)]
const fn fill_slot<C: Shape>(head: usize, len: usize) -> usize {
    let slot = arena::slot_size(bytes_for::<C>(head, len));
    max(entries_in::<C>(head, slot), len)
}

/// The number of entries in a full block. Small plain entries fill `BLOCK_BYTES`. Entries with destructors
/// are costly to clone, so a block holds fewer of them. Large entries get a larger block, or there would be
/// so many nodes that a descent would miss the cache at most of them.
const fn full_capacity<C: Shape>(head: usize) -> usize {
    // At the default size, this is 7.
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
    if const { may_start_with_text::<C::K>() } && has_heads::<C>() {
        size_of::<u32>()
    } else {
        0
    }
}

/// The entries in a full block: from 4 to 32,768.
#[inline(always)]
pub(crate) fn capacity<C: Shape>() -> usize {
    if const { may_start_with_text::<C::K>() } && has_heads::<C>() {
        const { full_capacity::<C>(size_of::<u32>()) }
    } else {
        const { full_capacity::<C>(0) }
    }
}

/// The capacity of a block that is made for `len` entries. It is at most that of a full block.
#[inline]
pub(super) fn fit<C: Shape>(len: usize) -> usize {
    if len >= capacity::<C>() {
        capacity::<C>()
    } else {
        min(fill_slot::<C>(head_size::<C>(), len), capacity::<C>())
    }
}

/// A copy of a node adds a share to each child, so wider nodes would slow edits more than they speed up searches.
pub(crate) const MOST_CHILDREN: usize = 16;

/// The number of children of a full node, which is a power of two. A B-tree's limit is halved if there is a summary,
/// which an edit folds from all the children, or if values have destructors, since copying a node clones them.
pub(super) const fn fanout<C: Shape>() -> usize {
    let most = MOST_CHILDREN >> (has_summary::<C>() || C::VALUES_DROP) as u32;
    match C::SCHEME {
        WIDE_SCHEME => min(1 << (full_capacity::<C>(0) + 1).ilog2(), most),
        _ => 2,
    }
}

/// The entries in a full node.
#[inline(always)]
pub(crate) const fn width<C: Shape>() -> usize {
    const { fanout::<C>() - 1 }
}

/// The fewest entries in a block under a balanced node.
#[inline(always)]
pub(crate) fn min_fill<C: Shape>() -> usize {
    (capacity::<C>() + 3) >> 2
}

/// As [`min_fill`], for the first and the last block of a node. A B-tree lets a queue drain those blocks,
/// since refilling them would only move entries that are about to leave.
#[inline(always)]
pub(crate) fn min_outer_fill<C: Shape>() -> usize {
    match C::SCHEME {
        WIDE_SCHEME => 1,
        _ => min_fill::<C>(),
    }
}

#[inline(always)]
fn layout_of<C: Shape>(bytes: usize) -> Layout {
    let align = align_of::<(Header<C::S>, C::K, C::V)>();
    Layout::from_size_align(bytes, align).expect("a slot fits in memory")
}

#[inline]
pub(super) fn block_layout<C: Shape>(capacity: usize) -> Layout {
    layout_of::<C>(bytes_for::<C>(head_size::<C>(), capacity))
}

#[inline]
pub(super) fn node_layout<C: Shape>() -> Layout {
    layout_of::<C>(ranks_offset::<C>() + 2 * size_of::<u32>() * const { fanout::<C>() })
}

#[inline(always)]
fn ranks_offset<C: Shape>() -> usize {
    (bytes_for::<C>(head_size::<C>(), width::<C>()) + 3) & !3
}

/// How many bytes at the start of a full block a search may read, capped at what is worth prefetching.
#[inline(always)]
pub(super) fn key_bytes<C: Shape>() -> usize {
    min(values_offset::<C>(head_size::<C>(), capacity::<C>()), 2048)
}

/// As [`key_bytes`], with the values.
#[inline(always)]
pub(super) fn whole_bytes<C: Shape>() -> usize {
    min(bytes_for::<C>(head_size::<C>(), capacity::<C>()), 2048)
}

/// The three arrays of a slot's entries, from some index on.
pub(super) struct Arrays<C: Shape> {
    pub(super) heads: *mut u32,
    pub(super) keys: *mut C::K,
    pub(super) values: *mut C::V,
}

impl<C: Shape> Arrays<C> {
    /// The arrays of the slot at `slot`, which has this `capacity`, from the place `index` on.
    #[inline(always)]
    pub(super) fn new(slot: *mut u8, capacity: usize, index: usize) -> Self {
        let head = head_size::<C>();
        let keys = keys_offset::<C>(head, capacity) + index * size_of::<C::K>();
        let values = values_offset::<C>(head, capacity) + index * size_of::<C::V>();
        Self {
            heads: slot.wrapping_add(size_of::<Header<C::S>>() + index * head) as _,
            keys: slot.wrapping_add(keys) as _,
            values: slot.wrapping_add(values) as _,
        }
    }
}

/// The ranks of the node at `slot`.
#[inline(always)]
pub(super) fn ranks<C: Shape>(slot: *mut u8) -> *mut [u32] {
    let first = slot.wrapping_add(ranks_offset::<C>());
    std::ptr::slice_from_raw_parts_mut(first as _, const { fanout::<C>() })
}

/// The children of the node at `slot`.
#[inline(always)]
pub(super) fn children<C: Shape>(slot: *mut u8) -> *mut [Tree<C>] {
    let first = slot.wrapping_add(ranks_offset::<C>() + const { size_of::<u32>() * fanout::<C>() });
    std::ptr::slice_from_raw_parts_mut(first as _, const { fanout::<C>() })
}

#[test]
fn blocks_are_sized_by_their_entries() {
    fn entries<K, V>() -> usize {
        capacity::<super::shape::Of<K, V, (), 0, 1792>>()
    }
    assert_eq!((entries::<u64, ()>(), entries::<u64, u64>()), (222, 111));
    assert!((24..40).contains(&entries::<String, u64>()));
    assert!((40..64).contains(&entries::<u64, [u8; 128]>()));
    assert_eq!(entries::<u64, [u8; 4096]>(), 4);
}
