//! Pages: slots of one size, and an atomic bitmap of the free ones.
//!
//! Any thread frees, with two atomic operations and no lock. Only the heap that holds a page
//! takes slots from it.

use std::ptr;
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicU32, AtomicU64};

use super::class::{Kind, UNIT};
use super::poison;
use super::table::{self, Id, PAGES};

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

/// Marks a slot free. Returns whether that changed its page's [`State`].
///
/// # Safety
/// `id` is an allocated slot, and is not used again.
#[inline]
pub(super) unsafe fn free(id: Id) -> bool {
    // SAFETY: the slot still counts as claimed, so the pool keeps its page until the last line.
    let page = unsafe { &*BY_NUMBER[id.page() as usize].load(Relaxed) };
    poison::forbid(id.address(), page.slot_size);
    let slot = ((u64::from(id.offset()) * page.reciprocal) >> 32) as usize;
    let worthwhile = page.worthwhile;
    page.free[slot / WORD].fetch_or(1 << (slot % WORD), Release);
    let claimed = page.claimed.fetch_sub(1, AcqRel) - 1;
    claimed == 0 || claimed == worthwhile
}
