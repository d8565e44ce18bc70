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

/// The sizes that decide a block's layout, so that one `const` calculation serves every shape.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    /// The offset of the heads.
    pub(super) heads: usize,
    head: usize,
    key: Layout,
    value: Layout,
    align: usize,
    /// The entries in a full block.
    pub(super) capacity: usize,
}

#[inline(always)]
pub(super) fn sizes<C: Shape>() -> Sizes {
    if has_heads::<C>() {
        const { Sizes::new::<C>(size_of::<u32>()) }
    } else {
        const { Sizes::new::<C>(0) }
    }
}

const fn max(a: usize, b: usize) -> usize {
    if a > b { a } else { b }
}

const fn min(a: usize, b: usize) -> usize {
    if a < b { a } else { b }
}

#[inline(always)]
const fn round_up(offset: usize, align: usize) -> usize {
    (offset + align - 1) & !(align - 1)
}

impl Sizes {
    const fn new<C: Shape>(head: usize) -> Self {
        let mut sizes = Self {
            heads: size_of::<BlockHeader<C::S>>(),
            head,
            key: Layout::new::<C::K>(),
            value: Layout::new::<C::V>(),
            align: align_of::<(BlockHeader<C::S>, C::K, C::V)>(),
            capacity: 0,
        };
        // Small plain entries fill `BLOCK_BYTES`. Entries with destructors are costly to clone, so
        // fewer of them share a block. Wide ones take a larger block, or there would be so many nodes
        // that a descent missed the cache at most of them.
        let moderate = C::BLOCK_BYTES / 64;
        let mut wanted = sizes.entries_in(C::BLOCK_BYTES);
        if wanted < moderate {
            wanted = min(
                moderate + moderate / 2,
                sizes.entries_in(4 * C::BLOCK_BYTES),
            );
        } else if needs_drop::<(C::K, C::V)>() {
            wanted = moderate;
        }
        let wanted = min(max(wanted, 4), 1 << 15);
        sizes.capacity = min(sizes.fill_slot(wanted), 1 << 15);
        sizes
    }

    #[inline(always)]
    pub(super) const fn keys(&self, capacity: usize) -> usize {
        round_up(self.heads + capacity * self.head, self.key.align())
    }

    #[inline(always)]
    pub(super) const fn values(&self, capacity: usize) -> usize {
        let end = self.keys(capacity) + capacity * self.key.size();
        round_up(end, self.value.align())
    }

    #[inline(always)]
    pub(super) const fn bytes(&self, capacity: usize) -> usize {
        self.values(capacity) + capacity * self.value.size()
    }

    #[inline(always)]
    pub(super) fn layout(&self, capacity: usize) -> Layout {
        Layout::from_size_align(self.bytes(capacity), self.align).expect("a block fits in memory")
    }

    #[inline(always)]
    const fn entries_in(&self, bytes: usize) -> usize {
        let padding = self.value.align().saturating_sub(self.key.align()) + self.head;
        let each = self.head + self.key.size() + self.value.size();
        bytes.saturating_sub(self.keys(0) + padding) / max(each, 1)
    }

    /// The most entries that fit the smallest size class for `len` of them.
    #[inline(always)]
    const fn fill_slot(&self, len: usize) -> usize {
        max(self.entries_in(arena::slot_size(self.bytes(len))), len)
    }

    /// The capacity of a block for `len` entries, or a full one's if that is less.
    #[inline(always)]
    pub(super) fn fit(&self, len: usize) -> usize {
        if len >= self.capacity {
            self.capacity
        } else {
            min(self.fill_slot(len), self.capacity)
        }
    }
}

/// The entries in a full block: from 4 to 32,768.
#[inline(always)]
pub(crate) fn capacity<C: Shape>() -> usize {
    if has_heads::<C>() {
        const { Sizes::new::<C>(size_of::<u32>()).capacity }
    } else {
        const { Sizes::new::<C>(0).capacity }
    }
}

/// The fewest entries in a block under a node.
#[inline(always)]
pub(crate) fn min_fill<C: Shape>() -> usize {
    (capacity::<C>() + 3) >> 2
}

/// The layout of a full block's slot.
#[inline(always)]
pub(crate) fn block_layout<C: Shape>() -> Layout {
    sizes::<C>().layout(capacity::<C>())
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
        let sizes = sizes::<C>();
        let at = |array: usize, size: usize| slot.wrapping_add(array + index * size);
        Self {
            heads: at(sizes.heads, sizes.head).cast(),
            keys: at(sizes.keys(capacity), size_of::<C::K>()).cast(),
            values: at(sizes.values(capacity), size_of::<C::V>()).cast(),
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
