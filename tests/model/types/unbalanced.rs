//! A panic may leave a tree out of balance. It still answers and takes edits, even if the panic comes back.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use jointree::Map;

/// For each test, the one number that cannot be cloned.
static POISON: [AtomicU32; 3] = [const { AtomicU32::new(NONE) }; 3];
const NONE: u32 = u32::MAX;

/// The tests' numbers are chosen for the blocks that entries of this size get.
struct Value<const TEST: usize>(u32);

impl<const TEST: usize> Clone for Value<TEST> {
    fn clone(&self) -> Self {
        if self.0 == POISON[TEST].load(Relaxed) {
            resume_unwind(Box::new(()));
        }
        Self(self.0)
    }
}

fn map_of<const TEST: usize>(keys: Range<u32>) -> Map<u32, Value<TEST>> {
    keys.map(|key| (key, Value(key))).collect()
}

fn panics<R>(call: impl FnOnce() -> R) -> bool {
    catch_unwind(AssertUnwindSafe(call)).is_err()
}

#[test]
fn alter_keeps_an_entry_beside_an_empty_block() {
    // A value with a destructor is moved into the closure.
    let mut map = Map::from_iter((0..400).map(|key| (key, Box::new(Value::<0>(key)))));
    for key in (100..400).rev() {
        for poisoned in [key / 2, key - 2] {
            let mut copy = map.clone();
            POISON[0].store(poisoned, Relaxed);
            panics(|| copy.alter(key, |value| value));
            POISON[0].store(NONE, Relaxed);
            assert!(copy.keys().copied().eq(0..=key));
        }
        // This removes the entry, and does not rebalance.
        assert!(panics(|| map.alter(key, |_| resume_unwind(Box::new(())))));
    }
}

#[test]
fn a_split_that_could_not_rebalance_leaves_a_map_that_can_be_combined() {
    let whole = map_of::<1>(0..200_000);
    let other = map_of::<1>(20_000..110_000);
    let interrupted = |&cut: &u32| {
        let mut map = whole.clone();
        POISON[1].store(cut - 100, Relaxed);
        let has_panicked = panics(|| map.split_off(&cut));
        POISON[1].store(NONE, Relaxed);
        (has_panicked && map.len() == cut as usize).then_some(map)
    };
    let map = (30_000..30_300).find_map(|cut| interrupted(&cut)).unwrap();
    assert_eq!(map.filter(|_, _| true).len(), map.len());
    assert!(map.union(&other).keys().copied().eq(0..110_000));
    assert!(other.union(&map).keys().copied().eq(0..110_000));
}

/// With a level for each failure, the stack would overflow.
#[test]
fn a_panic_that_lasts_does_not_deepen_the_tree() {
    let mut map = map_of::<2>(0..1000);
    let _snapshot = map.clone();
    POISON[2].store(300, Relaxed);
    assert!((0..300).any(|key| panics(|| map.remove(&key))));
    for key in (1000..9000).step_by(2) {
        let (mut more, len) = (map_of::<2>(key..key + 2), map.len());
        panics(|| map.append(&mut more));
        assert_eq!(map.len() + more.len(), len + 2);
    }
    POISON[2].store(NONE, Relaxed);
    assert!(map.validate().is_ok());
}
