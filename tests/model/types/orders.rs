//! Collections under other orders than their keys' `Ord`, and calls by comparator and by position.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Bound::Unbounded;

use jointree::order::{By, Descending, Total};
use jointree::{GenericMap, Map, MapBy, Order, Set, SetBy};
use support::{Probe, Rng, one_search, panic_message};

/// Integers by their product with an odd number: an order with state, and no relation to `Ord`.
#[derive(Clone, Debug, PartialEq)]
struct Scrambled(u64);

impl Default for Scrambled {
    fn default() -> Self {
        Self(1)
    }
}

impl Order<u64> for Scrambled {
    fn compare(&self, a: &u64, b: &u64) -> Ordering {
        a.wrapping_mul(self.0).cmp(&b.wrapping_mul(self.0))
    }
}

#[test]
fn floats_are_keys_with_nans_infinities_and_both_zeros() {
    const ODD: [f64; 6] = [
        -f64::NAN,
        f64::NEG_INFINITY,
        -0.0,
        0.0,
        f64::INFINITY,
        f64::NAN,
    ];
    let bits = |keys: &mut dyn Iterator<Item = &f64>| Vec::from_iter(keys.map(|key| key.to_bits()));
    let set: SetBy<f64, Total> = ODD.into_iter().rev().collect();
    assert_eq!(bits(&mut set.iter()), ODD.map(f64::to_bits));
    assert_eq!(
        (
            set.rank(&0.0),
            set.contains(&f64::NAN),
            set.range(-1.0..1.0).len()
        ),
        (3, true, 2)
    );

    let sorted = |mut keys: Vec<f64>| {
        keys.sort_by(f64::total_cmp);
        keys.dedup_by_key(|key| key.to_bits());
        keys
    };
    let rng = &mut Rng::new(1);
    for lens in [[3, 3], [200, 150], [20, 3_000], [3_000, 3_000]] {
        let key = |n: u64| {
            ODD.get(n as usize % 64)
                .copied()
                .unwrap_or(n as f64 - 1_000.5)
        };
        let keys =
            lens.map(|len| Vec::from_iter(rng.keys(len, 2 * len as u64).into_iter().map(key)));
        let [a, b] = keys.clone().map(SetBy::<f64, Total>::from_iter);
        let (all, [left, right]) = (sorted(keys.concat()), keys.map(sorted));
        let in_right = |key: &&f64| right.binary_search_by(|other| other.total_cmp(key)).is_ok();
        assert_eq!(bits(&mut a.union(&b).iter()), bits(&mut all.iter()));
        assert_eq!(
            bits(&mut a.intersection(&b).iter()),
            bits(&mut left.iter().filter(in_right))
        );
        assert!(
            b.contains_many(&left)
                .into_iter()
                .eq(left.iter().map(|key| in_right(&key)))
        );
        assert!(
            right
                .iter()
                .enumerate()
                .all(|(rank, key)| b.rank(key) == rank)
        );
    }
}

#[test]
fn min_and_max_of_an_iterator_go_by_ord() {
    let mut map: MapBy<u64, u64, Descending> = [(1, 0), (2, 0), (3, 0)].into();
    let set = map.key_set();
    for (least, greatest) in [
        (set.iter().min(), set.iter().max()),
        (set.range(..).min(), set.range(..).max()),
        (set.iter_union(&set).min(), set.iter_union(&set).max()),
        (map.keys().min(), map.keys().max()),
    ] {
        assert_eq!((least, greatest), (Some(&1), Some(&3)));
    }
    assert_eq!(
        (set.clone().into_iter().min(), map.clone().into_keys().max()),
        (Some(1), Some(3))
    );
    assert_eq!(map.iter_mut().min(), Some((&1, &mut 0)));
    assert_eq!(map.range_mut(..).max(), Some((&3, &mut 0)));
}

#[test]
fn results_keep_the_order_that_they_were_made_under() {
    let order = Scrambled(u64::MAX);
    let mut set = SetBy::with_order(order.clone());
    set.extend([1, 2, 3]);
    let other = SetBy::with_order(Scrambled(3));
    let mut results = vec![
        set.slice_at(..),
        set.split(&2).0,
        set.filter(|_| true),
        set.union(&other),
        &set | &other,
        SetBy::concat(set.clone(), other.clone()),
        SetBy::union_all([&set, &other]),
        SetBy::merge3(&set, &other, &other),
        set.clone().split_off(&2),
    ];
    assert_eq!(set.patch_to(&other).order(), &order);
    set.clear();
    results.push(set);
    assert!(results.iter().all(|result| result.order() == &order));
}

#[test]
fn an_order_with_no_fields_takes_no_room() {
    let by_closure = SetBy::<u64, _>::with_order(By(|a: &u64, b: &u64| b.cmp(a)));
    let sizes = [
        size_of::<Set<u64>>(),
        size_of::<MapBy<u64, u64, Descending>>(),
        size_of_val(&by_closure),
    ];
    assert_eq!(sizes, [4; 3]);
}

for_both_block_sizes!(calls_by_comparator_and_by_position_agree_with_std);

fn calls_by_comparator_and_by_position_agree_with_std<const S: u8, const B: usize>() {
    let rng = &mut Rng::new(2);
    let model = BTreeMap::from_iter(rng.keys(1_000, 2_000).into_iter().map(|key| (key, key)));
    let map = GenericMap::<u64, u64, (), S, B>::from(model.clone());
    for _ in 0..150 {
        let (start, width) = (rng.below(2_100), 1 << rng.below(10));
        let keys = start..start + rng.below(width);
        let place = |key: &u64| match keys.contains(key) {
            true => Ordering::Equal,
            false if *key < start => Ordering::Less,
            false => Ordering::Greater,
        };
        let run = model.range(keys.clone());
        let first = run.clone().next().map(|(key, value)| (*key, *value));
        let before = model.range(..start).count();
        let indexes = before..before + run.clone().count();

        let [mut one, mut by, mut at] = [(); 3].map(|()| map.clone());
        assert_eq!(map.lower_bound_by(place).index(), before);
        assert_eq!(map.get_by(place), run.clone().next());
        assert_eq!(
            one.get_mut_by(place).map(|(key, value)| (*key, *value)),
            first
        );
        assert_eq!(one.remove_by(place), first);
        assert_eq!(one.len(), map.len() - usize::from(first.is_some()));
        assert_eq!(
            map.clone().remove_at(before).map(|entry| entry.0),
            model.keys().nth(before).copied()
        );
        for part in [
            map.slice_by(place),
            map.slice_at(indexes.clone()),
            by.remove_range_by(place),
            at.remove_range_at(indexes),
        ] {
            assert!(part.iter().eq(run.clone()) && part.validate().is_ok());
        }
        for rest in [by, at] {
            assert!(
                rest.iter()
                    .eq(model.iter().filter(|(key, _)| !keys.contains(key)))
            );
        }

        let mut liar = |_: &u64| rng.below(3).cmp(&1);
        one.get_mut_by(&mut liar);
        one.remove_by(&mut liar);
        let len = one.len();
        assert_eq!(one.remove_range_by(liar).len() + one.len(), len);
        assert_eq!(one.validate(), Ok(()));
    }
    assert_eq!(map.slice_at(map.len() - 1..=usize::MAX).len(), 1);
    let backward = std::ops::Range { start: 2, end: 1 };
    assert!(
        panic_message(|| map.clone().remove_range_at(backward))
            .unwrap()
            .contains("greater than")
    );
}

#[test]
fn calls_by_comparator_search_once_an_end_and_those_by_position_not_at_all() {
    let probe = Probe::new();
    let mut set: Set<_> = (0..20_000).map(|key| probe.counted(key)).collect();
    let (once, key) = (one_search(set.len()), probe.counted(7_000));
    within!(probe, Compare <= once, set.get_by(|other| other.cmp(&key))).unwrap();
    within!(
        probe,
        Compare <= once,
        set.lower_bound_by(|other| other.cmp(&key))
    );
    within!(
        probe,
        Compare <= 2 * once,
        set.slice_by(|other| other.max(&key).key.cmp(&7_000))
    );
    within!(
        probe,
        Compare <= once,
        set.remove_by(|other| other.cmp(&key))
    )
    .unwrap();
    within!(
        probe,
        Compare <= 0,
        (
            set.slice_at(5..9_000),
            set.remove_at(5),
            set.remove_range_at(5..9_000)
        )
    );
    within!(
        probe,
        Compare <= 0,
        set.upper_bound_mut::<u64>(Unbounded).remove_prev()
    )
    .unwrap();
}

#[test]
fn zip_with_joins_values_that_cannot_be_cloned() {
    #[derive(Debug, PartialEq)]
    struct Plain(u64);
    let multiples = |of: u64, len: u64| Map::from_iter((0..len).map(|n| (of * n, Plain(n))));
    for (left_len, right_len) in [(0, 5), (5, 3_000), (3_000, 5), (900, 700)] {
        let joined =
            multiples(2, left_len).zip_with(&multiples(3, right_len), |_, a, b| Plain(a.0 - b.0));
        let expected = multiples(6, left_len.div_ceil(3).min(right_len.div_ceil(2)));
        assert_eq!(joined.validate(), Ok(()));
        assert!(joined == expected);
    }
}
