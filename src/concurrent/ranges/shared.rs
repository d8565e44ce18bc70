//! The state that all threads share, and look-ups in it.

use std::borrow::Borrow;
use std::sync::Arc;

use super::clock::{Clock, Frozen, START};
use super::limits::{Limits, Load};
use super::range::{Boundary, KeyRange, Locked, SharedRange};
use super::routes::Routes;
use super::table::Table;
use super::tally::Tally;
use super::watch::Watchers;
use crate::concurrent::held::{self, Held, Owner};
use crate::sync::atomic::AtomicUsize;
use crate::sync::fair::Mutex;
use crate::{MapBy, Order};

pub(crate) struct Ranges<K, V, O> {
    pub(super) routes: Routes<K, V, O>,
    pub(super) clock: Box<Clock>,
    pub(super) tally: Box<Tally<K, V, O>>,
    /// The map's turn. A transaction that has failed too often holds it while it runs with priority. A write that such
    /// a transaction has blocked takes it, to wait for that one.
    pub(super) turn: Mutex<()>,
    /// The position in the table at which the next search for idle ranges starts.
    pub(super) hand: AtomicUsize,
    pub(super) limits: Limits,
    pub(crate) order: O,
}

impl<K, V, O> Ranges<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    pub(crate) fn new(entries: MapBy<K, V, O>, limits: Limits) -> Self {
        let (order, len) = (entries.order().clone(), entries.len());
        let mut table = Table::new(order.clone());
        let parts = limits.parts(Load { len, heat: 0 });
        for range in cut(entries, parts, (None, None), START, 0, &Watchers::default()) {
            table.insert(range);
        }
        Self {
            routes: Routes::new(table, order.clone()),
            clock: Box::new(Clock::new()),
            tally: Box::new(Tally::new(len)),
            turn: Mutex::new(()),
            hand: AtomicUsize::new(0),
            limits,
            order,
        }
    }

    /// Runs `f` on the entries of the range that `key` lies in, under its read lock.
    #[inline]
    #[track_caller]
    pub(crate) fn read<Q: ?Sized, R>(&self, key: &Q, f: impl FnOnce(&MapBy<K, V, O>) -> R) -> R
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.locking(|| {
            loop {
                let table = self.routes.read();
                if let Some(state) = table.find(key).read() {
                    return f(&state.entries);
                }
            }
        })
    }

    #[track_caller]
    pub(crate) fn len(&self) -> usize {
        let sum = || self.view::<K>(&..).map(|part| part.len()).sum();
        self.locking(|| self.tally.count()).unwrap_or_else(sum)
    }

    #[cfg(feature = "_faults")]
    pub(crate) fn count(&self) -> usize {
        self.routes.read().len()
    }

    /// Runs `f`, which locks ranges and may run user code under those locks. It panics if this thread is already inside
    /// such a call on this map.
    #[inline]
    #[track_caller]
    pub(super) fn locking<R>(&self, f: impl FnOnce() -> R) -> R {
        assert_not_held(Owner::of(self));
        held::holding(Held::Own(Owner::of(self)), f)
    }

    /// Updates a range's heat by whether the writer had to wait. `rank` gives the rank of the writer's key in the
    /// range.
    #[inline]
    pub(super) fn note_contention(
        &self,
        locked: &mut Locked<'_, K, V, O>,
        rank: impl FnOnce(&MapBy<K, V, O>) -> usize,
    ) {
        let (limits, state) = (&self.limits, &mut *locked.state);
        state.heat = if !locked.waited {
            (state.heat - 1).max(limits.cold)
        } else if limits.split_helps(rank(&state.entries), state.entries.len()) {
            (state.heat + limits.wait).min(limits.hot + limits.wait)
        } else {
            state.heat
        };
    }

    /// Sends a clone of the range to each scan that began since its last write, and records `now` as the time of that
    /// write. Call it before the range is changed.
    #[inline]
    pub(super) fn send_to_scans(&self, locked: &mut Locked<'_, K, V, O>, now: u64) {
        let Locked { range, state, .. } = locked;
        if state.written != now {
            self.clock.send(state.written, now, &|| -> Frozen {
                let (bounds, entries) = (
                    (range.low.clone(), range.high.clone()),
                    state.entries.clone(),
                );
                KeyRange::new(bounds, entries, state.written, 0, Watchers::default())
            });
            state.written = now;
        }
    }
}

#[inline]
#[track_caller]
pub(super) fn assert_not_held(map: Owner) {
    assert!(
        !held::is_held(map),
        "jointree: a call from inside a closure of the same map, as of `peek`, `alter` or `transaction`, could deadlock; \
         in a transaction, call the closure's argument"
    );
}

/// Cuts `entries` into `parts` new ranges of about equal size, which together cover `low..high`.
pub(super) fn cut<K: Clone, V: Clone, O: Order<K>>(
    mut entries: MapBy<K, V, O>,
    parts: usize,
    (mut low, high): (Boundary<K>, Boundary<K>),
    written: u64,
    heat: i32,
    watchers: &Watchers<K, O>,
) -> Vec<SharedRange<K, V, O>> {
    let mut ranges = Vec::with_capacity(parts);
    let mut push = |bounds, entries| {
        let mut inherited = Watchers::default();
        inherited.add_all(watchers);
        ranges.push(KeyRange::new(bounds, entries, written, heat, inherited));
    };
    for parts_left in (2..=parts).rev() {
        let (part, rest) = entries.split_at(entries.len() / parts_left);
        let boundary = rest.first_key_value().map(|(key, _)| Arc::new(key.clone()));
        push((low, boundary.clone()), part);
        (low, entries) = (boundary, rest);
    }
    push((low, high), entries);
    ranges
}
