//! The methods of a set.

use std::ops::Bound::{Excluded, Included, Unbounded};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{MANY, Set, evens};

#[test]
fn a_new_set_answers_every_query() {
    let mut set = Set::<u32>::new();
    assert_eq!((set.len(), set.is_empty()), (0, true));
    assert_eq!((set.first(), set.last(), set.get(&1)), (None, None, None));
    assert_eq!((set.pop_first(), set.pop_last()), (None, None));
    assert_eq!((set.take(&1), set.remove(&1)), (None, false));
    assert!(!set.contains(&1));
    assert!(set.split_off(&1).is_empty());
    assert!(set.is_subset(&set) && set.is_superset(&set) && set.is_disjoint(&set));
}

#[test]
fn edits_report_what_was_there() {
    let mut set = evens();
    assert_eq!((set.insert(7), set.insert(7)), (true, false));
    assert_eq!((set.replace(9), set.replace(9)), (None, Some(9)));
    assert_eq!(set.len(), MANY as usize + 2);
    assert_eq!((set.remove(&7), set.remove(&7)), (true, false));
    assert_eq!((set.take(&9), set.take(&9)), (Some(9), None));
    assert_eq!(set, evens());
    set.clear();
    assert!(set.is_empty());
    assert!(set.insert(1));
}

#[test]
fn pops_meet_in_the_middle() {
    let mut set = evens();
    for i in 0..MANY / 2 {
        let (low, high) = (2 * i, 2 * (MANY - 1 - i));
        assert_eq!((set.first(), set.last()), (Some(&low), Some(&high)));
        assert_eq!((set.pop_first(), set.pop_last()), (Some(low), Some(high)));
    }
    assert!(set.is_empty());
}

#[test]
fn look_ups_take_a_borrowed_form() {
    let mut set = Set::from(["ash", "birch", "cedar", "elm", "fir"].map(String::from));
    assert!(set.contains("ash") && !set.contains("oak"));
    assert_eq!(set.get("elm").unwrap(), "elm");
    let middle = set.range::<str, _>((Excluded("ash"), Included("cedar")));
    assert!(middle.eq(["birch", "cedar"]));
    assert!(set.remove("ash"));
    assert_eq!(set.take("birch").unwrap(), "birch");
    assert!(set.split_off("d").iter().eq(["elm", "fir"]));
    assert!(set.iter().eq(["cedar"]));
}

#[test]
fn range_takes_every_kind_of_range() {
    let set = Set::from([1, 3, 5, 7]);
    assert!(set.range(..).eq(&[1, 3, 5, 7]));
    assert!(set.range(3..).eq(&[3, 5, 7]));
    assert!(set.range(..5).eq(&[1, 3]));
    assert!(set.range(..=5).eq(&[1, 3, 5]));
    assert!(set.range(2..7).eq(&[3, 5]));
    assert!(set.range(&2..=&7).eq(&[3, 5, 7]));
    assert!(set.range((Excluded(3), Unbounded)).eq(&[5, 7]));
    assert_eq!(set.range((Excluded(&3), Included(&3))).next(), None::<&i32>);
}

#[test]
#[should_panic(expected = "range start is greater than range end")]
fn range_refuses_a_start_above_its_end() {
    let _ = evens().range((Included(7), Excluded(3)));
}

#[test]
#[should_panic(expected = "range start and end are equal and excluded")]
fn range_refuses_one_key_excluded_twice() {
    let _ = evens().range((Excluded(4), Excluded(4)));
}

#[test]
fn a_backward_range_of_a_new_set_is_empty() {
    let set = Set::<u32>::new();
    assert_eq!(set.range((Included(7), Excluded(3))).next(), None);
}

#[test]
fn subsets_and_disjoint_sets() {
    let (all, few, odd) = (evens(), Set::from([2, 1_000]), Set::from([3, 1_001]));
    assert!(few.is_subset(&all) && all.is_superset(&few) && !few.is_disjoint(&all));
    assert!(!all.is_subset(&few) && !few.is_superset(&all));
    assert!(odd.is_disjoint(&all) && all.is_disjoint(&odd) && !odd.is_subset(&all));
    assert!(all.is_subset(&all.clone()) && !all.is_disjoint(&all.clone()));
    assert!(Set::new().is_subset(&all) && Set::new().is_disjoint(&all));
}

#[test]
fn operators_build_new_sets() {
    let (left, right) = (Set::from([1, 2, 3]), Set::from([3, 4]));
    assert_eq!(&left | &right, Set::from([1, 2, 3, 4]));
    assert_eq!(&left & &right, Set::from([3]));
    assert_eq!(&left - &right, Set::from([1, 2]));
    assert_eq!(&left ^ &right, Set::from([1, 2, 4]));
}

#[test]
fn append_undoes_split_off() {
    for key in [0, 1, 2, 1_001, 2_000, 2 * MANY] {
        let mut low = evens();
        let mut high = low.split_off(&key);
        assert!(low.iter().eq(evens().range(..key)));
        assert!(high.iter().eq(evens().range(key..)));
        high.append(&mut low);
        assert_eq!((low, high), (Set::new(), evens()));
    }
}

#[test]
fn retain_visits_each_key_once_in_order() {
    let (mut set, mut seen) = (evens(), Vec::new());
    set.retain(|&key| {
        seen.push(key);
        key % 3 == 0
    });
    assert!(evens().iter().eq(&seen));
    assert!(set.into_iter().eq((0..2 * MANY).step_by(6)));
}

#[test]
fn a_panic_in_retain_keeps_the_keys_not_yet_refused() {
    let mut set = evens();
    let refuse_up_to_1000 = |&key: &u32| {
        assert!(key < 1_000, "on cue");
        false
    };
    catch_unwind(AssertUnwindSafe(|| set.retain(refuse_up_to_1000))).unwrap_err();
    assert!(set.iter().eq(evens().range(1_000..)));
}

#[test]
fn extract_if_removes_only_what_it_yields() {
    let mut set = evens();
    let taken: Vec<_> = set.extract_if(10..=30, |key| key % 4 == 2).collect();
    assert_eq!(taken, [10, 14, 18, 22, 26, 30]);
    assert!(set.extract_if(100.., |_| true).take(2).eq([100, 102]));
    drop(set.extract_if(.., |_| true));
    set.extend(taken);
    assert_eq!(&evens() ^ &set, Set::from([100, 102]));
}

#[test]
fn extract_if_finds_nothing_in_a_backward_range() {
    let mut set = evens();
    let backward = (Included(70), Excluded(30));
    assert_eq!(set.extract_if(backward, |_| true).count(), 0);
    assert_eq!(set, evens());
}
