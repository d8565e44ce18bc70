//! The readers of one published value, and the grace periods that wait for their pins to end.
//!
//! A reader is pinned only while it loads the value's address and stores that, as a *name*, in its reader slot. So
//! once a grace period has outlasted the pins, the reader slots name every replaced value that is still being read.
//!
//! A collector of `crossbeam-epoch` walks all its handles at every flush and every 128th pin, so it must have
//! few. Handles therefore belong to the value and are leased for one read, which leaves none with an idle
//! thread. Where there are many all the same, they are divided into groups, each with a collector of its own.
#![allow(unsafe_code)]

use std::num::NonZeroUsize;
use std::ops::Range;
use std::ptr::NonNull;

use crossbeam_epoch::{Collector, Guard, LocalHandle};

use super::slots::{Hold, Slots};
use super::sparse::SparseArray;
use crate::sync::atomic::{AtomicBool, Ordering, fence};
use crate::sync::{Arc, Mutex, lock};

const HANDLES_PER_GROUP: usize = 16;

/// A flush moves the epoch on by one, and a closure runs two epochs after it was deferred.
const FLUSHES: usize = 2;

/// One in this many of the writers' flushes also flushes a reader's handle.
const FLUSHES_PER_VISIT: usize = 16;

/// A `LocalHandle` that passes from thread to thread between pins.
struct Handle(LocalHandle);

// SAFETY: a `LocalHandle` knows nothing of its thread. It is not `Send` only because it and its guards use
// the same non-atomic counters. Here it is used only under a lease or a lock that outlasts the guard.
unsafe impl Send for Handle {}
// SAFETY: as above. Only the one thread that holds its lease or its lock uses it.
unsafe impl Sync for Handle {}

struct Group {
    collector: Collector,
    flusher: Mutex<Flusher>,
}

/// A handle for the writers alone, so that they can flush even when all the group's other handles are leased.
struct Flusher {
    handle: Handle,
    flushes: usize,
}

impl Group {
    fn new() -> Self {
        let collector = Collector::new();
        Self {
            flusher: Mutex::new(Flusher {
                handle: Handle(collector.register()),
                flushes: 0,
            }),
            collector,
        }
    }
}

pub(super) struct Readers {
    handles: Slots<Handle>,
    groups: SparseArray<Group>,
}

impl Readers {
    pub(super) fn new() -> Self {
        Self {
            handles: Slots::new(),
            groups: SparseArray::new(),
        }
    }

    /// Calls `load` while pinned. The address that it gives is then the [`name`](Self::name) of one reader
    /// slot, until the hold is dropped.
    #[inline(always)]
    pub(super) fn hold<T>(&self, load: impl FnOnce() -> NonNull<T>) -> (NonNull<T>, Hold<'_>) {
        let handle = self.handles.lease(|index| {
            let group = (self.groups).get_or_init(index / HANDLES_PER_GROUP, Group::new);
            Handle(group.collector.register())
        });
        // The guard ends with this call, and so before the lease, as `Handle` requires.
        let _pinned = handle.value.0.pin();
        let value = load();
        handle.hold.set_name(value.addr());
        (value, handle.hold)
    }

    /// The address that the reader in this slot holds. A reader that is still loading shows a placeholder instead.
    pub(super) fn name(&self, index: usize) -> Option<NonZeroUsize> {
        self.handles.name(index)
    }

    /// Whether any handle is leased, by a reader or for a [`visit`](Self::visit).
    pub(super) fn any_pinned(&self) -> bool {
        self.handles.leased().next().is_some()
    }

    /// Flushes the handle with this index, unless a reader has it. A pin that collects leaves 2 KiB of the collector's
    /// queue in its handle. Only a flush passes that on, and readers do not flush, since a flush allocates.
    ///
    /// `_flusher` has just collected, and its pin lets the epoch advance by one at most. So this flush
    /// seldom finds more to collect, which would stay in the handle until the next visit.
    ///
    /// A reader that arrives meanwhile takes another handle, as it would if a reader had this one.
    fn visit(&self, index: usize, _flusher: &Guard) {
        if let Some(handle) = self.handles.try_lease(index) {
            // The guard ends with this statement, and so before the lease, as `Handle` requires.
            handle.value.0.pin().flush();
        }
    }
}

/// The wait for all the readers that were pinned when it began. It waits for one group after another.
pub(super) struct GracePeriod {
    groups_left: usize,
    /// Set by the closure that was deferred in the current group. It is `None` until one is deferred.
    group_has_left: Option<Arc<AtomicBool>>,
}

/// How far a call of [`GracePeriod::advance`] came.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Progress {
    /// A reader is in the middle of a load.
    Blocked,
    /// The pins of one more group have ended.
    Advanced,
    Ended,
}

impl GracePeriod {
    pub(super) fn begin(readers: &Readers) -> Self {
        // This pairs with the fence in a pin: either the grace period sees the reader's group, or the
        // reader sees every replacement that was made before now.
        fence(Ordering::SeqCst);
        Self {
            groups_left: readers.handles.capacity().div_ceil(HANDLES_PER_GROUP),
            group_has_left: None,
        }
    }

    /// Checks, in O(1) and without waiting, whether the pins of the current group have ended. If so, it
    /// gives `outlasted` the indexes of that group's reader slots, and moves on to the next group.
    pub(super) fn advance(
        &mut self,
        readers: &Readers,
        outlasted: impl FnOnce(Range<usize>),
    ) -> Progress {
        if let Some(group) = readers.groups.get(self.groups_left - 1) {
            let slots = self.first_handle()..self.first_handle() + HANDLES_PER_GROUP;
            // Only a reader that has leased a slot and not yet named its value can have a pin that matters.
            let is_loading = slots.clone().any(|slot| readers.handles.is_unnamed(slot));
            if is_loading && !self.outlast(group, readers) {
                return Progress::Blocked;
            }
            outlasted(slots);
        }
        self.group_has_left = None;
        self.groups_left -= 1;
        match self.groups_left {
            0 => Progress::Ended,
            _ => Progress::Advanced,
        }
    }

    /// The index at which the current group begins.
    fn first_handle(&self) -> usize {
        (self.groups_left - 1) * HANDLES_PER_GROUP
    }

    fn outlast(&mut self, group: &Group, readers: &Readers) -> bool {
        let first_handle = self.first_handle();
        let mut flusher = lock(&group.flusher);
        (0..FLUSHES).any(|_| {
            let guard = flusher.handle.0.pin();
            let has_left = self.group_has_left.get_or_insert_with(|| {
                let flag = Arc::new(AtomicBool::new(false));
                let has_left = Arc::clone(&flag);
                guard.defer(move || has_left.store(true, Ordering::Release));
                flag
            });
            guard.flush();
            flusher.flushes = flusher.flushes.wrapping_add(1);
            if flusher.flushes.is_multiple_of(FLUSHES_PER_VISIT) {
                let turn = flusher.flushes / FLUSHES_PER_VISIT % HANDLES_PER_GROUP;
                readers.visit(first_handle + turn, &guard);
            }
            has_left.load(Ordering::Acquire)
        })
    }
}
