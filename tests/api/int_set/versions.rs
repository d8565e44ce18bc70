//! Snapshots, and sets inside other collections.

use std::thread;

use jointree::int_set::Change;
use jointree::{IntSet, Map, Versioned};

#[test]
fn a_call_that_changes_nothing_keeps_the_version() {
    let old = IntSet::<u32>::from_iter((0..30_000_000).step_by(999).chain(100..200));
    let mut new = old.clone();
    new.insert(999);
    new.remove(1000);
    new.insert_range(120..130);
    new.remove_range(201..999);
    new.retain(|_| true);
    assert!(new.ptr_eq(&old) && old.union(&old.slice(5000..9_000_000)).ptr_eq(&old));
}

#[test]
fn readers_see_whole_commits() {
    let index = Versioned::new(IntSet::<u32>::from_iter((0..200_000).step_by(2)));
    let (first, len) = (index.snapshot(), index.read().len());
    thread::scope(|scope| {
        scope.spawn(|| {
            for key in (0..2000).step_by(2) {
                index.update(|set| assert!(set.remove(key) && set.insert(key + 100_001)));
            }
        });
        for _ in 0..200 {
            assert_eq!(index.read().iter().fold(0, |count, _| count + 1), len);
        }
    });
    let removed = (0..2000).step_by(2).map(Change::Removed);
    assert!(
        first
            .diff(&index.read())
            .eq(removed.chain((100_001..102_001).step_by(2).map(Change::Added)))
    );
}

#[test]
fn it_serves_as_a_maps_value() {
    let old = Map::from([(1, IntSet::<u32>::from([1, 2])), (2, [3].into())]);
    let mut new = old.clone();
    new.entry(1).or_default().insert(9);
    assert_eq!((&old[&1], &new[&1]), (&[1, 2].into(), &[1, 2, 9].into()));
    assert_eq!(old.diff(&new).count(), 1);
}
