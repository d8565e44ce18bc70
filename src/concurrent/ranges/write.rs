//! The calls that write: to one key, at an end, or to many ranges at once.

use std::borrow::Borrow;

use super::range::{KeyRange, Locked};
use super::reshape::Member;
use super::shared::Ranges;
use super::table::{INCONSISTENT, Route, Table};
use crate::edit::bulk;
use crate::epoch::Readings;
use crate::map::Patch;
use crate::{MapBy, Order};

#[derive(Clone, Copy)]
pub(crate) enum End {
    First,
    Last,
}

/// Locks the range that `route` picks, in the latest table.
fn lock<'a, K, V, O>(
    table: &'a Readings<'_, Table<K, V, O>>,
    route: impl Fn(&'a Table<K, V, O>) -> &'a KeyRange<K, V, O>,
) -> Locked<'a, K, V, O> {
    loop {
        if let Some(locked) = route(table.load()).lock() {
            return locked;
        }
    }
}

impl<K, V, O> Ranges<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// Runs `f` on the entries of the range that `key` lies in, under its write lock. If the range is
    /// due to split or join, that comes first, so that a panic in it leaves the write undone.
    #[inline]
    #[track_caller]
    pub(crate) fn write<Q: ?Sized, T: Borrow<Q>, R>(
        &self,
        key: T,
        f: impl FnOnce(&mut MapBy<K, V, O>, T) -> R,
    ) -> R
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        let (mut call, mut may_adapt) = ((key, f), true);
        loop {
            let attempt = self.locking(|| {
                loop {
                    let (key, table) = (call.0.borrow(), self.table.read());
                    let Some(mut locked) = table.find(key).lock() else {
                        continue;
                    };
                    self.note_contention(&mut locked, key);
                    if may_adapt && self.is_due(&locked) {
                        return Err(call);
                    }
                    self.clock.before_write(&mut locked, self.clock.now());
                    return Ok(call.1(&mut locked.state.entries, call.0));
                }
            });
            match attempt {
                Ok(result) => return result,
                Err(unused) => (call, may_adapt) = (unused, false),
            }
            self.adapt(&|table| table.find(call.0.borrow()));
        }
    }

    #[inline]
    fn note_contention<Q: ?Sized>(&self, locked: &mut Locked<'_, K, V, O>, key: &Q)
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        let (limits, state) = (&self.limits, &mut *locked.state);
        state.heat = if !locked.waited {
            (state.heat - 1).max(limits.cold)
        } else if limits.split_helps(state.entries.rank(key), state.entries.len()) {
            (state.heat + limits.wait).min(limits.hot + limits.wait)
        } else {
            state.heat
        };
    }

    #[inline]
    fn is_due(&self, locked: &Locked<'_, K, V, O>) -> bool {
        let load = locked.state.load();
        self.limits.parts(load) > 1 || self.limits.seeks_join(load) && locked.range.has_neighbours()
    }

    /// Splits or joins the range that `route` picks, if it is still due.
    #[cold]
    fn adapt(&self, route: &Route<'_, K, V, O>) {
        self.committing(|table| self.commit(table, vec![Member::unedited(lock(table, route))]));
    }

    #[track_caller]
    pub(crate) fn pop(&self, end: End) -> Option<(K, V)> {
        loop {
            let attempt = self.locking(|| {
                loop {
                    let table = self.table.read();
                    let range = match end {
                        End::First => table.first(),
                        End::Last => table.last(),
                    };
                    let Some(mut locked) = range.lock() else {
                        continue;
                    };
                    if locked.state.load().is_drained() && locked.range.has_neighbours() {
                        return None;
                    }
                    self.clock.before_write(&mut locked, self.clock.now());
                    return Some(match end {
                        End::First => locked.state.entries.pop_first(),
                        End::Last => locked.state.entries.pop_last(),
                    });
                }
            });
            match attempt {
                Some(entry) => return entry,
                None => self.join_outermost(end),
            }
        }
    }

    /// Joins the two ranges at `end`, if one is still drained.
    #[cold]
    fn join_outermost(&self, end: End) {
        self.committing(|table| {
            let ranges = table.load();
            let start = match end {
                End::First => 0,
                End::Last => ranges.len().saturating_sub(2),
            };
            let pair = (start..start + 2).map_while(|position| ranges.at(position)?.lock());
            self.commit(table, pair.map(Member::unedited).collect())
        });
    }

    /// Locks the patch's ranges in key order, edits a clone of each, and commits them together.
    #[track_caller]
    pub(crate) fn apply(&self, patch: Patch<K, V, O>) {
        let mut edits = patch.into_edits(&self.order).into_iter();
        self.committing(|table| {
            let mut members: Vec<Member<K, V, O>> = Vec::new();
            while let [(first, _), later @ ..] = edits.as_slice() {
                let mut locked = lock(table, |table| {
                    let range = table.find(first);
                    let is_after = |last: &Member<K, V, O>| {
                        table.position(last.locked.range) < table.position(range)
                    };
                    assert!(members.last().is_none_or(is_after), "{INCONSISTENT}");
                    range
                });
                self.note_contention(&mut locked, first);
                let count = 1 + locked.range.high.as_deref().map_or(later.len(), |high| {
                    later.partition_point(|(key, _)| self.order.compare(key, high).is_lt())
                });
                let part = Vec::from_iter(edits.by_ref().take(count));
                let mut entries = locked.state.entries.clone();
                bulk::apply_here(&mut entries.tree, part, &self.order);
                let edited = Some(entries);
                members.push(Member { locked, edited });
            }
            self.commit(table, members)
        });
    }

    #[track_caller]
    pub(crate) fn clear(&self) {
        self.committing(|table| {
            let mut members = Vec::new();
            let mut next = Some(lock(table, |table| table.first()));
            while let Some(locked) = next {
                next = locked.range.high.is_some().then(|| {
                    lock(table, |table| {
                        (table.at(table.position(locked.range) + 1)).expect("it has an upper bound")
                    })
                });
                let edited = Some(MapBy::with_order(self.order.clone()));
                members.push(Member { locked, edited });
            }
            self.commit(table, members)
        });
    }
}
