//! jointree as a contestant in the workloads of the `peers` crate. The sections are in `bin/`.

use jointree::order::{Natural, Order, Total};
use jointree::{DEFAULT_BLOCK_BYTES, GenericMap, GenericSet, Versioned, scheme, sequential};
use peers::contestant::{Collection, Index, KeyOps};
use peers::jobs::{Combine, Counted};
use peers::load::Key;
use rayon::prelude::*;
use rig::{Entrant, JOINTREE, two_threads};

/// How many threads jointree may use.
#[derive(Clone, Copy)]
pub enum Threads {
    One,
    Two,
    All,
}

impl Threads {
    pub fn run<R: Send>(self, work: impl FnOnce() -> R + Send) -> R {
        match self {
            Threads::One => sequential(work),
            Threads::Two => two_threads().install(work),
            Threads::All => work(),
        }
    }

    /// As a part of a row's id, and of its title.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Threads::One => ("1t", "1 thread"),
            Threads::Two => ("2t", "2 threads"),
            Threads::All => ("all", "all threads"),
        }
    }
}

pub fn scheme_name(scheme: u8) -> &'static str {
    match scheme {
        scheme::AVL => "AVL",
        scheme::RED_BLACK => "red-black",
        scheme::WEIGHT_BALANCED => "weight-balanced",
        scheme::TREAP => "treap",
        scheme::B_TREE => "B-tree",
        _ => unreachable!("there are five schemes"),
    }
}

/// A key type, and the order that its sets are in.
pub trait SetKey: Key {
    type Order: Order<Self> + Default + Send + Sync;
}

impl SetKey for u64 {
    type Order = Natural;
}

impl SetKey for String {
    type Order = Natural;
}

impl SetKey for Counted {
    type Order = Natural;
}

impl SetKey for f64 {
    type Order = Total;
}

/// A set, wrapped so that it can implement the workloads' traits.
#[derive(Clone)]
pub struct Tree<
    K: SetKey,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub GenericSet<K, SCHEME, BYTES, K::Order>);

type Operation<S> = fn(&S, &S) -> S;

impl<K: SetKey, const SCHEME: u8, const BYTES: usize> Tree<K, SCHEME, BYTES> {
    /// Takes the operation as a function, so that only those in use are compiled.
    pub fn enter(
        job: Combine,
        threads: Threads,
        operation: Operation<GenericSet<K, SCHEME, BYTES, K::Order>>,
    ) -> Entrant<'static> {
        job.enter(move |left: &Self, right| Tree(threads.run(|| operation(&left.0, &right.0))))
    }

    pub fn enter_union(job: Combine, threads: Threads) -> Entrant<'static> {
        Self::enter(job, threads, GenericSet::union)
    }
}

impl<K: SetKey, const SCHEME: u8, const BYTES: usize> Collection for Tree<K, SCHEME, BYTES> {
    const NAME: &str = JOINTREE;

    fn from_sorted(keys: &[u64]) -> Self {
        let keys = keys.iter().map(|&key| K::from_u64(key));
        Tree(GenericSet::from_sorted_iter(keys).expect("sorted keys"))
    }

    fn for_each(&self, visit: impl FnMut(u64)) {
        self.0.iter().map(K::to_u64).for_each(visit);
    }
}

impl<const SCHEME: u8, const BYTES: usize> KeyOps for Tree<u64, SCHEME, BYTES> {
    fn contains(&self, key: u64) -> bool {
        self.0.contains(&key)
    }

    fn insert(&mut self, key: u64) -> bool {
        self.0.insert(key)
    }

    fn remove(&mut self, key: u64) -> bool {
        self.0.remove(&key)
    }

    fn count_present(&self, batch: &[u64]) -> usize {
        self.0
            .contains_many(batch)
            .into_iter()
            .filter(|&found| found)
            .count()
    }

    fn from_unsorted(keys: &[u64]) -> Self {
        Tree(Threads::Two.run(|| keys.par_iter().copied().collect()))
    }
}

/// A map behind `Versioned`.
pub struct SharedMap<
    const SCHEME: u8 = { scheme::DEFAULT },
    const BYTES: usize = DEFAULT_BLOCK_BYTES,
>(pub Versioned<GenericMap<u64, u64, (), SCHEME, BYTES>>);

impl<const SCHEME: u8, const BYTES: usize> Index for SharedMap<SCHEME, BYTES> {
    const NAME: &str = JOINTREE;

    fn from_sorted(keys: &[u64]) -> Self {
        let map = GenericMap::from_sorted_iter(keys.iter().map(|&key| (key, key)));
        SharedMap(Versioned::new(map.expect("sorted keys")))
    }

    fn get(&self, key: u64) -> Option<u64> {
        self.0.read().get(&key).copied()
    }

    fn commit(&self, entries: &[(u64, u64)]) {
        self.0.update(|map| {
            for &(key, value) in entries {
                map.insert(key, value);
            }
        });
    }
}

/// The bytes of the arena that hold nodes.
pub fn live_bytes() -> isize {
    jointree::arena::stats().live_bytes as isize
}
