//! The state that all threads share, and look-ups in it.

use std::borrow::Borrow;
use std::sync::Arc;

use super::clock::Clock;
use super::limits::{Limits, Load};
use super::range::{Boundary, KeyRange, SharedRange};
use super::table::Table;
use crate::concurrent::held::{self, Held, Owner};
use crate::epoch::Published;
use crate::sync::atomic::AtomicUsize;
use crate::{MapBy, Order};

pub(crate) struct Ranges<K, V, O> {
    pub(super) table: Published<Table<K, V, O>>,
    pub(super) clock: Box<Clock<K, V, O>>,
    /// The position at which the search for idle ranges goes on.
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
        for range in cut(entries, parts, (None, None), 0, 0) {
            table.insert(range);
        }
        Self {
            table: Published::new(table),
            clock: Box::new(Clock::new()),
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
                let table = self.table.read();
                if let Some(state) = table.find(key).read() {
                    return f(&state.entries);
                }
            }
        })
    }

    #[cfg(feature = "_faults")]
    pub(crate) fn count(&self) -> usize {
        self.table.read().len()
    }

    /// Runs `f`, which takes ranges' locks, and may run user code under them.
    #[inline]
    #[track_caller]
    pub(super) fn locking<R>(&self, f: impl FnOnce() -> R) -> R {
        assert!(
            !held::is_held(Owner::of(self)),
            "jointree: a call from inside `peek` or `alter` of the same map could deadlock"
        );
        held::holding(Held::Own(Owner::of(self)), f)
    }
}

/// New ranges of like size, which hold `entries` and together cover `low..high`.
pub(super) fn cut<K: Clone, V: Clone, O: Order<K>>(
    mut entries: MapBy<K, V, O>,
    parts: usize,
    (mut low, high): (Boundary<K>, Boundary<K>),
    written: u64,
    heat: i32,
) -> Vec<SharedRange<K, V, O>> {
    let mut ranges = Vec::with_capacity(parts);
    for parts_left in (2..=parts).rev() {
        let (part, rest) = entries.split_at(entries.len() / parts_left);
        let boundary = rest.first_key_value().map(|(key, _)| Arc::new(key.clone()));
        ranges.push(KeyRange::new((low, boundary.clone()), part, written, heat));
        (low, entries) = (boundary, rest);
    }
    ranges.push(KeyRange::new((low, high), entries, written, heat));
    ranges
}
