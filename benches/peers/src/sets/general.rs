//! The peers that take any ordered key: a sorted vector, std, `imbl` and `immutable-chunkmap`.

use imbl::ordset::DiffItem;
use rig::flat_merge;

use crate::contestant::{Algebra, BTREE_SET, Collection, FLAT_MERGE, IMBL, KeyOps, Op};
use crate::load::Key;

#[derive(Clone)]
pub struct Flat<K>(Vec<K>);
pub type Std<K> = std::collections::BTreeSet<K>;
pub type Imbl<K> = imbl::OrdSet<K>;
pub type Chunkmap<K> = immutable_chunkmap::set::SetM<K>;

fn typed<K: Key>(keys: &[u64]) -> impl Iterator<Item = K> {
    keys.iter().map(|&key| K::from_u64(key))
}

fn untyped<'a, K: Key>(keys: impl IntoIterator<Item = &'a K>) -> impl Iterator<Item = u64> {
    keys.into_iter().map(K::to_u64)
}

impl<K: Key> Collection for Flat<K> {
    const NAME: &str = FLAT_MERGE;

    fn from_sorted(keys: &[u64]) -> Self {
        Flat(typed(keys).collect())
    }

    fn for_each(&self, visit: impl FnMut(u64)) {
        untyped(&self.0).for_each(visit);
    }
}

impl<K: Key + Copy> Algebra for Flat<K> {
    fn combine(&self, op: Op, other: &Self) -> Self {
        let merge = match op {
            Op::Union => flat_merge::<K, true, true, true>,
            Op::Intersection => flat_merge::<K, false, true, false>,
            Op::Difference => flat_merge::<K, true, false, false>,
            Op::SymmetricDifference => flat_merge::<K, true, false, true>,
        };
        Flat(merge(&self.0, &other.0))
    }
}

impl<K: Key + Ord> Collection for Std<K> {
    const NAME: &str = BTREE_SET;

    fn from_sorted(keys: &[u64]) -> Self {
        typed(keys).collect()
    }

    fn for_each(&self, visit: impl FnMut(u64)) {
        untyped(self).for_each(visit);
    }
}

impl<K: Key + Ord> Algebra for Std<K> {
    fn combine(&self, op: Op, other: &Self) -> Self {
        match op {
            Op::Union if is_lopsided(self.len(), other.len()) => extended(self, other),
            Op::Union => self | other,
            Op::Intersection => self & other,
            Op::Difference => self - other,
            Op::SymmetricDifference => self ^ other,
        }
    }

    fn union_with_version(&self, other: &Self) -> Self {
        extended(self, other.difference(self))
    }

    fn union_all(sets: &[Self]) -> Self {
        sets.iter().flatten().cloned().collect()
    }
}

/// Whether to edit a copy of the large side, key by key, instead of merging.
fn is_lopsided(large: usize, small: usize) -> bool {
    small * 16 <= large
}

fn extended<'a, K: Key, C: Clone + Extend<K>>(set: &C, keys: impl IntoIterator<Item = &'a K>) -> C {
    let mut copy = set.clone();
    copy.extend(keys.into_iter().cloned());
    copy
}

/// The keys of `ours` that `theirs` has too if `common`, or else those that it lacks, in one pass over both.
fn sifted<'a, K: Key, C>(ours: &'a C, theirs: &'a C, common: bool) -> impl Iterator<Item = K>
where
    &'a C: IntoIterator<Item = &'a K>,
{
    let mut theirs = theirs.into_iter().peekable();
    let kept = ours.into_iter().filter(move |&key| {
        while theirs.next_if(|&other| other < key).is_some() {}
        theirs.next_if_eq(&key).is_some() == common
    });
    kept.cloned()
}

impl KeyOps for Std<u64> {
    fn contains(&self, key: u64) -> bool {
        self.contains(&key)
    }

    fn insert(&mut self, key: u64) -> bool {
        self.insert(key)
    }

    fn remove(&mut self, key: u64) -> bool {
        self.remove(&key)
    }

    fn from_unsorted(keys: &[u64]) -> Self {
        keys.iter().copied().collect()
    }
}

impl<K: Key + Ord> Collection for Imbl<K> {
    const NAME: &str = IMBL;

    fn from_sorted(keys: &[u64]) -> Self {
        typed::<K>(keys).collect()
    }

    fn for_each(&self, visit: impl FnMut(u64)) {
        untyped(self).for_each(visit);
    }
}

impl<K: Key + Ord> Algebra for Imbl<K> {
    fn combine(&self, op: Op, other: &Self) -> Self {
        let (left, right) = (self.clone(), other.clone());
        match op {
            Op::Union => left.union(right),
            Op::Intersection => sifted(self, other, true).collect(),
            Op::Difference => left.relative_complement(right),
            Op::SymmetricDifference => left.symmetric_difference(right),
        }
    }

    fn union_with_version(&self, other: &Self) -> Self {
        let added = self.diff(other).filter_map(|change| match change {
            DiffItem::Add(key) => Some(key),
            DiffItem::Remove(_) => None,
        });
        extended(self, added)
    }

    fn union_all(sets: &[Self]) -> Self {
        Self::unions(sets.iter().cloned())
    }
}

impl KeyOps for Imbl<u64> {
    fn contains(&self, key: u64) -> bool {
        self.contains(&key)
    }

    fn insert(&mut self, key: u64) -> bool {
        self.insert(key).is_none()
    }

    fn remove(&mut self, key: u64) -> bool {
        self.remove(&key).is_some()
    }
}

/// Builds from sorted keys by uniting whole chunks: `collect` takes most of a minute on the standard load.
fn chunked<K: Ord + Clone>(keys: &[K]) -> Chunkmap<K> {
    const CHUNK: usize = immutable_chunkmap::set::DEFAULT_SIZE;
    if keys.len() <= CHUNK {
        return keys.iter().cloned().collect();
    }
    let (left, right) = keys.split_at(keys.len().div_ceil(CHUNK) / 2 * CHUNK);
    chunked(left).union(&chunked(right))
}

impl<K: Key + Ord> Collection for Chunkmap<K> {
    const NAME: &str = "immutable-chunkmap";

    fn from_sorted(keys: &[u64]) -> Self {
        chunked(&typed(keys).collect::<Vec<_>>())
    }

    fn for_each(&self, visit: impl FnMut(u64)) {
        untyped(self).for_each(visit);
    }
}

impl<K: Key + Ord> Algebra for Chunkmap<K> {
    fn combine(&self, op: Op, other: &Self) -> Self {
        match op {
            Op::Union if is_lopsided(self.len(), other.len()) => {
                self.insert_many(other.into_iter().cloned())
            }
            Op::Union => self.union(other),
            Op::Intersection => chunked(&sifted(self, other, true).collect::<Vec<_>>()),
            Op::Difference => chunked(&sifted(self, other, false).collect::<Vec<_>>()),
            Op::SymmetricDifference => self.diff(other).union(&other.diff(self)),
        }
    }
}

impl KeyOps for Chunkmap<u64> {
    fn contains(&self, key: u64) -> bool {
        self.contains(&key)
    }

    fn insert(&mut self, key: u64) -> bool {
        !self.insert_cow(key)
    }

    fn remove(&mut self, key: u64) -> bool {
        self.remove_cow(&key)
    }
}
