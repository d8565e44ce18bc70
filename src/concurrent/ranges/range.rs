//! One key range: its bounds, and its entries under a lock.

use std::sync::Arc;

use super::limits::Load;
use super::watch::Watchers;
use crate::MapBy;
use crate::sync::atomic::AtomicBool;
use crate::sync::fair::{RwLock, RwLockReadGuard, RwLockWriteGuard};

const BACKOFF_SPINS: u32 = 128;

/// The key at which one range ends and the next begins; `None` at either end of all keys. Neighbours
/// share it, so whether two ranges touch does not depend on what the order says.
pub(super) type Boundary<K> = Option<Arc<K>>;

pub(super) fn same_boundary<K>(a: &Boundary<K>, b: &Boundary<K>) -> bool {
    a.as_ref().map(Arc::as_ptr) == b.as_ref().map(Arc::as_ptr)
}

/// The keys in `low..high`. No two ranges share a cache line.
#[repr(align(128))]
pub(crate) struct KeyRange<K, V, O> {
    pub(crate) low: Boundary<K>,
    pub(crate) high: Boundary<K>,
    /// Whether the tally's sum includes this range's length. It changes only while both the range and the tally are
    /// locked.
    pub(super) is_tallied: AtomicBool,
    state: RwLock<State<K, V, O>>,
}

/// A range, as tables and scans hold it.
pub(crate) type SharedRange<K, V, O> = Arc<KeyRange<K, V, O>>;

pub(super) struct State<K, V, O> {
    pub(super) entries: MapBy<K, V, O>,
    /// The clock's time at the last write.
    pub(super) written: u64,
    pub(super) heat: i32,
    /// Whether other ranges have taken over its keys.
    pub(super) retired: bool,
    pub(super) watchers: Watchers<K, O>,
}

/// A range that is not retired, and its write lock.
pub(super) struct Locked<'a, K, V, O> {
    pub(super) range: &'a SharedRange<K, V, O>,
    pub(super) state: RwLockWriteGuard<'a, State<K, V, O>>,
    /// Whether the writer had to wait for the lock.
    pub(super) waited: bool,
}

impl<K, V, O> KeyRange<K, V, O> {
    pub(super) fn new(
        (low, high): (Boundary<K>, Boundary<K>),
        entries: MapBy<K, V, O>,
        written: u64,
        heat: i32,
        watchers: Watchers<K, O>,
    ) -> Arc<Self> {
        let state = RwLock::new(State {
            entries,
            written,
            heat,
            retired: false,
            watchers,
        });
        Arc::new(Self {
            low,
            high,
            is_tallied: AtomicBool::new(true),
            state,
        })
    }

    pub(super) fn has_neighbours(&self) -> bool {
        self.low.is_some() || self.high.is_some()
    }

    pub(super) fn precedes(&self, next: &Self) -> bool {
        self.high.is_some() && same_boundary(&self.high, &next.low)
    }

    /// Takes the read lock. It is `None` if the range is retired.
    #[inline]
    pub(super) fn read(&self) -> Option<RwLockReadGuard<'_, State<K, V, O>>> {
        Some(self.state.read()).filter(|state| !state.retired)
    }

    /// Takes the write lock. It is `None` if the range is retired.
    #[inline]
    pub(super) fn lock<'a>(self: &'a Arc<Self>) -> Option<Locked<'a, K, V, O>> {
        match self.state.try_write() {
            Some(state) => self.unless_retired(state, false),
            None => {
                #[cfg(feature = "_faults")]
                super::faults::WAITS.with(|waits| waits.set(waits.get() + 1));
                // The writers of a log or a queue keep meeting in the first or the last range, and no split separates
                // them. If one backs off for a few microseconds, the other makes many writes while the range is in its
                // core's cache.
                if self.low.is_none() || self.high.is_none() {
                    (0..BACKOFF_SPINS).for_each(|_| std::hint::spin_loop());
                }
                self.unless_retired(self.state.write(), true)
            }
        }
    }

    /// Takes the write lock without waiting. It is `None` if the range is retired, or locked by any thread.
    pub(super) fn try_lock<'a>(self: &'a Arc<Self>) -> Option<Locked<'a, K, V, O>> {
        self.unless_retired(self.state.try_write()?, false)
    }

    #[inline]
    fn unless_retired<'a>(
        self: &'a Arc<Self>,
        state: RwLockWriteGuard<'a, State<K, V, O>>,
        waited: bool,
    ) -> Option<Locked<'a, K, V, O>> {
        (!state.retired).then_some(Locked {
            range: self,
            state,
            waited,
        })
    }
}

impl<K, V, O> State<K, V, O> {
    #[inline]
    pub(super) fn load(&self) -> Load {
        Load {
            len: self.entries.len(),
            heat: self.heat,
        }
    }
}
