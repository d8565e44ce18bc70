//! The grid of all calls: each public call that does work, through each type that offers it, against std's same call
//! or the loop that a user of std would write.

#[macro_use]
mod harness;
#[macro_use]
mod common;
#[macro_use]
mod maps;
#[macro_use]
mod sets;
mod loops;

use std::collections::{BTreeMap, BTreeSet};
use std::convert::identity;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::hint::black_box;
use std::iter::from_fn;
use std::mem::take;
use std::ops::Bound::{Excluded, Included, Unbounded};
use std::process::ExitCode;

use harness::{Collection, Entry, Item, Job, Other, Sum, measure, total};
use jointree::{AugMap, Map, Set, collections};
use loops::*;
use rayon::iter::{IntoParallelIterator, ParallelIterator};
use rig::{Section, compiled};

const SIZES: [usize; 3] = [30, 3000, 100_000];

/// Calls that take O(1) and do next to nothing, or that only forward to a map's. `validate` is for tests.
const EXCUSED: &str = "new with_order order len is_empty ptr_eq index as_cursor key into_key into_mut old_value new_value then validate";

/// Joins lists of jobs for this collection and entry.
macro_rules! list {
    ($C:ty, $E:ty: $($jobs:expr),*) => {{
        let lists: Vec<Vec<Job<$C, $E>>> = vec![$($jobs),*];
        lists.into_iter().flatten().collect()
    }};
}

type MapJobs<C, V> = Vec<Job<C, (u64, V)>>;

mod of_maps {
    use super::*;

    type K = u64;

    macro_rules! extract {
        ($map:expr, $range:expr, $test:expr) => {
            $map.extract_if($range, |key: &K, _| ($test)(key))
        };
    }

    pub fn std<V: Item>() -> MapJobs<BTreeMap<K, V>, V> {
        list!(BTreeMap<K, V>, (K, V): common_jobs!(std, key_of), map_jobs!(std), lending_jobs!(std), summary_jobs!(std),
            sharing_jobs!(std, BTreeMap<K, V>, key_of, owned_pair), sharing_map_jobs!(std, BTreeMap<K, V>))
    }

    pub fn map<V: Item>() -> MapJobs<Map<K, V>, V> {
        list!(Map<K, V>, (K, V): common_jobs!(ours, key_of), map_jobs!(ours), lending_jobs!(ours),
            sharing_jobs!(ours, Map<K, V>, key_of, owned_pair), sharing_map_jobs!(ours, Map<K, V>))
    }

    pub fn unshared<V: Item>() -> MapJobs<collections::BTreeMap<K, V>, V> {
        list!(collections::BTreeMap<K, V>, (K, V): common_jobs!(ours, key_of), map_jobs!(ours), lending_jobs!(ours))
    }

    pub fn summed<V: Item>() -> MapJobs<AugMap<K, V, Total>, V> {
        list!(AugMap<K, V, Total>, (K, V): common_jobs!(ours, key_of), map_jobs!(ours), summary_jobs!(ours),
            sharing_jobs!(ours, AugMap<K, V, Total>, key_of, owned_pair), sharing_map_jobs!(ours, AugMap<K, V, Total>))
    }

    pub fn bulk_calls_and_loops<V: Item>() -> [MapJobs<Map<K, V>, V>; 2] {
        [bulk_jobs!(ours), bulk_jobs!(std)]
    }
}

mod of_sets {
    use super::*;

    macro_rules! extract {
        ($set:expr, $range:expr, $test:expr) => {
            $set.extract_if($range, |key: &K| ($test)(key))
        };
    }

    pub fn std<K: Item>() -> Vec<Job<BTreeSet<K>, K>> {
        list!(BTreeSet<K>, K: common_jobs!(std, identity::<&K>), sharing_jobs!(std, BTreeSet<K>, identity::<&K>, K::clone),
            set_jobs!(std, union intersection difference symmetric_difference))
    }

    pub fn set<K: Item>() -> Vec<Job<Set<K>, K>> {
        list!(Set<K>, K: common_jobs!(ours, identity), sharing_jobs!(ours, Set<K>, identity, K::clone),
            set_jobs!(ours, iter_union iter_intersection iter_difference iter_symmetric_difference))
    }

    pub fn unshared<K: Item>() -> Vec<Job<collections::BTreeSet<K>, K>> {
        list!(collections::BTreeSet<K>, K: common_jobs!(ours, identity),
            set_jobs!(ours, union intersection difference symmetric_difference))
    }
}

/// Measures each of `jobs` against its namesake among the peer's, and notes its name.
fn cells<C: Collection<E>, P: Collection<E>, E: Entry>(
    (section, names): &mut (&Section, Vec<&str>),
    column: &str,
    jobs: Vec<Job<C, E>>,
    (peer, peer_jobs): (&str, Vec<Job<P, E>>),
) {
    for job in jobs {
        let twin = peer_jobs.iter().find(|twin| twin.name == job.name);
        for size in SIZES {
            let id = column.replace('*', job.name) + &format!("-{size}");
            if let Some(row) = section.row(&id, &id) {
                measure(
                    row,
                    size,
                    &job,
                    (peer, twin.expect("the peer has each job")),
                );
            }
        }
        names.push(job.name);
    }
}

/// Calls `cells` for plain entries and for those that own memory, as far as they are compiled.
macro_rules! both_kinds {
    ($state:ident, $type:literal, $plain:literal, $owning:literal, $jobs:ident in $module:ident) => {
        if compiled!($plain) {
            cells(
                $state,
                concat!($type, "/*/u64"),
                $module::$jobs::<u64>(),
                ("std", $module::std()),
            );
        }
        if compiled!($owning) {
            cells(
                $state,
                concat!($type, "/*/string"),
                $module::$jobs::<String>(),
                ("std", $module::std()),
            );
        }
    };
}

fn rows(section: &Section) {
    let state = &mut (section, Vec::new());
    section.grid("all-calls", Some([(0.9, 0.5), (2.0, 1.0)]), || {
        both_kinds!(state, "Map", "map", "string-map", map in of_maps);
        both_kinds!(state, "BTreeMap", "unshared", "string-unshared", unshared in of_maps);
        both_kinds!(state, "Set", "set", "string-set", set in of_sets);
        both_kinds!(state, "BTreeSet", "unshared", "string-unshared", unshared in of_sets);
    });
    section.grid("summed", None, || {
        both_kinds!(state, "AugMap", "summed", "string-summed", summed in of_maps);
    });
    section.grid("bulk", Some([(1.0, 0.5), (1.0, 1.0)]), || {
        if compiled!("map") {
            let [calls, loops] = of_maps::bulk_calls_and_loops::<u64>();
            cells(state, "bulk/*/u64", calls, ("single calls", loops));
        }
        if compiled!("string-map") {
            let [calls, loops] = of_maps::bulk_calls_and_loops::<String>();
            cells(state, "bulk/*/string", calls, ("single calls", loops));
        }
    });
    if option_env!("KINDS").is_none() {
        grids::api::assert_all_timed(
            &["map", "set", "collections"],
            state.1.iter().copied(),
            EXCUSED,
        );
    }
}

fn main() -> ExitCode {
    Section::run(rows)
}
