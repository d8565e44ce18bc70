//! Segments, the memory that the arena holds from the global allocator, and the pages cut from them.
//!
//! A segment is one `Bump`. It holds its pages and all their bookkeeping, so nothing allocates once
//! the segment exists.
//!
//! References to a [`Segment`] or a [`Page`] are `'static` in name only. They are valid until
//! [`Segment::release`], which the pool calls when all the pages are blank. So a page may be used by its
//! owner, by whoever has one of its slots, and, while it has a number, by whoever holds the pool's lock.
#![allow(unsafe_code)]

use std::alloc::Layout;
use std::ops::Range;
use std::ptr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU8, AtomicU32, AtomicU64, AtomicUsize};
use std::sync::{Mutex, OnceLock};

use bumpalo::Bump;
use intrusive_collections::RBTreeAtomicLink;

use super::advice::{has_huge_pages_unasked, use_huge_pages};
use super::bitmap::{Bitmap, WORD};
use super::class::{Class, PAGE_BYTES, SlotType, UNIT};
use super::id::{self, Id, PAGES};
use crate::sync::lock;

/// The page that has each number, or null. It changes only under the pool's lock.
static BY_NUMBER: [AtomicPtr<Page>; PAGES] = [const { AtomicPtr::new(ptr::null_mut()) }; PAGES];

/// Bitmaps are padded to cache lines, so that frees on different pages do not contend.
const LINE: usize = 64;

/// Pages of one layout, side by side. Its fields change only under the pool's lock.
pub(super) struct Segment {
    /// The allocation that holds this struct, the pages and their bookkeeping.
    bump: Mutex<Option<Bump>>,
    pages: OnceLock<&'static [Page]>,
    pub(super) page_layout: Layout,
    pub(super) reserved_bytes: usize,
    pub(super) blank_pages: AtomicUsize,
    /// Whether the segment's memory gets huge pages now, and whether it did when it came from the allocator.
    is_huge: AtomicBool,
    was_huge: bool,
    pub(super) link: RBTreeAtomicLink,
}

/// Room for slots of one type. Apart from the bitmap, its fields change only under the pool's lock,
/// while no slot is claimed.
#[repr(C, align(64))]
pub(super) struct Page {
    pub(super) bitmap: Bitmap<'static>,
    number: AtomicU32,
    slot_size: AtomicU32,
    /// 2³² ÷ the slot size in units, rounded up. It lets `slot_of` multiply instead of dividing.
    reciprocal: AtomicU64,
    class: AtomicU8,
    /// Whether the page has been used since it was allocated or last discarded, and so is resident.
    is_warm: AtomicBool,
    base: AtomicPtr<u8>,
    pub(super) segment: &'static Segment,
    pub(super) link: RBTreeAtomicLink,
}

impl Segment {
    /// A segment of `count` pages, each owned by the caller. `None` if the global allocator refuses.
    pub(super) fn new(page_layout: Layout, count: usize) -> Option<&'static Self> {
        let size = page_layout.size().checked_mul(count)?;
        let most_slots = match page_layout.size() {
            bytes @ ..=PAGE_BYTES => bytes / UNIT,
            _ => 1,
        };
        let words = most_slots.div_ceil(8 * LINE) * LINE / size_of::<u64>();
        let each = size_of::<Page>() + words * size_of::<u64>();
        let padding = page_layout.align() + 2 * LINE;
        let bump =
            Bump::try_with_capacity(size + count * each + size_of::<Self>() + padding).ok()?;
        // SAFETY: what is allocated through this reference stays in place when `bump` moves, and lives
        // until `release`. The reference itself is not used after that move.
        let memory: &'static Bump = unsafe { &*ptr::from_ref(&bump) };

        // The pages are allocated in one piece, because bumpalo allocates downward, which would slow every scan.
        let whole = Layout::from_size_align(size, page_layout.align()).ok()?;
        let base = memory.try_alloc_layout(whole).ok()?.as_ptr();
        let bitmaps = memory.try_alloc_slice_fill_with(count * words, |_| AtomicU64::new(0));
        let bitmaps: &[AtomicU64] = bitmaps.ok()?;
        let was_huge = has_huge_pages_unasked(base..base.wrapping_add(size));
        let segment = memory.try_alloc(Self {
            bump: Mutex::new(None),
            pages: OnceLock::new(),
            page_layout,
            reserved_bytes: memory.allocated_bytes(),
            blank_pages: AtomicUsize::new(0),
            is_huge: AtomicBool::new(was_huge),
            was_huge,
            link: RBTreeAtomicLink::new(),
        });
        let segment: &Self = segment.ok()?;
        let pages = memory.try_alloc_slice_fill_with(count, |index| Page {
            bitmap: Bitmap::new(&bitmaps[index * words..][..words]),
            number: AtomicU32::new(0),
            slot_size: AtomicU32::new(0),
            reciprocal: AtomicU64::new(0),
            class: AtomicU8::new(u8::MAX),
            is_warm: AtomicBool::new(false),
            base: AtomicPtr::new(base.wrapping_add(index * page_layout.size())),
            segment,
            link: RBTreeAtomicLink::new(),
        });
        segment.pages.set(pages.ok()?).ok()?;
        *lock(&segment.bump) = Some(bump);
        segment.set_huge(true);
        poison(base, size);
        Some(segment)
    }

    /// In address order.
    pub(super) fn pages(&self) -> &'static [Page] {
        self.pages.get().expect("`new` has set them")
    }

    pub(super) fn base(&self) -> *mut u8 {
        self.pages()[0].base()
    }

    /// The bytes in its pages.
    pub(super) fn size(&self) -> usize {
        self.pages().len() * self.page_layout.size()
    }

    /// Turns huge pages on or off. They must be off while parts of the segment are discarded, or the kernel
    /// would make those resident again.
    pub(super) fn set_huge(&self, is_huge: bool) {
        if self.is_huge.swap(is_huge, Relaxed) != is_huge {
            use_huge_pages(self.base()..self.base().wrapping_add(self.size()), is_huge);
        }
    }

    /// Gives up the segment's memory. Dropping the result frees it.
    ///
    /// # Safety
    /// No reference to the segment or its pages is used again.
    pub(super) unsafe fn release(&self) -> Option<Bump> {
        self.set_huge(self.was_huge);
        unpoison(self.base(), self.size());
        lock(&self.bump).take()
    }
}

impl Page {
    /// # Safety
    /// The result is used only under the pool's lock, or while the caller has a slot of the page.
    #[inline]
    pub(super) unsafe fn numbered(number: u32) -> Option<&'static Self> {
        // SAFETY: the lock, or the caller's slot, keeps the segment from being released.
        unsafe { BY_NUMBER[number as usize].load(Relaxed).as_ref() }
    }

    pub(super) fn set_number(&'static self, number: u32) {
        self.number.store(number, Relaxed);
        BY_NUMBER[number as usize].store(ptr::from_ref(self).cast_mut(), Relaxed);
    }

    pub(super) fn clear_number(&self) {
        BY_NUMBER[self.number() as usize].store(ptr::null_mut(), Relaxed);
    }

    /// Cuts a blank page into free slots. Only the page's owner may call it.
    pub(super) fn format(&self, slot: SlotType) {
        let reciprocal = (1u64 << 32).div_ceil((slot.size / UNIT) as u64);
        let class = slot.class.map_or(u8::MAX, |class| class.index() as u8);
        self.slot_size.store(slot.size as u32, Relaxed);
        self.reciprocal.store(reciprocal, Relaxed);
        self.class.store(class, Relaxed);
        self.is_warm.store(true, Relaxed);
        self.bitmap
            .reset(self.segment.page_layout.size() / slot.size);
        id::assign(self.number(), self.base(), slot.kind);
    }

    #[inline]
    pub(super) fn number(&self) -> u32 {
        self.number.load(Relaxed)
    }

    pub(super) fn base(&self) -> *mut u8 {
        self.base.load(Relaxed)
    }

    #[inline]
    pub(super) fn slot_size(&self) -> usize {
        self.slot_size.load(Relaxed) as usize
    }

    /// `None` for a page with one oversized slot.
    #[inline]
    pub(super) fn class(&self) -> Option<Class> {
        Class::at(self.class.load(Relaxed))
    }

    pub(super) fn is_warm(&self) -> bool {
        self.is_warm.load(Relaxed)
    }

    /// The next page of the segment.
    pub(super) fn next(&self) -> Option<&'static Self> {
        let offset = self.base().addr() - self.segment.base().addr();
        let index = offset / self.segment.page_layout.size();
        self.segment.pages().get(index + 1)
    }

    pub(super) fn id_of(&self, slot: usize) -> Id {
        Id::first_in(self.number()).after(slot * self.slot_size())
    }

    /// The slot that the lowest bit of a bitmap word stands for.
    pub(super) fn first_of(&self, word: usize) -> Id {
        self.id_of(word * WORD)
    }

    #[inline]
    pub(super) fn slot_of(&self, id: Id) -> usize {
        ((u64::from(id.offset()) * self.reciprocal.load(Relaxed)) >> 32) as usize
    }

    /// Notes that the memory of this blank page is about to be discarded.
    pub(super) fn make_cold(&self) {
        if self.is_warm.swap(false, Relaxed) {
            self.segment.set_huge(false);
        }
    }

    pub(super) fn memory(&self) -> Range<*mut u8> {
        self.base()..self.base().wrapping_add(self.segment.page_layout.size())
    }

    /// The memory of each free slot, and then what lies past the last slot.
    pub(super) fn free_memory(&self) -> impl Iterator<Item = Range<*mut u8>> {
        let start_of = |slot| self.base().wrapping_add(slot * self.slot_size());
        let slots = self.bitmap.slots();
        let free = (0..slots).filter(|&slot| self.bitmap.is_free(slot));
        free.map(move |slot| start_of(slot)..start_of(slot + 1))
            .chain([start_of(slots)..self.memory().end])
    }
}

#[cfg(asan)]
unsafe extern "C" {
    fn __asan_poison_memory_region(address: *const u8, size: usize);
    fn __asan_unpoison_memory_region(address: *const u8, size: usize);
}

/// Makes AddressSanitizer report any access to these bytes. Without this, it would see only whole segments.
#[inline(always)]
pub(super) fn poison(_start: *mut u8, _size: usize) {
    #[cfg(asan)]
    // SAFETY: this writes only the sanitizer's shadow memory.
    unsafe {
        __asan_poison_memory_region(_start, _size);
    }
}

/// Undoes [`poison`].
#[inline(always)]
pub(super) fn unpoison(_start: *mut u8, _size: usize) {
    #[cfg(asan)]
    // SAFETY: this writes only the sanitizer's shadow memory.
    unsafe {
        __asan_unpoison_memory_region(_start, _size);
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::super::advice::{HUGE_PAGE, may_get_huge_pages};
    use super::super::class::STANDARD_PAGE;
    use super::*;

    #[test]
    fn advice_ends_with_the_segment() {
        // This is so large that the allocator maps new memory for it, on which no earlier advice lies.
        const SIZE: usize = 80 << 20;
        let state_at = |start: *const u8| may_get_huge_pages(start.addr() + 2 * HUGE_PAGE);
        let unadvised = Vec::<u8>::with_capacity(SIZE);
        for has_holes in [false, true] {
            let segment = Segment::new(STANDARD_PAGE, SIZE / PAGE_BYTES).unwrap();
            let base = segment.base();
            if has_holes {
                segment.set_huge(false);
                assert_ne!(state_at(base), Some(true));
            }
            // SAFETY: the segment is not used again.
            let _still_mapped = unsafe { segment.release() };
            assert_eq!(state_at(base), state_at(unadvised.as_ptr()));
        }
    }
}
