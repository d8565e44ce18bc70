//! A pool of values that threads lease, with no lock. Each value lies in a `Slot`, which has nothing to do
//! with the arena's slots. A lease can show other threads a *name*: a non-zero number of its choice.
//!
//! The pool stands in for a thread-local, but costs less: it grows only with the number of leases that are
//! held at once, and a thread that is idle, or has exited, holds nothing.

use std::cell::Cell;
use std::num::NonZeroUsize;

use super::sparse::SparseArray;
use crate::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use crate::sync::thread_local;

const HINTS_PER_THREAD: usize = 32;
const LEAST_CAPACITY: usize = 2;

/// The state of a slot that no lease holds.
const FREE: usize = 0;
/// The name with which a lease begins.
const UNNAMED: usize = 1;

thread_local! {
    /// For each pool, the slot that this thread leased last. A thread that finds its slot taken moves on, so
    /// each soon keeps to a slot whose cache line no other thread writes. Several pools may use the same hint.
    static HINTS: [Cell<u32>; HINTS_PER_THREAD] = const { [const { Cell::new(0) }; HINTS_PER_THREAD] };
}

pub(crate) struct Slots<T> {
    slots: SparseArray<Slot<T>>,
    /// Leases look only at the slots below this index. It doubles when all of those are leased, so leasing
    /// is O(1), amortised.
    capacity: AtomicUsize,
    /// Asks the next thread that leases a slot in the upper half to seek a lower one.
    is_waiting_to_shrink: AtomicBool,
    /// Chooses which of a thread's `HINTS` this pool uses.
    number: usize,
}

#[repr(align(128))]
struct Slot<T> {
    /// `FREE`, or the name that the slot's lease shows. They are one word, so that one store ends the lease
    /// and withdraws its name.
    state: AtomicUsize,
    value: T,
}

impl<T> Slot<T> {
    #[inline]
    fn try_lease(&self) -> Option<Lease<'_, T>> {
        let race =
            (self.state).compare_exchange(FREE, UNNAMED, Ordering::Acquire, Ordering::Relaxed);
        race.ok().map(|_| Lease {
            value: &self.value,
            hold: Hold(&self.state),
        })
    }

    fn name(&self) -> Option<NonZeroUsize> {
        NonZeroUsize::new(self.state.load(Ordering::Acquire))
    }
}

impl<T> Slots<T> {
    pub(crate) fn new() -> Self {
        static POOLS: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);
        Self {
            slots: SparseArray::new(),
            capacity: AtomicUsize::new(LEAST_CAPACITY),
            is_waiting_to_shrink: AtomicBool::new(false),
            number: POOLS.fetch_add(1, Ordering::Relaxed),
        }
    }

    /// The index of this pool's hint. Taking the remainder here, and not in `new`, spares each lease a bounds check.
    #[inline]
    fn hint(&self) -> usize {
        self.number % HINTS_PER_THREAD
    }

    /// Leases a value that no other lease holds. If a new slot is needed, `make` is given its index and
    /// makes its value.
    #[inline]
    pub(crate) fn lease(&self, make: impl Fn(usize) -> T) -> Lease<'_, T> {
        let last = HINTS.with(|hints| hints[self.hint()].get()) as usize;
        match self.try_lease(last) {
            Some(lease) => lease,
            None => self.search(last, &make),
        }
    }

    /// As [`lease`](Self::lease), for a pool that may [`shrink`](Self::shrink). The slot is always below the capacity.
    #[inline]
    pub(crate) fn lease_within_capacity(&self, make: impl Fn(usize) -> T) -> Lease<'_, T> {
        loop {
            let lease = self.lease(&make);
            let index = HINTS.with(|hints| hints[self.hint()].get()) as usize;
            let capacity = self.capacity();
            if index >= capacity / 2 && self.is_waiting_to_shrink.load(Ordering::Relaxed) {
                self.is_waiting_to_shrink.store(false, Ordering::Relaxed);
            } else if index < capacity {
                return lease;
            }
            HINTS.with(|hints| hints[self.hint()].set(0));
        }
    }

    /// Halves the capacity for as long as it is far above `in_use` and its upper half is free. So
    /// [`leased`](Self::leased) is quick again after a crowd of threads has left.
    pub(crate) fn shrink(&self, in_use: usize, make: impl Fn(usize) -> T) {
        let mut capacity = self.capacity();
        while capacity > (8 * in_use).max(LEAST_CAPACITY) {
            // The upper slots are held while the capacity changes, so whoever leases one of them next sees
            // the new capacity.
            let upper = (capacity / 2..capacity).map(|index| self.slot(index, &make).try_lease());
            let Some(_held) = upper.collect::<Option<Vec<_>>>() else {
                return self.is_waiting_to_shrink.store(true, Ordering::Relaxed);
            };
            let (half, order) = (capacity / 2, Ordering::Relaxed);
            if (self.capacity.compare_exchange(capacity, half, order, order)).is_err() {
                return;
            }
            capacity = half;
        }
    }

    fn slot(&self, index: usize, make: &dyn Fn(usize) -> T) -> &Slot<T> {
        self.slots.get_or_init(index, || Slot {
            state: AtomicUsize::new(FREE),
            value: make(index),
        })
    }

    /// Leases the slot with this index, if it exists and no other lease holds it.
    #[inline]
    pub(crate) fn try_lease(&self, index: usize) -> Option<Lease<'_, T>> {
        self.slots.get(index)?.try_lease()
    }

    #[cold]
    fn search(&self, mut start: usize, make: &dyn Fn(usize) -> T) -> Lease<'_, T> {
        loop {
            let capacity = self.capacity();
            for index in (start..start + capacity).map(|index| index % capacity) {
                if let Some(lease) = self.slot(index, make).try_lease() {
                    HINTS.with(|hints| hints[self.hint()].set(index as u32));
                    return lease;
                }
            }
            self.capacity.fetch_max(2 * capacity, Ordering::Relaxed);
            start = capacity;
        }
    }

    pub(crate) fn capacity(&self) -> usize {
        self.capacity.load(Ordering::Relaxed)
    }

    /// The values of all leases that began before this call, and have not ended.
    pub(crate) fn leased(&self) -> impl Iterator<Item = &T> {
        (0..self.capacity())
            .filter_map(|index| self.slots.get(index))
            .filter(|slot| slot.name().is_some())
            .map(|slot| &slot.value)
    }

    /// Whether the slot with this index has a lease that has not set its name yet.
    pub(crate) fn is_unnamed(&self, index: usize) -> bool {
        self.name(index).is_some_and(|name| name.get() == UNNAMED)
    }

    /// The name of the lease that holds the slot with this index, if one does. All that the slot's
    /// earlier leases did happens before this call returns.
    pub(crate) fn name(&self, index: usize) -> Option<NonZeroUsize> {
        self.slots.get(index)?.name()
    }
}

/// The sole use of one slot's value. All that one lease of a slot did happens before the next lease of that slot.
pub(crate) struct Lease<'a, T> {
    pub(crate) value: &'a T,
    pub(crate) hold: Hold<'a>,
}

/// Dropping it ends the lease.
pub(crate) struct Hold<'a>(&'a AtomicUsize);

impl Hold<'_> {
    /// Shows `name` in the slot until the lease ends.
    #[inline]
    pub(crate) fn set_name(&self, name: NonZeroUsize) {
        // This overwrites the store that ended the previous lease. It is `Release` so that a thread that
        // reads the name is still ordered after that lease.
        self.0.store(name.get(), Ordering::Release);
    }
}

impl Drop for Hold<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.store(FREE, Ordering::Release);
    }
}
