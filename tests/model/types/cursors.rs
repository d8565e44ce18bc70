//! The three cursors, against a sorted vector and an index into it; and what their calls cost.

use std::cmp::Ordering;
use std::ops::Bound::{Included, Unbounded};

use jointree::map::OwnedCursor;
use jointree::summary::Sum;
use jointree::{AugMap, GenericMap, GenericSet, Map, Set, set};
use support::{Call, Counted, Probe, Rng, Tracked, block_of, panics_on_cue};

for_both_block_sizes!(
    reading_cursors_step_and_seek_as_an_index_does,
    an_editing_cursor_edits_as_an_index_does,
);

/// A key near that of `index`, at a distance of any magnitude.
fn target(rng: &mut Rng, index: usize) -> u64 {
    let magnitude = rng.below(15);
    (2 * index as u64 + rng.below(2 << magnitude)).saturating_sub(1 << magnitude)
}

fn reading_cursors_step_and_seek_as_an_index_does<const S: u8, const B: usize>() {
    let rng = &mut Rng::new(1);
    // With tiny blocks, the largest is deeper than a cursor remembers.
    for len in [0, 1, 5, 300, 30_000] {
        let entries = Vec::from_iter((0..len).map(|n| (2 * n, n)));
        let map: GenericMap<u64, u64, (), S, B> = entries.iter().copied().collect();
        let at = |index: usize| entries.get(index).map(|(key, value)| (key, value));
        let (mut cursor, mut owned) = (map.lower_bound(Unbounded), map.clone().into_cursor());
        assert!(std::iter::from_fn(|| cursor.next()).eq(&map));
        assert!(std::iter::from_fn(|| cursor.prev()).eq(map.iter().rev()));
        let mut index = 0_usize;
        for _ in 0..5_000 {
            match rng.below(5) {
                0 => {
                    assert_eq!([cursor.next(), owned.next()], [at(index); 2]);
                    index = entries.len().min(index + 1);
                }
                1 => {
                    assert_eq!(
                        [cursor.prev(), owned.prev()],
                        [at(index.wrapping_sub(1)); 2]
                    );
                    index = index.saturating_sub(1);
                }
                2 => {
                    (cursor, owned) = (
                        map.lower_bound(Included(&(2 * index as u64))),
                        owned.clone(),
                    )
                }
                _ => {
                    let key = target(rng, index);
                    cursor.seek(&key);
                    owned.seek_by(|other| other.cmp(&key));
                    index = entries.partition_point(|entry| entry.0 < key);
                }
            }
            assert_eq!(
                [cursor.index(), owned.index(), owned.as_cursor().index()],
                [index; 3]
            );
            assert_eq!([cursor.peek_next(), owned.peek_next()], [at(index); 2]);
            assert_eq!(
                [cursor.peek_prev(), owned.peek_prev()],
                [at(index.wrapping_sub(1)); 2]
            );
        }
    }
}

fn an_editing_cursor_edits_as_an_index_does<const S: u8, const B: usize>() {
    let rng = &mut Rng::new(2);
    for len in [0, 3, 1_000] {
        let mut entries = Vec::from_iter((0..len).map(|n| (8 * n, n)));
        let mut map: GenericMap<u64, u64, (), S, B> = entries.iter().copied().collect();
        for _ in 0..20 {
            let (snapshot, before) = (map.clone(), entries.clone());
            let (mut cursor, mut index) = (map.lower_bound_mut(Unbounded), 0_usize);
            for step in 0..300 {
                let (prev, next) = (
                    index.checked_sub(1),
                    (index < entries.len()).then_some(index),
                );
                let change = |lent: Option<(&u64, &mut u64)>, expected: Option<&mut (u64, u64)>| {
                    let lent = lent.map(|(key, value)| (*key, std::mem::replace(value, step)));
                    assert_eq!(
                        lent,
                        expected.map(|entry| std::mem::replace(entry, (entry.0, step)))
                    );
                };
                match rng.below(10) {
                    0 | 1 => {
                        change(cursor.next(), entries.get_mut(index));
                        index += usize::from(next.is_some());
                    }
                    2 => {
                        change(cursor.prev(), prev.map(|at| &mut entries[at]));
                        index = prev.unwrap_or(0);
                    }
                    3 => {
                        change(cursor.peek_next(), entries.get_mut(index));
                        change(cursor.peek_prev(), prev.map(|at| &mut entries[at]));
                    }
                    4 => assert_eq!(cursor.remove_next(), next.map(|at| entries.remove(at))),
                    5 => {
                        assert_eq!(cursor.remove_prev(), prev.map(|at| entries.remove(at)));
                        index = prev.unwrap_or(0);
                    }
                    6 => {
                        let key = rng.below(8 * len + 9);
                        cursor.seek(&key);
                        index = entries.partition_point(|entry| entry.0 < key);
                    }
                    kind => {
                        let key =
                            (prev.map_or(0, |at| entries[at].0) + rng.below(10)).saturating_sub(1);
                        let fits =
                            entries.binary_search_by_key(&key, |entry| entry.0) == Err(index);
                        let outcome = match kind {
                            7 => cursor.insert_after(key, step),
                            _ => cursor.insert_before(key, step),
                        };
                        assert_eq!(outcome.is_ok(), fits);
                        if fits {
                            entries.insert(index, (key, step));
                            index += usize::from(kind != 7);
                        }
                    }
                }
                let ahead = cursor.as_cursor().next().map(|(key, value)| (*key, *value));
                assert_eq!(
                    (cursor.index(), ahead),
                    (index, entries.get(index).copied())
                );
            }
            assert_eq!(map.validate(), Ok(()));
            assert!(map.clone().into_iter().eq(entries.iter().copied()));
            assert!(snapshot.into_iter().eq(before));
        }
    }
}

for_every_shape!(a_seek_compares_by_the_log_of_its_distance);

fn a_seek_compares_by_the_log_of_its_distance<const S: u8, const B: usize>() {
    const LEN: u64 = 6_000;
    let probe = Probe::new();
    let set: GenericSet<Counted, S, B> = (0..LEN).map(|key| probe.counted(key)).collect();
    for distance in [0, 1, 3, 40, 1_500] {
        // A treap's nodes lie where chance puts them, so only the mean is bounded tightly.
        let log = u64::from((distance + 1_u64).ilog2());
        let (mean, worst) = (2 * log + 5, 4 * log + 14);
        let starts = (0..LEN - distance).step_by(if distance < 2 { 1 } else { 7 });
        let mut cursor = set.lower_bound::<Counted>(Unbounded);
        let mut total = 0;
        for start in starts.clone() {
            cursor.seek(&start);
            for key in [start + distance, start] {
                let ((), count) =
                    probe.counting(Call::Compare, || cursor.seek(&probe.counted(key)));
                assert!(
                    count <= worst,
                    "{count} comparisons to pass {distance} keys"
                );
                assert_eq!(cursor.index() as u64, key);
                total += count;
            }
        }
        assert!(
            total <= 2 * mean * starts.count() as u64,
            "{total} at {distance}"
        );
    }
}

#[test]
fn a_seek_that_is_lied_to_or_panics_leaves_a_working_cursor() {
    let probe = Probe::new();
    let set: GenericSet<Counted, { jointree::scheme::TREAP }, 0> =
        (0..500).map(|key| probe.counted(key)).collect();
    let (mut cursor, rng) = (set.lower_bound::<Counted>(Unbounded), &mut Rng::new(3));
    for round in 0..2_000 {
        probe.lie(3, round);
        probe.panic_after(Call::Compare, rng.below(30));
        panics_on_cue(|| cursor.seek(&probe.counted(rng.below(500))));
        let index = cursor.index() as u64;
        assert_eq!(
            cursor.next().map(|found| found.key),
            (index < 500).then_some(index)
        );
    }
}

#[test]
fn cursors_clone_only_the_block_that_they_write_to() {
    let probe = Probe::new();
    let original: Map<u64, Tracked> = (0..5_000).map(|key| (key, probe.tracked(key))).collect();
    let mut map = original.clone();
    within!(probe, Clone <= 0, {
        let mut owned = map.clone().into_cursor();
        while owned.next().is_some() {}
        let mut cursor = map.lower_bound_mut(Included(&0));
        while cursor.skip_next().is_some() {}
        cursor.seek(&2_500);
        assert!(cursor.insert_after(9, probe.tracked(9)).is_err());
        assert_eq!((owned.index(), cursor.index()), (5_000, 2_500));
    });
    assert!(map.ptr_eq(&original));
    let mut cursor = map.lower_bound_mut(Included(&2_500));
    within!(
        probe,
        Clone <= block_of::<(u64, Tracked)>() + 16,
        cursor.next().unwrap().1.tag = 1
    );
    assert_eq!((map[&2_500].tag, original[&2_500].tag), (1, 0));

    let mut owned = map.into_cursor();
    drop(original);
    owned.seek(&4_999);
    assert_eq!(owned.next().map(|(_, value)| value.get()), Some(4_999));
    drop(owned);
    probe.assert_all_dropped();
}

#[test]
fn a_panic_in_clone_leaves_an_editing_cursor_where_it_was() {
    let probe = Probe::new();
    let original: Map<u64, Tracked> = (0..500).map(|key| (2 * key, probe.tracked(key))).collect();
    for call in 0..6 {
        let mut map = original.clone();
        let mut cursor = map.lower_bound_mut(Included(&501));
        probe.panic_after(Call::Clone, 0);
        assert!(panics_on_cue(|| match call {
            0 => _ = cursor.next(),
            1 => _ = cursor.prev(),
            2 => _ = cursor.remove_next(),
            3 => _ = cursor.remove_prev(),
            4 => _ = cursor.insert_after(501, probe.tracked(0)),
            _ => _ = cursor.insert_before(501, probe.tracked(0)),
        }));
        assert_eq!(cursor.next().map(|(key, _)| *key), Some(502), "call {call}");
        assert_eq!((map.len(), map.validate()), (500, Ok(())));
    }
}

#[test]
fn summaries_follow_a_cursors_edits() {
    let mut map: AugMap<u64, u64, Sum<u64>> = (0..2_000).map(|key| (2 * key, 1)).collect();
    let mut cursor = map.lower_bound_mut(Unbounded);
    while let Some((&key, _)) = cursor.skip_next() {
        match key % 4 {
            0 => assert_eq!(cursor.remove_prev(), Some((key, 1))),
            _ => cursor.insert_before(key + 1, 10).unwrap(),
        }
    }
    assert_eq!(
        (map.summary(), map.summary_range(..400)),
        (Sum(11_000), Sum(1_100))
    );
}

#[test]
fn a_sets_cursors_have_the_maps_calls() {
    let mut set = Set::from([10_u64, 20, 30]);
    let mut cursor = set.upper_bound_mut(Included(&20));
    assert_eq!(
        (cursor.peek_prev(), cursor.peek_next()),
        (Some(&20), Some(&30))
    );
    assert_eq!(cursor.insert_before(30), Err(set::UnorderedKeyError {}));
    assert_eq!(
        (cursor.insert_before(21), cursor.insert_after(22)),
        (Ok(()), Ok(()))
    );
    assert_eq!(cursor.next(), Some(&22));
    cursor.seek(&20);
    assert_eq!(
        (cursor.remove_prev(), cursor.peek_next()),
        (Some(10), Some(&20))
    );
    let mut owned = set.into_cursor();
    owned.seek_by(|_| Ordering::Less);
    assert_eq!((owned.index(), owned.prev()), (4, Some(&30)));
}

#[test]
fn an_owned_cursor_goes_wherever_its_map_does() {
    fn shorten<'a>(cursor: OwnedCursor<&'static str, u64>) -> OwnedCursor<&'a str, u64> {
        cursor
    }
    let mut cursor = Map::from([("ink", 1), ("pen", 2)]).into_cursor();
    cursor.next();
    let mut cursor = shorten(std::thread::spawn(move || cursor).join().unwrap());
    assert_eq!(cursor.next(), Some((&"pen", &2)));

    let word = String::from("pad");
    let mut borrowing = Map::from([(word.as_str(), 3_u64)]).into_cursor();
    assert_eq!(borrowing.next(), Some((&"pad", &3)));
}
