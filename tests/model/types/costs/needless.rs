//! Work that sharing, or a look at the ends, makes needless is not done.

use std::cell::Cell;
use std::cmp::Ordering;
use std::collections::BTreeSet;

use jointree::{Map, Set};
use support::{Probe, Rng, Tracked, block_of, one_search};

const LEN: u64 = 30_000;

fn map_of(probe: &'static Probe, keys: impl IntoIterator<Item = u64>) -> Map<Tracked, u64> {
    Map::from_iter(keys.into_iter().map(|key| (probe.tracked(key), 0)))
}

thread_local!(static EQUALITY_TESTS: Cell<u64> = const { Cell::new(0) });

/// A key that counts the calls of its `==`.
#[derive(Clone, Eq, PartialOrd, Ord)]
struct Watched(u64);

impl PartialEq for Watched {
    fn eq(&self, other: &Self) -> bool {
        EQUALITY_TESTS.set(EQUALITY_TESTS.get() + 1);
        self.0.cmp(&other.0) == Ordering::Equal
    }
}

#[test]
fn equality_skips_what_is_shared() {
    let set = Set::from_iter((0..LEN).map(|key| Watched(2 * key)));
    let mut version = set.clone();
    assert!(set == version && EQUALITY_TESTS.get() == 0);
    version.remove(&Watched(LEN));
    version.insert(Watched(LEN));
    assert!(set == version);
    version.pop_last();
    version.insert(Watched(2 * LEN + 1));
    assert!(set != version);
    assert!(EQUALITY_TESTS.get() < 5 * block_of::<u64>());
}

#[test]
fn equality_reads_values_that_may_differ_from_themselves() {
    let mut floats = Map::from_iter((0..1_000_u64).map(|key| (key, 0.0)));
    assert!(floats == floats.clone());
    floats.insert(700, f64::NAN);
    assert!(floats != floats.clone());
}

#[test]
fn appending_a_version_costs_by_its_edits() {
    let probe = Probe::new();
    let old = map_of(probe, (0..LEN).map(|key| 2 * key));
    let mut new = old.clone();
    new.insert(probe.tracked(1_001), 1);
    new.insert(probe.tracked(LEN), 2);
    let few_paths = 8 * block_of::<(Tracked, u64)>() + 8 * one_search(LEN as usize);
    let mut all = old.clone();
    within!(probe, Clone <= few_paths, all.append(&mut new.clone()));
    assert!(all == new);
    within!(
        probe,
        Compare <= 3 * few_paths,
        old.clone().append(&mut new)
    );
    assert!(new.is_empty());
}

#[test]
fn an_intersection_in_place_moves_its_few_survivors() {
    let probe = Probe::new();
    let (mut large, small) = (
        map_of(probe, 0..LEN),
        map_of(probe, (0..99).map(|n| n * 301)),
    );
    within!(probe, Clone <= 0, large &= &small);
    assert!(large == small);
    drop((large, small));
    probe.assert_all_dropped();
}

#[test]
fn lazy_operations_seek() {
    let probe = Probe::new();
    let set_of = |keys: &[std::ops::Range<u64>]| {
        Set::from_iter(keys.iter().cloned().flatten().map(|key| probe.tracked(key)))
    };
    let (low, high) = (
        set_of(&[0..10, 10..LEN]),
        set_of(&[LEN..LEN + 1, LEN + 1..2 * LEN]),
    );
    for (a, b) in [(&low, &high), (&high, &low)] {
        assert_eq!(
            within!(probe, Compare <= 2, a.iter_intersection(b).count()),
            0
        );
        assert_eq!(
            within!(probe, Compare <= 2, a.iter_difference(b).count()),
            a.len()
        );
    }
    // The ranges overlap, but the keys come in long runs.
    let around = set_of(&[0..LEN, 2 * LEN - 1..3 * LEN]);
    let searches = 6 * one_search(LEN as usize);
    assert_eq!(
        within!(
            probe,
            Compare <= searches,
            around.iter_intersection(&high).count()
        ),
        1
    );
}

#[test]
fn lazy_operations_give_the_keys_of_std_and_hints_as_tight() {
    fn check<'a>(ours: impl Iterator<Item = &'a u64>, theirs: impl Iterator<Item = &'a u64>) {
        let ((least, most), (std_least, std_most)) = (ours.size_hint(), theirs.size_hint());
        let keys = Vec::from_iter(ours);
        assert!(std_least <= least && least <= keys.len());
        assert!(Some(keys.len()) <= most && most <= std_most);
        assert!(theirs.eq(keys));
    }
    let mut rng = Rng::new(3);
    for round in 0..600 {
        let [a, b] = [(); 2].map(|()| {
            let scale = [3, 60][round % 2];
            let runs = (0..rng.below(4)).map(|_| (rng.below(4 * scale), rng.below(scale)));
            BTreeSet::from_iter(runs.flat_map(|(start, len)| start..=start + len))
        });
        let (x, y) = (Set::from(a.clone()), Set::from(b.clone()));
        check(x.iter_intersection(&y), a.intersection(&b));
        check(x.iter_difference(&y), a.difference(&b));
        check(x.iter_union(&y), a.union(&b));
        check(x.iter_symmetric_difference(&y), a.symmetric_difference(&b));
    }
}
