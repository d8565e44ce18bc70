//! The traits of the collections themselves: printing, comparing, hashing and converting.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, RandomState};

use super::{MANY, Map, Set, evens, letters, tens};

#[test]
fn collections_print_in_braces() {
    assert_eq!(format!("{:?}", Set::<u8>::default()), "{}");
    assert_eq!(format!("{:02x?}", Set::from([11, 1])), "{01, 0b}");
    assert_eq!(format!("{:?}", letters()), "{1: 'a', 2: 'b', 3: 'c'}");
    assert_eq!(format!("{:#?}", Map::from([(1, 2)])), "{\n    1: 2,\n}");
}

#[test]
fn collections_compare_as_their_sorted_contents_do() {
    let lists: [&[u8]; 6] = [&[], &[1], &[1, 2], &[1, 2, 9], &[1, 3], &[2]];
    for (left, right) in lists
        .iter()
        .flat_map(|left| lists.map(|right| (*left, right)))
    {
        let [a, b] = [left, right].map(Set::from_iter);
        let [c, d] = [left, right].map(|list| Map::from_iter(list.iter().enumerate()));
        let order = left.cmp(right);
        assert_eq!([a.cmp(&b), c.cmp(&d)], [order; 2]);
        assert_eq!([a.partial_cmp(&b), c.partial_cmp(&d)], [Some(order); 2]);
        assert_eq!([a == b, c == d], [order == Ordering::Equal; 2]);
    }
    assert!(Map::from([(1, 9)]) < Map::from([(2, 0)]));
}

#[test]
fn a_map_that_holds_nan_does_not_equal_its_clone() {
    let map = Map::from([(1, f64::NAN)]);
    let copy = map.clone();
    assert!(map != copy);
    assert_eq!(map.partial_cmp(&copy), None);
}

#[test]
fn equality_and_hash_ignore_how_a_set_was_built() {
    let mut by_edits = Set::new();
    (0..2 * MANY).rev().for_each(|key| _ = by_edits.insert(key));
    by_edits.retain(|key| key % 2 == 0);
    let state = RandomState::new();
    assert_eq!(by_edits, evens());
    assert_eq!(state.hash_one(&by_edits), state.hash_one(evens()));
}

#[test]
fn a_hash_covers_the_length_and_then_each_entry() {
    let state = RandomState::new();
    let hash = state.hash_one(Set::from(["b", "a"]));
    assert_eq!(hash, state.hash_one((2_usize, "a", "b")));
    let hash = state.hash_one(Map::from([(2_u8, "b"), (1, "a")]));
    assert_eq!(hash, state.hash_one((2_usize, (1_u8, "a"), (2_u8, "b"))));
}

#[test]
fn clones_are_independent() {
    let (mut set, mut map) = (Set::from([1]), Map::from([(1, 1)]));
    let (source_set, source_map) = (evens(), tens());
    set.clone_from(&source_set);
    map.clone_from(&source_map);
    assert_eq!((set.pop_first(), map.pop_first()), (Some(0), Some((0, 0))));
    assert_eq!((source_set, source_map), (evens(), tens()));
}

#[test]
fn extend_takes_values_and_references() {
    let mut set = Set::<u8>::new();
    set.extend([3, 1, 3]);
    set.extend(&[2, 1]);
    assert!(set.iter().eq(&[1, 2, 3]));
    let (keys, map): (Set<u8>, Map<u8, char>) = letters().into_iter().map(|e| (e.0, e)).unzip();
    assert_eq!((keys, map), (set, letters()));
}

#[test]
// With std's types these conversions are the identity.
#[allow(clippy::useless_conversion)]
fn collections_convert_to_and_from_those_of_std() {
    let (set, map) = (BTreeSet::from(evens()), BTreeMap::from(tens()));
    assert!(set.iter().eq(&evens()) && map.iter().eq(&tens()));
    assert_eq!((Set::from(set), Map::from(map)), (evens(), tens()));
}
