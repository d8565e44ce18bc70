//! The pages that one thread owns, and which page it takes next.

use super::advice::HUGE_PAGE;
use super::bitmap::Slots;
use super::class::{Class, PAGE_BYTES, SMALL_PAGE, STANDARD_PAGE};
use super::id::Id;
use super::pool::{self, Guard, Pool};
use super::refusal::Refusal;
use super::segment::Page;

/// A thread's first pages of each class are small, so that a thread with little data holds little.
const SMALL_PAGES: u8 = 4;
/// The most bytes in all small pages together. They are limited because each takes a page number, and so
/// uses up as many ids as a standard page.
const MOST_SMALL_BYTES: usize = 256 << 20;

pub(super) struct OwnedPages {
    /// For each class, the page that slots come from, and the bitmap word claimed last.
    current: [Option<(&'static Page, usize)>; Class::COUNT],
    /// For each class, how many small pages this thread has taken.
    small_pages: [u8; Class::COUNT],
    /// Adjacent blank pages that were taken ahead of need: the first of them, and how many there are.
    run: Option<(&'static Page, usize)>,
    /// How many standard pages this thread was the first to touch.
    cold_pages: usize,
}

/// When the slots of a claim are needed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum When {
    Now,
    /// For a later allocation. Such slots come only from pages that are in use, so that the arena does not grow early.
    Later,
}

impl OwnedPages {
    pub(super) const fn new() -> Self {
        Self {
            current: [None; Class::COUNT],
            small_pages: [0; Class::COUNT],
            run: None,
            cold_pages: 0,
        }
    }

    /// Claims the free slots of one bitmap word. Returns their bits, and the slot that the word's lowest
    /// bit stands for. With `When::Later`, it may claim none.
    pub(super) fn claim(&mut self, class: Class, when: When) -> Result<(u64, Id), Refusal> {
        let mut from = self.current[class.index()].map_or(0, |(_, word)| word + 1);
        loop {
            if let Some((page, word)) = &mut self.current[class.index()]
                && let Some(slots) = page.bitmap.claim_word(from)
            {
                *word = slots.word;
                return Ok((slots.bits, page.first_of(slots.word)));
            }
            let mut pool = pool::lock();
            let partial = pool.take_partial(class);
            if partial.is_none() && when == When::Later {
                return Ok((0, Id::NONE));
            }
            if let Some((spent, _)) = self.current[class.index()].take() {
                pool.take_back(spent);
            }
            let page = match partial {
                Some(page) => page,
                None => self.take_blank(pool, class)?,
            };
            (self.current[class.index()], from) = (Some((page, 0)), 0);
        }
    }

    /// Gives all the pages back to the pool. `unused` gives the bits of a class's last claim that were
    /// never handed out, and those slots are freed first.
    pub(super) fn give_back(&mut self, unused: impl Fn(Class) -> u64) {
        let mut pool = pool::lock();
        for class in Class::all() {
            if let Some((page, word)) = self.current[class.index()] {
                let bits = unused(class);
                page.bitmap
                    .free(Slots { word, bits })
                    .finish(bits.count_ones());
                pool.take_back(page);
            }
        }
        while let Some(page) = self.next_of_run() {
            pool.blank.put(page);
        }
        *self = Self::new();
        pool::trim(pool);
    }

    fn take_blank(&mut self, mut pool: Guard, class: Class) -> Result<&'static Page, Refusal> {
        let slot = class.slot_type();
        let small_pages = &mut self.small_pages[class.index()];
        if *small_pages < SMALL_PAGES
            && 2 * slot.size <= SMALL_PAGE.size()
            && (pool.blank.available(SMALL_PAGE) > 0
                || pool.blank.bytes_of(SMALL_PAGE) < MOST_SMALL_BYTES)
        {
            if let Ok(mut pool) = pool::stock_up(pool, SMALL_PAGE) {
                *small_pages += 1;
                return Ok(pool.format_blank(SMALL_PAGE, slot));
            }
            pool = pool::lock();
        }
        if !pool.blank.first(STANDARD_PAGE).is_some_and(Page::is_warm) {
            if self.run.is_none() {
                pool = pool::stock_up(pool, STANDARD_PAGE)?;
                self.take_run(&mut pool);
            }
            if let Some(page) = self.next_of_run() {
                self.cold_pages += 1;
                page.format(slot);
                return Ok(page);
            }
        }
        Ok(pool.format_blank(STANDARD_PAGE, slot))
    }

    /// Takes adjacent cold pages, up to the end of a huge page, because threads that fault in the same huge page each
    /// clear a copy of it. Beyond the first, it takes no more than half as many as the thread has touched so far.
    fn take_run(&mut self, pool: &mut Pool) {
        let Some(first) = pool.blank.first(STANDARD_PAGE) else {
            return;
        };
        let to_boundary = (HUGE_PAGE - first.base().addr() % HUGE_PAGE).div_ceil(PAGE_BYTES);
        let most = (self.cold_pages / 2).clamp(1, to_boundary);
        let most = most.min(pool.blank.available(STANDARD_PAGE));
        let len = std::iter::successors(Some(first), |page| page.next())
            .take(most)
            .take_while(|page| !page.is_warm() && pool.blank.contains(page))
            .count();
        let pages = std::iter::successors(Some(first), |page| page.next());
        pages.take(len).for_each(|page| pool.blank.take(page));
        self.run = (len > 0).then_some((first, len));
    }

    fn next_of_run(&mut self) -> Option<&'static Page> {
        let (page, len) = self.run?;
        self.run = page.next().filter(|_| len > 1).map(|next| (next, len - 1));
        Some(page)
    }
}
