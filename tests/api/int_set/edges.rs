//! Where compressed bitmaps go wrong: the edges of containers, of their forms, and of the key type.

use std::ops::Bound::{Excluded, Included};
use std::panic::catch_unwind;

use jointree::{IntSet, Set};
use rayon::prelude::*;
use support::{Rng, with_threads};

use super::format::bytes;

type Ints = IntSet<u32>;

fn message_of<R>(call: impl FnOnce() -> R + std::panic::UnwindSafe) -> String {
    let panic = catch_unwind(call).err().expect("it panics");
    let literal = panic.downcast_ref::<&str>().map(|text| text.to_string());
    literal.unwrap_or_else(|| *panic.downcast().unwrap())
}

#[test]
fn every_single_edit_leaves_the_smallest_form() {
    // Runs of 3 win up to 2,047 runs, runs of 2 tie with an array, and lone keys never win.
    for run in [1, 2, 3] {
        let mut keys = Vec::from_iter((0..6300).map(|index| index + index / run));
        let mut set = Ints::new();
        for is_shuffled in [false, true] {
            if is_shuffled {
                Rng::new(1).shuffle(&mut keys);
            }
            for edit in [Ints::insert, Ints::remove] {
                for &key in &keys {
                    assert!(edit(&mut set, key));
                    set.validate().unwrap();
                }
            }
            assert!(set.is_empty());
        }
    }
}

#[test]
fn a_container_goes_with_its_last_key_by_every_call() {
    const KEY: u32 = 70_000;
    let calls: [fn(&mut Ints); 13] = [
        |set| _ = set.remove(KEY),
        |set| _ = set.pop_last(),
        |set| _ = set.remove_at(1),
        |set| _ = set.remove_range(2..),
        |set| _ = set.remove_range_at(1..),
        |set| set.remove_many(KEY..KEY + 99),
        |set| set.retain(|key| key != KEY),
        |set| _ = set.extract_if(2.., |_| true).count(),
        |set| _ = set.split_off(KEY - 1),
        |set| *set = set.slice(..KEY),
        |set| *set -= Ints::from([KEY]),
        |set| *set ^= Ints::from([KEY]),
        |set| *set &= Ints::from([1, KEY + 1]),
    ];
    for call in calls {
        let mut set = Ints::from([1, KEY]);
        call(&mut set);
        assert_eq!((bytes(&set), set), (bytes(&Ints::from([1])), [1].into()));
    }
}

#[test]
fn ranges_end_at_and_around_a_containers_edge() {
    let ends = [0, 1, 65_535, 65_536, 65_537, 131_071, 131_072, 196_609];
    for (start, end) in ends
        .iter()
        .flat_map(|&start| ends.map(|end| (start, end)))
        .filter(|(a, b)| a <= b)
    {
        let mut set = Ints::new();
        assert_eq!(set.insert_range(start..end), u64::from(end - start));
        assert!(set.iter().eq(start..end) && !set.contains_range(start..=end));
        assert_eq!(set.insert_range(start..=end), 1);
        set.insert_range(..200_000);
        assert_eq!(set.remove_range(start..end), u64::from(end - start));
        assert!(set.iter().eq((0..start).chain(end..200_000)));
        set.validate().unwrap();
    }
}

#[test]
fn all_of_u32_is_counted_exactly() {
    let mut all = Ints::new();
    assert_eq!(all.insert_range(..), 1 << 32);
    assert_eq!((all.len(), all.iter().len() as u64), (1 << 32, 1 << 32));
    assert_eq!(
        (all.rank(65_535), all.rank(65_536), all.rank(u32::MAX)),
        (65_535, 65_536, u32::MAX.into())
    );
    assert_eq!(
        (all.select(u32::MAX.into()), all.select(1 << 32)),
        (Some(u32::MAX), None)
    );
    assert_eq!(
        (all.iter().nth(4_000_000_000), all.iter().last()),
        (Some(4_000_000_000), Some(u32::MAX))
    );
    assert!(all.contains_range(..) && bytes(&all).len() < 1 << 20);
    let read = Ints::read_roaring(&bytes(&all)[..]).unwrap();
    assert_eq!(
        (all.intersection_len(&read), all.cmp(&read).is_eq()),
        (1 << 32, true)
    );
    assert!(message_of(|| Set::from(&all)).contains("at most u32::MAX keys"));
    assert_eq!((all.remove_range(..), all.is_empty()), (1 << 32, true));
}

#[test]
fn a_vast_range_of_u64_is_refused_at_once_but_may_be_searched_and_removed() {
    let mut set = IntSet::from([0, u64::MAX]);
    assert!(message_of(|| set.clone().insert_range(..)).contains("at most 2^40 keys"));
    assert!(message_of(|| set.clone().insert_range(0..=1 << 40)).contains("at most 2^40 keys"));
    assert_eq!(set.insert_range(u64::MAX - 70_000..), 70_000);
    assert_eq!((set.contains_range(..), set.range_len(..)), (false, 70_002));
    assert_eq!(set.remove_range(..), 70_002);
}

#[test]
#[allow(clippy::reversed_empty_ranges)]
fn a_backward_range_panics_as_in_std() {
    let set = Ints::from([5]);
    assert!(message_of(|| set.range(7..3).count()).contains("start is greater"));
    assert!(message_of(|| set.clone().insert_range(7..3)).contains("start is greater"));
    assert_eq!(
        (set.range(5..5).count(), Ints::new().range(7..3).count()),
        (0, 0)
    );
    assert!(message_of(|| Ints::concat(set.clone(), set.clone())).contains("not all below"));
}

#[test]
fn every_call_takes_a_backward_range_as_set_does() {
    // The call must give the same number on both kinds of set, or panic on both. Positions are `u64` in
    // one and `usize` in the other, so each has its own copy of the range.
    macro_rules! assert_alike {
        ($keys:ident, $range:ident, |$set:ident| $call:expr) => {
            let ours = catch_unwind(|| {
                let $set = &mut IntSet::from_iter($keys.iter().map(|&key| key as u64));
                let $range = (
                    $range.0.map(|end| end as u64),
                    $range.1.map(|end| end as u64),
                );
                $call as u64
            });
            let plain = catch_unwind(|| {
                let $set = &mut Set::from_iter($keys.iter().copied());
                $call as u64
            });
            assert_eq!(ours.ok(), plain.ok(), "{} {:?}", stringify!($call), $range);
        };
    }
    for keys in [&[][..], &[4_usize, 5, 9]] {
        for (start, end) in [(9_usize, 4_usize), (5, 4), (5, 5)] {
            for range in [Included(start), Excluded(start)]
                .into_iter()
                .flat_map(|start| [(start, Included(end)), (start, Excluded(end))])
            {
                assert_alike!(keys, range, |set| set.extract_if(range, |_| true).count());
                assert_alike!(keys, range, |set| set.range(range).count());
                assert_alike!(keys, range, |set| set.par_range(range).len());
                assert_alike!(keys, range, |set| set.slice(range).len());
                assert_alike!(keys, range, |set| (set.remove_range(range), set.len()).1);
                assert_alike!(keys, range, |set| set.range_at(range).count());
                assert_alike!(keys, range, |set| set.slice_at(range).len());
                assert_alike!(keys, range, |set| (set.remove_range_at(range), set.len()).1);
            }
        }
    }
}

#[test]
fn a_seek_into_a_gap_lands_on_the_next_key() {
    let set = Ints::from_iter((10..20).chain(30..40).chain([300_000]));
    for (key, next) in [
        (0, Some(10)),
        (20, Some(30)),
        (40, Some(300_000)),
        (140_000, Some(300_000)),
        (300_001, None),
    ] {
        let (mut borrowed, mut owned) = (set.iter(), set.clone().into_iter());
        borrowed.seek(key);
        owned.seek(key);
        owned.seek(0);
        assert_eq!((borrowed.next(), owned.next()), (next, next));
    }
}

#[test]
fn large_sets_give_the_same_answers_on_many_threads() {
    let mut rng = Rng::new(1);
    for (draws, bound) in [(600_000, 8_000_000), (100_000, u64::MAX)] {
        let keys = [(); 3].map(|()| rng.keys(draws, bound));
        let [a, b, c] = keys
            .each_ref()
            .map(|keys| Set::from_iter(keys.iter().copied()));
        with_threads(3, || {
            let [x, y, z] = keys
                .each_ref()
                .map(|keys| IntSet::from_par_iter(keys.par_iter().copied()));
            let mut edited = x.clone();
            edited.insert_many(keys[1].iter().copied());
            edited.remove_many(keys[2].iter().copied());
            for (ours, plain) in [
                (x.union(&y), &a | &b),
                (x.intersection(&y), &a & &b),
                (x.difference(&y), &a - &b),
                (x.symmetric_difference(&y), &a ^ &b),
                (IntSet::union_all([&x, &y, &z]), &a | &b | &c),
                (x.filter(|key| key % 3 == 0), a.filter(|key| key % 3 == 0)),
                (edited, (&a | &b) - &c),
            ] {
                ours.validate().unwrap();
                assert!(ours == IntSet::from(&plain) && Set::from(&ours) == plain);
            }
            assert_eq!(x.intersection_len(&y), a.intersection_len(&b) as u64);
            let range = bound / 3..bound / 2;
            assert!(
                Vec::from_par_iter(x.par_range(range.clone()))
                    .iter()
                    .eq(a.range(range))
            );
        });
    }
}
