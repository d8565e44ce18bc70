//! Pages: slots of one size, and an atomic bitmap of the free ones.
//!
//! Any thread frees, with two atomic operations and no lock. Only the heap that holds a page
//! takes slots from it.

use std::ptr;
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicU32, AtomicU64};

use super::class::{Kind, UNIT};
use super::table::{self, Id, PAGES};
use super::{heap, poison, pool};

/// The bookkeeping of each page in use, by number. The pool keeps it alive while a slot is claimed.
static BY_NUMBER: [AtomicPtr<Page>; PAGES] = [const { AtomicPtr::new(ptr::null_mut()) }; PAGES];

/// Set in `Page::claimed` while a heap holds the page.
const HELD: u32 = 1 << 31;
/// Slots to a word of the bitmap.
const WORD: usize = u64::BITS as usize;

pub(super) struct Page {
    number: u32,
    slot_size: usize,
    /// 2³² ÷ the slot size in units, rounded up, to divide an offset by multiplying.
    reciprocal: u64,
    /// With at most this many slots claimed, the page is worth a heap's visit.
    worthwhile: u32,
    /// The slots in use or in a heap's hand, plus `HELD`. A free sets its bit first and counts
    /// down last, so at zero no other thread touches the page.
    claimed: AtomicU32,
    free: Box<[AtomicU64]>,
}

/// What is to become of a page.
pub(super) enum State {
    /// Held by a heap, or too full to be worth handing out.
    Busy,
    Roomy,
    Empty,
}

impl Page {
    /// Cuts the page at `base` into `slots` free slots. It starts out held.
    pub(super) fn open(
        number: u32,
        base: *mut u8,
        kind: Kind,
        slot_size: usize,
        slots: usize,
    ) -> Arc<Self> {
        let word = |first: usize| AtomicU64::new(u64::MAX >> (WORD - (slots - first).min(WORD)));
        let page = Arc::new(Self {
            number,
            slot_size,
            reciprocal: (1u64 << 32).div_ceil(slot_size.div_ceil(UNIT) as u64),
            worthwhile: (slots - slots.div_ceil(8)) as u32,
            claimed: AtomicU32::new(HELD),
            free: (0..slots).step_by(WORD).map(word).collect(),
        });
        table::assign(number, base, kind);
        BY_NUMBER[number as usize].store(Arc::as_ptr(&page).cast_mut(), Relaxed);
        page
    }

    pub(super) fn number(&self) -> u32 {
        self.number
    }

    pub(super) fn claimed_bytes(&self) -> usize {
        (self.claimed.load(Relaxed) & !HELD) as usize * self.slot_size
    }

    pub(super) fn state(&self) -> State {
        match self.claimed.load(Acquire) {
            0 => State::Empty,
            claimed if claimed <= self.worthwhile => State::Roomy,
            _ => State::Busy,
        }
    }

    pub(super) fn hold(&self) {
        self.claimed.fetch_or(HELD, AcqRel);
    }

    pub(super) fn let_go(&self) {
        self.claimed.fetch_and(!HELD, AcqRel);
    }

    /// Whether the holder should go through the page once more.
    pub(super) fn is_worthwhile(&self) -> bool {
        self.claimed.load(Acquire) & !HELD <= self.worthwhile
    }

    /// For the holder: claims all free slots of the first word, from `from` on, that has any.
    pub(super) fn claim(&self, from: usize) -> Option<(usize, u64)> {
        let word = (from..self.free.len()).find(|&word| self.free[word].load(Relaxed) != 0)?;
        let slots = self.free[word].swap(0, Acquire);
        self.claimed.fetch_add(slots.count_ones(), Relaxed);
        Some((word, slots))
    }

    /// For the holder: gives back claimed slots that it never used.
    pub(super) fn unclaim(&self, word: usize, slots: u64) {
        self.free[word].fetch_or(slots, Release);
        self.claimed.fetch_sub(slots.count_ones(), AcqRel);
    }

    /// The slot that the lowest bit of `word` stands for.
    pub(super) fn first_slot(&self, word: usize) -> Id {
        Id::first_in(self.number).after(word * WORD * self.slot_size)
    }
}

/// Slots being freed. Those that come in a row from one word of a bitmap, as the nodes of a path or
/// the blocks of a bulk operation do, go back with one pair of atomic operations.
pub(crate) struct Frees {
    /// Null while there is nothing to give back.
    page: *const Page,
    word: usize,
    slots: u64,
    count: u32,
}

impl Frees {
    #[inline]
    pub(crate) fn new() -> Self {
        Self {
            page: ptr::null(),
            word: 0,
            slots: 0,
            count: 0,
        }
    }

    /// Frees a slot, by the time that `self` is dropped.
    ///
    /// # Safety
    /// `id` is an allocated slot, and neither it nor its memory is used again.
    #[inline]
    pub(crate) unsafe fn add(&mut self, id: Id) {
        let page = BY_NUMBER[id.page() as usize].load(Relaxed).cast_const();
        // SAFETY: the slot still counts as claimed, so the pool keeps its page.
        let (slot_size, reciprocal) = unsafe { ((*page).slot_size, (*page).reciprocal) };
        poison::forbid(id.address(), slot_size);
        let slot = ((u64::from(id.offset()) * reciprocal) >> 32) as usize;
        if (self.page, self.word) != (page, slot / WORD) {
            *self = Self {
                page,
                word: slot / WORD,
                slots: 0,
                count: 0,
            };
        }
        self.slots |= 1 << (slot % WORD);
        self.count += 1;
    }
}

impl Drop for Frees {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the slots count as claimed, so the pool keeps their page, until the subtraction.
        let Some(page) = (unsafe { self.page.as_ref() }) else {
            return;
        };
        let (number, worthwhile, count) = (page.number, page.worthwhile, self.count);
        page.free[self.word].fetch_or(self.slots, Release);
        let before = page.claimed.fetch_sub(count, AcqRel);
        if before == count || (before > worthwhile && before - count <= worthwhile) {
            pool::settle(number);
        }
        if before == count {
            // An emptied page is the sign of a large drop.
            heap::empty_own_stash();
        }
    }
}
