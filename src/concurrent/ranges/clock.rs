//! One instant for a scan, with no lock held while it runs.
//!
//! Writes have odd times, and scans even ones, called *stamps*. Either moves the clock on only if it shows the
//! other's kind of time. A write reads the clock while it holds its range's lock, and counts as coming before every
//! scan with a later stamp. If the clock has moved since the range was last written, the writer first sends an O(1)
//! clone of the range to each scan that began in between and still runs. So a scan finds each range either unwritten
//! since its stamp, or in its inbox. This is after Wei et al., *Constant-Time Snapshots*, except that the old
//! versions belong to the scan, and go when it ends.

use std::any::Any;
use std::mem;
use std::sync::Arc;

use super::count_shared_write;
use crate::epoch::{Lease, Slots};
use crate::sync::atomic::{AtomicU64, Ordering, fence};
use crate::sync::{Mutex, lock};

/// The time at which a map's first entries count as written.
pub(super) const START: u64 = 1;

pub(crate) struct Clock {
    time: Arc<Time>,
    inboxes: Slots<Arc<Inbox>>,
}

#[repr(align(64))]
struct Time {
    now: AtomicU64,
    /// A write must take this lock to move the clock on. So its holder delays every write that would get a later time.
    brake: Mutex<()>,
    /// How many commits are keeping new scans waiting. It orders nothing.
    holds: AtomicU64,
}

impl Time {
    /// Call it with no brake held. A commit that holds scans waits for nothing else, and so ends its hold soon.
    #[inline]
    fn wait_for_holds(&self) {
        while self.holds.load(Ordering::Relaxed) > 0 {
            std::thread::yield_now();
        }
    }
}

/// A range as it was at some stamp. Nothing writes to it.
pub(super) type Frozen = Arc<dyn Any + Send + Sync>;

#[repr(align(64))]
pub(super) struct Inbox {
    time: Arc<Time>,
    mail: Mutex<Mail>,
}

#[derive(Default)]
struct Mail {
    /// The stamp of the scan that uses the inbox, or 0 while the inbox is closed.
    stamp: u64,
    ranges: Vec<Frozen>,
}

/// The lease of an inbox, for one scan or transaction alone. The inbox is closed until it is opened with a stamp, and
/// again once this is dropped.
pub(super) struct Instant<'a>(Lease<'a, Arc<Inbox>>);

impl Clock {
    pub(super) fn new() -> Self {
        let (now, brake) = (AtomicU64::new(START), Mutex::new(()));
        let holds = AtomicU64::new(0);
        Self {
            time: Arc::new(Time { now, brake, holds }),
            inboxes: Slots::new(),
        }
    }

    fn new_inbox(&self) -> Arc<Inbox> {
        let (time, mail) = (Arc::clone(&self.time), Mutex::new(Mail::default()));
        Arc::new(Inbox { time, mail })
    }

    #[inline]
    pub(super) fn instant(&self) -> Instant<'_> {
        Instant(self.inboxes.lease_within_capacity(|_| self.new_inbox()))
    }

    /// The time of a write. Read it after locking all the ranges that the write changes.
    #[inline]
    pub(super) fn now(&self) -> u64 {
        match self.time.now.load(Ordering::SeqCst) {
            now if now % 2 == 1 => now,
            _ => self.move_on(),
        }
    }

    #[cold]
    fn move_on(&self) -> u64 {
        count_shared_write();
        let _brake = lock(&self.time.brake);
        self.time.now.fetch_or(1, Ordering::SeqCst) | 1
    }

    /// Keeps scans from beginning, until [`release_scans`](Self::release_scans).
    pub(super) fn hold_scans(&self) {
        count_shared_write();
        self.time.holds.fetch_add(1, Ordering::Relaxed);
    }

    pub(super) fn release_scans(&self) {
        self.time.holds.fetch_sub(1, Ordering::Relaxed);
    }

    /// Sends what `freeze` makes to each scan that began after the time `written`, and before `now`.
    pub(super) fn send(&self, written: u64, now: u64, freeze: &dyn Fn() -> Frozen) {
        // This pairs with the fence in `open`. If a scan has read a time before `now`, the loop below sees its inbox as
        // leased.
        fence(Ordering::SeqCst);
        #[cfg(feature = "_faults")]
        super::faults::INBOX_VISITS.with(|count| count.set(count.get() + self.inboxes.capacity()));
        let (mut frozen, mut in_use) = (None, 0);
        for inbox in self.inboxes.leased() {
            in_use += 1;
            let mut mail = lock(&inbox.mail);
            if (written..now).contains(&mail.stamp) {
                (mail.ranges).push(Arc::clone(frozen.get_or_insert_with(freeze)));
            }
        }
        self.inboxes.shrink(in_use, |_| self.new_inbox());
    }
}

impl Inbox {
    /// Begins a scan, and returns its stamp.
    #[inline]
    pub(super) fn open(&self) -> u64 {
        self.time.wait_for_holds();
        self.open_at_once()
    }

    #[inline]
    fn open_at_once(&self) -> u64 {
        // The lock is taken before the clock is read. So a writer that reads a later time waits for it, and then sees
        // the stamp.
        let mut mail = lock(&self.mail);
        fence(Ordering::SeqCst);
        let time = self.time.now.load(Ordering::SeqCst);
        mail.stamp = time.next_multiple_of(2);
        if mail.stamp != time {
            count_shared_write();
            self.time.now.fetch_max(mail.stamp, Ordering::SeqCst);
        }
        mail.stamp
    }

    /// Begins scans of several maps at one instant: no map takes a later write until all have their stamps.
    pub(super) fn open_together(inboxes: &mut [Arc<Self>]) {
        inboxes.sort_unstable_by_key(|inbox| Arc::as_ptr(&inbox.time));
        inboxes.iter().for_each(|inbox| inbox.time.wait_for_holds());
        let _brakes = Vec::from_iter(inboxes.iter().map(|inbox| lock(&inbox.time.brake)));
        inboxes.iter().for_each(|inbox| _ = inbox.open_at_once());
    }
}

impl Instant<'_> {
    #[inline]
    pub(super) fn inbox(&self) -> &Arc<Inbox> {
        self.0.value
    }

    pub(super) fn stamp(&self) -> u64 {
        lock(&self.inbox().mail).stamp
    }

    /// The ranges that writers have sent since the last call.
    pub(super) fn receive(&self) -> Vec<Frozen> {
        mem::take(&mut lock(&self.inbox().mail).ranges)
    }
}

impl Drop for Instant<'_> {
    #[inline]
    fn drop(&mut self) {
        // Entries' destructors run with no lock held.
        let _unread = mem::take(&mut *lock(&self.inbox().mail));
    }
}
