//! Writes of many keys, in one map or several, at one instant and all or nothing.

use std::borrow::Borrow;
use std::mem;
use std::ops::{Bound, DerefMut, Range};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::clock::Clock;
use super::range::Locked;
use super::reshape::{Retired, lock};
use super::routes::Tables;
use super::shared::Ranges;
use super::table::INCONSISTENT;
use super::watch::{Blocked, Run};
use crate::map::Staged;
use crate::{MapBy, Order};

/// Edits with strictly ascending keys: `Some` puts, and `None` removes.
pub(super) type Edits<K, V> = Vec<(K, Option<V>)>;

/// The displaced entries and retired ranges of a batch. Drop it with no lock held, since that runs the user's
/// destructors.
pub(super) struct Leftovers<K: Clone, V: Clone, O> {
    staged: Vec<Option<Staged<K, V>>>,
    retired: Retired<K, V, O>,
}

impl<K: Clone, V: Clone, O> Default for Leftovers<K, V, O> {
    fn default() -> Self {
        let (staged, retired) = Default::default();
        Self { staged, retired }
    }
}

/// The locked ranges of one map, and what is to be written to them.
pub(super) struct Batch<'a, 't, K: Clone, V: Clone, O> {
    ranges: &'a Ranges<K, V, O>,
    tables: &'a Tables<'t, K, V, O>,
    /// Each locked range, with the indexes in `edits` of its own edits. If `edits` is `None`, the indexes are the ranks
    /// of the entries to remove from it.
    members: Vec<(Locked<'a, K, V, O>, Range<usize>)>,
    edits: Option<&'a mut Edits<K, V>>,
    now: u64,
    leftovers: &'a mut Leftovers<K, V, O>,
}

/// The phases of a commit, in the order in which they run. The trait erases the batch's types, so that one commit can
/// cover different maps.
pub(crate) trait Steps {
    /// Outdates the runs, other than `own`, that have read a key of the batch, and lists its ranges in the tally.
    fn announce(&mut self, own: Option<&Run>) -> Result<(), Conflict>;
    fn clock(&self) -> &Clock;
    /// Reads the map's clock, and returns whether the time differs from the last reading.
    fn read_clock(&mut self) -> bool;
    /// Sends the ranges to the scans that need them, and stages the edits. No later phase can fail.
    fn stage(&mut self);
    fn write(&mut self);
    /// Settles the ranges, splits or joins those that are due, and unlocks them.
    fn finish(&mut self);
}

/// Why nothing was written.
#[derive(PartialEq)]
pub(crate) enum Conflict {
    /// A run with priority has read one of the keys to be written.
    Blocked,
    /// Another write has changed something that this run has read.
    Outdated,
}

/// Reads each batch's clock until none has moved between two readings. Their times are then those of one moment.
fn read_clocks<S: Steps + ?Sized>(batches: &mut [impl DerefMut<Target = S>]) {
    /// After so many readings, scans wait, since a stream of them could keep the clocks moving for ever.
    const PATIENCE: usize = 8;
    let mut readings = 0;
    while (batches.iter_mut()).fold(false, |moved, batch| batch.read_clock() | moved)
        && batches.len() > 1
    {
        readings += 1;
        if readings == PATIENCE {
            batches.iter().for_each(|batch| batch.clock().hold_scans());
        }
    }
    if readings >= PATIENCE {
        batches
            .iter()
            .for_each(|batch| batch.clock().release_scans());
    }
}

/// Writes all `batches` at one instant. If `run` is given, it does so only if all that the run has read is unchanged.
pub(super) fn commit<S: Steps + ?Sized>(
    batches: &mut [impl DerefMut<Target = S>],
    run: Option<&Run>,
) -> Result<(), Conflict> {
    #[cfg(feature = "_faults")]
    let run = run.filter(|_| !super::faults::SKIPS_VALIDATION.get());
    // A run that cannot commit stops here, so that it does not outdate other runs for nothing.
    if run.is_some_and(|run| !run.is_current()) {
        return Err(Conflict::Outdated);
    }
    (batches.iter_mut()).try_for_each(|batch| batch.announce(run))?;
    read_clocks(batches);
    // A writer of what the run has read outdates the run before it reads its own clock. So if the run is still current
    // here, every such write gets a time no earlier than this commit's.
    if run.is_some_and(|run| !run.end()) {
        return Err(Conflict::Outdated);
    }
    batches.iter_mut().for_each(|batch| batch.stage());
    batches.iter_mut().for_each(|batch| batch.write());
    batches.iter_mut().for_each(|batch| batch.finish());
    Ok(())
}

impl<K, V, O> Steps for Batch<'_, '_, K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    fn announce(&mut self, own: Option<&Run>) -> Result<(), Conflict> {
        for (locked, extent) in &mut self.members {
            let (state, extent) = (&mut *locked.state, extent.clone());
            let outcome = match &self.edits {
                _ if state.watchers.is_empty() => Ok(()),
                Some(edits) => {
                    (state.watchers).outdate(edits[extent].iter().map(|(key, _)| key), own)
                }
                None => (state.watchers)
                    .outdate(state.entries.range_at(extent).map(|(key, _)| key), own),
            };
            outcome.map_err(|Blocked| Conflict::Blocked)?;
            self.ranges.tally.before_write(locked);
        }
        Ok(())
    }

    fn clock(&self) -> &Clock {
        &self.ranges.clock
    }

    fn read_clock(&mut self) -> bool {
        mem::replace(&mut self.now, self.ranges.clock.now()) != self.now
    }

    fn stage(&mut self) {
        let mut edits = self.edits.take().map(|edits| mem::take(edits).into_iter());
        self.leftovers.staged.reserve_exact(self.members.len());
        for (locked, extent) in &mut self.members {
            self.ranges.send_to_scans(locked, self.now);
            let entries = &mut locked.state.entries;
            self.leftovers.staged.push(Some(match &mut edits {
                Some(edits) => entries.stage_edits(edits, extent.len()),
                None => entries.stage_removal(extent.clone()),
            }));
        }
    }

    fn write(&mut self) {
        for ((locked, _), staged) in self.members.iter_mut().zip(&mut self.leftovers.staged) {
            *staged = staged
                .take()
                .map(|staged| locked.state.entries.make(staged));
        }
    }

    fn finish(&mut self) {
        let mut members = mem::take(&mut self.members);
        // The write is made, so the caller must not see a panic. What a panic leaves unbalanced or unsplit, a later
        // write finishes.
        _ = catch_unwind(AssertUnwindSafe(|| {
            for (locked, _) in &mut members {
                locked.state.watchers.forget_ended();
                locked.state.entries.settle();
            }
            if members.iter().any(|(locked, _)| self.ranges.is_due(locked)) {
                let members = members.into_iter().map(|(locked, _)| locked).collect();
                self.leftovers.retired = self.ranges.reshape(self.tables, members);
            }
        }));
    }
}

impl<K: Clone, V: Clone, O> Drop for Batch<'_, '_, K, V, O> {
    fn drop(&mut self) {
        // Staging an insert into an empty range gives it a block, which must go if the write is given up.
        for (locked, _) in &mut self.members {
            locked.state.entries.clear_if_empty();
        }
    }
}

impl<K, V, O> Ranges<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// Locks the ranges of `edits`, in key order.
    pub(super) fn lock_for<'a, 't>(
        &'a self,
        edits: &'a mut Edits<K, V>,
        tables: &'a Tables<'t, K, V, O>,
        leftovers: &'a mut Leftovers<K, V, O>,
    ) -> Batch<'a, 't, K, V, O> {
        let (mut batch, mut start) = (self.batch(tables, leftovers), 0);
        while let [(first, _), later @ ..] = &edits[start..] {
            let free = tables.load().find(first).try_lock();
            let mut locked = free.unwrap_or_else(|| {
                lock(tables, |table| {
                    let range = table.find(first);
                    let is_next =
                        (batch.members.iter()).all(|(held, _)| table.is_before(held.range, range));
                    assert!(is_next, "{INCONSISTENT}");
                    range
                })
            });
            self.note_contention(&mut locked, |entries| entries.rank(first));
            let count = 1 + locked.range.high.as_deref().map_or(later.len(), |high| {
                later.partition_point(|(key, _)| self.order.compare(key, high).is_lt())
            });
            batch.members.push((locked, start..start + count));
            start += count;
        }
        batch.edits = Some(edits);
        batch
    }

    fn batch<'a, 't>(
        &'a self,
        tables: &'a Tables<'t, K, V, O>,
        leftovers: &'a mut Leftovers<K, V, O>,
    ) -> Batch<'a, 't, K, V, O> {
        Batch {
            ranges: self,
            tables,
            members: Vec::new(),
            edits: None,
            now: 0,
            leftovers,
        }
    }

    /// Drops `leftovers`. Call it with no lock and no table held.
    pub(super) fn clean_up(&self, leftovers: Leftovers<K, V, O>) {
        self.dispose_of(leftovers.retired);
    }

    /// Runs `write`, which commits a batch. If a transaction with priority blocks it, this waits for the map's turn,
    /// and runs `write` again.
    #[track_caller]
    fn until_written<R>(
        &self,
        mut write: impl FnMut(&Tables<'_, K, V, O>, &mut Leftovers<K, V, O>) -> Result<R, Conflict>,
    ) -> R {
        let (mut leftovers, mut turn) = (Leftovers::default(), None);
        loop {
            if let Ok(result) = self.locking(|| write(&self.routes.tables(), &mut leftovers)) {
                drop(turn);
                self.clean_up(leftovers);
                return result;
            }
            turn.get_or_insert_with(|| self.turn.lock());
        }
    }

    #[track_caller]
    pub(crate) fn apply(&self, mut edits: Edits<K, V>) {
        self.until_written(|tables, leftovers| {
            commit(
                &mut [&mut self.lock_for(&mut edits, tables, leftovers)],
                None,
            )
        });
    }

    /// Removes the entries within `bounds`, which must not run backward. Before the removal, it folds `look` over the
    /// overlapping ranges in key order, passing each one's entries and the ranks to be removed, and returns the result.
    #[track_caller]
    pub(crate) fn remove_range<Q: ?Sized, R>(
        &self,
        bounds: (Bound<&Q>, Bound<&Q>),
        look: impl Fn(Option<R>, &MapBy<K, V, O>, Range<usize>) -> R,
    ) -> R
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        let reaches = |boundary: &K| match bounds.1 {
            Bound::Included(end) | Bound::Excluded(end) => {
                Order::<Q>::compare(&self.order, boundary.borrow(), end).is_le()
            }
            Bound::Unbounded => true,
        };
        self.until_written(|tables, leftovers| {
            let (mut batch, mut seen) = (self.batch(tables, leftovers), None);
            let mut next = Some(lock(tables, |table| match bounds.0 {
                Bound::Included(start) | Bound::Excluded(start) => table.find(start),
                Bound::Unbounded => table.first(),
            }));
            while let Some(locked) = next {
                next = locked.range.high.as_deref().is_some_and(reaches).then(|| {
                    lock(tables, |table| {
                        (table.at(table.position(locked.range) + 1)).expect("it has an upper bound")
                    })
                });
                let ranks = locked.state.entries.ranks::<Q>(&bounds);
                seen = Some(look(seen, &locked.state.entries, ranks.clone()));
                batch.members.push((locked, ranks));
            }
            commit(&mut [&mut batch], None)?;
            Ok(seen.expect("every key lies in a range"))
        })
    }
}
