//! A panic may leave a tree out of balance. It still answers and takes edits, even if the panic comes back.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use jointree::Map;

/// Holds the one number that cannot be cloned.
type Poison = &'static AtomicU32;
const NONE: u32 = u32::MAX;

struct Value(u32, Poison);

impl Clone for Value {
    fn clone(&self) -> Self {
        if self.0 == self.1.load(Relaxed) {
            resume_unwind(Box::new(()));
        }
        Self(self.0, self.1)
    }
}

fn map_of(keys: Range<u32>, poison: Poison) -> Map<u32, Value> {
    keys.map(|key| (key, Value(key, poison))).collect()
}

fn panics<R>(call: impl FnOnce() -> R) -> bool {
    catch_unwind(AssertUnwindSafe(call)).is_err()
}

#[test]
fn alter_keeps_an_entry_beside_an_empty_block() {
    static POISON: AtomicU32 = AtomicU32::new(NONE);
    let mut map = map_of(0..400, &POISON);
    for key in (100..400).rev() {
        for poisoned in [key / 2, key - 2] {
            let mut copy = map.clone();
            POISON.store(poisoned, Relaxed);
            panics(|| copy.alter(key, |value| value));
            POISON.store(NONE, Relaxed);
            assert!(copy.keys().copied().eq(0..=key));
        }
        // This removes the entry, and does not rebalance.
        assert!(panics(|| map.alter(key, |_| resume_unwind(Box::new(())))));
    }
}

#[test]
fn a_split_that_could_not_rebalance_leaves_a_map_that_can_be_combined() {
    static POISON: AtomicU32 = AtomicU32::new(NONE);
    let whole = map_of(0..200_000, &POISON);
    let other = map_of(20_000..110_000, &POISON);
    let interrupted = |&cut: &u32| {
        let mut map = whole.clone();
        POISON.store(cut - 100, Relaxed);
        let has_panicked = panics(|| map.split_off(&cut));
        POISON.store(NONE, Relaxed);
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
    static POISON: AtomicU32 = AtomicU32::new(NONE);
    let mut map = map_of(0..1000, &POISON);
    let _snapshot = map.clone();
    POISON.store(300, Relaxed);
    assert!((0..300).any(|key| panics(|| map.remove(&key))));
    for key in (1000..9000).step_by(2) {
        let (mut more, len) = (map_of(key..key + 2, &POISON), map.len());
        panics(|| map.append(&mut more));
        assert_eq!(map.len() + more.len(), len + 2);
    }
    POISON.store(NONE, Relaxed);
    assert!(map.validate().is_ok());
}
