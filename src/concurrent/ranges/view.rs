//! The ranges as they were at one instant.

use std::borrow::Borrow;
use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use super::clock::{Frozen, Instant};
use super::range::{KeyRange, SharedRange, same_boundary};
use super::shared::Ranges;
use super::table::{INCONSISTENT, Table};
use crate::{MapBy, Order};

/// Reads a map's ranges as they were at one instant. The instant's inbox must be opened before the first fetch.
pub(super) struct Past<'a, K, V, O> {
    pub(super) ranges: &'a Ranges<K, V, O>,
    pub(super) instant: Instant<'a>,
    /// The ranges that writers have sent.
    received: Option<Table<K, V, O>>,
    /// Ranges that were taken from the inbox, and are not yet in `received`.
    unsorted: Vec<SharedRange<K, V, O>>,
}

/// A range, and a clone of its entries.
pub(super) type Part<K, V, O> = (SharedRange<K, V, O>, MapBy<K, V, O>);

impl<'a, K, V, O> Past<'a, K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    #[inline]
    pub(super) fn new(ranges: &'a Ranges<K, V, O>) -> Self {
        Self {
            ranges,
            instant: ranges.clock.instant(),
            received: None,
            unsorted: Vec::new(),
        }
    }

    /// The range that `route` would have picked at the instant, with the entries that it had then. `stamp` is the
    /// instant's stamp.
    pub(super) fn fetch(
        &mut self,
        stamp: u64,
        route: impl Fn(&Table<K, V, O>) -> &SharedRange<K, V, O>,
    ) -> Part<K, V, O> {
        loop {
            let table = self.ranges.routes.read();
            let range = route(&table);
            match range.read() {
                Some(state) if state.written < stamp => {
                    return (Arc::clone(range), state.entries.clone());
                }
                Some(_) => break,
                None => {}
            }
        }
        // The range was written after the instant. A split or a join counts as a write too, so whichever range had
        // these keys then has been sent to the inbox.
        let range = route(self.receive());
        let state = range
            .read()
            .expect("a range that was sent is never retired");
        (Arc::clone(range), state.entries.clone())
    }

    fn receive(&mut self) -> &Table<K, V, O> {
        let unwrap = |frozen: Frozen| frozen.downcast().expect("it is a range of this map");
        (self.unsorted).extend(self.instant.receive().into_iter().map(unwrap));
        let table = (self.received).get_or_insert_with(|| Table::new(self.ranges.order.clone()));
        // A range leaves `unsorted` only once it is in the table, so that a panic in the order loses none.
        while let Some(range) = self.unsorted.last() {
            table.insert(Arc::clone(range));
            self.unsorted.pop();
        }
        table
    }
}

/// Yields the entries of each range that overlaps `bounds`, as they were when the view began. They are not cut to
/// `bounds`. It fetches a range only when asked for it, and holds no lock and no table in between.
pub(crate) struct View<'a, K, V, O, Q: ?Sized> {
    past: Past<'a, K, V, O>,
    stamp: u64,
    bounds: (Bound<&'a Q>, Bound<&'a Q>),
    /// The range that was last yielded from the front, and below it that from the back.
    front: Option<SharedRange<K, V, O>>,
    back: Option<SharedRange<K, V, O>>,
}

impl<K, V, O> Ranges<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// A view of the ranges that overlap `bounds`, as they are now. `bounds` must not run backward.
    #[track_caller]
    pub(crate) fn view<'a, Q: ?Sized>(
        &'a self,
        bounds: &'a impl RangeBounds<Q>,
    ) -> View<'a, K, V, O, Q> {
        let past = self.locking(|| Past::new(self));
        View {
            stamp: past.instant.inbox().open(),
            past,
            bounds: (bounds.start_bound(), bounds.end_bound()),
            front: None,
            back: None,
        }
    }
}

impl<K, V, O, Q: ?Sized> View<'_, K, V, O, Q>
where
    K: Borrow<Q> + Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Order<Q> + Send + Sync + 'static,
{
    fn fetch(&mut self, route: impl Fn(&Table<K, V, O>) -> &SharedRange<K, V, O>) -> Part<K, V, O> {
        (self.past.ranges).locking(|| self.past.fetch(self.stamp, route))
    }

    fn compare(&self, boundary: &K, bound: &Q) -> std::cmp::Ordering {
        Order::<Q>::compare(&self.past.ranges.order, boundary.borrow(), bound)
    }
}

/// Records the range as the `last` that was yielded at one end, and returns its entries. It is `None` if the `other`
/// end has yielded that range already.
fn advance<K, V, O>(
    (range, entries): Part<K, V, O>,
    last: &mut Option<SharedRange<K, V, O>>,
    other: Option<&KeyRange<K, V, O>>,
) -> Option<MapBy<K, V, O>> {
    if other.is_some_and(|other| same_boundary(&other.low, &range.low)) {
        return None;
    }
    *last = Some(range);
    Some(entries)
}

impl<K, V, O, Q: ?Sized> Iterator for View<'_, K, V, O, Q>
where
    K: Borrow<Q> + Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Order<Q> + Send + Sync + 'static,
{
    type Item = MapBy<K, V, O>;

    fn next(&mut self) -> Option<Self::Item> {
        let part = match (self.front.clone(), self.bounds) {
            (None, (Bound::Unbounded, _)) => self.fetch(Table::first),
            (None, (Bound::Included(start) | Bound::Excluded(start), _)) => {
                self.fetch(|table| table.find(start))
            }
            (Some(last), (_, end)) => {
                let boundary = last.high.as_deref()?;
                if let Bound::Included(end) | Bound::Excluded(end) = end
                    && self.compare(boundary, end).is_gt()
                {
                    return None;
                }
                let part = self.fetch(|table| table.find::<K>(boundary));
                assert!(last.precedes(&part.0), "{INCONSISTENT}");
                part
            }
        };
        advance(part, &mut self.front, self.back.as_deref())
    }
}

impl<K, V, O, Q: ?Sized> DoubleEndedIterator for View<'_, K, V, O, Q>
where
    K: Borrow<Q> + Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Order<Q> + Send + Sync + 'static,
{
    fn next_back(&mut self) -> Option<Self::Item> {
        let part = match (self.back.clone(), self.bounds) {
            (None, (_, Bound::Unbounded)) => self.fetch(Table::last),
            (None, (_, Bound::Included(end) | Bound::Excluded(end))) => {
                self.fetch(|table| table.find(end))
            }
            (Some(last), (start, _)) => {
                let boundary = last.low.as_deref()?;
                if let Bound::Included(start) | Bound::Excluded(start) = start
                    && self.compare(boundary, start).is_le()
                {
                    return None;
                }
                let part = self.fetch(|table| table.find_below(boundary));
                assert!(part.0.precedes(&last), "{INCONSISTENT}");
                part
            }
        };
        advance(part, &mut self.back, self.front.as_deref())
    }
}
