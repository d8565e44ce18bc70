//! Share counts: a slot is written, or freed, only after every other owner's last read.

#[allow(dead_code)]
#[path = "../../../src/node/shares.rs"]
mod shares;

use loom::cell::UnsafeCell;
use loom::sync::Arc;
use loom::thread;
use shares::Shares;

struct Slot {
    shares: Shares,
    /// Loom fails a check in which a write to this is not ordered with every other access.
    entries: UnsafeCell<()>,
}

impl Slot {
    fn read(&self) {
        self.entries.with(|_| ());
    }

    fn write(&self) {
        self.entries.with_mut(|_| ());
    }

    /// Gives up a share, and counts 1 if that freed the slot.
    fn release(&self) -> usize {
        let was_last = self.shares.release();
        if was_last {
            self.write();
        }
        was_last.into()
    }
}

/// Runs each of `owners` on a thread with one share of a slot, which must be freed just once.
fn check(owners: &'static [fn(&Slot) -> usize]) {
    loom::model(move || {
        let slot = Arc::new(Slot {
            shares: Shares::one(),
            entries: UnsafeCell::new(()),
        });
        let spawn = |&owner: &fn(&Slot) -> usize| {
            slot.shares.add();
            let slot = Arc::clone(&slot);
            thread::spawn(move || owner(&slot))
        };
        let others = Vec::from_iter(owners[1..].iter().map(spawn));
        let here = owners[0](&slot);
        let elsewhere: usize = others.into_iter().map(|other| other.join().unwrap()).sum();
        assert_eq!(here + elsewhere, 1);
    });
}

fn reader(slot: &Slot) -> usize {
    slot.read();
    slot.release()
}

/// Writes in place, or else reads the slot to copy it.
fn editor(slot: &Slot) -> usize {
    match slot.shares.is_shared() {
        true => slot.read(),
        false => slot.write(),
    }
    slot.release()
}

fn cloner(slot: &Slot) -> usize {
    slot.shares.add();
    reader(slot) + reader(slot)
}

#[test]
fn the_last_owner_frees_after_all_reads() {
    check(&[reader, reader, reader]);
}

#[test]
fn an_edit_in_place_comes_after_all_reads() {
    check(&[editor, reader]);
    check(&[editor, editor]);
}

#[test]
fn a_clone_keeps_the_slot_shared() {
    check(&[editor, cloner]);
}
