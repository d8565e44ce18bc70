//! Scans, writes, transactions, splits and joins of tiny ranges, racing.

use std::sync::Arc;

use super::ranges::{Attempt, End, Limits, Owned, Ranges, transact};
use crate::MapBy;
use crate::checks::{model, spawn};

type Map = Ranges<u8, u8, ()>;

/// The ranges `[0, 10, 20]` and `[30, 40, 50]`, with all values 0.
fn two_ranges() -> Arc<Map> {
    let entries = (0..6).map(|index| (10 * index, 0)).collect();
    Arc::new(Ranges::new(map_of(entries), Limits::TINY))
}

fn put(map: &Map, key: u8) {
    map.write(Owned(key), |entries, key| entries.insert(key.0, 1));
}

fn scan(map: &Map) -> Vec<(u8, u8)> {
    map.view::<u8>(&..).flatten().collect()
}

/// Scans beside `steps`, and asserts that the scan shows what the map held between two of them.
fn scan_beside(start: fn() -> Arc<Map>, steps: &[fn(&Map)]) -> Arc<Map> {
    let twin = start();
    let mut states = vec![scan(&twin)];
    states.extend(steps.iter().map(|step| (step(&twin), scan(&twin)).1));

    let map = start();
    let scanner = spawn(&map, scan);
    steps.iter().for_each(|step| step(&map));
    let seen = scanner.join().unwrap();
    assert!(states.contains(&seen), "{seen:?}");
    map
}

#[test]
fn a_scan_never_sees_only_the_later_of_two_writes() {
    model(4, || {
        scan_beside(two_ranges, &[|map| put(map, 0), |map| put(map, 50)]);
    });
}

#[test]
fn a_scan_sees_all_of_a_patch_or_none_while_its_ranges_join() {
    model(4, || {
        let patch = |map: &Map| map.apply(vec![(0, None), (10, None), (50, Some(1))]);
        assert_eq!(scan_beside(two_ranges, &[patch]).count(), 1);
    });
}

#[test]
fn a_write_beside_a_split_is_not_lost() {
    model(4, || {
        let map = two_ranges();
        let other = spawn(&map, |map| put(map, 45));
        map.apply(vec![(31, Some(1)), (32, Some(1)), (33, Some(1))]);
        other.join().unwrap();
        assert_eq!((scan(&map).len(), map.count()), (10, 3));
    });
}

#[test]
fn two_pops_across_a_join_take_different_entries() {
    model(4, || {
        let map = two_ranges();
        let pop = |map: &Map| {
            map.write(End::First, |entries, _| entries.pop_first())
                .unwrap()
                .0
        };
        assert_eq!([pop(&map), pop(&map)], [0, 10]);
        let other = spawn(&map, pop);
        let popped = [pop(&map), other.join().unwrap()];
        assert!(popped == [20, 30] || popped == [30, 20], "{popped:?}");
    });
}

#[test]
fn len_counts_a_move_between_ranges_whole_or_not_at_all() {
    model(3, || {
        let map = two_ranges();
        let counter = spawn(&map, Map::len);
        map.apply(vec![(0, None), (45, Some(1))]);
        assert_eq!([counter.join().unwrap(), map.len()], [6; 2]);
    });
}

type View<'a> = Attempt<'a, u8, u8, ()>;

fn get(view: &mut View<'_>, key: u8) -> u8 {
    view.reader.get(&key, u8::clone).unwrap()
}

fn on_both<R>(maps: &[Map; 2], f: impl Fn(&mut [View<'_>; 2]) -> R) -> R {
    let outcome = transact(
        maps.each_ref().map(Map::door),
        |run| maps.each_ref().map(|map| map.attempt(run)),
        |[first, second]| [first, second],
        |views| Ok::<R, ()>(f(views)),
    );
    outcome.unwrap()
}

/// Each has one range, with the key 0 and the value 0.
fn two_maps() -> Arc<[Map; 2]> {
    Arc::new([(); 2].map(|()| Ranges::new(map_of(vec![(0, 0)]), Limits::TINY)))
}

#[test]
fn of_two_transactions_that_each_write_what_the_other_read_one_sees_the_other() {
    fn follow(maps: &[Map; 2], read: usize) -> u8 {
        on_both(maps, |views| {
            let value = get(&mut views[read], 0) + 1;
            views[1 - read].writes.insert(0, Some(value));
            value
        })
    }
    model(2, || {
        let maps = two_maps();
        let other = spawn(&maps, |maps| follow(maps, 0));
        assert_eq!(follow(&maps, 1) + other.join().unwrap(), 3);
    });
}

#[test]
fn a_transaction_never_sees_only_the_later_of_writes_to_two_maps() {
    model(3, || {
        let maps = two_maps();
        let reader = spawn(&maps, |maps| {
            on_both(maps, |views| views.each_mut().map(|view| get(view, 0)))
        });
        maps.iter().for_each(|map| put(map, 0));
        assert_ne!(reader.join().unwrap(), [0, 1]);
    });
}

fn map_of<V>(tree: Vec<(u8, V)>) -> MapBy<u8, V, ()> {
    MapBy { tree, order: () }
}
