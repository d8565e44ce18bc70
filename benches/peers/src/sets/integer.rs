//! The specialists in integer keys: `brie-tree` and `roaring`.

use brie_tree::nonmax::NonMaxU64;
use roaring::MultiOps;

use crate::contestant::{Algebra, BRIE_TREE, Collection, KeyOps, Op};

pub type Brie = brie_tree::BTree<NonMaxU64, ()>;
pub type Roaring = roaring::RoaringTreemap;

fn non_max(key: u64) -> NonMaxU64 {
    NonMaxU64::new(key).expect("no load holds u64::MAX")
}

fn keys_of(tree: &Brie) -> impl Iterator<Item = u64> {
    tree.keys().map(|key| key.get())
}

/// Builds a tree through a cursor at its end, from the ascending keys that `feed` gives.
fn appended(feed: impl FnOnce(&mut dyn FnMut(u64))) -> Brie {
    let mut tree = Brie::new();
    let mut cursor = tree.cursor_mut();
    feed(&mut |key| {
        cursor.insert_before(non_max(key), ());
        cursor.next();
    });
    tree
}

impl Collection for Brie {
    const NAME: &str = BRIE_TREE;

    fn from_sorted(keys: &[u64]) -> Self {
        appended(|append| keys.iter().copied().for_each(append))
    }

    fn for_each(&self, visit: impl FnMut(u64)) {
        keys_of(self).for_each(visit);
    }
}

impl Algebra for Brie {
    fn combine(&self, op: Op, other: &Self) -> Self {
        appended(|append| op.merge(keys_of(self), keys_of(other), append))
    }

    fn union_all(sets: &[Self]) -> Self {
        let mut keys: Vec<u64> = sets.iter().flat_map(keys_of).collect();
        // The stable sort merges the runs that it finds.
        keys.sort();
        keys.dedup();
        Self::from_sorted(&keys)
    }
}

impl KeyOps for Brie {
    fn contains(&self, key: u64) -> bool {
        self.get(non_max(key)).is_some()
    }

    fn insert(&mut self, key: u64) -> bool {
        self.insert(non_max(key), ()).is_none()
    }

    fn remove(&mut self, key: u64) -> bool {
        self.remove(non_max(key)).is_some()
    }
}

impl Collection for Roaring {
    const NAME: &str = "roaring";

    fn from_sorted(keys: &[u64]) -> Self {
        Self::from_sorted_iter(keys.iter().copied()).expect("sorted keys")
    }

    fn for_each(&self, mut visit: impl FnMut(u64)) {
        for (high, bitmap) in self.bitmaps() {
            let high = u64::from(high) << 32;
            bitmap.iter().for_each(|low| visit(high | u64::from(low)));
        }
    }
}

impl Algebra for Roaring {
    fn combine(&self, op: Op, other: &Self) -> Self {
        match op {
            Op::Union => self | other,
            Op::Intersection => self & other,
            Op::Difference => self - other,
            Op::SymmetricDifference => self ^ other,
        }
    }

    fn union_all(sets: &[Self]) -> Self {
        sets.union()
    }
}

impl KeyOps for Roaring {
    fn contains(&self, key: u64) -> bool {
        self.contains(key)
    }

    fn insert(&mut self, key: u64) -> bool {
        self.insert(key)
    }

    fn remove(&mut self, key: u64) -> bool {
        self.remove(key)
    }
}
