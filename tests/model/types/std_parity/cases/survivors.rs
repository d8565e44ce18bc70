//! Which of two equal keys a collection keeps, and which it hands back. Tag 0 is the older key.

use super::{Map, Set};
use support::Tagged;

const OLD: Tagged = Tagged { key: 1, tag: 0 };
const NEW: Tagged = Tagged { key: 1, tag: 1 };

fn set_after(edit: impl FnOnce(&mut Set<Tagged>)) -> u32 {
    let mut set = Set::from([OLD]);
    edit(&mut set);
    assert_eq!(set.len(), 1);
    set.get(&NEW).unwrap().tag
}

fn map_after(edit: impl FnOnce(&mut Map<Tagged, &str>)) -> (u32, &'static str) {
    let mut map = Map::from([(OLD, "old")]);
    edit(&mut map);
    assert_eq!(map.len(), 1);
    let (key, value) = map.get_key_value(&NEW).unwrap();
    (key.tag, value)
}

#[test]
fn only_replace_swaps_the_key_of_a_set() {
    assert_eq!(set_after(|set| assert!(!set.insert(NEW))), 0);
    assert_eq!(set_after(|set| set.extend([NEW])), 0);
    assert_eq!(set_after(|set| set.append(&mut Set::from([NEW]))), 0);
    assert_eq!(set_after(|set| *set = &*set | &Set::from([NEW])), 0);
    assert_eq!(set_after(|set| *set = &*set & &Set::from([NEW])), 0);
    assert_eq!(
        set_after(|set| assert_eq!(set.replace(NEW).unwrap().tag, 0)),
        1
    );
}

#[test]
fn a_map_keeps_the_old_key_with_the_new_value() {
    let results = [
        map_after(|map| _ = map.insert(NEW, "new")),
        map_after(|map| _ = map.entry(NEW).insert_entry("new")),
        map_after(|map| map.extend([(NEW, "new")])),
        map_after(|map| map.append(&mut Map::from([(NEW, "new")]))),
    ];
    assert_eq!(results, [(0, "new"); 4]);
    map_after(|map| assert_eq!(map.entry(NEW).key().tag, 0));
}

#[test]
fn building_keeps_the_last_of_equal_keys() {
    assert_eq!(set_after(|set| *set = Set::from([OLD, NEW])), 1);
    assert_eq!(set_after(|set| *set = Set::from_iter([OLD, NEW])), 1);
    let both = [(OLD, "old"), (NEW, "new")];
    assert_eq!(map_after(|map| *map = Map::from(both)), (1, "new"));
    assert_eq!(map_after(|map| *map = Map::from_iter(both)), (1, "new"));
}

#[test]
fn extending_an_empty_collection_keeps_the_first_key_and_the_last_value() {
    let (mut set, mut map) = (Set::<Tagged>::new(), Map::new());
    set.extend([OLD, NEW]);
    map.extend([(OLD, "old"), (NEW, "new")]);
    assert_eq!(set.take(&NEW).unwrap().tag, 0);
    let (key, value) = map.remove_entry(&NEW).unwrap();
    assert_eq!((key.tag, value), (0, "new"));
}
