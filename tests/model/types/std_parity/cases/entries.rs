//! `Entry`, `VacantEntry` and `OccupiedEntry`.

use super::map::{Entry, OccupiedEntry, VacantEntry};
use super::{MANY, Map, letters, tens};

fn vacant(map: &mut Map<u8, char>, key: u8) -> VacantEntry<'_, u8, char> {
    match map.entry(key) {
        Entry::Vacant(entry) => entry,
        Entry::Occupied(entry) => panic!("found {entry:?}"),
    }
}

fn occupied(map: &mut Map<u8, char>, key: u8) -> OccupiedEntry<'_, u8, char> {
    match map.entry(key) {
        Entry::Occupied(entry) => entry,
        Entry::Vacant(entry) => panic!("found {entry:?}"),
    }
}

#[test]
fn defaults_fill_only_vacant_entries() {
    let mut map = Map::from([(0, 7)]);
    assert_eq!(*map.entry(0).or_insert(1), 7);
    assert_eq!(*map.entry(0).or_insert_with(|| unreachable!()), 7);
    assert_eq!(*map.entry(0).or_insert_with_key(|_| unreachable!()), 7);
    assert_eq!(*map.entry(0).or_default(), 7);
    *map.entry(1).or_insert(10) += 1;
    *map.entry(2).or_insert_with(|| 20) += 1;
    *map.entry(3).or_insert_with_key(|key| key * 10) += 1;
    *map.entry(4).or_default() += 1;
    assert!(map.into_values().eq([7, 11, 21, 31, 1]));
}

#[test]
fn and_modify_counts_repeats() {
    let mut counts = Map::new();
    for i in 0..3 * MANY {
        let entry: Entry<'_, u32, u32> = counts.entry(i * 7 % MANY);
        assert_eq!(*entry.key(), i * 7 % MANY);
        entry.and_modify(|count| *count += 1).or_insert(1);
    }
    assert!(counts.into_iter().eq((0..MANY).map(|key| (key, 3))));
}

#[test]
fn a_vacant_entry_changes_nothing_until_it_is_filled() {
    let mut map = letters();
    assert_eq!(vacant(&mut map, 9).key(), &9);
    assert_eq!(vacant(&mut map, 9).into_key(), 9);
    assert_eq!(map, letters());
    vacant(&mut map, 4).insert('d').make_ascii_uppercase();
    assert_eq!(vacant(&mut map, 0).insert_entry('z').insert('_'), 'z');
    assert_eq!(map.values().collect::<String>(), "_abcD");
}

#[test]
fn an_occupied_entry_reads_writes_and_removes() {
    let mut map = letters();
    let mut entry = occupied(&mut map, 2);
    assert_eq!((entry.key(), entry.get()), (&2, &'b'));
    *entry.get_mut() = 'x';
    assert_eq!(entry.insert('y'), 'x');
    entry.into_mut().make_ascii_uppercase();
    assert_eq!(occupied(&mut map, 1).remove(), 'a');
    assert_eq!(occupied(&mut map, 3).remove_entry(), (3, 'c'));
    assert_eq!(map, Map::from([(2, 'Y')]));
}

#[test]
fn insert_entry_stays_on_its_key_when_the_tree_grows() {
    let mut map = Map::new();
    for key in (0..MANY).map(|i| i * 611 % MANY) {
        assert_eq!(map.entry(key).insert_entry(1).remove_entry(), (key, 1));
        assert_eq!(map.entry(key).insert_entry(2).key(), &key);
        *map.entry(key).insert_entry(key).get_mut() *= 10;
    }
    assert_eq!(map, tens());
}

#[test]
fn the_first_and_last_entries_drain_a_map() {
    let mut map = tens();
    for low in 0..MANY / 2 {
        assert_eq!(map.first_entry().unwrap().remove_entry(), (low, 10 * low));
        let mut last = map.last_entry().unwrap();
        *last.get_mut() /= 10;
        assert_eq!(last.remove(), MANY - 1 - low);
    }
    assert!(map.is_empty());
}

#[test]
fn entries_print_their_contents() {
    let mut map = letters();
    let full = "OccupiedEntry { key: 1, value: 'a' }";
    assert_eq!(format!("{:?}", occupied(&mut map, 1)), full);
    assert_eq!(format!("{:?}", map.entry(1)), format!("Entry({full})"));
    assert_eq!(format!("{:?}", vacant(&mut map, 9)), "VacantEntry(9)");
    assert_eq!(format!("{:?}", map.entry(9)), "Entry(VacantEntry(9))");
}
