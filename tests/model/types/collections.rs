//! `jointree::collections` where it differs from `Map` and `Set`, and must be as std's. Each case is compiled
//! for both, so std vouches for it. What must not compile is in the module's documentation.
#![expect(
    clippy::mutable_key_type,
    reason = "a key that is not `Sync` is the point"
)]

macro_rules! cases {
    () => {
        use std::cell::Cell;
        use std::marker::PhantomPinned;
        use std::panic::{
            AssertUnwindSafe, RefUnwindSafe, UnwindSafe, catch_unwind, resume_unwind,
        };
        use std::sync::MutexGuard;

        use support::{Rng, panic_message};

        /// It is neither `Clone` nor `Sync`.
        #[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
        pub struct Unique(Box<Cell<u64>>);

        fn unique(number: u64) -> Unique {
            Unique(Box::new(number.into()))
        }

        /// Makes random edits of every kind, and lists what they return and leave.
        pub fn edit_without_clone() -> Vec<String> {
            let (mut random, mut map, mut log) = (Rng::new(1), BTreeMap::new(), Vec::new());
            for round in 0..1500 {
                let (at, many) = (random.below(3000), random.keys(round % 300, 3000));
                let many = many.into_iter().map(|key| (unique(key), unique(at)));
                let (key, end) = (unique(at), unique(at + 200));
                let mut see = |answer: &dyn std::fmt::Debug| log.push(format!("{answer:?}"));
                match random.below(12) {
                    0 => see(&map.insert(key, end)),
                    1 => see(&map.remove_entry(&key)),
                    2 => see(&(map.pop_first(), map.last_entry().map(|last| last.remove()))),
                    3 => see(map.entry(key).and_modify(|old| *old = end).or_default()),
                    4 => map.extend(many),
                    5 => map.append(&mut many.collect()),
                    6 => {
                        let mut other = BTreeMap::from_iter(many);
                        other.append(&mut map);
                        map = other;
                    }
                    7 => see(&map.split_off(&unique(at + 2000)).into_values().nth_back(30)),
                    8 => map.retain(|key, _| key.0.get() % 7 != at % 7),
                    9 => see(&Vec::from_iter(
                        map.extract_if(key..end, |_, value| value.0.get() % 2 == 0),
                    )),
                    10 => map
                        .range_mut(key..end)
                        .for_each(|(_, value)| *value = unique(at)),
                    _ => see(&map.iter().nth(at as usize / 3)),
                }
            }
            log.push(format!("{:?}", Vec::from_iter(map)));
            log
        }

        #[test]
        fn a_clone_is_deep() {
            let map = BTreeMap::from_iter((0..1000).map(|key| (key, Cell::new(0))));
            let copy = map.clone();
            map.values().for_each(|cell| cell.set(1));
            assert!(copy.values().all(|cell| cell.get() == 0));
        }

        #[test]
        fn the_result_of_an_operator_shares_nothing() {
            let [mut all, few] = [5000, 10].map(|len| BTreeSet::from_iter(0..len));
            let mut results = [
                &all | &few,
                &few | &all,
                &all - &few,
                &all ^ &few,
                &all & &all,
            ];
            for set in results.iter_mut().chain([&mut all]) {
                assert!(set.remove(&2500) && set.pop_last() == Some(4999));
            }
        }

        #[test]
        fn entries_may_borrow_what_is_dropped_first() {
            let (mut map, mut set) = (BTreeMap::new(), BTreeSet::new());
            let text = String::from("oak");
            map.insert(text.as_str(), (&text, vec![&text]));
            set.insert(&text);
            assert_eq!((map.len(), set.len()), (1, 1));
        }

        #[test]
        fn extend_keeps_what_came_before_a_panic() {
            let mut set = BTreeSet::from([100]);
            let keys = (0..50).inspect(|&key| {
                if key == 30 {
                    resume_unwind(Box::new(()))
                }
            });
            assert!(catch_unwind(AssertUnwindSafe(|| set.extend(keys))).is_err());
            assert!(set.into_iter().eq((0..30).chain([100])));
        }

        #[test]
        fn each_value_is_dropped_after_its_key() {
            #[derive(PartialEq, Eq, PartialOrd, Ord)]
            struct Next<'a>(u32, &'a Cell<u32>);
            impl Drop for Next<'_> {
                fn drop(&mut self) {
                    self.1.set(self.1.get() + u32::from(self.1.get() == self.0));
                }
            }
            let in_turn = Cell::new(0);
            let entry = |key: u32| (Next(2 * key, &in_turn), Next(2 * key + 1, &in_turn));
            drop(BTreeMap::from_iter((0..500).map(entry)));
            assert_eq!(in_turn.get(), 1000);
        }

        #[test]
        fn what_retain_and_extend_displace_is_dropped_at_once() {
            use std::rc::Rc;
            let shared = Rc::new(());
            let mut map = BTreeMap::from([(1, shared.clone()), (2, shared)]);
            map.retain(|_, value| Rc::strong_count(value) == 1);
            assert!(map.keys().eq([&2]));

            let (shared, mut most) = (Rc::new(()), 0);
            map.extend((0..100).map(|_| {
                most = most.max(Rc::strong_count(&shared));
                (0, shared.clone())
            }));
            assert_eq!(most, 2);
        }

        #[test]
        fn rayons_traits_are_there() {
            use rayon::prelude::*;
            let mut map: BTreeMap<u32, u32> = (0..100)
                .into_par_iter()
                .map(|key| (key % 50, key))
                .collect();
            map.par_iter_mut().for_each(|(_, value)| *value += 1);
            let mut copy = BTreeMap::<u32, u32>::new();
            copy.par_extend(map.par_iter());
            let mut set: BTreeSet<u32> = copy.into_par_iter().map(|(_, value)| value).collect();
            set.par_extend(BTreeSet::from([50]).par_iter());
            assert_eq!(
                set.into_par_iter().collect::<Vec<_>>(),
                Vec::from_iter(50..=100)
            );
        }

        #[test]
        fn a_backward_range_names_the_collection() {
            let (map, set, high) = (BTreeMap::from([(1, ())]), BTreeSet::from([1]), 9);
            let messages = [
                panic_message(|| map.range(high..4)),
                panic_message(|| set.range(high..4)),
            ];
            let expected = |name| Some(format!("range start is greater than range end in {name}"));
            assert_eq!(messages, ["BTreeMap", "BTreeSet"].map(expected));
        }

        // The rest is checked by compiling.

        const _: BTreeMap<u8, Unique> = BTreeMap::new();

        const _: () = {
            const fn send<T: Send>() {}
            const fn sync<T: Sync>() {}
            const fn unwind_safe<T: UnwindSafe + RefUnwindSafe + Unpin>() {}
            type OnlySync = MutexGuard<'static, u8>;

            send::<(
                BTreeMap<Unique, Unique>,
                BTreeSet<Unique>,
                btree_set::IntoIter<Unique>,
            )>();
            send::<btree_map::IntoIter<Unique, Unique>>();
            send::<btree_map::IterMut<Unique, Unique>>();
            send::<btree_map::RangeMut<Unique, Unique>>();
            send::<btree_map::Entry<Unique, Unique>>();
            send::<(
                btree_map::Iter<OnlySync, OnlySync>,
                btree_set::Union<OnlySync>,
            )>();
            sync::<(BTreeMap<OnlySync, OnlySync>, btree_set::IntoIter<OnlySync>)>();
            sync::<(
                btree_map::ValuesMut<OnlySync, OnlySync>,
                btree_map::Entry<OnlySync, OnlySync>,
            )>();
            unwind_safe::<(
                BTreeMap<PhantomPinned, &mut u8>,
                btree_map::IntoIter<PhantomPinned, u8>,
            )>();
        };

        type Covariant<'a, T> = (
            (
                BTreeMap<T, T>,
                btree_map::IntoIter<T, T>,
                btree_map::IntoKeys<T, T>,
            ),
            (
                btree_map::Iter<'a, T, T>,
                btree_map::Range<'a, T, T>,
                btree_map::Values<'a, T, T>,
            ),
            (BTreeSet<T>, btree_set::IntoIter<T>, btree_set::Range<'a, T>),
        );

        #[test]
        fn what_only_reads_or_owns_is_covariant() {
            let (maps, ..) = shorten(Default::default());
            assert!(maps.0.is_empty());
        }

        fn shorten<'a>(all: Covariant<'static, &'static str>) -> Covariant<'a, &'a str> {
            all
        }
    };
}

mod ours {
    use jointree::collections::{BTreeMap, BTreeSet, btree_map, btree_set};
    cases!();
}

mod in_std {
    use std::collections::{BTreeMap, BTreeSet, btree_map, btree_set};
    cases!();
}

#[test]
fn no_edit_needs_clone() {
    assert_eq!(ours::edit_without_clone(), in_std::edit_without_clone());
}

#[test]
fn a_conversion_clones_only_what_is_shared() {
    use jointree::collections::BTreeSet;
    use support::{Call, Probe};

    let probe = Probe::new();
    let set = BTreeSet::from_iter((0..5000).map(|key| probe.tracked(key)));
    let set = within!(probe, Clone <= 0, jointree::Set::from(set));
    let part = set.slice_at(..100);
    let (set, clones) = probe.counting(Call::Clone, || {
        within!(probe, Compare <= 0, BTreeSet::from(set))
    });
    assert!((1..=100).contains(&clones), "{clones} clones");
    assert!(set.iter().take(100).eq(&part));
}

#[test]
#[cfg(feature = "serde")]
fn the_stored_form_is_that_of_std() {
    use jointree::collections::{BTreeMap, BTreeSet};

    let read = serde_json::from_str(r#"[{"b":[2,1],"a":[],"b":[3,3]}]"#);
    let maps: [BTreeMap<String, BTreeSet<u8>>; 1] = read.unwrap();
    assert_eq!(
        serde_json::to_string(&maps).unwrap(),
        r#"[{"a":[],"b":[3]}]"#
    );
}
