//! Each contestant's best way to do the calls of the loads.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::RwLock;
use std::sync::atomic::{AtomicU64, Ordering};

pub const SCAN_LEN: usize = 50;

pub trait SharedMap: Default + Sync {
    const NAME: &str;
    fn get(&self, key: u64) -> Option<u64>;
    /// `key` is new.
    fn insert(&self, key: u64, value: u64);
    /// `key` is there, and no reader may miss it meanwhile.
    fn overwrite(&self, key: u64, value: u64) {
        self.insert(key, value);
    }
    /// Visits `SCAN_LEN` entries, from `start` on.
    fn scan(&self, start: u64, visit: impl FnMut(u64, u64));
}

pub type Ours = jointree::ConcurrentMap<u64, u64>;

impl SharedMap for Ours {
    const NAME: &str = rig::JOINTREE;

    fn get(&self, key: u64) -> Option<u64> {
        self.get(&key)
    }

    fn insert(&self, key: u64, value: u64) {
        self.insert(key, value);
    }

    fn scan(&self, start: u64, mut visit: impl FnMut(u64, u64)) {
        self.scan(start.., |scan| {
            scan.take(SCAN_LEN).for_each(|(k, v)| visit(*k, *v))
        });
    }
}

pub type Locked = RwLock<BTreeMap<u64, u64>>;

impl SharedMap for Locked {
    const NAME: &str = "RwLock<BTreeMap>";

    fn get(&self, key: u64) -> Option<u64> {
        self.read().unwrap().get(&key).copied()
    }

    fn insert(&self, key: u64, value: u64) {
        self.write().unwrap().insert(key, value);
    }

    fn scan(&self, start: u64, mut visit: impl FnMut(u64, u64)) {
        let map = self.read().unwrap();
        map.range(start..)
            .take(SCAN_LEN)
            .for_each(|(k, v)| visit(*k, *v));
    }
}

/// A store into an atomic value spares it a write to the tree. A leaf that split meanwhile could lose
/// the store, but no load both overwrites and inserts.
pub type Scc = scc::TreeIndex<u64, AtomicU64>;

impl SharedMap for Scc {
    const NAME: &str = "scc::TreeIndex";

    fn get(&self, key: u64) -> Option<u64> {
        self.peek_with(&key, |_, value| value.load(Ordering::Acquire))
    }

    fn insert(&self, key: u64, value: u64) {
        assert!(self.insert_sync(key, value.into()).is_ok());
    }

    fn overwrite(&self, key: u64, value: u64) {
        self.peek_with(&key, |_, old| old.store(value, Ordering::Release));
    }

    fn scan(&self, start: u64, mut visit: impl FnMut(u64, u64)) {
        let guard = scc::Guard::new();
        let entries = self.range(start.., &guard).take(SCAN_LEN);
        entries.for_each(|(k, v)| visit(*k, v.load(Ordering::Acquire)));
    }
}

/// Its `insert` would unlink the old entry first, and let a reader miss the key.
pub type SkipList = crossbeam_skiplist::SkipMap<u64, AtomicU64>;

impl SharedMap for SkipList {
    const NAME: &str = "crossbeam-skiplist";

    fn get(&self, key: u64) -> Option<u64> {
        Some(self.get(&key)?.value().load(Ordering::Acquire))
    }

    fn insert(&self, key: u64, value: u64) {
        self.insert(key, value.into());
    }

    fn overwrite(&self, key: u64, value: u64) {
        let entry = self.get(&key).expect("a present key");
        entry.value().store(value, Ordering::Release);
    }

    fn scan(&self, start: u64, mut visit: impl FnMut(u64, u64)) {
        let entries = self.range(start..).take(SCAN_LEN);
        entries.for_each(|entry| visit(*entry.key(), entry.value().load(Ordering::Acquire)));
    }
}

pub type Bb = bbtree::BBTreeMap<u64, u64>;

impl SharedMap for Bb {
    const NAME: &str = "bbtree";

    fn get(&self, key: u64) -> Option<u64> {
        self.get_copied(&key)
    }

    fn insert(&self, key: u64, value: u64) {
        assert!(self.insert(key, value).is_ok());
    }

    fn scan(&self, start: u64, mut visit: impl FnMut(u64, u64)) {
        let mut left = SCAN_LEN;
        self.scan(start.., |key, value| {
            visit(*key, *value);
            left -= 1;
            match left {
                0 => ControlFlow::Break(()),
                _ => ControlFlow::Continue(()),
            }
        });
    }
}

pub type Arctic = arctic::ConcurrentMap<u64, u64>;

impl SharedMap for Arctic {
    const NAME: &str = "arctic-map";

    fn get(&self, key: u64) -> Option<u64> {
        self.get(&key).map(|value| *value)
    }

    fn insert(&self, key: u64, value: u64) {
        self.upsert(key, value);
    }

    fn scan(&self, start: u64, mut visit: impl FnMut(u64, u64)) {
        let range = self.range(start..);
        let entries = range.entries(arctic::Order::Ascend).take(SCAN_LEN);
        entries.for_each(|(key, value)| visit(key, value));
    }
}

pub type Congee = congee::Congee<usize, usize>;

impl SharedMap for Congee {
    const NAME: &str = "congee";

    fn get(&self, key: u64) -> Option<u64> {
        Some(self.get(&(key as usize), &self.pin())? as u64)
    }

    fn insert(&self, key: u64, value: u64) {
        (self.insert(key as usize, value as usize, &self.pin())).expect("there is memory");
    }

    fn scan(&self, start: u64, mut visit: impl FnMut(u64, u64)) {
        let mut entries = [(0, 0); SCAN_LEN];
        let len = self.range(&(start as usize), &usize::MAX, &mut entries, &self.pin());
        (entries[..len].iter()).for_each(|&(k, v)| visit(k as u64, v as u64));
    }
}
