//! What the types ask of their parameters, and what they offer. Most faults here fail the build.

use std::cell::Cell;
use std::marker::PhantomPinned;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::rc::Rc;
use std::sync::Mutex;

use super::{MANY, Map, Set, map, set};

/// Implements no trait but the automatic ones.
struct Bare;

const _: () = {
    const fn mobile<T: Send + Sync + Unpin + RefUnwindSafe>() {}
    const fn unwind_safe<T: UnwindSafe + Send + Sync + Unpin + RefUnwindSafe>() {}
    const fn cloneable<T: Clone>() {}
    const fn default<T: Default>() {}
    const fn unpin<T: Unpin>() {}
    macro_rules! each {
        ($check:ident: $($type:ty),+) => { $($check::<$type>();)+ };
    }
    type B = Bare;
    each!(unwind_safe: Set<B>, set::Iter<B>, set::Range<B>, set::IntoIter<B>);
    each!(unwind_safe: set::Union<B>, set::Intersection<B>);
    each!(unwind_safe: set::Difference<B>, set::SymmetricDifference<B>);
    each!(unwind_safe: Map<B, B>, map::Iter<B, B>, map::Range<B, B>, map::Keys<B, B>);
    each!(unwind_safe: map::Values<B, B>, map::IntoIter<B, B>);
    each!(unwind_safe: map::IntoKeys<B, B>, map::IntoValues<B, B>);
    each!(mobile: map::IterMut<B, B>, map::RangeMut<B, B>, map::ValuesMut<B, B>);
    each!(mobile: map::Entry<B, B>, map::VacantEntry<B, B>, map::OccupiedEntry<B, B>);
    each!(mobile: set::ExtractIf<B, (), ()>, map::ExtractIf<B, B, (), ()>);
    each!(cloneable: set::Iter<B>, set::Range<B>, set::Union<B>, set::Intersection<B>);
    each!(cloneable: set::Difference<B>, set::SymmetricDifference<B>);
    each!(cloneable: map::Iter<B, B>, map::Range<B, B>, map::Keys<B, B>, map::Values<B, B>);
    each!(default: Set<B>, set::Iter<B>, set::Range<B>, set::IntoIter<B>);
    each!(default: Map<B, B>, map::Iter<B, B>, map::Range<B, B>, map::Keys<B, B>);
    each!(default: map::Values<B, B>, map::IterMut<B, B>, map::RangeMut<B, B>);
    each!(default: map::ValuesMut<B, B>, map::IntoIter<B, B>);
    each!(default: map::IntoKeys<B, B>, map::IntoValues<B, B>);
    each!(unpin: Set<PhantomPinned>, Map<PhantomPinned, PhantomPinned>);
    each!(unwind_safe: Set<&mut u8>, Map<u8, &mut u8>);
};

type Covariant<'a, K, V> = (
    (Set<K>, set::IntoIter<K>),
    (
        set::Iter<'a, K>,
        set::Range<'a, K>,
        set::Intersection<'a, K>,
    ),
    (Map<K, V>, map::IntoIter<K, V>),
    (map::IntoKeys<K, V>, map::IntoValues<K, V>),
    (map::Iter<'a, K, V>, map::Range<'a, K, V>),
    (map::Keys<'a, K, V>, map::Values<'a, K, V>),
);

// Builds only if each of these types is covariant in its keys, its values and its borrow.
const _: for<'a> fn(
    Covariant<'static, &'static str, &'static u8>,
    &'a (),
) -> Covariant<'a, &'a str, &'a u8> = |long, _| long;

#[test]
fn new_is_const() {
    static NAMES: Mutex<Map<u8, &str>> = Mutex::new(Map::new());
    const NONE: Set<Bare> = Set::new();
    NAMES.lock().unwrap().insert(1, "one");
    assert_eq!(NAMES.lock().unwrap()[&1], "one");
    assert!(NONE.is_empty());
}

#[test]
fn building_and_reading_need_no_clone() {
    #[derive(PartialEq, Eq, PartialOrd, Ord)]
    struct Unique(u32);
    let mut set: Set<_> = (0..MANY).rev().map(Unique).collect();
    let mut map = Map::from([(Unique(1), Bare)]);
    assert!(set.contains(&Unique(5)) && set.first() < set.last());
    assert!(set.is_superset(&Set::from([Unique(3)])) && !set.is_disjoint(&set));
    assert_eq!(set.range(Unique(10)..Unique(20)).count(), 10);
    assert!(map.contains_key(&Unique(1)) && map.keys().eq([&Unique(1)]));
    set.clear();
    map.clear();
    assert!(set.is_empty() && map.is_empty());
}

#[test]
fn entries_need_not_be_send_or_sync() {
    let keys = |step| Set::from_iter((0..MANY).step_by(step).map(Rc::new));
    let (mut twos, mut threes) = (keys(2), keys(3));
    assert_eq!(&twos & &threes, keys(6));
    assert_eq!(&(&twos | &threes) - &keys(6), &twos ^ &threes);
    twos.append(&mut threes);
    twos.extend(keys(1));
    twos.retain(|key| **key % 5 == 0);
    assert_eq!(twos, keys(5));

    let mut map = Map::new();
    map.entry(Rc::new(1)).or_insert(Cell::new(1)).set(2);
    map[&1].set(map[&1].get() + 1);
    assert_eq!(map.remove(&1), Some(Cell::new(3)));
}

#[test]
fn entries_may_borrow_from_the_stack() {
    let text = String::from("to be or not to be");
    let mut places: Map<&str, Vec<&str>> = Map::new();
    for pair in text.split(' ').collect::<Vec<_>>().windows(2) {
        places.entry(pair[0]).or_default().push(pair[1]);
    }
    assert_eq!(places["to"], ["be", "be"]);
    let words: Set<&str> = text.split(' ').collect();
    assert_eq!(&words | &Set::from(["be"]), places.into_keys().collect());
}

#[test]
fn a_type_may_contain_collections_of_itself() {
    #[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
    struct Trie {
        children: Map<char, Trie>,
        others: Set<Trie>,
    }
    let mut root = Trie::default();
    for word in ["tea", "ten", "to"] {
        word.chars()
            .fold(&mut root, |node, c| node.children.entry(c).or_default());
    }
    root.others.insert(root.clone());
    let root = std::thread::spawn(|| root).join().unwrap();
    assert!(root.children[&'t'].children.keys().eq(&['e', 'o']));
    assert_eq!(root.others.first().unwrap().children, root.children);
}
