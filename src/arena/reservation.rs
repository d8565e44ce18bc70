//! Reservations: an edit makes sure of the slots that it may need before it changes anything.
//!
//! A reservation is the pool's promise of a number of blank pages. It touches no memory, and is
//! drawn on only when a request would otherwise be refused.
#![allow(unsafe_code)]

use std::alloc::Layout;
use std::cell::Cell;
use std::ptr;
use std::sync::atomic::Ordering::Relaxed;

use super::class::{Kind, STANDARD_PAGE, SlotType};
use super::id::Id;
use super::refusal::Refusal;
use super::segment::{self, Page};
use super::{credit, heap, pool};

thread_local! {
    /// The reservation of the innermost `cover` that is running on this thread, or null.
    static COVER: Cell<*const Reservation> = const { Cell::new(ptr::null()) };
}

/// Up to `count` slots. Nodes have just this `layout`; blocks may be smaller.
#[derive(Clone, Copy)]
pub(crate) struct Need {
    pub(crate) layout: Layout,
    pub(crate) count: usize,
}

/// The right to some slots, whether or not memory or ids run out. Dropping it gives up the rest.
pub(crate) struct Reservation {
    /// By kind.
    promises: [Promise; 2],
    /// Promised pages, of either kind, that count as credit when they are left over.
    standard_pages: Cell<usize>,
}

struct Promise {
    need: Need,
    slots_left: Cell<usize>,
    /// Promised pages, if these slots need pages of their own size.
    oversized_pages: Cell<usize>,
    /// The promised page that is being used, which the reservation owns.
    page: Cell<Option<&'static Page>>,
}

/// Makes sure of that many nodes and blocks. Unless they are oversized, it seldom takes a lock.
#[inline]
pub(crate) fn reserve(nodes: Need, blocks: Need) -> Result<Reservation, Refusal> {
    #[cfg(feature = "_faults")]
    super::faults::request(blocks.layout.size())?;
    let reservation = Reservation {
        promises: [Promise::new(blocks), Promise::new(nodes)],
        standard_pages: Cell::new(0),
    };
    let standard_pages = reservation.promise_oversized(Kind::Block, blocks)?
        + reservation.promise_oversized(Kind::Node, nodes)?;
    if credit::withdraw(standard_pages) {
        reservation.standard_pages.set(standard_pages);
    } else {
        promise(STANDARD_PAGE, standard_pages, &reservation.standard_pages)?;
    }
    Ok(reservation)
}

/// Runs `f` outside any cover, so that its requests can be refused and use up no reservation.
#[inline]
pub(crate) fn unreserved<R>(f: impl FnOnce() -> R) -> R {
    with_cover(ptr::null(), f)
}

/// Makes the innermost cover's reservation whole again. If that is refused, it keeps what it has.
#[inline]
pub(crate) fn renew() -> Result<(), Refusal> {
    // SAFETY: `cover` borrows the reservation for as long as `COVER` points to it.
    match unsafe { COVER.get().as_ref() } {
        Some(reservation) if reservation.promises.iter().any(Promise::is_drawn_on) => {
            reservation.replace()
        }
        #[cfg(feature = "_faults")]
        _ => super::faults::request(0),
        #[cfg(not(feature = "_faults"))]
        _ => Ok(()),
    }
}

/// A slot from the innermost cover's reservation, if it has one left that fits.
#[cold]
pub(super) fn draw(kind: Kind, layout: Layout) -> Option<Id> {
    // SAFETY: `cover` borrows the reservation for as long as `COVER` points to it.
    let reservation = unsafe { COVER.get().as_ref() }?;
    let promise = &reservation.promises[kind as usize];
    let fits = match kind {
        Kind::Node => layout == promise.need.layout,
        Kind::Block => {
            layout.size() <= promise.need.layout.size()
                && layout.align() <= promise.need.layout.align()
        }
    };
    if !fits {
        return None;
    }
    promise
        .slots_left
        .set(promise.slots_left.get().checked_sub(1)?);
    heap::HAS_LARGER_SLOTS.store(true, Relaxed);
    loop {
        if let Some(page) = promise.page.get()
            && let Some(index) = page.bitmap.claim_one()
        {
            let id = page.id_of(index);
            segment::unpoison(id.address(), layout.size());
            return Some(id);
        }
        let slot = SlotType::of(kind, promise.need.layout);
        let pages_left = match slot.page {
            STANDARD_PAGE => &reservation.standard_pages,
            _ => &promise.oversized_pages,
        };
        pages_left.set(pages_left.get() - 1);
        let mut pool = pool::lock();
        pool.blank.cancel(slot.page, 1);
        if let Some(spent) = promise
            .page
            .replace(Some(pool.format_blank(slot.page, slot)))
        {
            pool.take_back(spent);
        }
    }
}

impl Reservation {
    /// Runs `f`. Its requests on this thread are not refused until the counts are used up, by this
    /// call and earlier ones. Where covers nest, only the innermost is drawn on.
    #[inline]
    pub(crate) fn cover<R>(&self, f: impl FnOnce() -> R) -> R {
        with_cover(self, f)
    }

    /// Gets the promise for a need that takes oversized pages. For any other, returns how many
    /// standard pages it takes.
    #[inline(always)]
    fn promise_oversized(&self, kind: Kind, need: Need) -> Result<usize, Refusal> {
        let slot = SlotType::of(kind, need.layout);
        let pages = need.count.div_ceil(slot.page.size() / slot.size);
        if slot.page == STANDARD_PAGE {
            return Ok(pages);
        }
        promise(
            slot.page,
            pages,
            &self.promises[kind as usize].oversized_pages,
        )?;
        Ok(0)
    }

    /// Trades what is left for a new reservation of the first counts.
    #[cold]
    fn replace(&self) -> Result<(), Refusal> {
        let [blocks, nodes] = self.promises.each_ref().map(|promise| promise.need);
        let other = reserve(nodes, blocks)?;
        self.standard_pages.swap(&other.standard_pages);
        for (ours, theirs) in self.promises.iter().zip(&other.promises) {
            ours.slots_left.swap(&theirs.slots_left);
            ours.oversized_pages.swap(&theirs.oversized_pages);
            ours.page.swap(&theirs.page);
        }
        Ok(())
    }

    #[cold]
    fn give_back_to_pool(&self) {
        let mut pool = pool::lock();
        pool.blank.cancel(STANDARD_PAGE, self.standard_pages.get());
        for (promise, kind) in self.promises.iter().zip([Kind::Block, Kind::Node]) {
            let layout = SlotType::of(kind, promise.need.layout).page;
            pool.blank.cancel(layout, promise.oversized_pages.get());
            if let Some(page) = promise.page.get() {
                pool.take_back(page);
            }
        }
        pool::trim(pool);
    }
}

impl Drop for Reservation {
    #[inline]
    fn drop(&mut self) {
        let is_plain =
            |promise: &Promise| promise.oversized_pages.get() == 0 && !promise.is_drawn_on();
        if !(self.promises.iter().all(is_plain) && credit::deposit(self.standard_pages.get())) {
            self.give_back_to_pool();
        }
    }
}

impl Promise {
    #[inline]
    fn new(need: Need) -> Self {
        Self {
            need,
            slots_left: Cell::new(need.count),
            oversized_pages: Cell::new(0),
            page: Cell::new(None),
        }
    }

    #[inline]
    fn is_drawn_on(&self) -> bool {
        self.page.get().is_some()
    }
}

/// Has the pool promise pages of `layout` until `promised` is `count`.
#[cold]
fn promise(layout: Layout, count: usize, promised: &Cell<usize>) -> Result<(), Refusal> {
    while let missing @ 1.. = count - promised.get() {
        let mut pool = pool::stock_up(pool::lock(), layout, missing)?;
        promised.set(promised.get() + pool.blank.promise(layout, missing));
    }
    Ok(())
}

#[inline]
fn with_cover<R>(reservation: *const Reservation, f: impl FnOnce() -> R) -> R {
    struct Restore(*const Reservation);

    impl Drop for Restore {
        #[inline]
        fn drop(&mut self) {
            COVER.set(self.0);
        }
    }

    let _restore = Restore(COVER.replace(reservation));
    f()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn need(size: usize, align: usize, count: usize) -> Need {
        let layout = Layout::from_size_align(size, align).unwrap();
        Need { layout, count }
    }

    /// Draws until the cover has no more, checks the slots, frees them, and says how many they were.
    fn draw_all(kind: Kind, layout: Layout) -> usize {
        let mut ids = Vec::from_iter(std::iter::from_fn(|| draw(kind, layout)));
        ids.sort_by_key(|id| id.address());
        let mut end = 0;
        for &id in &ids {
            let (found, start) = id.locate();
            assert_eq!(found, kind);
            assert!(start.addr() >= end && start.addr().is_multiple_of(layout.align()));
            end = start.addr() + layout.size();
            // SAFETY: the slot is ours, and has that many bytes.
            unsafe {
                start.write_bytes(0xAB, layout.size());
                heap::recycle(id, kind, layout);
            }
        }
        ids.len()
    }

    #[test]
    fn a_reservation_yields_its_counts_whatever_is_released_meanwhile() {
        for (nodes, blocks) in [
            (need(32, 8, 5_000), need(2_048, 8, 100)),
            (need(48, 16, 0), need(65_536, 8, 3)),
            (need(73_000, 8, 4), need(8_192, 8_192, 5)),
        ] {
            let reservation = reserve(nodes, blocks).unwrap();
            pool::release_all_idle();
            reservation.cover(|| {
                assert_eq!(
                    draw_all(Kind::Block, need(blocks.layout.size() + 1, 8, 0).layout),
                    0
                );
                assert_eq!(draw_all(Kind::Block, need(80, 8, 0).layout), blocks.count);
                assert_eq!(draw_all(Kind::Node, nodes.layout), nodes.count);
            });
        }
    }

    #[test]
    fn a_larger_slot_is_not_reused_as_a_smaller_one() {
        let (small, full) = (need(256, 8, 0).layout, need(320, 8, 2));
        // The thread needs a heap, or it would cache nothing.
        let allocate = || crate::arena::allocate(Kind::Block, small, heap::Writes::Cached);
        let first = allocate();
        let reservation = reserve(need(32, 8, 0), full).unwrap();
        let drawn = reservation.cover(|| draw(Kind::Block, small)).unwrap();
        // SAFETY: each slot is ours, and is freed once.
        unsafe {
            heap::recycle(drawn, Kind::Block, small);
            let second = allocate();
            assert_ne!(second, drawn);
            heap::recycle(first, Kind::Block, small);
            heap::recycle(second, Kind::Block, small);
        }
    }

    #[test]
    fn only_the_innermost_cover_is_drawn_on() {
        let layout = need(32, 8, 0).layout;
        let [outer, inner] =
            [7, 2].map(|count| reserve(need(32, 8, count), need(64, 8, 0)).unwrap());
        outer.cover(|| {
            assert_eq!(inner.cover(|| draw_all(Kind::Node, layout)), 2);
            assert_eq!(unreserved(|| draw_all(Kind::Node, layout)), 0);
            assert_eq!(draw_all(Kind::Node, layout), 7);
            renew().unwrap();
            assert_eq!(draw_all(Kind::Node, layout), 7);
        });
    }
}
