//! Each thread's heap: one page a size class, from which it takes slots in address order.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::Writes;
use super::class::{Class, Kind};
use super::page::{Frees, Page};
use super::pool;
use super::refusal::Refusal;
use super::stash::{self, Stash};
use super::table::Id;
use crate::cpu;
use crate::sync::lock;

/// Every thread's heap, by address. Locks are taken in the order: this, a heap's, the pool's.
static HEAPS: Mutex<BTreeMap<usize, Arc<Heap>>> = Mutex::new(BTreeMap::new());

/// How much of a large slot is prefetched at a time.
const PIECE: usize = 704;
/// About how many slots are taken in a row to be written past the caches.
const BATCH: usize = 8;

thread_local! {
    static LOCAL: Local = Local::new();
}

/// The part of a heap that other threads can reach, so that `reclaim` can empty an idle one.
struct Heap {
    /// For each class, the claimed slots of one bitmap word that are not handed out yet. Only the
    /// owner sets bits, under the lock. Whoever clears a bit has that slot.
    hands: [AtomicU64; Class::COUNT],
    pages: Mutex<Pages>,
    stash: Stash,
}

struct Pages {
    /// For each class, the page held and the word that the hand came from.
    held: [Option<(Arc<Page>, usize)>; Class::COUNT],
    /// The pages of this thread's newest segment that it has not reached yet, lowest last.
    fresh: Vec<u32>,
}

/// When more slots are needed.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    Now,
    /// For a later call. They are claimed only from pages in use, so the arena does not grow early.
    Later,
}

struct Local {
    heap: Arc<Heap>,
    /// For each class, the slot that the lowest bit of the hand stands for.
    firsts: [Cell<Id>; Class::COUNT],
    /// The part of the next large slot that has not been prefetched: its start and its size.
    cold: Cell<(*const u8, usize)>,
}

#[inline]
pub(super) fn allocate(class: Class, writes: Writes) -> Id {
    LOCAL
        .try_with(|local| local.allocate(class, writes))
        .unwrap_or_else(|_| allocate_at_exit(class))
}

/// Keeps a free slot of `class` for this thread's next request, if there is room for it.
#[inline]
pub(super) fn stash(class: Class, id: Id) -> bool {
    LOCAL
        .try_with(|local| local.heap.stash.push(class, id))
        .unwrap_or(false)
}

/// Frees this thread's stashed slots, each of which could keep a segment from being given back.
pub(super) fn empty_own_stash() {
    if stash::forget_heights() {
        // A heap that is gone has been emptied.
        let _ = LOCAL.try_with(|local| local.heap.empty_stash());
    }
}

/// For a thread-local's destructor that runs after the heap's.
#[cold]
fn allocate_at_exit(class: Class) -> Id {
    Local::new().allocate(class, Writes::Cached)
}

/// The bytes that pages count as claimed, less those that lie unused in some hand or stash.
pub(super) fn live_bytes() -> usize {
    let unused = |heap: &Heap, class: Class| {
        heap.hands[class.index()].load(Relaxed).count_ones() as usize + heap.stash.count(class)
    };
    let heaps = lock(&HEAPS);
    let each = heaps
        .values()
        .flat_map(|heap| Class::all().map(move |class| unused(heap, class) * class.size()));
    let unused = each.sum();
    pool::lock().claimed_bytes().saturating_sub(unused)
}

/// Returns every heap's pages to the pool.
pub(super) fn empty_all() {
    lock(&HEAPS).values().for_each(|heap| heap.empty());
}

impl Local {
    fn new() -> Self {
        let heap = Arc::new(Heap {
            hands: [const { AtomicU64::new(0) }; Class::COUNT],
            pages: Mutex::new(Pages {
                held: [const { None }; Class::COUNT],
                fresh: Vec::new(),
            }),
            stash: Stash::new(),
        });
        lock(&HEAPS).insert(Arc::as_ptr(&heap).addr(), Arc::clone(&heap));
        Self {
            heap,
            firsts: [const { Cell::new(Id::NONE) }; Class::COUNT],
            cold: Cell::new((std::ptr::null(), 0)),
        }
    }

    #[inline]
    fn allocate(&self, class: Class, writes: Writes) -> Id {
        if let Some(id) = self.heap.stash.pop(class) {
            return id;
        }
        let hand = &self.heap.hands[class.index()];
        let mut slots = hand.load(Relaxed);
        if slots == 0
            || hand
                .compare_exchange(slots, slots & (slots - 1), Relaxed, Relaxed)
                .is_err()
        {
            slots = self
                .refill(class, Need::Now)
                .unwrap_or_else(|refusal| refusal.raise());
        }
        let first = self.firsts[class.index()].get();
        let lowest = |slots: u64| first.after(slots.trailing_zeros() as usize * class.size());
        if writes == Writes::PastCaches {
            let later = lowest(slots).address().wrapping_add(BATCH * class.size());
            cpu::prefetch_for_write(later, 1);
            return lowest(slots);
        }
        let rest = slots & (slots - 1);
        let next = match rest {
            0 if class.size() > PIECE => self.claim_ahead(class),
            0 => None,
            _ => Some(lowest(rest)),
        };
        self.warm(class, next);
        lowest(slots)
    }

    /// Starts loading the slot that `class` hands out next. A reused slot is seldom in cache, and
    /// the next atomic operation would wait for the writes to it. A whole block at once would stall
    /// the core, so the nodes that are allocated before the next block each load a piece of it.
    #[inline(always)]
    fn warm(&self, class: Class, next: Option<Id>) {
        if let (Kind::Node, (start, left @ 1..)) = (class.kind(), self.cold.get()) {
            cpu::prefetch_for_write(start, PIECE);
            self.cold
                .set((start.wrapping_add(PIECE), left.saturating_sub(PIECE)));
        }
        if let Some(start) = next.map(Id::address) {
            let bytes = class.size().min(2048);
            cpu::prefetch_for_write(start, bytes.min(PIECE));
            if bytes > PIECE {
                self.cold.set((start.wrapping_add(PIECE), bytes - PIECE));
            }
        }
    }

    /// Fills an empty hand early, to learn the next slot. Reused pages often have only a few free.
    #[inline(never)]
    fn claim_ahead(&self, class: Class) -> Option<Id> {
        let slots = self
            .refill(class, Need::Later)
            .ok()
            .filter(|&slots| slots != 0)?;
        Some(
            self.firsts[class.index()]
                .get()
                .after(slots.trailing_zeros() as usize * class.size()),
        )
    }

    /// Claims more slots for an empty hand, and returns them. The lowest is the caller's if they are
    /// needed now.
    #[inline(never)]
    fn refill(&self, class: Class, need: Need) -> Result<u64, Refusal> {
        let mut pages = lock(&self.heap.pages);
        let Pages { held, fresh } = &mut *pages;
        let held = &mut held[class.index()];
        loop {
            if let Some((page, word)) = held
                && let Some((next, slots)) = page
                    .claim(*word + 1)
                    .or_else(|| page.is_worthwhile().then(|| page.claim(0))?)
            {
                *word = next;
                self.firsts[class.index()].set(page.first_slot(next));
                let in_hand = if need == Need::Now {
                    slots & (slots - 1)
                } else {
                    slots
                };
                self.heap.hands[class.index()].store(in_hand, Relaxed);
                return Ok(slots);
            }
            let mut pool = pool::lock();
            if need == Need::Later && pool.first_roomy(class).is_none() {
                return Ok(0);
            }
            if let Some((spent, _)) = held.take() {
                pool.take_back(&spent);
            }
            // No word follows this one, so the claim above starts from the bottom.
            *held = Some((pool.lend(class, fresh)?, usize::MAX - 1));
        }
    }
}

impl Drop for Local {
    fn drop(&mut self) {
        // Under the lock, so that `live_bytes` sees each slot as either the heap's or free.
        let mut heaps = lock(&HEAPS);
        self.heap.empty();
        heaps.remove(&Arc::as_ptr(&self.heap).addr());
        drop(heaps);
        pool::release_retired();
    }
}

impl Heap {
    fn empty_stash(&self) {
        let mut frees = Frees::new();
        // SAFETY: a stashed slot is unused, and the raid has made it ours.
        self.stash.raid().for_each(|id| unsafe { frees.add(id) });
    }

    fn empty(&self) {
        self.empty_stash();

        let mut pages = lock(&self.pages);
        let mut pool = pool::lock();
        for (held, hand) in pages.held.iter_mut().zip(&self.hands) {
            if let Some((page, word)) = held.take() {
                page.unclaim(word, hand.swap(0, Relaxed));
                pool.take_back(&page);
            }
        }
        pages.fresh.drain(..).for_each(|number| pool.shelve(number));
    }
}
