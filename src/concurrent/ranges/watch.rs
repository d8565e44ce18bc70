//! How a transaction learns that what it has read is about to change.
//!
//! A transaction reads the live entries, and leaves a *watcher* in each range that it reads. A writer shows its keys
//! to the watchers of its range. If one has read such a key, the writer *outdates* that run of the transaction: it
//! opens an instant on all the run's maps, just before its own write. The run reads on at that instant, so it still
//! sees one state, but it can no longer commit a write. Transactions that do not meet thus write no shared memory,
//! and make no writer copy a block.

use std::sync::Arc;

use super::clock::Inbox;
use crate::sync::atomic::{AtomicBool, Ordering};
use crate::sync::{Mutex, lock};
use crate::{MapBy, Order};

/// One run of a transaction's closure, and its commit.
pub(crate) struct Run {
    /// A run with priority holds the turns of its maps, and writers wait for it instead of outdating it.
    has_priority: bool,
    /// Whether the run has neither been outdated nor ended. It changes only under the lock of `inboxes`.
    is_current: AtomicBool,
    /// An inbox for each map that the run may still read.
    inboxes: Mutex<Vec<Arc<Inbox>>>,
}

/// A run with priority has read a key of this write. The writer must unlock all ranges, and take the map's turn.
pub(super) struct Blocked;

impl Run {
    pub(super) fn new(has_priority: bool) -> Arc<Self> {
        Arc::new(Self {
            has_priority,
            is_current: AtomicBool::new(true),
            inboxes: Mutex::new(Vec::new()),
        })
    }

    pub(super) fn add_inbox(&self, inbox: &Arc<Inbox>) {
        lock(&self.inboxes).push(Arc::clone(inbox));
    }

    /// Forgets the inboxes, so that a writer that outdates the run from now on need not open an instant.
    pub(super) fn stop_reading(&self) {
        lock(&self.inboxes).clear();
    }

    /// Whether the run has neither been outdated nor ended. If it was outdated, its instant has begun on all its maps
    /// by the time that this returns.
    pub(super) fn is_current(&self) -> bool {
        let _no_instant_is_half_open = lock(&self.inboxes);
        self.may_be_current()
    }

    fn may_be_current(&self) -> bool {
        self.is_current.load(Ordering::Acquire)
    }

    fn outdate(&self) -> Result<(), Blocked> {
        let mut inboxes = lock(&self.inboxes);
        if self.may_be_current() {
            if self.has_priority {
                return Err(Blocked);
            }
            Inbox::open_together(&mut inboxes);
            self.is_current.store(false, Ordering::Release);
        }
        Ok(())
    }

    /// Ends the run, and returns whether it was still current, so that all that it has read is unchanged.
    pub(super) fn end(&self) -> bool {
        self.may_be_current() && {
            let _no_instant_is_half_open = lock(&self.inboxes);
            self.is_current.swap(false, Ordering::AcqRel)
        }
    }
}

/// Says whether a key is among some that have been read.
pub(super) type Predicate<K, O> = Box<dyn Fn(&K, &O) -> bool + Send + Sync>;

/// What one run has read in one map.
pub(super) struct Watcher<K, O> {
    pub(super) run: Arc<Run>,
    /// It is `None` once the run's reader has been dropped. The watcher itself stays in its ranges until a later call
    /// on them removes it.
    pub(super) reads: Mutex<Option<Reads<K, O>>>,
}

pub(super) struct Reads<K, O> {
    pub(super) keys: MapBy<K, (), O>,
    /// The key ranges that were scanned, and the absent keys that were sought in a borrowed form whose owned type is
    /// not `K`.
    pub(super) others: Vec<Predicate<K, O>>,
}

impl<K, O: Order<K>> Reads<K, O> {
    fn contains(&self, key: &K) -> bool {
        let order = self.keys.order();
        self.keys.contains_key(key) || self.others.iter().any(|has| has(key, order))
    }
}

/// The watchers of one range.
pub(super) struct Watchers<K, O>(Vec<Arc<Watcher<K, O>>>);

impl<K, O> Default for Watchers<K, O> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K, O: Order<K>> Watchers<K, O> {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn forget_ended(&mut self) {
        self.0.retain(|watcher| watcher.run.may_be_current());
    }

    pub(super) fn add(&mut self, watcher: &Arc<Watcher<K, O>>) {
        if !self.0.iter().any(|other| Arc::ptr_eq(other, watcher)) {
            self.forget_ended();
            self.0.push(Arc::clone(watcher));
        }
    }

    pub(super) fn add_all(&mut self, others: &Self) {
        others.0.iter().for_each(|watcher| self.add(watcher));
    }

    /// Outdates each run that has read one of `keys`, except the writer's `own`.
    pub(super) fn outdate<'k>(
        &mut self,
        keys: impl Iterator<Item = &'k K> + Clone,
        own: Option<&Run>,
    ) -> Result<(), Blocked>
    where
        K: 'k,
    {
        self.forget_ended();
        for Watcher { run, reads } in self.0.iter().map(Arc::as_ref) {
            let is_hit = |reads: &Reads<K, O>| keys.clone().any(|key| reads.contains(key));
            let is_own = own.is_some_and(|own| std::ptr::eq(own, &**run));
            if !is_own && lock(reads).as_ref().is_some_and(is_hit) {
                run.outdate()?;
            }
        }
        Ok(())
    }
}
