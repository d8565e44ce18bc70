//! The peers of the concurrent index.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, RwLock};

use arc_swap::ArcSwap;

use crate::contestant::{Collection, Index, LOCKED_MAP, SWAPPED_MAP};
use crate::sets::{SccSet, SkipSet};

pub type LockedMap = RwLock<BTreeMap<u64, u64>>;
pub type SccMap = scc::TreeIndex<u64, u64>;
/// Its `insert` would unlink the old entry first, and let a reader miss the key.
pub type SkipMap = crossbeam_skiplist::SkipMap<u64, AtomicU64>;

pub struct SwappedMap {
    current: ArcSwap<imbl::OrdMap<u64, u64>>,
    writer: Mutex<()>,
}

fn entries(keys: &[u64]) -> impl Iterator<Item = (u64, u64)> {
    keys.iter().map(|&key| (key, key))
}

impl Index for LockedMap {
    const NAME: &str = LOCKED_MAP;

    fn from_sorted(keys: &[u64]) -> Self {
        RwLock::new(entries(keys).collect())
    }

    fn get(&self, key: u64) -> Option<u64> {
        self.read().expect("no writer panics").get(&key).copied()
    }

    fn commit(&self, entries: &[(u64, u64)]) {
        self.write()
            .expect("no writer panics")
            .extend(entries.iter().copied());
    }
}

impl Index for SwappedMap {
    const NAME: &str = SWAPPED_MAP;

    fn from_sorted(keys: &[u64]) -> Self {
        let current = ArcSwap::from_pointee(entries(keys).collect());
        SwappedMap {
            current,
            writer: Mutex::new(()),
        }
    }

    fn get(&self, key: u64) -> Option<u64> {
        self.current.load().get(&key).copied()
    }

    fn commit(&self, entries: &[(u64, u64)]) {
        let _writer = self.writer.lock().expect("no writer panics");
        let mut next = imbl::OrdMap::clone(&self.current.load());
        next.extend(entries.iter().copied());
        self.current.store(Arc::new(next));
    }
}

impl Index for SccMap {
    const NAME: &str = SccSet::NAME;

    fn from_sorted(keys: &[u64]) -> Self {
        entries(keys).collect()
    }

    fn get(&self, key: u64) -> Option<u64> {
        self.peek_with(&key, |_, &value| value)
    }

    fn commit(&self, entries: &[(u64, u64)]) {
        for &(key, value) in entries {
            self.upsert_sync(key, value);
        }
    }
}

impl Index for SkipMap {
    const NAME: &str = SkipSet::NAME;

    fn from_sorted(keys: &[u64]) -> Self {
        entries(keys)
            .map(|(key, value)| (key, value.into()))
            .collect()
    }

    fn get(&self, key: u64) -> Option<u64> {
        Some(self.get(&key)?.value().load(Ordering::Acquire))
    }

    fn commit(&self, entries: &[(u64, u64)]) {
        for (key, value) in entries {
            let entry = self.get(key).expect("a present key");
            entry.value().store(*value, Ordering::Release);
        }
    }
}
