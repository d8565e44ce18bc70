//! Orders and summaries that are made of others, and what a panic leaves of an entry or a summary.

use std::panic::resume_unwind;

use jointree::order::{Descending, Natural, Total};
use jointree::summary::{Max, Min, Sum};
use jointree::{AugMap, Map, Monoid, SetBy, Summary};
use support::{Rng, panic_message};

#[test]
fn a_pair_of_orders_sorts_and_merges_by_each_part() {
    let mut rng = Rng::new(1);
    let scores = [f64::NEG_INFINITY, -1.5, -0.0, 0.0, 2.0, 1e300];
    let mut draw = || Vec::from_iter((0..3000).map(|_| (scores[rng.index(6)], rng.below(900))));
    let (left, right) = (draw(), draw());
    let [a, b] =
        [&left, &right].map(|keys| SetBy::<_, (Total, Descending)>::from_iter(keys.clone()));
    let mut all = [left, right].concat();
    all.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
    all.dedup_by_key(|key| (key.0.to_bits(), key.1));

    let union = &a | &b;
    union.validate().unwrap();
    assert!(union.iter().eq(&all));
    assert!((all.iter().enumerate()).all(|(rank, key)| union.rank(key) == rank));
}

#[test]
fn a_triple_may_start_with_strings_that_share_their_first_bytes() {
    let keys = (0..2000_u32).map(|n| (format!("a long prefix {}", n % 7), n % 5, n));
    let set = SetBy::<_, (Natural, Descending, Natural)>::from_iter(keys.clone());
    let mut all = Vec::from_iter(keys);
    all.sort_by_key(|(name, group, n)| (name.clone(), !group, *n));
    assert!(set.iter().eq(&all));
}

#[test]
fn min_and_max_pass_over_nan_wherever_it_lies() {
    let value = |key: u64| {
        if key.is_multiple_of(3) {
            f64::NAN
        } else {
            (key * 37 % 101) as f64
        }
    };
    let map =
        AugMap::<_, _, (Min<f64>, Max<f64>)>::from_iter((0..700).map(|key| (key, value(key))));
    for start in 0..350 {
        for end in [start + 1, start + 2, 2 * start + 1] {
            let numbers = (start..end).map(value).filter(|value| !value.is_nan());
            let expected = (
                Min(numbers.clone().reduce(f64::min)),
                Max(numbers.reduce(f64::max)),
            );
            assert_eq!(map.summary_range(start..end), expected);
        }
    }
}

#[test]
fn a_summary_covers_a_range_by_position_or_by_comparator() {
    let map = AugMap::<_, _, Sum<u64>>::from_iter((0..2000_u64).map(|key| (key, key)));
    for group in 0..21 {
        let (start, end) = (100 * group, (100 * group + 100).min(2000));
        let sum = Sum((start..end).sum());
        assert_eq!(map.summary_range_by(|key| (key / 100).cmp(&group)), sum);
        assert_eq!(
            map.summary_range_at(start as usize..start as usize + 100),
            sum
        );
    }
}

#[test]
fn an_append_that_overflows_an_upper_summary_leaves_no_stale_one() {
    let mut map = AugMap::<_, _, Sum<u64>>::from_iter((0..2000_u64).map(|key| (key, 1)));
    map.pop_last();
    map.insert(0, u64::MAX - 2000);
    assert!(
        panic_message(|| map.insert(5000, 10))
            .unwrap()
            .contains("overflow")
    );
    assert_eq!(
        map.summary_range(1000..),
        Sum(map.range(1000..).map(|entry| entry.1).sum())
    );
    map.insert(0, 1);
    assert_eq!(map.summary(), Sum(map.values().sum()));
}

#[derive(Clone)]
struct Bytes(usize);

impl Monoid for Bytes {
    fn identity() -> Self {
        Self(0)
    }

    fn combine(&self, right: &Self) -> Self {
        Self(self.0 + right.0)
    }
}

impl Summary<u64, String> for Bytes {
    fn of(_: &u64, text: &String) -> Self {
        assert!(!text.is_empty());
        Self(text.len())
    }
}

#[test]
fn alter_keeps_the_last_entry_if_its_new_summary_panics() {
    for len in [1, 3, 100] {
        let mut map = AugMap::<_, _, Bytes>::from_iter((0..len).map(|key| (key, key.to_string())));
        assert!(panic_message(|| map.alter(len - 1, |_| Some(String::new()))).is_some());
        assert!(map.keys().copied().eq(0..len));
    }
}

#[test]
fn a_panic_in_alter_keeps_a_value_that_has_no_destructor() {
    let mut map = Map::from_iter((0..500_u64).map(|key| (key, key)));
    for key in 0..500 {
        assert!(panic_message(|| map.alter(key, |_| resume_unwind(Box::new("cue")))).is_some());
    }
    assert!(map.into_iter().eq((0..500).map(|key| (key, key))));
}

#[test]
fn extend_keeps_what_its_iterator_gave_before_it_panicked() {
    for given in [3, 100, 5000] {
        let mut map = Map::from([(0_u64, 0_u64)]);
        let entries = (1..).map(|key| match key > given {
            true => resume_unwind(Box::new("cue")),
            false => (key, key),
        });
        assert!(panic_message(|| map.extend(entries)).is_some());
        assert!(map.into_keys().eq(0..=given));
    }
}
