//! The publication of versions, and the leases of handles.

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

/// Races a commit with `reads` reads, and returns how many versions were dropped before the index was.
fn race(has_been_read: bool, reads: usize) -> usize {
    let dropped = Arc::new(AtomicUsize::new(0));
    let (mut index, count) = (Published::new(Version::new(1)), Arc::clone(&dropped));
    index.dispose_with(move |version| {
        version.write(0);
        count.fetch_add(1, Relaxed);
    });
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
    index.sweep();
    dropped.load(Relaxed)
}

#[test]
fn a_version_is_whole_when_read_and_dropped_only_after_its_readers() {
    model(2, || assert_eq!(race(true, 2), 1));
}

#[test]
fn the_first_reader_of_an_index_is_waited_for_too() {
    model(2, || assert_eq!(race(false, 1), 1));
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
