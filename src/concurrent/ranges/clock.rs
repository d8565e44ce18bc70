//! One instant for a scan, with no lock held while it runs.
//!
//! A scan advances the clock, and the new time is its *stamp*. A write reads the clock while it holds
//! its range's lock, and counts as coming before every scan with a later stamp. If the clock has moved
//! since the range was last written, the writer first sends an O(1) clone of the range to each scan
//! that began in between and still runs. So a scan finds each range either unwritten since its stamp,
//! or in its inbox. This is after Wei et al., *Constant-Time Snapshots*, except that the old versions
//! belong to the scan, and go when it ends.

use std::mem;
use std::sync::Arc;

use super::range::{KeyRange, Locked, SharedRange};
use crate::epoch::{Lease, Slots};
use crate::sync::atomic::{AtomicU64, Ordering};
use crate::sync::{Mutex, lock};

pub(super) struct Clock<K, V, O> {
    time: Time,
    inboxes: Slots<Mutex<Inbox<K, V, O>>>,
}

/// Every scan writes it, so it has a cache line to itself.
#[repr(align(128))]
struct Time(AtomicU64);

struct Inbox<K, V, O> {
    /// 0 between scans.
    stamp: u64,
    /// Ranges as they were at `stamp`. Nothing writes to them.
    ranges: Vec<SharedRange<K, V, O>>,
}

/// A running scan's place on the clock.
pub(super) struct Instant<'a, K, V, O> {
    pub(super) stamp: u64,
    inbox: Lease<'a, Mutex<Inbox<K, V, O>>>,
}

impl<K: Clone, V: Clone, O: Clone> Clock<K, V, O> {
    pub(super) fn new() -> Self {
        Self {
            time: Time(AtomicU64::new(0)),
            inboxes: Slots::new(),
        }
    }

    pub(super) fn begin_scan(&self) -> Instant<'_, K, V, O> {
        let inbox = self.inboxes.lease(|_| {
            let ranges = Vec::new();
            Mutex::new(Inbox { stamp: 0, ranges })
        });
        // A writer that reads the new time then sees the lease, and waits here for the stamp.
        let mut open = lock(inbox.value);
        let stamp = self.time.0.fetch_add(1, Ordering::SeqCst) + 1;
        open.stamp = stamp;
        drop(open);
        Instant { stamp, inbox }
    }

    /// The time of a write. Read it once, after locking all the ranges that the write changes.
    #[inline]
    pub(super) fn now(&self) -> u64 {
        self.time.0.load(Ordering::SeqCst)
    }

    /// Readies a range for a write at the time `now`.
    #[inline]
    pub(super) fn before_write(&self, locked: &mut Locked<'_, K, V, O>, now: u64) {
        if locked.state.written != now {
            self.send_to_scans(locked, now);
            locked.state.written = now;
        }
    }

    fn send_to_scans(&self, Locked { range, state, .. }: &Locked<'_, K, V, O>, now: u64) {
        let mut frozen = None;
        for inbox in self.inboxes.leased() {
            let mut inbox = lock(inbox);
            if state.written < inbox.stamp && inbox.stamp <= now {
                let frozen = frozen.get_or_insert_with(|| {
                    let bounds = (range.low.clone(), range.high.clone());
                    KeyRange::new(bounds, state.entries.clone(), state.written, 0)
                });
                inbox.ranges.push(Arc::clone(frozen));
            }
        }
    }
}

impl<K, V, O> Instant<'_, K, V, O> {
    /// The ranges that writers have sent since the last call.
    pub(super) fn receive(&self) -> Vec<SharedRange<K, V, O>> {
        mem::take(&mut lock(self.inbox.value).ranges)
    }
}

impl<K, V, O> Drop for Instant<'_, K, V, O> {
    fn drop(&mut self) {
        let mut inbox = lock(self.inbox.value);
        inbox.stamp = 0;
        let unread = mem::take(&mut inbox.ranges);
        // Entries' destructors run with no lock held.
        drop(inbox);
        drop(unread);
    }
}
