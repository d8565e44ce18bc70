//! Ids, and the table that turns them into addresses.

use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use super::class::{Kind, PAGE_BYTES, UNIT};

const OFFSET_BITS: u32 = (PAGE_BYTES / UNIT).ilog2();
/// How many page numbers there are. Number 0 is never used.
pub(super) const PAGES: usize = 1 << (u32::BITS - OFFSET_BITS);

/// For each page number: the page's address, minus `PAGE_BYTES` times the number, plus the page's kind. Turning an id
/// into an address then takes one load and one addition. The system maps only the part of the table that is touched.
///
/// Relaxed access is enough: a page's element is written before any id in that page exists, and whatever
/// carries an id to another thread also orders that write.
static TABLE: [AtomicPtr<u8>; PAGES] = [const { AtomicPtr::new(ptr::null_mut()) }; PAGES];

/// A slot's name: a 20-bit page number and a 12-bit offset in units of 16 bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Id(u32);

impl Id {
    /// No slot. Its kind reads as `Block`.
    pub(crate) const NONE: Self = Self(0);

    #[inline(always)]
    pub(crate) const fn is_none(self) -> bool {
        self.0 == 0
    }

    /// `None` for 0.
    #[inline]
    pub(super) fn from_bits(bits: u32) -> Option<Self> {
        (bits != 0).then_some(Self(bits))
    }

    #[inline]
    pub(super) fn to_bits(self) -> u32 {
        self.0
    }

    pub(super) fn first_in(page: u32) -> Self {
        Self(page << OFFSET_BITS)
    }

    /// The id `bytes` further on in the same page.
    #[inline]
    pub(super) fn after(self, bytes: usize) -> Self {
        Self(self.0 + (bytes / UNIT) as u32)
    }

    #[inline]
    pub(super) fn page(self) -> u32 {
        self.0 >> OFFSET_BITS
    }

    /// The offset in the page, in units.
    #[inline]
    pub(super) fn offset(self) -> u32 {
        self.0 & ((1 << OFFSET_BITS) - 1)
    }

    /// The slot's kind and address, which are meaningful only while the slot is allocated.
    #[inline(always)]
    pub(crate) fn locate(self) -> (Kind, *mut u8) {
        let located = self.look_up();
        (located.kind(), located.address())
    }

    #[inline(always)]
    pub(crate) fn look_up(self) -> Located {
        Located {
            id: self,
            entry: TABLE[(self.0 >> OFFSET_BITS) as usize].load(Relaxed),
        }
    }

    #[inline(always)]
    pub(crate) fn address(self) -> *mut u8 {
        self.locate().1
    }

    /// As [`address`](Self::address), for an id that is known to be a node's.
    #[inline(always)]
    pub(crate) fn node_address(self) -> *mut u8 {
        self.look_up().address_as(Kind::Node)
    }
}

/// An id together with its page's element of [`TABLE`], so that its kind and its address need no further load.
#[derive(Clone, Copy)]
pub(crate) struct Located {
    pub(crate) id: Id,
    entry: *mut u8,
}

impl Located {
    pub(crate) const NOWHERE: Self = Self {
        id: Id::NONE,
        entry: ptr::null_mut(),
    };

    #[inline(always)]
    pub(crate) fn kind(self) -> Kind {
        if self.entry.addr() & 1 == Kind::Node as usize {
            Kind::Node
        } else {
            Kind::Block
        }
    }

    #[inline(always)]
    pub(crate) fn address(self) -> *mut u8 {
        self.address_as(self.kind())
    }

    #[inline(always)]
    fn address_as(self, kind: Kind) -> *mut u8 {
        // Where the kind is known, subtracting it costs no instruction.
        let offset = (self.id.0 as usize).wrapping_mul(UNIT);
        self.entry.wrapping_add(offset.wrapping_sub(kind as usize))
    }
}

/// Makes the ids of `page` name slots of `kind` from `base` upward.
pub(super) fn assign(page: u32, base: *mut u8, kind: Kind) {
    let origin = base.wrapping_sub((page as usize).wrapping_mul(PAGE_BYTES));
    TABLE[page as usize].store(origin.wrapping_add(kind as usize), Relaxed);
}
