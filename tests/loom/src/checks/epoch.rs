//! The publication of versions, and the leases of handles.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use loom::cell::UnsafeCell;

use super::{model, spawn};
use crate::epoch::library::{Published, Slots};

/// Loom fails a check in which a read of it is not ordered after its making and before its drop.
struct Version(UnsafeCell<u8>);

// SAFETY: that is what is being checked.
unsafe impl Sync for Version {}

impl Version {
    fn new(number: u8) -> Self {
        let version = Self(UnsafeCell::new(0));
        version.write(number);
        version
    }

    fn write(&self, number: u8) {
        // SAFETY: loom panics first if it is not.
        self.0.with_mut(|cell| unsafe { *cell = number });
    }

    fn number(&self) -> u8 {
        // SAFETY: as above.
        self.0.with(|cell| unsafe { *cell })
    }
}

fn commit(index: &Published<Version>) {
    let writer = index.write();
    let next = Version::new(writer.number() + 1);
    writer.publish(next);
    index.sweep();
}

/// An index at version 1, and the count of its versions that have been dropped.
fn counted_index() -> (Published<Version>, Arc<AtomicUsize>) {
    let dropped = Arc::new(AtomicUsize::new(0));
    let (mut index, count) = (Published::new(Version::new(1)), Arc::clone(&dropped));
    index.dispose_with(move |version| {
        version.write(0);
        count.fetch_add(1, Relaxed);
    });
    (index, dropped)
}

/// Races a commit with `reads` reads, and returns how many versions were dropped before the index was.
fn race(has_been_read: bool, reads: usize) -> usize {
    let (index, dropped) = counted_index();
    if has_been_read {
        drop(index.read());
    }
    let index = Arc::new(index);
    let reader = spawn(&index, move |index| {
        let seen = Vec::from_iter((0..reads).map(|_| index.read().number()));
        assert!(seen.is_sorted() && seen[0] > 0);
    });
    commit(&index);
    reader.join().unwrap();
    // It takes a commit to look at the slots again.
    commit(&index);
    // The first period of a new collector takes two sweeps, since its first pin collects.
    index.sweep();
    dropped.load(Relaxed)
}

#[test]
fn a_version_is_whole_when_read_and_dropped_only_after_its_readers() {
    model(2, || assert_eq!(race(true, 2), 2));
}

#[test]
fn the_first_reader_of_an_index_is_waited_for_too() {
    model(2, || assert_eq!(race(false, 1), 2));
}

#[test]
fn a_guard_taken_beside_a_commit_keeps_its_version_and_no_other() {
    model(2, || {
        let (index, dropped) = counted_index();
        drop(index.read());
        let index = Arc::new(index);
        let writer = spawn(&index, commit);
        let guard = index.read();
        let number = guard.number();
        writer.join().unwrap();
        commit(&index);
        commit(&index);
        assert_eq!((guard.number(), dropped.load(Relaxed)), (number, 2));
    });
}

/// The writer may find the slot free, or already under the name of the next version.
#[test]
fn a_kept_version_is_dropped_only_after_its_guard() {
    model(2, || {
        let (index, dropped) = counted_index();
        let index = Arc::new(index);
        let guard = index.read();
        commit(&index);
        let writer = spawn(&index, commit);
        assert_eq!(guard.number(), 1);
        drop(guard);
        let guard = index.read();
        writer.join().unwrap();
        commit(&index);
        assert!(guard.number() > 1);
        assert_eq!(dropped.load(Relaxed), 2);
    });
}

/// Under loom a pin is a full fence, which would hide a name that passes nothing on. So here is none.
#[test]
fn a_name_shows_that_the_earlier_leases_of_its_slot_are_over() {
    const NAME: NonZeroUsize = NonZeroUsize::MAX;
    model(3, || {
        let shared = Arc::new((Slots::new(), Version::new(1)));
        let writer = spawn(&shared, |(slots, version)| {
            if slots.name(0) == Some(NAME) {
                version.write(0);
            }
        });
        let (slots, version) = &*shared;
        let first = slots.lease(|_| ());
        assert_eq!(version.number(), 1);
        drop(first);
        let second = slots.lease(|_| ());
        second.hold.set_name(NAME);
        writer.join().unwrap();
    });
}

#[test]
fn a_slot_has_one_lease_at_a_time() {
    model(3, || {
        let slots = Arc::new(Slots::new());
        let write = |slots: &Slots<Version>| slots.lease(|_| Version::new(0)).value.write(1);
        let other = spawn(&slots, write);
        write(&slots);
        other.join().unwrap();
    });
}
