//! Transactions: what one run of the closure reads and writes in one map, and the loop that runs it again after a
//! conflict.

use std::any::Any;
use std::borrow::Borrow;
use std::mem;
use std::sync::Arc;

use super::batch::{Conflict, Edits, Leftovers, Steps, commit};
use super::count_shared_write;
use super::range::SharedRange;
use super::routes::Tables;
use super::shared::{Ranges, assert_not_held};
use super::table::Table;
use super::view::{Part, Past};
use super::watch::{Predicate, Reads, Run, Watcher};
use crate::concurrent::held::{self, Held, Owner};
use crate::sync::{Mutex, fair, lock};
use crate::{MapBy, Order};

/// After this many failed runs, a transaction runs with priority, and so cannot fail.
const TRIES: usize = 3;

/// What a transaction needs of a map before it begins: its address, to order the locks, and its turn.
#[derive(Clone, Copy)]
pub(crate) struct Door<'a>(Owner, &'a fair::Mutex<()>);

/// An [`Attempt`] with its key, value and order types erased, so that one transaction can cover maps of different
/// types.
pub(crate) trait Party {
    fn owner(&self) -> Owner;

    /// Locks the ranges that the attempt writes. It is `None` if the attempt writes nothing.
    fn lock(&mut self) -> Option<Box<dyn Steps + '_>>;

    /// Drops what the commit has displaced. Call it with no lock held.
    fn clean_up(&mut self);
}

/// Runs `f` until it returns an error or its writes are committed. For each run, `begin` makes a value that holds an
/// attempt on each map, and `parties` lists those attempts.
#[track_caller]
pub(crate) fn transact<T, R, E, const N: usize>(
    mut doors: [Door<'_>; N],
    begin: impl Fn(&Arc<Run>) -> T,
    parties: impl Fn(&mut T) -> [&mut dyn Party; N],
    mut f: impl FnMut(&mut T) -> Result<R, E>,
) -> Result<R, E> {
    doors.sort_unstable_by_key(|door| door.0);
    assert!(
        doors.is_sorted_by(|a, b| a.0 < b.0),
        "jointree: a transaction names the same map twice"
    );
    doors.iter().for_each(|door| assert_not_held(door.0));
    let mut failures = 0;
    loop {
        // Even on a panic, the run must end first, then the turns be released, and only then entries be dropped. The
        // locals are declared in the reverse of that order.
        let (run, mut result) = (Run::new(failures >= TRIES), None);
        let mut attempts = begin(&run);
        let turns = (failures >= TRIES).then(|| {
            count_shared_write();
            doors.map(|door| door.1.lock())
        });
        let (ending, mut conflict) = (Ending(&run), None);
        holding(&doors, &mut || {
            if result.insert(f(&mut attempts)).is_ok() {
                conflict = commit_all(&mut parties(&mut attempts), &run).err();
            }
        });
        drop((ending, turns));
        (parties(&mut attempts).into_iter()).for_each(|party| party.clean_up());
        drop(attempts);
        match conflict {
            None => return result.expect("the closure has returned"),
            Some(Conflict::Outdated) => failures += 1,
            Some(Conflict::Blocked) => failures = TRIES,
        }
    }
}

struct Ending<'a>(&'a Run);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        self.0.end();
    }
}

fn holding(doors: &[Door<'_>], f: &mut dyn FnMut()) {
    match doors {
        [] => f(),
        [door, others @ ..] => held::holding(Held::Own(door.0), || holding(others, f)),
    }
}

/// Commits the writes of all `parties`. A run that writes nothing needs no check: it has read one state, which the maps
/// had at some time while it ran.
fn commit_all(parties: &mut [&mut dyn Party], run: &Run) -> Result<(), Conflict> {
    run.stop_reading();
    parties.sort_unstable_by_key(|party| party.owner());
    let mut batches = Vec::from_iter(parties.iter_mut().filter_map(|party| party.lock()));
    match batches.is_empty() {
        true => Ok(()),
        false => commit(&mut batches, Some(run)),
    }
}

/// The reads and writes of one run of a transaction in one map.
pub(crate) struct Attempt<'a, K: Clone, V: Clone, O> {
    pub(crate) reader: Reader<'a, K, V, O>,
    /// The writes that wait for the commit: `Some` puts, and `None` removes.
    pub(crate) writes: MapBy<K, Option<V>, O>,
    /// This field and the next two hold what the commit's batch borrows.
    edits: Edits<K, V>,
    tables: Option<Tables<'a, K, V, O>>,
    leftovers: Leftovers<K, V, O>,
}

/// Reads the live entries until its run is outdated, and from then on the entries as they were at that instant.
pub(crate) struct Reader<'a, K, V, O> {
    watcher: Arc<Watcher<K, O>>,
    past: Past<'a, K, V, O>,
}

impl<K, V, O> Ranges<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    pub(crate) fn door(&self) -> Door<'_> {
        Door(Owner::of(self), &self.turn)
    }

    pub(crate) fn attempt(&self, run: &Arc<Run>) -> Attempt<'_, K, V, O> {
        let (keys, others) = (MapBy::with_order(self.order.clone()), Vec::new());
        let watcher = Arc::new(Watcher {
            run: Arc::clone(run),
            reads: Mutex::new(Some(Reads { keys, others })),
        });
        let past = Past::new(self);
        run.add_inbox(past.instant.inbox());
        Attempt {
            reader: Reader { watcher, past },
            writes: MapBy::with_order(self.order.clone()),
            edits: Vec::new(),
            tables: None,
            leftovers: Leftovers::default(),
        }
    }
}

impl<K, V, O> Party for Attempt<'_, K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    fn owner(&self) -> Owner {
        Owner::of(self.reader.past.ranges)
    }

    fn lock(&mut self) -> Option<Box<dyn Steps + '_>> {
        if self.writes.is_empty() {
            return None;
        }
        let ranges = self.reader.past.ranges;
        let writes = mem::replace(&mut self.writes, MapBy::with_order(ranges.order.clone()));
        self.edits = writes.into_iter().collect();
        let tables = self.tables.insert(ranges.routes.tables());
        let batch = ranges.lock_for(&mut self.edits, tables, &mut self.leftovers);
        Some(Box::new(batch))
    }

    fn clean_up(&mut self) {
        self.tables = None;
        (self.reader.past.ranges).clean_up(mem::take(&mut self.leftovers));
    }
}

impl<K, V, O> Reader<'_, K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// Runs `f` on the range that `route` picks, and on its entries. While the run is current, `f` also gets the run's
    /// [`Reads`], and must record there what it reads.
    fn read<R>(
        &mut self,
        route: impl Fn(&Table<K, V, O>) -> &SharedRange<K, V, O>,
        f: impl FnOnce(&SharedRange<K, V, O>, &MapBy<K, V, O>, Option<&mut Reads<K, O>>) -> R,
    ) -> R {
        loop {
            let table = self.past.ranges.routes.read();
            let Some(mut locked) = route(&table).lock() else {
                continue;
            };
            if !self.watcher.run.is_current() {
                break;
            }
            locked.state.watchers.add(&self.watcher);
            let mut reads = lock(&self.watcher.reads);
            return f(locked.range, &locked.state.entries, reads.as_mut());
        }
        let (range, entries) = self.past.fetch(self.past.instant.stamp(), route);
        f(&range, &entries, None)
    }

    /// Records `key` as read, and returns what `look` makes of its value.
    pub(crate) fn get<Q, R>(&mut self, key: &Q, look: impl FnOnce(&V) -> R) -> Option<R>
    where
        Q: ToOwned<Owned: Send + Sync> + ?Sized + 'static,
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.read(
            |table| table.find(key),
            |_, entries, reads| {
                let entry = entries.get_key_value(key);
                match (reads, entry) {
                    (Some(reads), Some((key, _))) => _ = reads.keys.insert(key.clone(), ()),
                    (Some(reads), None) => note_absent::<K, O, Q>(reads, key.to_owned()),
                    (None, _) => {}
                }
                entry.map(|(_, value)| look(value))
            },
        )
    }

    /// The range that `route` picks, with a clone of its entries. The caller must first pass the keys that it may read
    /// to [`watch`](Self::watch).
    pub(crate) fn fetch(
        &mut self,
        route: impl Fn(&Table<K, V, O>) -> &SharedRange<K, V, O>,
    ) -> Part<K, V, O> {
        self.read(route, |range, entries, _| {
            (Arc::clone(range), entries.clone())
        })
    }

    /// Records as read all keys that `is_read` holds for. Only writers of ranges that the run reads or fetches are
    /// checked against it.
    pub(crate) fn watch(&mut self, is_read: Predicate<K, O>) {
        if let Some(reads) = &mut *lock(&self.watcher.reads) {
            reads.others.push(is_read);
        }
    }

    /// Narrows the last call of [`watch`](Self::watch) to the keys that `was_seen` also holds for.
    pub(crate) fn narrow(&mut self, was_seen: impl Fn(&K, &O) -> bool + Send + Sync + 'static) {
        if let Some(Reads { others, .. }) = &mut *lock(&self.watcher.reads)
            && let Some(wide) = others.pop()
        {
            others.push(Box::new(move |key, order| {
                was_seen(key, order) && wide(key, order)
            }));
        }
    }
}

fn note_absent<K, O, Q>(reads: &mut Reads<K, O>, key: Q::Owned)
where
    K: Borrow<Q> + Clone + 'static,
    O: Order<K> + Order<Q>,
    Q: ToOwned<Owned: Send + Sync> + ?Sized + 'static,
{
    let mut key = Some(key);
    if let Some(key) = (&mut key as &mut dyn Any).downcast_mut::<Option<K>>() {
        key.take().map(|key| reads.keys.insert(key, ()));
    } else if let Some(key) = key {
        let is_it = move |other: &K, order: &O| {
            Order::<Q>::compare(order, other.borrow(), key.borrow()).is_eq()
        };
        reads.others.push(Box::new(is_it));
    }
}

impl<K, V, O> Drop for Reader<'_, K, V, O> {
    fn drop(&mut self) {
        // The reader's inbox is about to be released. Ending the run stops writers from opening it afterwards.
        self.watcher.run.end();
        let _dropped_after_unlocking = lock(&self.watcher.reads).take();
    }
}
