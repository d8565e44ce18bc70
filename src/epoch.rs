//! Epochs: when something retired can no longer be seen by any reader.
//!
//! `crossbeam-epoch` runs deferred closures on whichever thread collects next, readers included.
//! So the only closure deferred here moves a counter. Garbage waits with its owner, under a
//! [`Ticket`], and the owner drops it once that counter has passed the ticket.

use std::cell::OnceCell;
use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, Mutex, Weak};

use crossbeam_epoch::{Collector, Guard, LocalHandle};

use crate::sync::lock;

/// Private, because rayon pins the default collector and would hold our garbage back.
static COLLECTOR: LazyLock<Collector> = LazyLock::new(Collector::new);

thread_local! {
    static HANDLES: [OnceCell<LocalHandle>; 4] = const { [const { OnceCell::new() }; 4] };
}

/// The newest ticket given out.
static ISSUED: AtomicU64 = AtomicU64::new(0);
/// The newest ticket for which a closure has been deferred.
static SCHEDULED: AtomicU64 = AtomicU64::new(0);
/// The newest ticket that no reader is older than.
static PASSED: AtomicU64 = AtomicU64::new(0);

/// A round moves the epoch on by one. A closure runs two epochs after it was deferred, and an
/// older one may have to run first.
const ROUNDS: usize = 4;

/// Pins this thread: nothing retired from now on is dropped while the guard lives.
#[inline]
pub(crate) fn pin() -> Guard {
    // Each live guard gets a handle of its own. A nested pin would keep the outer one's epoch, so a
    // thread that took each guard before dropping the last would hold back all garbage for ever.
    let pin_idle_handle = |handles: &[OnceCell<LocalHandle>; 4]| {
        let mut handles = handles
            .iter()
            .map(|handle| handle.get_or_init(|| COLLECTOR.register()));
        handles
            .find(|handle| !handle.is_pinned())
            .map(LocalHandle::pin)
    };
    // They may all be in use, or, in a thread-local's destructor, gone.
    HANDLES
        .try_with(pin_idle_handle)
        .ok()
        .flatten()
        .unwrap_or_else(|| COLLECTOR.register().pin())
}

/// A moment, taken after something was put out of the reach of new readers.
#[derive(Clone, Copy)]
pub(crate) struct Ticket(u64);

impl Ticket {
    pub(crate) fn now() -> Self {
        Self(ISSUED.fetch_add(1, Ordering::AcqRel) + 1)
    }

    /// Whether every reader that was pinned at that moment has left.
    pub(crate) fn has_passed(self) -> bool {
        self.0 <= PASSED.load(Ordering::Acquire)
    }
}

/// Moves the epoch on, without waiting. Where no reader is pinned, every ticket then has passed.
pub(crate) fn advance() {
    let issued = ISSUED.load(Ordering::Acquire);
    for _ in 0..ROUNDS {
        let passed = PASSED.load(Ordering::Acquire);
        if passed >= issued {
            return;
        }
        let guard = pin();
        // One closure covers all the tickets before it. Deferring another only after it has run
        // keeps a long pin from piling up closures.
        if SCHEDULED
            .compare_exchange(passed, issued, Ordering::AcqRel, Ordering::Relaxed)
            .is_ok()
        {
            guard.defer(move || PASSED.fetch_max(issued, Ordering::AcqRel));
        }
        guard.flush();
    }
}

/// Like [`advance`], but outlasts readers that are pinned only for a moment.
pub(crate) fn drain() {
    let ticket = Ticket(ISSUED.load(Ordering::Acquire));
    for _ in 0..32 {
        advance();
        if ticket.has_passed() {
            return;
        }
        std::thread::yield_now();
    }
}

type Queue = Mutex<VecDeque<(Ticket, Box<dyn Send>)>>;

/// The queue of every [`Limbo`], by address.
static QUEUES: Mutex<BTreeMap<usize, Weak<Queue>>> = Mutex::new(BTreeMap::new());

/// One owner's retired values. Dropping it drops them all, passed or not.
pub(crate) struct Limbo(Arc<Queue>);

impl Limbo {
    pub(crate) fn new() -> Self {
        let queue = Arc::<Queue>::default();
        lock(&QUEUES).insert(Arc::as_ptr(&queue).addr(), Arc::downgrade(&queue));
        Self(queue)
    }

    /// Takes a value that new readers cannot reach. Runs no destructor.
    pub(crate) fn retire(&self, garbage: Box<dyn Send>) {
        let mut queue = lock(&self.0);
        queue.push_back((Ticket::now(), garbage));
    }

    /// Drops, on this thread, the values that no reader can still see.
    pub(crate) fn sweep(&self) {
        advance();
        drop_passed(&self.0);
    }
}

impl Drop for Limbo {
    fn drop(&mut self) {
        lock(&QUEUES).remove(&Arc::as_ptr(&self.0).addr());
        let rest = std::mem::take(&mut *lock(&self.0));
        drop(rest);
    }
}

/// Sweeps every [`Limbo`] in the process.
pub(crate) fn sweep_all() {
    drain();
    let queues: Vec<_> = lock(&QUEUES).values().filter_map(Weak::upgrade).collect();
    queues.iter().for_each(|queue| drop_passed(queue));
}

fn drop_passed(queue: &Queue) {
    let next = || {
        let mut queue = lock(queue);
        let passed = queue.front().is_some_and(|(ticket, _)| ticket.has_passed());
        passed.then(|| queue.pop_front()).flatten()
    };
    // The lock is not held here: a destructor may write to this very index.
    while let Some(garbage) = next() {
        drop(garbage);
    }
}
