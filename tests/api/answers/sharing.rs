//! Collections that share nodes: no edit shows through, and no short cut skips a closure.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::{Model, Numbers, Table, assert_same, entries, exact};
use support::Tagged;

for_both_block_sizes!(closures_see_shared_entries, map_snapshots_stay);
for_every_shape!(set_snapshots_stay);

fn closures_see_shared_entries<const S: u8, const B: usize>() {
    for len in [1, 3, 1_000, 40_000] {
        let times = |factor| (0..len).map(move |key| (Tagged::new(key, 0), factor * key));
        let table: Table<S, B> = times(1).collect();
        // Shares all but one path with `table`, and still equals it.
        let mut version = table.clone();
        let (key, value) = version.remove_entry(&(len / 2)).unwrap();
        version.insert(key, value);

        let doubled: Model = times(2).collect();
        for other in [&table, &table.clone(), &version] {
            let calls = AtomicUsize::new(0);
            let add = |_: &Tagged, a: &u64, b: &u64| {
                calls.fetch_add(1, Relaxed);
                a + b
            };
            assert_same(&table.union_with(other, add), &doubled, "union_with");
            assert_same(
                &table.intersection_with(other, add),
                &doubled,
                "intersection_with",
            );
            let kept = table.difference_with(other, |key, a, b| Some(add(key, a, b)));
            assert_same(&kept, &doubled, "difference_with");
            assert_eq!(calls.into_inner(), 3 * table.len());
        }
    }
}

type Edit<'a, C> = (&'static str, &'a dyn Fn(&mut C));

/// The edits, each named by its own text.
macro_rules! edits {
    (|$it:ident| $($edit:expr),+ $(,)?) => {
        [$((stringify!($edit), &|$it| { let _ = $edit; })),+]
    };
}

/// Runs each edit on an original and on a clone. It must change that one as it changes a
/// collection that shares nothing, and leave the other as it was.
fn assert_isolated<C: Clone, T: PartialEq>(
    build: impl Fn() -> C,
    read: impl Fn(&C) -> T,
    edits: &[Edit<'_, C>],
) {
    let before = read(&build());
    for (name, edit) in edits {
        let mut alone = build();
        edit(&mut alone);
        for edited in 0..2 {
            let original = build();
            let mut pair = [original.clone(), original];
            edit(&mut pair[edited]);
            assert!(read(&pair[1 - edited]) == before, "{name} shows through");
            assert!(
                read(&pair[edited]) == read(&alone),
                "{name} differs when shared"
            );
        }
    }
}

fn map_snapshots_stay<const S: u8, const B: usize>() {
    let build = || Table::<S, B>::from_iter(entries((0..2_000).step_by(2), 1));
    let others = || entries((0..2_000).step_by(3), 2);
    let other = || Table::<S, B>::from_iter(others());
    let (present, absent) = (Tagged::new(700, 3), Tagged::new(701, 3));
    let edits: &[Edit<'_, Table<S, B>>] = &edits!(
        |map| map.insert(present, 9),
        map.insert(absent, 9),
        map.remove(&present),
        map.remove_entry(&present),
        map.pop_first(),
        map.pop_last(),
        map.get_mut(&present).map(|value| *value = 9),
        map.modify(&present, |value| *value = 9),
        map.alter(present, |_| None),
        map.alter(present, |_| Some(9)),
        map.entry(absent).or_insert(9),
        map.entry(present).and_modify(|value| *value = 9),
        map.entry(present).insert_entry(9).remove(),
        map.first_entry().unwrap().insert(9),
        map.last_entry().unwrap().remove(),
        map.iter_mut().for_each(|(_, value)| *value = 9),
        map.values_mut()
            .rev()
            .step_by(150)
            .for_each(|value| *value = 9),
        map.range_mut(present..)
            .take(300)
            .for_each(|(_, value)| *value = 9),
        map.retain(|key, value| std::mem::replace(value, 9) > key.key % 3),
        map.extract_if(.., |key, value| std::mem::replace(value, 9) > key.key % 3)
            .count(),
        map.split_off(&absent),
        map.remove_range(300..1_500),
        map.append(&mut other()),
        other().append(map),
        map.extend(others()),
        map.insert_many(others()),
        map.par_extend(Vec::from_iter(others())),
        map.remove_many(other().keys()),
        *map |= other(),
        *map &= other(),
        *map -= other(),
        *map ^= other(),
        map.shrink_to_fit(),
        map.clear(),
        std::mem::take(map).into_iter().nth(500),
        std::mem::take(map).into_values().rev().count(),
    );
    assert_isolated(build, |map| (map.validate().unwrap(), exact(map)), edits);
}

fn set_snapshots_stay<const S: u8, const B: usize>() {
    let multiples = |step| Numbers::<S, B>::from_iter((0..3_000).step_by(step));
    let (dense, sparse) = (multiples(3), multiples(501));
    let edits: &[Edit<'_, Numbers<S, B>>] = &edits!(
        |set| set.insert(701),
        set.replace(701),
        set.remove(&700),
        set.take(&700),
        set.pop_first(),
        set.pop_last(),
        set.retain(|key| key % 3 == 0),
        set.extract_if(100.., |key| key % 3 == 0).count(),
        set.split_off(&701),
        set.remove_range(300..1_500),
        set.append(&mut dense.clone()),
        set.extend(&sparse),
        set.insert_many(dense.clone()),
        set.remove_many(&sparse),
        *set |= &dense,
        *set |= &sparse,
        *set &= &dense,
        *set &= &sparse,
        *set -= &dense,
        *set -= &sparse,
        *set ^= &dense,
        *set ^= &sparse,
        *set = Numbers::join(std::mem::take(set), 5_000, Numbers::new()),
        *set = Numbers::concat(std::mem::take(set), (5_000..6_000).collect()),
        set.shrink_to_fit(),
        set.clear(),
    );
    let read = |set: &Numbers<S, B>| (set.validate().unwrap(), Vec::from_iter(set.clone()));
    assert_isolated(|| multiples(2), read, edits);
}
