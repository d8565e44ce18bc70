//! Collections and patches whose orders have one type, and differ at run time.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use jointree::map::Patch;
use jointree::{ConcurrentMap, MapBy, Order, SetBy};
use support::{Call, Counted, Probe};

/// Its default ascends, and calls each even key equal to the next.
#[derive(Clone, Copy, Default)]
struct Sort {
    descending: bool,
    exact: bool,
}

const UP: Sort = Sort {
    descending: false,
    exact: true,
};
const DOWN: Sort = Sort {
    descending: true,
    exact: true,
};

impl Order<u64> for Sort {
    fn compare(&self, a: &u64, b: &u64) -> Ordering {
        let (a, b) = if self.descending { (b, a) } else { (a, b) };
        (a >> u8::from(!self.exact)).cmp(&(b >> u8::from(!self.exact)))
    }
}

type Sorted = MapBy<u64, u64, Sort>;

fn map(order: Sort, keys: impl IntoIterator<Item = u64>) -> Sorted {
    let mut map = MapBy::with_order(order);
    map.extend(keys.into_iter().map(|key| (key, key)));
    map
}

#[track_caller]
fn assert_holds(map: &Sorted, keys: &BTreeSet<u64>) {
    assert_eq!(map.validate(), Ok(()));
    assert!(map.keys().eq(keys.iter().rev()));
}

#[test]
fn the_other_side_is_read_in_the_receivers_order() {
    let twos = BTreeSet::from_iter((0..900).step_by(2));
    let threes = BTreeSet::from_iter((0..900).step_by(3));
    let (either, both) = (&twos | &threes, &twos & &threes);
    let (a, b) = (map(DOWN, twos.clone()), map(UP, threes.clone()));

    let mut appended = a.clone();
    appended.append(&mut b.clone());
    for union in [
        a.union(&b),
        &a | &b,
        a.union_with(&b, |_, own, _| *own),
        MapBy::union_all([&a, &b]),
        appended,
    ] {
        assert_holds(&union, &either);
    }
    for intersection in [
        a.intersection(&b),
        a.restrict(&b.key_set()),
        a.zip_with(&b, |_, own, _| *own),
        MapBy::intersection_all([&a, &b, &b]),
    ] {
        assert_holds(&intersection, &both);
    }
    assert_holds(&a.without(&b), &(&twos - &threes));
    assert_holds(&(&a ^ &b), &(&twos ^ &threes));
    assert_eq!(a.intersection_len(&b), both.len());
    assert!((a.diff(&b).map(|change| change.key())).eq((&twos ^ &threes).iter().rev()));
    let merged = MapBy::merge3(&a, &b, &map(UP, twos.clone()), |_, _, _, _| unreachable!());
    assert_holds(&merged, &threes);

    let all = BTreeSet::from_iter(0..20);
    assert_holds(&MapBy::concat(map(DOWN, 10..20), map(UP, 0..10)), &all);
    assert_holds(&MapBy::join(map(DOWN, 11..20), 10, 0, map(UP, 0..10)), &all);

    let (x, y, common) = (a.key_set(), b.key_set(), map(UP, both.clone()).key_set());
    assert!(x.iter_union(&y).eq(either.iter().rev()));
    assert!(x.iter_intersection(&y).eq(both.iter().rev()));
    assert!(x.iter_difference(&y).eq((&twos - &threes).iter().rev()));
    assert!((x.iter_symmetric_difference(&y)).eq((&twos ^ &threes).iter().rev()));
    assert!(common.is_subset(&x) && x.is_superset(&common) && !x.is_subset(&y));
    assert!(
        !map(DOWN, [1, 2, 9])
            .key_set()
            .is_disjoint(&map(UP, [0, 1]).key_set())
    );
}

#[test]
fn keys_that_the_receiver_calls_equal_become_one() {
    let (coarse, exact) = (map(Sort::default(), [8]), map(UP, 0..4));
    assert!(
        coarse
            .union(&exact)
            .into_iter()
            .eq([(0, 1), (2, 3), (8, 8)])
    );
    assert_eq!(map(Sort::default(), [0]).intersection_len(&exact), 1);
}

/// Two orders may agree on the keys that one collection has today, and not on those that it gains.
#[test]
fn a_result_is_no_version_of_a_side_with_another_order() {
    let mut exact = map(UP, (0..4_000).step_by(2));
    let coarse = map(Sort::default(), [9_000]).union(&exact);
    exact.insert(1, 1);
    let again = coarse.union(&exact);
    assert_eq!((again.len(), again.validate()), (coarse.len(), Ok(())));
}

#[test]
fn a_patch_is_applied_in_the_maps_order() {
    let (old, new) = (map(DOWN, 0..1_000), map(DOWN, 500..1_500));
    let edits = Vec::from_iter(old.patch_to(&new));
    let [even, odd] = [0, 1]
        .map(|parity| Patch::from_iter(edits.iter().copied().filter(|edit| edit.0 % 2 == parity)));
    let collected: Patch<u64, u64, Sort> = edits.into_iter().collect();
    #[cfg(feature = "serde")]
    let stored = [old.patch_to(&new), collected.clone()]
        .map(|patch| serde_json::from_str(&serde_json::to_string(&patch).unwrap()).unwrap());
    #[cfg(not(feature = "serde"))]
    let stored = [];
    for patch in [collected, even.then(odd)].into_iter().chain(stored) {
        let (mut replica, shared) = (old.clone(), ConcurrentMap::from(old.clone()));
        replica.apply(patch.clone());
        shared.apply(patch);
        for replica in [replica, shared.snapshot()] {
            assert_holds(&replica, &BTreeSet::from_iter(500..1_500));
        }
    }
}

#[cfg(feature = "serde")]
#[test]
fn stored_keys_that_the_default_order_would_merge_are_an_error() {
    let read = |map: Sorted| serde_json::from_str::<Sorted>(&serde_json::to_string(&map).unwrap());
    assert!(read(map(DOWN, [2, 4])).unwrap().keys().eq(&[2, 4]));
    let error = read(map(DOWN, [2, 3])).unwrap_err().to_string();
    assert!(
        error.contains("calls some of the stored keys equal"),
        "{error}"
    );
}

#[test]
fn versions_and_orders_that_say_they_agree_pay_nothing() {
    #[derive(Clone)]
    struct Plain {
        says_so: bool,
    }
    impl Order<Counted> for Plain {
        fn compare(&self, a: &Counted, b: &Counted) -> Ordering {
            a.cmp(b)
        }
        fn agrees_with(&self, other: &Self) -> bool {
            self.says_so && other.says_so
        }
    }
    let probe = Probe::new();
    let set = |says_so, keys: std::ops::Range<u64>| {
        let mut set = SetBy::with_order(Plain { says_so });
        set.extend(keys.map(|key| probe.counted(key)));
        set
    };
    let [asked, told] = [false, true].map(|says_so| {
        let old = set(says_so, 0..20_000);
        let mut new = old.clone();
        new.remove(&probe.counted(7_000));
        probe.counting(Call::Compare, || {
            (old.diff(&new).count(), (&new | &old).len())
        })
    });
    assert_eq!((asked.0, asked.1), ((1, 20_000), told.1));

    let (small, large) = (set(true, 5..6), set(true, 0..20_000));
    assert!(within!(probe, Compare <= 100, small.is_subset(&large)));
}
