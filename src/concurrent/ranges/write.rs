//! Writes of one key.

use std::borrow::Borrow;

use super::range::{Locked, SharedRange};
use super::shared::Ranges;
use super::table::Table;
use crate::{MapBy, Order};

/// Says which entry a write is for: the one with a given key, or the one at an end of the map.
pub(crate) trait Target<K, V, O> {
    fn route<'t>(&self, table: &'t Table<K, V, O>) -> &'t SharedRange<K, V, O>;

    /// The key that will be written among these entries, if any.
    fn key<'a>(&'a self, entries: &'a MapBy<K, V, O>) -> Option<&'a K>;

    fn rank(&self, entries: &MapBy<K, V, O>) -> usize;

    /// The end of the map, if the write is a pop. A pop must find an entry unless the whole map is empty, so it cannot
    /// stop at an empty range.
    fn end(&self) -> Option<End> {
        None
    }
}

/// A key that may be new.
pub(crate) struct Owned<K>(pub(crate) K);

/// A key that is written only if it is there.
pub(crate) struct Sought<'q, Q: ?Sized>(pub(crate) &'q Q);

#[derive(Clone, Copy)]
pub(crate) enum End {
    First,
    Last,
}

impl<K: Clone, V: Clone, O: Order<K>> Target<K, V, O> for Owned<K> {
    #[inline]
    fn route<'t>(&self, table: &'t Table<K, V, O>) -> &'t SharedRange<K, V, O> {
        table.find(&self.0)
    }

    fn key<'a>(&'a self, _: &'a MapBy<K, V, O>) -> Option<&'a K> {
        Some(&self.0)
    }

    fn rank(&self, entries: &MapBy<K, V, O>) -> usize {
        entries.rank(&self.0)
    }
}

impl<K: Borrow<Q> + Clone, V: Clone, O: Order<K> + Order<Q>, Q: ?Sized> Target<K, V, O>
    for Sought<'_, Q>
{
    #[inline]
    fn route<'t>(&self, table: &'t Table<K, V, O>) -> &'t SharedRange<K, V, O> {
        table.find(self.0)
    }

    fn key<'a>(&'a self, entries: &'a MapBy<K, V, O>) -> Option<&'a K> {
        entries.get_key_value(self.0).map(|(key, _)| key)
    }

    fn rank(&self, entries: &MapBy<K, V, O>) -> usize {
        entries.rank(self.0)
    }
}

impl<K: Clone, V: Clone, O: Order<K>> Target<K, V, O> for End {
    fn route<'t>(&self, table: &'t Table<K, V, O>) -> &'t SharedRange<K, V, O> {
        match self {
            Self::First => table.first(),
            Self::Last => table.last(),
        }
    }

    fn key<'a>(&'a self, entries: &'a MapBy<K, V, O>) -> Option<&'a K> {
        entries.select(self.rank(entries)).map(|(key, _)| key)
    }

    fn rank(&self, entries: &MapBy<K, V, O>) -> usize {
        match self {
            Self::First => 0,
            Self::Last => entries.len().saturating_sub(1),
        }
    }

    fn end(&self) -> Option<End> {
        Some(*self)
    }
}

/// What a write must do, with no range locked, before it tries again.
enum Delay {
    /// Split or join the range. That comes before the write, so that a panic in it leaves the write undone.
    Adapt,
    JoinOutermost(End),
    TakeTurn,
}

impl<K, V, O> Ranges<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// Runs `f` on the entries of the range that `target` lies in, under its write lock.
    #[inline]
    #[track_caller]
    pub(crate) fn write<T: Target<K, V, O>, R>(
        &self,
        target: T,
        f: impl FnOnce(&mut MapBy<K, V, O>, T) -> R,
    ) -> R {
        let (mut call, mut may_adapt, mut turn) = ((target, f), true, None);
        loop {
            let attempt = self.locking(|| {
                loop {
                    let table = self.routes.read();
                    if let Some(mut locked) = call.0.route(&table).lock() {
                        return match self.begin_write(&mut locked, &call.0, may_adapt) {
                            Ok(()) => Ok(call.1(&mut locked.state.entries, call.0)),
                            Err(delay) => Err((delay, call)),
                        };
                    }
                }
            });
            let delay;
            (delay, call) = match attempt {
                Ok(result) => return result,
                Err(delayed) => delayed,
            };
            may_adapt = false;
            match delay {
                Delay::Adapt => self.adapt(&|table| call.0.route(table)),
                Delay::JoinOutermost(end) => self.join_outermost(end),
                Delay::TakeTurn => _ = turn.get_or_insert_with(|| self.turn.lock()),
            }
        }
    }

    #[inline]
    fn begin_write(
        &self,
        locked: &mut Locked<'_, K, V, O>,
        target: &impl Target<K, V, O>,
        may_adapt: bool,
    ) -> Result<(), Delay> {
        self.note_contention(locked, |entries| target.rank(entries));
        if self.is_due(locked) {
            match target.end() {
                Some(end) if locked.state.load().is_drained() && locked.range.has_neighbours() => {
                    return Err(Delay::JoinOutermost(end));
                }
                _ if may_adapt => return Err(Delay::Adapt),
                _ => {}
            }
        }
        let state = &mut *locked.state;
        if !state.watchers.is_empty() {
            let keys = target.key(&state.entries).into_iter();
            (state.watchers.outdate(keys, None)).map_err(|_| Delay::TakeTurn)?;
        }
        self.tally.before_write(locked);
        self.send_to_scans(locked, self.clock.now());
        Ok(())
    }

    /// Joins the two ranges at `end`, if one of them is still drained. Unlike other joins, it waits for both locks, in
    /// key order.
    #[cold]
    fn join_outermost(&self, end: End) {
        self.reshaping(|tables| {
            let ranges = tables.load();
            let start = match end {
                End::First => 0,
                End::Last => ranges.len().saturating_sub(2),
            };
            let pair = (start..start + 2).map_while(|position| ranges.at(position)?.lock());
            self.reshape(tables, pair.collect())
        });
    }
}
