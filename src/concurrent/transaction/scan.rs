//! Scans inside a transaction: the stored entries, merged with its own writes.
//!
//! Ranges may split and join while such a scan runs. So its two ends fetch ranges independently, by key, and the scan
//! is over when their keys meet.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::fmt;
use std::iter::FusedIterator;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::sync::Arc;

use crate::concurrent::ranges::{Attempt, INCONSISTENT, Reader, SharedRange, Table};
use crate::concurrent::scan::{Entries, List};
use crate::node::Side;
use crate::{MapBy, Order};

/// The entries of a key range, in order, from [`Transaction::scan`](crate::Transaction::scan).
pub struct TransactionScan<'a, K, V>(&'a mut dyn FnMut(Side) -> Option<(&'a K, &'a V)>);

/// Runs `f` on the entries within `bounds`, and records the part of `bounds` that `f` has passed as read.
pub(super) fn lend<K, V, O, Q, R>(
    Attempt { reader, writes, .. }: &mut Attempt<'_, K, V, O>,
    bounds: (Bound<&Q>, Bound<&Q>),
    f: impl FnOnce(TransactionScan<'_, K, V>) -> R,
) -> R
where
    K: Borrow<Q> + Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Order<Q> + Send + Sync + 'static,
    Q: ToOwned<Owned: Send + Sync> + ?Sized + 'static,
{
    let (start, end) = (bounds.0.map(Q::to_owned), bounds.1.map(Q::to_owned));
    reader.watch(Box::new(move |key, order| {
        let is_within = |bound: &Bound<Q::Owned>, side| {
            reaches::<Q, O>(
                key.borrow(),
                side,
                bound.as_ref().map(Borrow::borrow),
                order,
            )
        };
        is_within(&start, Side::Left) && is_within(&end, Side::Right)
    }));

    let parts = List::new();
    let mut walk = Walk {
        reader,
        parts: &parts,
        bounds,
        order: writes.order(),
        ends: [(); 2].map(|()| Progress {
            stored: Entries::default(),
            range: None,
            boundaries: BTreeSet::new(),
            written: writes.range::<Q, _>(bounds),
            last: None,
        }),
        is_over: false,
    };
    let result = f(TransactionScan(&mut |heading| walk.next(heading)));
    if !walk.is_over {
        let [back, front] = walk.ends.each_ref().map(|end| end.last.cloned());
        walk.reader.narrow(move |key, order| {
            let has_passed = |last: &Option<K>, heading| {
                (last.as_ref())
                    .is_some_and(|last| reaches::<K, O>(key, heading, Included(last), order))
            };
            has_passed(&front, Side::Right) || has_passed(&back, Side::Left)
        });
    }
    drop(walk);
    crate::unwind::keep(result, parts)
}

/// Whether a walk toward `heading` comes to `key` before it stops at `bound`.
fn reaches<Q: ?Sized, O: Order<Q>>(key: &Q, heading: Side, bound: Bound<&Q>, order: &O) -> bool {
    match bound {
        Included(bound) => compare(key, bound, heading, order).is_le(),
        Excluded(bound) => compare(key, bound, heading, order).is_lt(),
        Unbounded => true,
    }
}

/// `Less` if a walk toward `heading` comes to `a` first.
fn compare<Q: ?Sized, O: Order<Q>>(a: &Q, b: &Q, heading: Side, order: &O) -> Ordering {
    let (first, second) = heading.orient(a, b);
    order.compare(first, second)
}

fn next_toward<I: DoubleEndedIterator>(items: &mut I, heading: Side) -> Option<I::Item> {
    match heading {
        Side::Left => items.next_back(),
        Side::Right => items.next(),
    }
}

type Part<K, V, O> = (SharedRange<K, V, O>, MapBy<K, V, O>);

struct Walk<'a, 'm, K, V, O, Q: ?Sized> {
    reader: &'a mut Reader<'m, K, V, O>,
    /// The last link of the list of fetched ranges. They are kept because the references that the scan yields must stay
    /// valid until its closure returns.
    parts: &'a List<Part<K, V, O>>,
    bounds: (Bound<&'a Q>, Bound<&'a Q>),
    order: &'a O,
    /// The progress of the walk to the left, from the last key, and of the walk to the right, from the first.
    ends: [Progress<'a, K, V, O>; 2],
    is_over: bool,
}

/// How far the walk has come in one direction.
struct Progress<'a, K, V, O> {
    /// The unread entries of the range that was fetched last.
    stored: Entries<'a, K, V>,
    range: Option<&'a SharedRange<K, V, O>>,
    /// The addresses of the boundaries that the walk has crossed. Crossing one twice reveals an order that lies, which
    /// could otherwise lead the walk in a circle.
    boundaries: BTreeSet<usize>,
    written: Entries<'a, K, Option<V>>,
    last: Option<&'a K>,
}

impl<'a, K, V, O, Q: ?Sized> Walk<'a, '_, K, V, O, Q>
where
    K: Borrow<Q> + Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Order<Q> + Send + Sync + 'static,
{
    fn next(&mut self, heading: Side) -> Option<(&'a K, &'a V)> {
        while !self.is_over {
            while self.ends[heading.end(1)].stored.len() == 0 && self.fetch(heading) {}
            let other_last = self.ends[heading.other().end(1)].last;
            let end = &mut self.ends[heading.end(1)];
            let (mut stored, mut written) = (end.stored.clone(), end.written.clone());
            let (old, new) = (
                next_toward(&mut stored, heading),
                next_toward(&mut written, heading),
            );
            let place = match old.zip(new) {
                Some((old, new)) => compare::<K, O>(old.0, new.0, heading, self.order),
                None => new.is_some().cmp(&old.is_some()),
            };
            let entry = match place {
                Ordering::Less => old.map(|(key, value)| (key, Some(value))),
                _ => new.map(|(key, value)| (key, value.as_ref())),
            };
            let stop = other_last.map_or(Unbounded, Excluded);
            let Some((key, value)) =
                entry.filter(|(key, _)| reaches::<K, O>(key, heading, stop, self.order))
            else {
                self.is_over = true;
                break;
            };
            if place.is_le() {
                end.stored = stored;
            }
            if place.is_ge() {
                end.written = written;
            }
            end.last = Some(key);
            if let Some(value) = value {
                return Some((key, value));
            }
        }
        None
    }

    /// Fetches the next range toward `heading`. It returns `false` if the bounds reach into no further range.
    fn fetch(&mut self, heading: Side) -> bool {
        let (from, to) = heading.orient(self.bounds.0, self.bounds.1);
        let end = &mut self.ends[heading.end(1)];
        let boundary = match end
            .range
            .map(|range| heading.orient(&range.low, &range.high).1)
        {
            None => None,
            Some(Some(key)) if reaches::<Q, O>(K::borrow(key), heading, to, self.order) => {
                Some(key)
            }
            Some(_) => return false,
        };
        let part = self
            .reader
            .fetch(|table: &Table<K, V, O>| match (boundary, from, heading) {
                (Some(key), _, Side::Left) => table.find_below(key),
                (Some(key), _, Side::Right) => table.find::<K>(key),
                (None, Included(key) | Excluded(key), _) => table.find(key),
                (None, Unbounded, Side::Left) => table.last(),
                (None, Unbounded, Side::Right) => table.first(),
            });
        let (link, (range, entries)) = self.parts.push(part);
        self.parts = link;
        let mut stored = entries.range::<Q, _>(self.bounds);
        if let Some(boundary) = boundary {
            // This range may have been joined with the previous one meanwhile, so the keys before the boundary are
            // skipped.
            let passed = heading
                .orient(Excluded(&**boundary), Included(&**boundary))
                .0;
            while next_toward(&mut stored.clone(), heading)
                .is_some_and(|(key, _)| reaches::<K, O>(key, heading, passed, self.order))
            {
                next_toward(&mut stored, heading);
            }
            assert!(
                end.boundaries.insert(Arc::as_ptr(boundary).addr()),
                "{INCONSISTENT}"
            );
        }
        (end.range, end.stored) = (Some(range), stored);
        true
    }
}

impl<'a, K, V> Iterator for TransactionScan<'a, K, V> {
    type Item = (&'a K, &'a V);

    fn next(&mut self) -> Option<Self::Item> {
        self.0(Side::Right)
    }

    fn last(mut self) -> Option<Self::Item> {
        self.next_back()
    }
}

impl<K, V> DoubleEndedIterator for TransactionScan<'_, K, V> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.0(Side::Left)
    }
}

impl<K, V> FusedIterator for TransactionScan<'_, K, V> {}

impl<K, V> fmt::Debug for TransactionScan<'_, K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TransactionScan").finish_non_exhaustive()
    }
}

/// The keys of a range, in order, from [`SetTransaction::scan`](crate::SetTransaction::scan).
pub struct SetTransactionScan<'a, K>(pub(super) TransactionScan<'a, K, ()>);

impl<'a, K> Iterator for SetTransactionScan<'a, K> {
    type Item = &'a K;

    fn next(&mut self) -> Option<&'a K> {
        self.0.next().map(|(key, ())| key)
    }

    fn last(mut self) -> Option<&'a K> {
        self.next_back()
    }
}

impl<K> DoubleEndedIterator for SetTransactionScan<'_, K> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.0.next_back().map(|(key, ())| key)
    }
}

impl<K> FusedIterator for SetTransactionScan<'_, K> {}

impl<K> fmt::Debug for SetTransactionScan<'_, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SetTransactionScan").finish_non_exhaustive()
    }
}
