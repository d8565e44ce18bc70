//! Which of two equal keys survives, whichever side is the larger.

use std::collections::BTreeSet;

use jointree::GenericSet;
use rayon::prelude::*;

use super::{Model, Table, assert_same, entries};
use support::{Pattern, Rng, Tagged};

for_both_block_sizes!(
    algebra_keeps_the_left_entry,
    map_edits_follow_std,
    set_edits_follow_std
);

/// Key lists that share keys, for sizes that reach the lone block, the push-down and the forks.
fn sides() -> impl Iterator<Item = (Vec<u64>, Vec<u64>)> {
    let mut rng = Rng::new(1);
    let cases = [
        (Pattern::Nested, 3, 3),
        (Pattern::Nested, 3, 50_000),
        (Pattern::Nested, 50_000, 3),
        (Pattern::Interleaved, 400, 9_000),
        (Pattern::Interleaved, 9_000, 400),
        (Pattern::Interleaved, 35_000, 35_000),
    ];
    cases
        .into_iter()
        .map(move |(pattern, left, right)| pattern.pair(&mut rng, left, right))
}

fn algebra_keeps_the_left_entry<const S: u8, const B: usize>() {
    for (left_keys, right_keys) in sides() {
        let left = || entries(left_keys.iter().copied(), 1);
        let right = || entries(right_keys.iter().copied(), 2);
        let (a, b): (Table<S, B>, Table<S, B>) = (left().collect(), right().collect());
        let in_both = |(key, _): &(Tagged, u64)| right_keys.binary_search(&key.key).is_ok();
        let common: Model = left().filter(in_both).collect();
        let either: Model = right().chain(left()).collect();
        assert!(!common.is_empty());

        assert_same(&a.union(&b), &either, "union");
        assert_same(&a.union_with(&b, |_, own, _| *own), &either, "union_with");
        assert_same(
            &Table::<S, B>::union_all([&a, &b, &b]),
            &either,
            "union_all",
        );
        assert_same(&(&a | &b), &either, "|");
        assert_same(&(Table::<S, B>::from_iter(left()) | &b), &either, "owned |");

        assert_same(&a.intersection(&b), &common, "intersection");
        let with = a.intersection_with(&b, |_, own, _| *own);
        assert_same(&with, &common, "intersection_with");
        let all = Table::<S, B>::intersection_all([&a, &b, &b]);
        assert_same(&all, &common, "intersection_all");
        assert_same(&a.restrict(&b), &common, "restrict");
        assert_same(&(&a & &b), &common, "&");
        assert_same(&(Table::<S, B>::from_iter(left()) & &b), &common, "owned &");
    }
}

fn map_edits_follow_std<const S: u8, const B: usize>() {
    for (old_keys, new_keys) in sides() {
        let old = || entries(old_keys.iter().copied(), 1);
        let new = || entries(new_keys.iter().copied(), 2);
        let (table, mut model): (Table<S, B>, Model) = (old().collect(), old().collect());
        model.append(&mut new().collect());
        let check = |what, edit: &dyn Fn(&mut Table<S, B>)| {
            let mut table = table.clone();
            edit(&mut table);
            assert_same(&table, &model, what);
        };
        check("append", &|table| table.append(&mut new().collect()));
        check("extend", &|table| table.extend(new()));
        check("insert_many", &|table| table.insert_many(new()));
        check("insert", &|table| {
            new().for_each(|(key, value)| _ = table.insert(key, value))
        });

        let both = Vec::from_iter(old().chain(new()));
        let model = Model::from_iter(both.clone());
        assert_same::<S, B>(&both.iter().copied().collect(), &model, "collect");
        assert_same::<S, B>(&both.into_par_iter().collect(), &model, "parallel collect");
    }
}

fn set_edits_follow_std<const S: u8, const B: usize>() {
    for (old_keys, new_keys) in sides() {
        let old = || old_keys.iter().map(|&key| Tagged::new(key, 1));
        let new = || new_keys.iter().map(|&key| Tagged::new(key, 2));
        macro_rules! agree {
            (|$set:ident| $edit:expr) => {
                let mut $set: GenericSet<Tagged, S, B> = old().collect();
                $edit;
                let found = Vec::from_iter($set.iter().map(Tagged::parts));
                let mut $set: BTreeSet<Tagged> = old().collect();
                $edit;
                assert!($set.iter().map(Tagged::parts).eq(found), stringify!($edit));
            };
        }
        agree!(|set| new().for_each(|key| _ = set.insert(key)));
        agree!(|set| new().for_each(|key| _ = set.replace(key)));
        agree!(|set| set.append(&mut new().collect()));
        agree!(|set| set.extend(new()));
        agree!(|set| set = set.iter().copied().chain(new()).collect());
    }
}
