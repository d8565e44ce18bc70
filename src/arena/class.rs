//! Size classes, and the layouts of pages. Sizes go in steps of 16 bytes up to 128, and then four to each doubling.

use std::alloc::Layout;

/// What a slot is for. A page holds slots of one kind only, so an id tells its kind before the slot is read.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Kind {
    Block = 0,
    Node = 1,
}

/// Slot sizes and offsets are multiples of this.
pub(super) const UNIT: usize = 16;
/// The size of a standard page, which is as far as the offset in an id can reach.
pub(super) const PAGE_BYTES: usize = 64 << 10;
/// Every page starts at a multiple of this, so that the system can take it back whole.
const PAGE_ALIGN: usize = 4 << 10;
pub(super) const STANDARD_PAGE: Layout = page_layout(PAGE_BYTES, PAGE_ALIGN);
pub(super) const SMALL_PAGE: Layout = page_layout(PAGE_ALIGN, PAGE_ALIGN);
/// A slot that is larger, or aligned above `PAGE_ALIGN`, is oversized: it gets a page to itself.
const LARGEST: usize = 16 << 10;
const SIZES: usize = index_of(LARGEST) + 1;

/// A kind and a slot size.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(super) struct Class(u8);

impl Class {
    pub(super) const COUNT: usize = 2 * SIZES;

    /// `None` for an oversized slot.
    #[inline]
    pub(super) fn of(kind: Kind, layout: Layout) -> Option<Self> {
        let size = layout.pad_to_align().size();
        (size <= LARGEST && layout.align() <= PAGE_ALIGN)
            .then(|| Self((2 * index_of(size) + kind as usize) as u8))
    }

    /// The class with this `index`, if there is one.
    #[inline]
    pub(super) fn at(index: u8) -> Option<Self> {
        (usize::from(index) < Self::COUNT).then_some(Self(index))
    }

    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0.into()
    }

    #[inline]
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

    pub(super) fn slot_type(self) -> SlotType {
        SlotType {
            kind: self.kind(),
            size: self.size(),
            class: Some(self),
            page: STANDARD_PAGE,
        }
    }
}

/// All that the pool needs to know of a slot, oversized or not.
#[derive(Clone, Copy)]
pub(super) struct SlotType {
    pub(super) kind: Kind,
    pub(super) size: usize,
    pub(super) class: Option<Class>,
    /// A page that holds such slots.
    pub(super) page: Layout,
}

impl SlotType {
    #[inline]
    pub(super) fn of(kind: Kind, layout: Layout) -> Self {
        let size = slot_size(layout.pad_to_align().size().max(layout.align()));
        let class = Class::of(kind, layout);
        let page = match class {
            Some(_) => STANDARD_PAGE,
            None => page_layout(size, layout.align().max(PAGE_ALIGN)),
        };
        Self {
            kind,
            size,
            class,
            page,
        }
    }
}

#[inline]
const fn page_layout(size: usize, align: usize) -> Layout {
    match Layout::from_size_align(size, align) {
        Ok(layout) => layout,
        Err(_) => panic!("jointree: a slot is too large"),
    }
}

/// The bytes that a request for `size` really gets.
#[inline]
pub(crate) const fn slot_size(size: usize) -> usize {
    size_at(index_of(size))
}

/// The index of the least slot size that holds `size` bytes. Small sizes are looked up in a table: small
/// blocks vary in size, so a branch on it would often be mispredicted.
#[inline]
const fn index_of(size: usize) -> usize {
    const INDEXES: &[u8; 129] = &{
        let (mut indexes, mut units) = ([0; 129], 0);
        while units < indexes.len() {
            indexes[units] = computed_index_of(units * UNIT) as u8;
            units += 1;
        }
        indexes
    };
    match size.div_ceil(UNIT) {
        units if units < INDEXES.len() => INDEXES[units] as usize,
        _ => computed_index_of(size),
    }
}

#[inline]
const fn computed_index_of(size: usize) -> usize {
    let last = size.saturating_sub(1);
    if last < 128 {
        return last / UNIT;
    }
    let doublings = last.ilog2() as usize - 7;
    4 + 4 * doublings + (last >> (doublings + 5))
}

#[inline]
const fn size_at(index: usize) -> usize {
    // The sizes are a small floating-point format, in which the first four lack the implicit leading bit.
    let units = (index % 4 + 1) + 4 * (index >= 4) as usize;
    (units * UNIT) << (index / 4).saturating_sub(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_fits_and_aligns_its_requests() {
        for align in (0..=12).map(|shift| 1 << shift) {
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
