//! The concurrent collections, `scc` and `crossbeam-skiplist`, as sets on one thread.

use crate::contestant::{Collection, KeyOps};

pub type SccSet = scc::TreeIndex<u64, ()>;
pub type SkipSet = crossbeam_skiplist::SkipSet<u64>;

impl Collection for SccSet {
    const NAME: &str = "scc";

    fn from_sorted(keys: &[u64]) -> Self {
        keys.iter().map(|&key| (key, ())).collect()
    }

    fn for_each(&self, visit: impl FnMut(u64)) {
        self.iter(&scc::Guard::new())
            .map(|(&key, ())| key)
            .for_each(visit);
    }
}

impl KeyOps for SccSet {
    fn contains(&self, key: u64) -> bool {
        self.contains(&key)
    }

    fn insert(&mut self, key: u64) -> bool {
        self.insert_sync(key, ()).is_ok()
    }

    fn remove(&mut self, key: u64) -> bool {
        self.remove_sync(&key)
    }
}

impl Collection for SkipSet {
    const NAME: &str = "crossbeam-skiplist";

    fn from_sorted(keys: &[u64]) -> Self {
        keys.iter().copied().collect()
    }

    fn for_each(&self, visit: impl FnMut(u64)) {
        self.iter().map(|entry| *entry).for_each(visit);
    }
}

impl KeyOps for SkipSet {
    fn contains(&self, key: u64) -> bool {
        self.contains(&key)
    }

    fn insert(&mut self, key: u64) -> bool {
        let before = self.len();
        self.get_or_insert(key);
        self.len() > before
    }

    fn remove(&mut self, key: u64) -> bool {
        SkipSet::remove(self, &key).is_some()
    }
}
