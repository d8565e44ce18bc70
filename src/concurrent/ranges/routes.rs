//! A map's current table. The table of a map with one range cannot change until that range splits, so until then it is
//! read without an epoch.

use std::cell::OnceCell;
use std::mem;
use std::ops::Deref;

use super::count_shared_write;
use super::table::Table;
use crate::Order;
use crate::epoch::{OnceBox, Published, Reading, Readings};

pub(super) struct Routes<K, V, O> {
    first: Table<K, V, O>,
    /// The current table, once there has been more than one range. It is made on demand, since its epoch collector and
    /// handles take several KiB.
    later: OnceBox<Published<Table<K, V, O>>>,
}

/// The table that was current at one moment.
pub(super) enum Current<'a, T> {
    First(&'a T),
    Later(Reading<'a, T>),
}

/// Keeps alive every table that it has loaded. A writer needs this to keep some ranges locked while it looks up more.
pub(super) struct Tables<'a, K, V, O> {
    routes: &'a Routes<K, V, O>,
    later: OnceCell<Readings<'a, Table<K, V, O>>>,
}

impl<K, V, O> Routes<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    pub(super) fn new(mut first: Table<K, V, O>, order: O) -> Self {
        let later = OnceBox::new();
        if first.len() > 1 {
            later.get_or_init(|| Published::new(mem::replace(&mut first, Table::new(order))));
        }
        Self { first, later }
    }

    #[inline(always)]
    pub(super) fn read(&self) -> Current<'_, Table<K, V, O>> {
        match self.later.get() {
            Some(later) => Current::Later(later.read()),
            None => Current::First(&self.first),
        }
    }

    pub(super) fn tables(&self) -> Tables<'_, K, V, O> {
        let (routes, later) = (self, OnceCell::new());
        Tables { routes, later }
    }

    /// Publishes what `edit` makes of the current table. The caller must hold the lock of one of that table's ranges.
    pub(super) fn publish(&self, edit: impl FnOnce(&mut Table<K, V, O>)) {
        count_shared_write();
        let writer = self.later.get().map(|later| later.write());
        let mut table = writer.as_deref().unwrap_or(&self.first).clone();
        edit(&mut table);
        match writer {
            Some(writer) => writer.publish(table),
            // The first table has only one range, and the caller holds its lock, so no other thread can be publishing.
            None => _ = self.later.get_or_init(|| Published::new(table)),
        }
    }

    /// Drops some of the replaced tables. Call it with no lock held.
    pub(super) fn sweep(&self) {
        self.later.get().inspect(|later| later.sweep());
    }
}

impl<T> Deref for Current<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        match self {
            Self::First(table) => table,
            Self::Later(table) => table,
        }
    }
}

impl<K, V, O> Tables<'_, K, V, O> {
    /// The table that is current now.
    pub(super) fn load(&self) -> &Table<K, V, O> {
        match self.routes.later.get() {
            Some(later) => self.later.get_or_init(|| later.readings()).load(),
            None => &self.routes.first,
        }
    }
}
