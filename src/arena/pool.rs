//! The shared pool: the pages that no thread owns, and when a segment is made or given back.
//!
//! Its lock is taken when a page changes hands. It is never held while a segment is allocated or
//! freed, nor for a walk over the whole arena.
#![allow(unsafe_code)]

use std::alloc::Layout;
use std::ops::Range;
use std::ptr;
use std::sync::{Mutex, MutexGuard};

use intrusive_collections::{Bound, KeyAdapter, RBTree, RBTreeAtomicLink, intrusive_adapter};

use super::advice;
use super::bitmap::State;
use super::blank::BlankPages;
use super::class::{Class, SlotType};
use super::id::{Id, PAGES};
use super::refusal::{self, Refusal};
use super::segment::{Page, Segment};

/// Idle segments are kept for reuse, while they are resident, up to this many bytes plus an eighth of the bytes in use.
const IDLE_BYTES: usize = 4 << 20;
const SMALLEST_SEGMENT: usize = 16 << 10;
const LARGEST_SEGMENT: usize = 16 << 20;

static POOL: Mutex<Pool> = Mutex::new(Pool::new());
/// Held while a segment is made, so that threads that run out of pages together make only one. It is taken
/// before the pool's lock.
static GROWING: Mutex<()> = Mutex::new(());

intrusive_adapter!(PartialOrder = &'static Page: Page { link => RBTreeAtomicLink });

fn key_of(page: &Page) -> (Option<Class>, usize) {
    (page.class(), page.base().addr())
}

impl KeyAdapter<'_> for PartialOrder {
    type Key = (Option<Class>, usize);

    fn get_key(&self, page: &Page) -> Self::Key {
        key_of(page)
    }
}

pub(super) struct Pool {
    pub(super) blank: BlankPages,
    /// The used pages that have room, by class and address. The lowest is taken first, so that the highest drain.
    partial: RBTree<PartialOrder>,
    reserved_bytes: usize,
    pages: usize,
    /// Where to look for an unused page number. The numbers below this range are all in use, and those from
    /// its end on have never been used.
    gaps: Range<u32>,
}

pub(super) type Guard = MutexGuard<'static, Pool>;

pub(super) fn lock() -> Guard {
    #[cfg(feature = "_work-span")]
    crate::work_span::note_lock();
    crate::sync::lock(&POOL)
}

/// Waits until no segment is being made, and lets none be made while the guard lives.
pub(super) fn lock_growth() -> MutexGuard<'static, ()> {
    crate::sync::lock(&GROWING)
}

/// Makes sure that a blank page of `layout` is available. It may release the lock and take it again.
pub(super) fn stock_up(pool: Guard, layout: Layout) -> Result<Guard, Refusal> {
    if pool.blank.available(layout) > 0 {
        return Ok(pool);
    }
    drop(pool);
    grow(layout).or_else(|_| {
        release_all_idle();
        grow(layout)
    })
}

#[cold]
fn grow(layout: Layout) -> Result<Guard, Refusal> {
    let _turn = lock_growth();
    let mut pool = lock();
    if pool.blank.available(layout) > 0 {
        return Ok(pool);
    }
    refusal::set_aside_memory()?;
    let count = pool.next_segment_pages(layout)?;
    pool.blank.prepare_for(layout)?;
    drop(pool);
    let bytes = count * layout.size();
    let segment = Segment::new(layout, count).ok_or(Refusal::NoMemory { bytes })?;
    let mut pool = lock();
    pool.add_segment(segment);
    Ok(pool)
}

/// Allocates one slot, and gives its page back to the pool at once. This serves oversized slots, and
/// threads with no heap.
#[cold]
pub(super) fn allocate_one(slot: SlotType) -> Result<Id, Refusal> {
    let mut pool = lock();
    let page = match slot.class.and_then(|class| pool.take_partial(class)) {
        Some(page) => page,
        None => {
            pool = stock_up(pool, slot.page)?;
            pool.format_blank(slot.page, slot)
        }
    };
    let index = page.bitmap.claim_one().expect("the page has room");
    let id = page.id_of(index);
    pool.take_back(page);
    Ok(id)
}

/// Files a page again after a free has changed its state. By now the page may be gone, or its number may
/// belong to another page. That is harmless, since only the present state of the numbered page is used.
#[cold]
pub(super) fn refile(number: u32) {
    let mut pool = lock();
    if let Some(page) = pool.page(number) {
        pool.file(page);
    }
    trim(pool);
}

/// Gives back the idle segments that are not worth keeping.
pub(super) fn trim(pool: Guard) {
    release_idle(pool, |in_use| IDLE_BYTES + in_use / 8);
}

/// Gives back every idle segment.
pub(super) fn release_all_idle() {
    release_idle(lock(), |_| 0);
}

/// Gives back idle segments until they take at most `kept(bytes in use)` bytes.
fn release_idle(mut pool: Guard, kept: fn(usize) -> usize) {
    while pool.blank.idle_bytes() > kept(pool.reserved_bytes - pool.blank.idle_bytes())
        && let Some(segment) = pool.remove_idle_segment()
    {
        drop(pool);
        // SAFETY: all the segment's pages were blank, so only the pool referred to them, and it no longer does.
        drop(unsafe { segment.release() });
        pool = lock();
    }
}

/// Lets the system take back the memory of blank pages, and of the free slots in pages that are three quarters free.
pub(super) fn discard_unused() {
    for_each_page(|pool, page| {
        if page.base() == page.segment.base() {
            pool.discard_unused_in(page.segment, advice::system_page());
        }
    });
}

pub(super) fn claimed_bytes() -> usize {
    let mut bytes = 0;
    for_each_page(|_, page| bytes += page.bitmap.claimed() * page.slot_size());
    bytes
}

/// Visits each page under the pool's lock, which is released between pages.
fn for_each_page(mut visit: impl FnMut(&mut Pool, &'static Page)) {
    let end = lock().gaps.end;
    for number in 1..end {
        let mut pool = lock();
        if let Some(page) = pool.page(number) {
            visit(&mut pool, page);
        }
    }
}

impl Pool {
    const fn new() -> Self {
        Self {
            blank: BlankPages::new(),
            partial: RBTree::new(PartialOrder::NEW),
            reserved_bytes: 0,
            pages: 0,
            gaps: 1..1,
        }
    }

    pub(super) fn reserved_bytes(&self) -> usize {
        self.reserved_bytes
    }

    /// Makes the caller the owner of a used page of `class` that has room, if there is one.
    pub(super) fn take_partial(&mut self, class: Class) -> Option<&'static Page> {
        let least = (Some(class), 0);
        let mut first = self.partial.lower_bound_mut(Bound::Included(&least));
        first.get().filter(|page| page.class() == Some(class))?;
        first.remove().inspect(|page| page.bitmap.own())
    }

    /// Makes the caller the owner of a blank page, cut into slots. One must be available.
    pub(super) fn format_blank(&mut self, layout: Layout, slot: SlotType) -> &'static Page {
        let page = self.blank.first(layout).expect("a page is available");
        self.blank.take(page);
        page.format(slot);
        page
    }

    /// Takes a page from its owner.
    pub(super) fn take_back(&mut self, page: &'static Page) {
        page.bitmap.disown();
        self.file(page);
    }

    /// Puts a page in the list that its state calls for. A blank page is marked as owned, since the pool owns it.
    fn file(&mut self, page: &'static Page) {
        match page.bitmap.state() {
            State::Partial if !page.link.is_linked() => _ = self.partial.insert(page),
            State::Partial | State::Busy => {}
            State::Empty => {
                if page.link.is_linked() {
                    self.partial.find_mut(&key_of(page)).remove();
                }
                page.bitmap.own();
                self.blank.put(page);
            }
        }
    }

    /// Adjacent unused memory is discarded as one stretch, since a system page may cover several of the arena's.
    fn discard_unused_in(&mut self, segment: &Segment, system_page: usize) {
        // SAFETY: a stretch holds only blank pages, and free slots of partial ones. No thread owns those
        // pages, and none can come to while the pool is borrowed.
        let discard = |stretch| unsafe { advice::discard(stretch, system_page) };
        let mut stretch = ptr::null_mut()..ptr::null_mut();
        let mut add = |unused: Range<*mut u8>| match unused.start == stretch.end {
            true => stretch.end = unused.end,
            false => discard(std::mem::replace(&mut stretch, unused)),
        };
        for page in segment.pages() {
            if self.blank.contains(page) {
                self.blank.update(page, || page.make_cold());
                add(page.memory());
            } else if page.link.is_linked() && page.bitmap.claimed() <= page.bitmap.slots() / 4 {
                segment.set_huge(false);
                page.free_memory().for_each(&mut add);
            }
        }
        discard(stretch);
    }

    /// The page with this number, if any. The result must not be used after the pool's lock is released.
    fn page(&self, number: u32) -> Option<&'static Page> {
        // SAFETY: `self` is reached only through the lock.
        unsafe { Page::numbered(number) }
    }

    /// How many pages the next segment gets. A segment is as large as all the pages of its layout so far,
    /// up to 1 MiB, or a sixteenth of them if that is more. So most of a large arena can lie on huge pages.
    fn next_segment_pages(&self, layout: Layout) -> Result<usize, Refusal> {
        let so_far = self.blank.bytes_of(layout);
        let bytes = so_far.min(1 << 20).max(so_far / 16);
        let pages = bytes
            .clamp(SMALLEST_SEGMENT, LARGEST_SEGMENT)
            .div_ceil(layout.size());
        match PAGES - 1 - self.pages {
            0 => Err(Refusal::NoIds),
            unused => Ok(pages.min(unused)),
        }
    }

    fn add_segment(&mut self, segment: &'static Segment) {
        for page in segment.pages() {
            let unused = (self.gaps.start..).find(|&number| self.page(number).is_none());
            let number = unused.expect("the segment was sized to the unused numbers");
            self.gaps = number + 1..self.gaps.end.max(number + 1);
            page.set_number(number);
        }
        self.pages += segment.pages().len();
        self.reserved_bytes += segment.reserved_bytes;
        self.blank.add_segment(segment);
    }

    fn remove_idle_segment(&mut self) -> Option<&'static Segment> {
        let segment = self.blank.remove_idle_segment()?;
        for page in segment.pages() {
            self.gaps.start = self.gaps.start.min(page.number());
            page.clear_number();
        }
        self.pages -= segment.pages().len();
        self.reserved_bytes -= segment.reserved_bytes;
        Some(segment)
    }
}

#[cfg(test)]
mod tests {
    use super::{super::class::STANDARD_PAGE, *};

    #[test]
    #[should_panic(expected = "64 GiB")]
    fn ids_stop_at_their_limit() {
        let mut pool = Pool::new();
        pool.pages = PAGES - 2;
        assert_eq!(pool.next_segment_pages(STANDARD_PAGE).unwrap(), 1);
        pool.pages += 1;
        let refusal = pool.next_segment_pages(STANDARD_PAGE).unwrap_err();
        refusal.raise();
    }

    /// The test relies on discarded memory reading as zeros.
    #[test]
    #[cfg(target_os = "linux")]
    fn adjacent_blank_pages_go_back_together_on_large_system_pages() {
        use super::super::{class::SMALL_PAGE, segment::unpoison};
        const SIZE: usize = 8 << 20;
        const SYSTEM_PAGE: usize = 64 << 10;
        for layout in [SMALL_PAGE, STANDARD_PAGE] {
            let segment = Segment::new(layout, SIZE / layout.size()).unwrap();
            let mut pool = Pool::new();
            pool.blank.prepare_for(layout).unwrap();
            pool.blank.add_segment(segment);
            let used = [1 << 20, 5 << 20].map(|offset| offset..offset + layout.size());
            for bytes in &used {
                pool.blank
                    .take(&segment.pages()[bytes.start / layout.size()]);
            }
            unpoison(segment.base(), SIZE);
            // SAFETY: only this test knows the segment, which is never released.
            let memory = unsafe {
                segment.base().write_bytes(1, SIZE);
                pool.discard_unused_in(segment, SYSTEM_PAGE);
                std::slice::from_raw_parts(segment.base(), SIZE)
            };
            assert!(used.into_iter().all(|bytes| !memory[bytes].contains(&0)));
            let kept = memory.iter().step_by(4096).filter(|&&byte| byte == 1);
            // At most three system pages stay resident around each used page, and three for the segment's two ends.
            assert!(kept.count() * 4096 <= 9 * SYSTEM_PAGE);
        }
    }
}
