//! A pool of values that threads lease, with no lock. A lease can show other threads a name.
//!
//! It stands in for a thread-local for each owner, and differs in what it costs: it grows with the
//! leases that are held at once, and a thread that is idle, or has exited, holds nothing.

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
    /// The slot that this thread last leased, for each pool. Threads that collide move on, so each
    /// soon keeps to a slot whose cache line no other writes. Pools may share a hint.
    static HINTS: [Cell<u32>; HINTS_PER_THREAD] = const { [const { Cell::new(0) }; HINTS_PER_THREAD] };
}

pub(crate) struct Slots<T> {
    slots: SparseArray<Slot<T>>,
    /// Slots are sought below it. It doubles when all are leased, so leasing is O(1), amortised.
    capacity: AtomicUsize,
    /// Asks the next thread that leases a slot in the upper half to seek a lower one.
    is_waiting_to_shrink: AtomicBool,
    /// Picks this pool's among a thread's `HINTS`.
    number: usize,
}

#[repr(align(128))]
struct Slot<T> {
    /// `FREE`, or the name of its lease. They share a word so that one store ends both.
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

    /// Reduced here, where that spares each lease a bounds check.
    #[inline]
    fn hint(&self) -> usize {
        self.number % HINTS_PER_THREAD
    }

    /// A value that no other lease holds. `make` takes the index of a slot that is new.
    #[inline]
    pub(crate) fn lease(&self, make: impl Fn(usize) -> T) -> Lease<'_, T> {
        let last = HINTS.with(|hints| hints[self.hint()].get()) as usize;
        match self.try_lease(last) {
            Some(lease) => lease,
            None => self.search(last, &make),
        }
    }

    /// As [`lease`](Self::lease), in a pool that may [`shrink`](Self::shrink).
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

    /// Halves the capacity for as long as it is far above `in_use`, and its upper half is free. So a crowd that
    /// has left does not slow [`leased`](Self::leased).
    pub(crate) fn shrink(&self, in_use: usize, make: impl Fn(usize) -> T) {
        let mut capacity = self.capacity();
        while capacity > (8 * in_use).max(LEAST_CAPACITY) {
            // Whoever leases one of these next sees the new capacity.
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

    /// The value in the slot with this index, if there is one and no other lease holds it.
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

/// All that one lease of a slot did happens before the next lease of it.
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
        // It overwrites the end of the last lease, so it has to pass on what that released.
        self.0.store(name.get(), Ordering::Release);
    }
}

impl Drop for Hold<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.store(FREE, Ordering::Release);
    }
}
