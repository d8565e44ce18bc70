//! The readers of one value, and the grace periods that outlast their pins.
//!
//! A reader is pinned only while it loads the value's address and names that in its slot. So once
//! a grace period has outlasted the pins, the slots name every replaced value that is still read.
//!
//! A collector of `crossbeam-epoch` walks all its handles at every flush and every 128th pin. So
//! handles belong to the value and are leased for one read, which leaves none with an idle thread;
//! and where there are many all the same, they are divided into groups with a collector each.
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

// SAFETY: a `LocalHandle` knows nothing of its thread. It is not `Send` because it shares plain
// counters with its guards. Here it is used only under a lease or a lock that outlasts the guard.
unsafe impl Send for Handle {}
// SAFETY: as above: only the one holder of its lease or lock looks inside.
unsafe impl Sync for Handle {}

struct Group {
    collector: Collector,
    flusher: Mutex<Flusher>,
}

/// The writers' own handle, so that they find one when the group's others are all leased.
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

    /// Loads an address, which is the [`name`](Self::name) of one slot until the hold ends.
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

    /// The address that the reader in this slot holds. One that is still pinned may show another
    /// number.
    pub(super) fn name(&self, index: usize) -> Option<NonZeroUsize> {
        self.handles.name(index)
    }

    /// Whether any handle is leased, by a reader or for a [`visit`](Self::visit).
    pub(super) fn any_pinned(&self) -> bool {
        self.handles.leased().next().is_some()
    }

    /// Flushes the handle with this index, unless a reader has it. A pin that collects leaves 2 KiB
    /// of the collector's queue in its handle, and only a flush, which allocates, passes that on.
    ///
    /// The `_flusher` has just collected, and its pin lets the epoch move on by one at most. So this
    /// flush seldom finds more to collect, which would stay in the handle until the next visit.
    ///
    /// A reader that comes meanwhile takes another handle, as it would beside another reader.
    fn visit(&self, index: usize, _flusher: &Guard) {
        if let Some(handle) = self.handles.try_lease(index) {
            // The guard ends with this statement, and so before the lease, as `Handle` requires.
            handle.value.0.pin().flush();
        }
    }
}

/// The wait for all readers that were pinned when it began. It outlasts one group after another.
pub(super) struct GracePeriod {
    groups_left: usize,
    /// Set by the closure that was deferred in the current group, if one was.
    group_has_left: Option<Arc<AtomicBool>>,
}

/// How far a call of [`GracePeriod::advance`] came.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Progress {
    /// A reader is in the middle of a load.
    Blocked,
    /// One more group has been outlasted.
    Advanced,
    Ended,
}

impl GracePeriod {
    pub(super) fn begin(readers: &Readers) -> Self {
        // Pairs with the fence in a pin: either the reader's group is seen from here on, or the
        // reader sees all that was replaced before now.
        fence(Ordering::SeqCst);
        Self {
            groups_left: readers.handles.capacity().div_ceil(HANDLES_PER_GROUP),
            group_has_left: None,
        }
    }

    /// Tries to outlast one group, in O(1) and without waiting. If it does, it gives `outlasted`
    /// the indexes of the group's slots.
    pub(super) fn advance(
        &mut self,
        readers: &Readers,
        outlasted: impl FnOnce(Range<usize>),
    ) -> Progress {
        if let Some(group) = readers.groups.get(self.groups_left - 1) {
            let slots = self.first_handle()..self.first_handle() + HANDLES_PER_GROUP;
            // A reader that has named its value, or has no lease, has no pin to outlast.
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
