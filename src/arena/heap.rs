//! Each thread's heap, which hands out slots with no lock, and the freeing of slots.
#![allow(unsafe_code)]

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, TryLockError};

use intrusive_collections::{LinkedList, LinkedListAtomicLink, intrusive_adapter};

use super::bitmap::{Slots, State, WORD};
use super::cache::{self, Cache};
use super::class::{Class, Kind};
use super::id::Id;
use super::owned::{OwnedPages, When};
use super::pool;
use super::refusal::{self, Refusal};
use super::segment::{self, Page};
use crate::cpu;
use crate::sync::lock;

/// How much of a large slot is prefetched at a time.
const PIECE: usize = 704;

/// Every thread's heap. Locks are taken in this order: this list's, then a heap's, then the pool's.
static HEAPS: Mutex<LinkedList<HeapList>> = Mutex::new(LinkedList::new(HeapList::NEW));

intrusive_adapter!(HeapList = &'static Heap: Heap { link => LinkedListAtomicLink });

thread_local! {
    static HEAP: Cell<Option<&'static Heap>> = const { Cell::new(None) };
    /// For each class, the slot that the lowest bit of the heap's batch stands for.
    static FIRSTS: [Cell<Id>; Class::COUNT] = const { [const { Cell::new(Id::NONE) }; Class::COUNT] };
    /// The part of the next large slot that has not been prefetched: its start and its size.
    static UNFETCHED: Cell<(*const u8, usize)> = const { Cell::new((ptr::null(), 0)) };
    static AT_EXIT: AtExit = const { AtExit };
}

/// How the caller will write a new slot, and the next ones of its size. That decides what is prefetched.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Writes {
    /// The writer does not load ahead, so the arena prefetches the slot that it will hand out next.
    Cached,
    /// From end to end, one slot after another. The writer or the processor loads ahead, so the arena does
    /// not prefetch the next slot if that is adjacent to this one.
    InSeries,
}

/// One thread's supply of slots. Other threads can reach it, so that `reclaim` can empty the heap of an
/// idle thread. It lives from its thread's first allocation until [`AtExit`] is dropped.
struct Heap {
    /// For each class, a batch: the claimed slots of one bitmap word that have not been handed out yet. Only
    /// the heap's thread sets bits, and only under the lock on `pages`. Whoever clears a bit owns that slot.
    batches: [AtomicU64; Class::COUNT],
    pages: Mutex<OwnedPages>,
    cache: Cache,
    link: LinkedListAtomicLink,
}

/// Empties and frees its thread's heap when the thread exits.
struct AtExit;

#[inline(always)]
pub(super) fn allocate(class: Class, writes: Writes) -> Result<Id, Refusal> {
    if let Some(heap) = HEAP.get() {
        if let Some(id) = heap.cache.pop(class) {
            return Ok(id);
        }
        let batch = &heap.batches[class.index()];
        let bits = batch.load(Relaxed);
        let rest = bits & bits.wrapping_sub(1);
        if bits != 0 && batch.compare_exchange(bits, rest, Relaxed, Relaxed).is_ok() {
            return Ok(hand_out(heap, class, bits, writes));
        }
    }
    allocate_slowly(class, writes)
}

/// Frees a slot of a class that this thread is likely to ask for again soon. It goes to the thread's cache
/// if that has room.
///
/// # Safety
/// `id` was allocated with `kind` and `layout`, and neither it nor its memory is used again.
#[inline(always)]
pub(crate) unsafe fn recycle(id: Id, kind: Kind, layout: Layout) {
    if let (Some(class), Some(heap)) = (Class::of(kind, layout), HEAP.get()) {
        segment::poison(id.address(), class.size());
        if heap.cache.push(class, id) {
            return;
        }
    }
    // SAFETY: the caller's promise.
    unsafe { free(id) };
}

/// # Safety
/// As for [`Frees::add`].
#[inline(never)]
unsafe fn free(id: Id) {
    // SAFETY: the caller's promise.
    unsafe { Frees::new().add(id) };
}

/// The bytes that pages count as claimed, less those that lie unused in some batch or cache.
pub(super) fn live_bytes() -> usize {
    let unused = |heap: &Heap, class: Class| {
        heap.batches[class.index()].load(Relaxed).count_ones() as usize + heap.cache.count(class)
    };
    let heaps = lock(&HEAPS);
    let each = heaps
        .iter()
        .flat_map(|heap| Class::all().map(move |class| unused(heap, class) * class.size()));
    let unused = each.sum();
    pool::claimed_bytes().saturating_sub(unused)
}

/// Returns every heap's slots and pages to the pool.
pub(super) fn empty_all() {
    lock(&HEAPS).iter().for_each(Heap::empty);
}

/// All the arena's process-wide locks, to be held across a `fork`.
pub(crate) struct Locks {
    heaps: MutexGuard<'static, LinkedList<HeapList>>,
    _growth: MutexGuard<'static, ()>,
    _pool: pool::Guard,
    _spare_memory: MutexGuard<'static, Vec<u8>>,
}

impl Locks {
    pub(crate) fn take() -> Self {
        Self {
            heaps: lock(&HEAPS),
            _growth: pool::lock_growth(),
            _pool: pool::lock(),
            _spare_memory: refusal::lock_spare_memory(),
        }
    }

    /// In the child of a `fork`: unlists and leaks each heap that is locked, since the thread that
    /// held its lock is gone.
    pub(crate) fn abandon_busy_heaps(&mut self) {
        let mut cursor = self.heaps.front_mut();
        while let Some(heap) = cursor.as_cursor().clone_pointer() {
            match heap.pages.try_lock() {
                Err(TryLockError::WouldBlock) => _ = cursor.remove(),
                _ => cursor.move_next(),
            }
        }
    }
}

#[inline(never)]
fn allocate_slowly(class: Class, writes: Writes) -> Result<Id, Refusal> {
    let Some(heap) = HEAP.get().or_else(start_heap) else {
        return pool::allocate_one(class.slot_type());
    };
    let bits = refill(heap, class, When::Now)?;
    Ok(hand_out(heap, class, bits, writes))
}

/// Makes this thread's heap. It returns `None` if the allocator refuses, or if it is called from a
/// thread-local's destructor after [`AtExit`] has been dropped.
#[cold]
fn start_heap() -> Option<&'static Heap> {
    AT_EXIT.try_with(|_| ()).ok()?;
    // SAFETY: a `Heap` is not zero-sized, and it is written before it is borrowed. `Box::new`
    // would abort on a refusal.
    let heap = unsafe {
        let memory = ptr::NonNull::new(alloc::alloc(Layout::new::<Heap>()))?.cast();
        memory.write(Heap {
            batches: [const { AtomicU64::new(0) }; Class::COUNT],
            pages: Mutex::new(OwnedPages::new()),
            cache: Cache::new(),
            link: LinkedListAtomicLink::new(),
        });
        memory.as_ref()
    };
    lock(&HEAPS).push_back(heap);
    HEAP.set(Some(heap));
    Some(heap)
}

/// Claims a new batch in place of an empty one, and returns its bits. With `When::Now`, the lowest of them
/// is left out of the stored batch, and its slot is the caller's.
#[inline(never)]
fn refill(heap: &Heap, class: Class, when: When) -> Result<u64, Refusal> {
    let mut pages = lock(&heap.pages);
    let (bits, first) = pages.claim(class, when)?;
    let batch = match when {
        When::Now => bits & (bits - 1),
        When::Later => bits,
    };
    FIRSTS.with(|firsts| firsts[class.index()].set(first));
    heap.batches[class.index()].store(batch, Relaxed);
    Ok(bits)
}

/// The lowest slot of a batch.
#[inline]
fn lowest(class: Class, bits: u64) -> Id {
    let first = FIRSTS.with(|firsts| firsts[class.index()].get());
    first.after(bits.trailing_zeros() as usize * class.size())
}

/// Returns the slot of the lowest of `bits`, which the caller has taken, and prefetches the slot that comes next.
#[inline(always)]
fn hand_out(heap: &Heap, class: Class, bits: u64, writes: Writes) -> Id {
    let id = lowest(class, bits);
    let rest = match bits & (bits - 1) {
        // The batch is used up. Refill it early, to learn which slot to prefetch. This is common, since a
        // reused page often has only a few free slots.
        0 if class.size() > PIECE => refill(heap, class, When::Later).unwrap_or(0),
        rest => rest,
    };
    let next_is_neighbour = (bits >> bits.trailing_zeros()) & 2 != 0;
    if !(writes == Writes::InSeries && next_is_neighbour) {
        prefetch(class, (rest != 0).then(|| lowest(class, rest)));
    }
    id
}

/// Starts loading `next`, the slot that `class` will hand out next. A reused slot is seldom in the cache, and
/// the next atomic operation would wait for the writes to it. Prefetching a whole block at once would stall
/// the core, so only its first piece is loaded here, and each later allocation of a node loads one more.
#[inline(always)]
fn prefetch(class: Class, next: Option<Id>) {
    if let (Kind::Node, (start, left @ 1..)) = (class.kind(), UNFETCHED.get()) {
        cpu::prefetch_for_write(start, PIECE);
        let rest = (start.wrapping_add(PIECE), left.saturating_sub(PIECE));
        UNFETCHED.set(rest);
    }
    if let Some(start) = next.map(Id::address) {
        let bytes = class.size().min(2048);
        cpu::prefetch_for_write(start, bytes.min(PIECE));
        if bytes > PIECE {
            UNFETCHED.set((start.wrapping_add(PIECE), bytes - PIECE));
        }
    }
}

impl Drop for AtExit {
    fn drop(&mut self) {
        let Some(heap) = HEAP.take() else {
            return;
        };
        // The heap is emptied under the list's lock, so that `live_bytes` sees each of its slots as either
        // the heap's or free.
        let mut heaps = lock(&HEAPS);
        heap.empty();
        // SAFETY: `start_heap` allocated the heap and listed it. Once it is off the list, nothing
        // else refers to it.
        unsafe {
            heaps.cursor_mut_from_ptr(heap).remove();
            drop(Box::from_raw(ptr::from_ref(heap).cast_mut()));
        }
    }
}

impl Heap {
    fn empty_cache(&self) {
        let mut frees = Frees::new();
        // SAFETY: a cached slot is unused, and belongs to whoever has drained it.
        self.cache.drain().for_each(|id| unsafe { frees.add(id) });
    }

    fn empty(&self) {
        self.empty_cache();
        lock(&self.pages).give_back(|class| self.batches[class.index()].swap(0, Relaxed));
    }
}

/// Slots that are being freed. Consecutive slots that lie in one word of a bitmap, as the nodes of a path
/// or the blocks of a bulk operation do, are freed together with one pair of atomic operations.
pub(crate) struct Frees {
    /// The page of `slots`. It stays valid, since they still count as claimed.
    page: Option<&'static Page>,
    slots: Slots,
    count: u32,
}

impl Frees {
    #[inline]
    pub(crate) fn new() -> Self {
        Self::within(None, 0)
    }

    #[inline]
    fn within(page: Option<&'static Page>, word: usize) -> Self {
        Self {
            page,
            slots: Slots { word, bits: 0 },
            count: 0,
        }
    }

    /// Frees a slot, at the latest when `self` is dropped. It allocates nothing.
    ///
    /// # Safety
    /// `id` is an allocated slot, and neither it nor its memory is used again.
    #[inline]
    pub(crate) unsafe fn add(&mut self, id: Id) {
        // SAFETY: the slot is claimed until `self` is dropped, so its page has a number.
        let page = unsafe { Page::numbered(id.page()).unwrap_unchecked() };
        #[cfg(asan)]
        segment::poison(id.address(), page.slot_size());
        let slot = page.slot_of(id);
        if !self.page.is_some_and(|last| ptr::eq(last, page)) || self.slots.word != slot / WORD {
            *self = Self::within(Some(page), slot / WORD);
        }
        self.slots.bits |= 1 << (slot % WORD);
        self.count += 1;
    }
}

impl Drop for Frees {
    #[inline]
    fn drop(&mut self) {
        if let Some(page) = self.page {
            let number = page.number();
            if let Some(state) = page.bitmap.free(self.slots).finish(self.count) {
                page_changed(number, state);
            }
        }
    }
}

#[cold]
fn page_changed(number: u32, state: State) {
    pool::refile(number);
    // An emptied page is the sign of a large drop, after which each cached slot could keep a whole segment allocated.
    if state == State::Empty
        && let Some(heap) = HEAP.get()
        && cache::forget_heights()
    {
        heap.empty_cache();
    }
}
