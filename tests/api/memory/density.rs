//! Bytes for each key, at the default scheme and block size.

use jointree::summary::Sum;
use jointree::{AugMap, Map, Set};
use rayon::prelude::*;

use support::{Rng, alone, weigh};

const LEN: usize = 300_000;

fn random_keys(seed: u64) -> Vec<u64> {
    Rng::new(seed).keys(LEN, 4 * LEN as u64)
}

#[track_caller]
fn assert_bytes_a_key(limit: f64, build: impl FnOnce() -> Set<u64>) {
    let (set, bytes) = weigh(build);
    let each = bytes as f64 / set.len() as f64;
    assert!((8.0..=limit).contains(&each), "{each:.2} bytes a key");
}

fn one_by_one(keys: impl IntoIterator<Item = u64>) -> Set<u64> {
    let mut set = Set::new();
    keys.into_iter().for_each(|key| _ = set.insert(key));
    set
}

#[test]
fn a_set_built_in_bulk_or_in_order_takes_9_bytes_a_key() {
    alone(|| {
        assert_bytes_a_key(9.0, || random_keys(1).into_iter().collect());
        assert_bytes_a_key(9.0, || random_keys(1).into_par_iter().collect());
        assert_bytes_a_key(9.0, || Set::from_sorted_iter(0..LEN as u64).unwrap());
        assert_bytes_a_key(9.0, || one_by_one(0..LEN as u64));
        assert_bytes_a_key(9.0, || one_by_one((0..LEN as u64).rev()));
    });
}

#[test]
fn random_inserts_take_12_bytes_a_key_and_9_once_repacked() {
    alone(|| {
        assert_bytes_a_key(12.0, || one_by_one(random_keys(1)));
        assert_bytes_a_key(9.0, || {
            let mut set = one_by_one(random_keys(1));
            set.shrink_to_fit();
            set
        });
    });
}

#[test]
fn set_algebra_and_filter_write_full_blocks() {
    alone(|| {
        let set = |seed| Set::from_iter(random_keys(seed));
        let three_percent = || Set::from_iter(random_keys(2).into_iter().take(LEN * 3 / 100));
        assert_bytes_a_key(9.0, || set(1).union(&set(2)));
        assert_bytes_a_key(9.0, || set(1).intersection(&set(2)));
        assert_bytes_a_key(9.0, || set(1).difference(&set(2)));
        assert_bytes_a_key(9.0, || set(1) ^ set(2));
        assert_bytes_a_key(9.0, || set(1).union(&three_percent()));
        assert_bytes_a_key(9.0, || set(1).filter(|key| key % 3 == 0));
    });
}

#[test]
fn a_million_sets_of_four_take_64_bytes_each() {
    alone(|| {
        let built = |i: u64| Set::from([i, i + 1, i + 2, i + 3]);
        let inserted = |i| one_by_one(i..i + 4);
        for (count, make) in [(1_000_000, built as fn(u64) -> _), (10_000, inserted)] {
            let (sets, bytes) = weigh(|| Vec::from_iter((0..count).map(make)));
            assert!(
                bytes <= 64 * sets.len(),
                "{} bytes a set",
                bytes / sets.len()
            );
        }
    });
}

#[test]
fn empty_collections_and_clones_take_nothing() {
    alone(|| {
        assert_eq!(
            weigh(|| (Set::<u64>::new(), Map::<u64, u64>::default())).1,
            0
        );
        assert_eq!(weigh(|| Set::from_iter(0..0_u64)).1, 0);
        let set = Set::from_iter(random_keys(1));
        assert_eq!(weigh(|| set.clone()).1, 0);
        let drained = || {
            let mut set = Set::from_iter(0..1_000_u64);
            while set.pop_last().is_some() {}
            set
        };
        assert_eq!(weigh(drained).1, 0);
    });
}

#[test]
fn the_unit_summary_takes_no_bytes() {
    alone(|| {
        let keys = || 0..LEN as u64;
        let (_, set) = weigh(|| Set::from_iter(keys()));
        let (_, units) =
            weigh(|| AugMap::<u64, (), ((), ())>::from_iter(keys().map(|key| (key, ()))));
        assert_eq!(units, set);
        assert_eq!(size_of::<Map<u64, u64>>(), size_of::<Set<u64>>());

        let (_, plain) = weigh(|| Map::from_iter(keys().zip(keys())));
        let (_, summed) = weigh(|| AugMap::<u64, u64, Sum<u64>>::from_iter(keys().zip(keys())));
        assert!(
            plain <= 18 * LEN && summed <= plain + plain / 20,
            "{plain} and {summed}"
        );
    });
}

#[test]
fn a_drained_map_gives_up_its_large_block() {
    alone(|| {
        let drained = |take: fn(&mut Map<u64, u64>, u64)| {
            let mut map = Map::from_iter((0..100).zip(0..));
            (0..99).for_each(|key| take(&mut map, key));
            map
        };
        // std keeps a leaf of 192 bytes.
        assert!(weigh(|| drained(|map, _| _ = map.pop_first())).1 <= 192);
        assert!(weigh(|| drained(|map, _| _ = map.pop_last())).1 <= 192);
        assert!(weigh(|| drained(|map, key| _ = map.remove(&(key * 37 % 100)))).1 <= 192);
    });
}
