//! Size classes: multiples of 16 bytes up to 128, then four to each doubling.

use std::alloc::Layout;

/// What a slot is for. The two never share a page, so an id tells its kind before the slot is read.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Kind {
    Block = 0,
    Node = 1,
}

/// Slot sizes and offsets are multiples of this.
pub(super) const UNIT: usize = 16;
/// Every page starts at a multiple of this.
pub(super) const PAGE_ALIGN: usize = 256;
/// A larger slot gets a segment to itself.
const LARGEST: usize = 16 << 10;
const SIZES: usize = index_of(LARGEST) + 1;

/// A kind and a slot size.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(super) struct Class(u8);

impl Class {
    pub(super) const COUNT: usize = 2 * SIZES;

    /// `None` for a slot too large, or too strictly aligned, to share a page.
    #[inline]
    pub(super) fn of(kind: Kind, layout: Layout) -> Option<Self> {
        let size = layout.pad_to_align().size();
        (size <= LARGEST && layout.align() <= PAGE_ALIGN)
            .then(|| Self((2 * index_of(size) + kind as usize) as u8))
    }

    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0.into()
    }

    pub(super) fn kind(self) -> Kind {
        if self.0 & 1 == 1 {
            Kind::Node
        } else {
            Kind::Block
        }
    }

    #[inline]
    pub(super) fn size(self) -> usize {
        size_at(self.index() / 2)
    }
}

/// The bytes that a request for `size` really gets.
#[inline]
pub(crate) const fn slot_size(size: usize) -> usize {
    if size <= LARGEST {
        size_at(index_of(size))
    } else {
        size
    }
}

#[inline]
const fn index_of(size: usize) -> usize {
    let last = size.saturating_sub(1);
    if last < 128 {
        return last / UNIT;
    }
    let doublings = last.ilog2() as usize - 7;
    4 + 4 * doublings + (last >> (doublings + 5))
}

#[inline]
const fn size_at(index: usize) -> usize {
    if index < 8 {
        (index + 1) * UNIT
    } else {
        (5 + index % 4) << (index / 4 + 3)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_fits_and_aligns_its_requests() {
        for align in (0..=8).map(|shift| 1 << shift) {
            for size in (align..=LARGEST).step_by(align) {
                let layout = Layout::from_size_align(size, align).unwrap();
                let class = Class::of(Kind::Node, layout).unwrap();
                assert_eq!(class.kind(), Kind::Node);
                assert_eq!(class.size(), slot_size(size));
                assert!((size..size + UNIT.max(size / 4 + 1)).contains(&class.size()));
                assert_eq!(class.size() % align.max(UNIT), 0);
            }
        }
    }
}
