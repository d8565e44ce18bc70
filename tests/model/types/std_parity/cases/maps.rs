//! The methods of a map, apart from its entries.

use std::ops::Bound::{Excluded, Included, Unbounded};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{MANY, Map, letters, tens};

#[test]
fn a_new_map_answers_every_query() {
    let mut map = Map::<u32, char>::new();
    assert_eq!((map.len(), map.is_empty()), (0, true));
    assert_eq!((map.get(&1), map.get_key_value(&1)), (None, None));
    assert_eq!((map.first_key_value(), map.last_key_value()), (None, None));
    assert_eq!((map.pop_first(), map.pop_last()), (None, None));
    assert_eq!((map.remove(&1), map.remove_entry(&1)), (None, None));
    assert_eq!(map.get_mut(&1), None);
    assert_eq!(map.range_mut(1..).next(), None);
    assert!(map.first_entry().is_none() && map.last_entry().is_none());
    assert!(!map.contains_key(&1));
}

#[test]
fn edits_return_the_old_value() {
    let mut map = letters();
    assert_eq!((map.insert(4, 'd'), map.insert(4, 'D')), (None, Some('d')));
    *map.get_mut(&2).unwrap() = 'B';
    assert_eq!((map.remove(&2), map.remove(&2)), (Some('B'), None));
    assert_eq!(map.first_key_value(), Some((&1, &'a')));
    assert_eq!(map.last_key_value(), Some((&4, &'D')));
    assert_eq!(map.pop_first(), Some((1, 'a')));
    assert_eq!(map.pop_last(), Some((4, 'D')));
    assert_eq!(map.len(), 1);
    map.clear();
    assert_eq!(map, Map::default());
}

#[test]
fn look_ups_take_a_borrowed_form() {
    let mut map: Map<Vec<u8>, u8> = (1..=5).map(|i| (vec![i; 2], i)).collect();
    let key = |i: u8| -> &[u8] { &[[1, 1], [2, 2], [3, 3], [4, 4]][usize::from(i) - 1] };
    assert!(map.contains_key(key(1)));
    assert_eq!((map.get(key(2)), map[key(3)]), (Some(&2), 3));
    assert_eq!(map.get_key_value(key(2)), Some((&vec![2, 2], &2)));
    *map.get_mut(key(1)).unwrap() += 10;
    let tail = (Excluded(key(3)), Unbounded);
    map.range_mut::<[u8], _>(tail).for_each(|(_, v)| *v += 20);
    assert!(map.range::<[u8], _>(tail).map(|(_, v)| v).eq(&[24, 25]));
    assert_eq!(map.remove(key(1)), Some(11));
    assert_eq!(map.remove_entry(key(2)), Some((vec![2, 2], 2)));
    assert!(map.split_off(key(4)).into_values().eq([24, 25]));
    assert!(map.into_keys().eq([[3, 3]]));
}

#[test]
#[should_panic(expected = "no entry found for key")]
fn indexing_refuses_an_absent_key() {
    let _ = letters()[&9];
}

#[test]
#[should_panic(expected = "range start is greater than range end")]
fn range_mut_refuses_a_start_above_its_end() {
    let _ = tens().range_mut((Included(7), Included(3)));
}

#[test]
#[should_panic(expected = "range start and end are equal and excluded")]
fn range_refuses_one_key_excluded_twice() {
    let _ = tens().range((Excluded(MANY), Excluded(MANY)));
}

#[test]
fn mutable_borrows_of_all_values_live_side_by_side() {
    let mut map = tens();
    let mut values: Vec<&mut u32> = map.values_mut().collect();
    let (low, high) = values.split_at_mut(MANY as usize / 2);
    for (low, high) in low.iter_mut().zip(high.iter_mut().rev()) {
        std::mem::swap(*low, *high);
    }
    assert!(map.values().eq(tens().values().rev()));
}

#[test]
fn range_mut_reaches_its_range_alone() {
    let mut map = tens();
    let copy = map.clone();
    for (key, value) in map.range_mut(333..1_777) {
        *value = *key;
    }
    for (key, value) in &mut map {
        *value /= if (333..1_777).contains(key) { 1 } else { 10 };
    }
    assert!(map.keys().eq(map.values()));
    assert_eq!(copy, tens());
}

#[test]
fn append_and_extend_take_the_new_value() {
    let (mut map, mut other) = (letters(), Map::from([(3, 'C'), (4, 'D')]));
    map.append(&mut other);
    map.extend([(1, 'x'), (5, 'E'), (1, 'A')]);
    map.extend(&Map::from([(2, 'B')]));
    assert_eq!(map.values().collect::<String>(), "ABCDE");
    assert!(other.is_empty());
}

#[test]
fn retain_edits_the_values_that_it_keeps() {
    let (mut map, mut visits) = (tens(), 0);
    map.retain(|&key, value| {
        assert_eq!(key, visits);
        visits += 1;
        *value += 1;
        key % 2 == 0
    });
    let expected = (0..MANY).step_by(2).map(|key| (key, 10 * key + 1));
    assert!(map.into_iter().eq(expected));
}

#[test]
fn extract_if_edits_the_values_that_it_leaves() {
    let mut map = letters();
    let taken = map.extract_if(2.., |&key, value| {
        value.make_ascii_uppercase();
        key == 3
    });
    assert!(taken.eq([(3, 'C')]));
    assert_eq!(map, Map::from([(1, 'a'), (2, 'B')]));
}

#[test]
fn a_panic_in_extract_if_leaves_the_entry_in_question() {
    let mut map = tens();
    let take_up_to_700 = |&key: &u32, _: &mut u32| {
        assert!(key < 700, "on cue");
        true
    };
    let extract = AssertUnwindSafe(|| map.extract_if(.., take_up_to_700).count());
    catch_unwind(extract).unwrap_err();
    assert!(map.iter().eq(tens().range(700..)));
}

#[test]
fn a_forgotten_extract_if_leaves_the_rest_in_the_map() {
    let mut map = tens();
    let mut extract = std::mem::ManuallyDrop::new(map.extract_if(.., |_, _| true));
    assert_eq!(extract.next(), Some((0, 0)));
    assert!(map.iter().eq(tens().range(1..)));
}
