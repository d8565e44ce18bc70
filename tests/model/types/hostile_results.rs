//! A result is not leaked, and a count stays true, when a panic comes at the very end of a call.

use std::cmp::Ordering;
use std::ops::Range;

use jointree::map::Entry;
use jointree::{Map, Set};
use support::{Call, Probe, Tracked, panic_message, panics_on_cue};

fn set(probe: &'static Probe, keys: Range<u64>) -> Set<Tracked> {
    keys.map(|key| probe.tracked(key)).collect()
}

/// Runs `call` on `input` with a panic in each of its first 200 drops in turn.
fn each_drop_panics<T>(input: fn(&'static Probe) -> T, call: fn(T)) {
    let probe = Probe::new();
    for skip in 0..200 {
        let input = input(probe);
        probe.panic_after(Call::Drop, skip);
        let panicked = panics_on_cue(|| call(input));
        assert!(panicked || skip > 0);
        probe.behave();
        probe.assert_all_dropped();
    }
}

#[test]
fn inputs_taken_by_value_do_not_leak_the_result() {
    each_drop_panics(
        |probe| [0..20, 5..25, 10..30].map(|keys| set(probe, keys)),
        |sets| drop(Set::intersection_all(sets)),
    );
    let with_bound = |probe| (set(probe, 0..50), probe.tracked(5));
    each_drop_panics(with_bound, |(mut set, key)| drop(set.remove_range(key..)));
    each_drop_panics(with_bound, |(set, key)| drop(set.slice(key..)));
}

#[test]
fn a_large_batch_that_changes_nothing_leaks_nothing() {
    let probe = Probe::new();
    let mut keys: Set<_> = (0..300_000).map(|key| probe.tracked(2 * key)).collect();
    let absent: Vec<_> = (0..40_000).map(|key| probe.tracked(14 * key + 1)).collect();
    let snapshot = keys.clone();
    keys.remove_many(&absent);
    assert!(keys.ptr_eq(&snapshot));
    // The only drops are those of the copies that splitting made.
    probe.panic_after(Call::Drop, 0);
    assert!(panics_on_cue(|| keys.remove_many(&absent)));
    drop((keys, snapshot, absent));
    probe.assert_all_dropped();
}

#[test]
fn a_failed_append_does_not_swap_the_sides() {
    let probe = Probe::new();
    for skip in 0..2 {
        let mut small = Set::from([5, 7].map(|key| probe.tracked(key)));
        let mut large = Set::from([4, 6, 8].map(|key| probe.tracked(key)));
        let snapshot = small.clone();
        probe.panic_after(Call::Clone, skip);
        assert!(panics_on_cue(|| small.append(&mut large)));
        assert!(small.is_empty() || small == snapshot);
    }
}

#[test]
fn an_owning_iterator_knows_its_length_after_a_drop_panics_in_nth() {
    let probe = Probe::new();
    let mut keys = set(probe, 0..20).into_iter();
    keys.next();
    probe.panic_after(Call::Drop, 1);
    assert!(panics_on_cue(|| drop(keys.nth(5))));
    assert_eq!(keys.len(), keys.fold(0, |count, _| count + 1));
}

#[test]
fn set_algebra_compares_with_ord_alone() {
    #[derive(Clone, PartialEq, Eq, PartialOrd)]
    #[expect(
        clippy::derive_ord_xor_partial_ord,
        reason = "the common mistake under test"
    )]
    struct Backward(u32);

    impl Ord for Backward {
        fn cmp(&self, other: &Self) -> Ordering {
            other.0.cmp(&self.0)
        }
    }

    let multiples = |step| (0..1_200).step_by(step).map(Backward).collect::<Set<_>>();
    assert_eq!(multiples(2).intersection(&multiples(3)).len(), 200);
}

#[test]
fn a_refused_join_drops_its_inputs_with_a_cue_pending() {
    let probe = Probe::new();
    let (left, right) = (set(probe, 0..20), set(probe, 10..30));
    probe.panic_after(Call::Drop, 1);
    let message = panic_message(|| Set::concat(left, right)).unwrap();
    assert!(message.contains("not all less"), "{message}");
    probe.assert_all_dropped();
}

#[test]
fn an_entry_keeps_its_place_after_a_clone_panics() {
    let probe = Probe::new();
    let snapshot: Map<u64, Tracked> = (0..300).map(|key| (key, probe.tracked(key))).collect();
    for key in 0..300 {
        let mut map = snapshot.clone();
        let Entry::Occupied(mut entry) = map.entry(key) else {
            panic!("{key} is in the map");
        };
        probe.panic_after(Call::Clone, 0);
        assert!(panics_on_cue(|| _ = entry.get_mut()));
        probe.behave();
        assert_eq!(*entry.key(), key);
        assert_eq!(*entry.get_mut(), probe.tracked(key));
        assert_eq!(entry.remove_entry().0, key);
        assert_eq!(map.diff(&snapshot).count(), 1);
    }
}
