//! The number of entries, with no counter that every write changes.
//!
//! The tally keeps a list of recently written ranges, and the sum of the lengths of all other ranges. A writer puts its
//! range on the list before it reads the clock, unless the range is there already. `count` takes ranges off the list,
//! and adds their lengths back. Whenever the list is empty, no write is under way, so the sum is the map's length at
//! that instant.

use std::sync::Arc;

use super::count_shared_write;
use super::range::{Locked, SharedRange};
use crate::sync::atomic::{AtomicUsize, Ordering};
use crate::sync::{Mutex, lock};

const UNKNOWN: usize = usize::MAX;

pub(super) struct Tally<K, V, O> {
    /// The sum while the list is empty, and otherwise `UNKNOWN`. It can be read without the lock.
    exact: AtomicUsize,
    books: Mutex<Books<K, V, O>>,
}

struct Books<K, V, O> {
    /// The total length of the ranges that are not in `written`. It may wrap while ranges are split or joined.
    sum: usize,
    written: Vec<SharedRange<K, V, O>>,
}

impl<K, V, O> Tally<K, V, O> {
    pub(super) fn new(sum: usize) -> Self {
        let written = Vec::new();
        Self {
            exact: AtomicUsize::new(sum),
            books: Mutex::new(Books { sum, written }),
        }
    }

    fn update(&self, change: impl FnOnce(&mut Books<K, V, O>)) {
        count_shared_write();
        let mut books = lock(&self.books);
        change(&mut books);
        let exact = Some(books.sum).filter(|_| books.written.is_empty());
        (self.exact).store(exact.unwrap_or(UNKNOWN), Ordering::SeqCst);
    }

    #[inline]
    pub(super) fn before_write(&self, locked: &Locked<'_, K, V, O>) {
        if locked.range.is_tallied.load(Ordering::Relaxed) {
            self.list(locked);
        }
    }

    #[cold]
    fn list(&self, Locked { range, state, .. }: &Locked<'_, K, V, O>) {
        self.update(|books| {
            books.written.push(Arc::clone(range));
            books.sum = books.sum.wrapping_sub(state.entries.len());
            range.is_tallied.store(false, Ordering::Relaxed);
        });
    }

    /// Takes retired `ranges` off the list. Their lengths go back into the sum, on behalf of the new ranges that now
    /// hold their entries.
    pub(super) fn retire(&self, ranges: &[Locked<'_, K, V, O>]) {
        self.update(|books| {
            for Locked { range, state, .. } in ranges {
                books.sum = books.sum.wrapping_add(state.entries.len());
                range.is_tallied.store(true, Ordering::Relaxed);
            }
            (books.written).retain(|range| !range.is_tallied.load(Ordering::Relaxed));
        });
    }

    /// The map's length at one instant. It gives up, with `None`, if writers list ranges as fast as it takes them off.
    pub(super) fn count(&self) -> Option<usize> {
        let mut visits_left = None;
        loop {
            match self.exact.load(Ordering::SeqCst) {
                UNKNOWN => {}
                exact => return Some(exact),
            }
            let books = lock(&self.books);
            let Some(range) = books.written.last().cloned() else {
                return Some(books.sum);
            };
            visits_left = Some(
                visits_left
                    .unwrap_or(2 * books.written.len() + 8)
                    .checked_sub(1)?,
            );
            drop(books);
            if let Some(state) = range.read() {
                self.update(|books| {
                    let is_it = |other: &SharedRange<K, V, O>| Arc::ptr_eq(other, &range);
                    if let Some(index) = books.written.iter().rposition(is_it) {
                        books.written.swap_remove(index);
                        books.sum = books.sum.wrapping_add(state.entries.len());
                        range.is_tallied.store(true, Ordering::Relaxed);
                    }
                });
            }
        }
    }
}
