//! Which slots of a page are free.
//!
//! Any thread may free a slot, with two atomic operations and no lock. Only the page's owner claims slots.
//! A page has at most one owner at a time, and the pool's lock orders each owner before the next.

use crate::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use crate::sync::atomic::{AtomicU32, AtomicU64};

/// How many slots one word of a bitmap covers.
pub(super) const WORD: usize = u64::BITS as usize;
/// Set in `Bitmap::claimed` while the page has an owner.
const OWNED: u32 = 1 << 31;

pub(super) struct Bitmap<'a> {
    /// A set bit for each free slot.
    words: &'a [AtomicU64],
    slots: AtomicU32,
    /// The number of claimed slots, plus `OWNED` if the page has an owner. A free sets its bits first and
    /// lowers this count last, so when it is zero no other thread is touching the page.
    claimed: AtomicU32,
}

/// Some slots of one word.
#[derive(Clone, Copy)]
pub(super) struct Slots {
    pub(super) word: usize,
    pub(super) bits: u64,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum State {
    /// Owned, or too full to be worth a new owner's time.
    Busy,
    /// At least an eighth of the slots are free.
    Partial,
    Empty,
}

impl State {
    #[inline]
    fn of(claimed: u32, slots: u32) -> Self {
        match claimed {
            0 => Self::Empty,
            _ if claimed <= slots - slots.div_ceil(8) => Self::Partial,
            _ => Self::Busy,
        }
    }
}

impl<'a> Bitmap<'a> {
    /// An owned bitmap with no slots.
    pub(super) fn new(words: &'a [AtomicU64]) -> Self {
        Self {
            words,
            slots: AtomicU32::new(0),
            claimed: AtomicU32::new(OWNED),
        }
    }

    /// Starts over with this many slots, all free. Only the owner of an empty page may call it.
    pub(super) fn reset(&self, slots: usize) {
        self.slots.store(slots as u32, Relaxed);
        for (word, first) in self.words.iter().zip((0..slots).step_by(WORD)) {
            word.store(u64::MAX >> (WORD - (slots - first).min(WORD)), Relaxed);
        }
    }

    pub(super) fn slots(&self) -> usize {
        self.slots.load(Relaxed) as usize
    }

    pub(super) fn claimed(&self) -> usize {
        (self.claimed.load(Relaxed) & !OWNED) as usize
    }

    /// If this returns `Empty`, all earlier uses of the page's memory happened before the call.
    pub(super) fn state(&self) -> State {
        State::of(self.claimed.load(Acquire), self.slots.load(Relaxed))
    }

    /// If this returns `true`, all earlier uses of the slot's memory happened before the call.
    pub(super) fn is_free(&self, slot: usize) -> bool {
        self.words[slot / WORD].load(Acquire) >> (slot % WORD) & 1 == 1
    }

    pub(super) fn own(&self) {
        self.claimed.fetch_or(OWNED, Relaxed);
    }

    pub(super) fn disown(&self) {
        self.claimed.fetch_and(!OWNED, Relaxed);
    }

    /// Claims all the free slots of the first word that has any, from the word `from` on. If there is none, it
    /// searches again from word 0, provided that an eighth of the slots are free. Only the owner may call it.
    pub(super) fn claim_word(&self, from: usize) -> Option<Slots> {
        let state = || State::of(self.claimed() as u32, self.slots.load(Relaxed));
        let again = || (state() != State::Busy).then(|| self.find(0))?;
        Some(self.claim(self.find(from).or_else(again)?))
    }

    /// Claims the lowest free slot. Only the owner may call it.
    pub(super) fn claim_one(&self) -> Option<usize> {
        let Slots { word, bits } = self.find(0)?;
        let bit = bits.trailing_zeros() as usize;
        self.claim(Slots {
            word,
            bits: 1 << bit,
        });
        Some(word * WORD + bit)
    }

    fn find(&self, from: usize) -> Option<Slots> {
        (from..self.slots().div_ceil(WORD)).find_map(|word| {
            let bits = self.words[word].load(Relaxed);
            (bits != 0).then_some(Slots { word, bits })
        })
    }

    /// Only the owner clears bits, so the bits that it has found set are still set.
    fn claim(&self, slots: Slots) -> Slots {
        self.words[slots.word].fetch_and(!slots.bits, Acquire);
        self.claimed.fetch_add(slots.bits.count_ones(), Relaxed);
        slots
    }

    /// Marks these claimed slots as free. The page counts them as claimed until [`Freeing::finish`] is called.
    #[inline]
    pub(super) fn free(&self, Slots { word, bits }: Slots) -> Freeing<'_> {
        self.words[word].fetch_or(bits, Release);
        Freeing {
            claimed: &self.claimed,
            slots: self.slots.load(Relaxed),
        }
    }
}

/// The second half of a free. Once the count has been lowered, another thread may free the page. So this
/// borrows only the atomic: a `&Bitmap` argument would have to stay valid until the call returned.
#[must_use]
pub(super) struct Freeing<'a> {
    claimed: &'a AtomicU32,
    slots: u32,
}

impl Freeing<'_> {
    /// Lowers the count of claimed slots by `count`. If that changes the page's state, it returns the new
    /// state, and the caller must tell the pool.
    #[inline]
    pub(super) fn finish(self, count: u32) -> Option<State> {
        let before = self.claimed.fetch_sub(count, Release);
        let state = State::of(before - count, self.slots);
        (state != State::of(before, self.slots)).then_some(state)
    }
}
