//! Calls that search once or twice, calls that need not search, and builds.

use std::ops::Bound::Included;

use jointree::map::Entry;
use jointree::scheme::TREAP;
use jointree::{GenericSet, Map, Set};

use support::{Call, Counted, Probe, Rng, one_search};

const LEN: usize = 50_000;

for_every_shape!(calls_by_key_search_once_for_each_key_given);

fn calls_by_key_search_once_for_each_key_given<const S: u8, const B: usize>() {
    let probe = Probe::new();
    let set: GenericSet<Counted, S, B> = (0..LEN as u64).map(|i| probe.counted(2 * i)).collect();
    // A treap's depth is random, and among so many keys one may lie well below the usual.
    let once = one_search(LEN) * if S == TREAP { 2 } else { 1 };
    for at in Rng::new(1).keys(40, LEN as u64) {
        let (key, far) = (probe.counted(at), probe.counted(at + LEN as u64));
        within!(probe, Compare <= once, set.contains(&key));
        within!(probe, Compare <= once, set.rank(&key));
        within!(probe, Compare <= once, set.floor(&key));
        within!(probe, Compare <= once, set.successor(&key));
        within!(probe, Compare <= once, set.lower_bound(Included(&key)));
        within!(probe, Compare <= once, set.partition_point(|k| *k < key));
        within!(probe, Compare <= once, set.clone().insert(key));
        within!(probe, Compare <= once, set.clone().remove(&key));
        within!(probe, Compare <= once, set.clone().split_off(&key));
        let (low, _, high) = within!(probe, Compare <= once, set.split(&key));
        within!(
            probe,
            Compare <= 1,
            GenericSet::concat(low.clone(), high.clone())
        );
        within!(probe, Compare <= 2, GenericSet::join(low, key, high));

        within!(probe, Compare <= 2 * once, set.slice(key..far));
        within!(
            probe,
            Compare <= 2 * once,
            set.clone().remove_range(key..far)
        );
        within!(
            probe,
            Compare <= 2 * once,
            set.range_by(|k| k.cmp(&key)).len()
        );
        let mut range = within!(probe, Compare <= 2 * once, set.range(key..far));
        assert_eq!(within!(probe, Compare <= 0, range.len()), LEN / 2);
        within!(
            probe,
            Compare <= 0,
            (range.nth(9_000), range.nth_back(9_000), range.last())
        );
    }
}

#[test]
fn calls_by_position_compare_nothing() {
    let probe = Probe::new();
    let mut set: Set<Counted> = (0..LEN as u64).map(|key| probe.counted(key)).collect();
    within!(probe, Compare <= 0, {
        assert_eq!(set.select(777).unwrap().key, 777);
        assert_eq!(set.split_at(777).0.len(), 777);
        assert_eq!(set.range_at(777..).next().unwrap().key, 777);
        assert_eq!(set.pop_first().unwrap().key, 0);
        assert_eq!(set.pop_last().unwrap().key, LEN as u64 - 1);
        set.retain(|key| key.key % 2 == 0);
        set.shrink_to_fit();
        assert_eq!(set.filter(|key| key.key < 10).into_iter().count(), 4);
    });
}

#[test]
fn an_entry_searches_once() {
    let (probe, mut map) = (Probe::new(), Map::new());
    for (round, key) in Rng::new(2).keys(20_000, 8_000).into_iter().enumerate() {
        let key = probe.counted(key);
        let (_, look_up) = probe.counting(Call::Compare, || map.contains_key(&key));
        within!(
            probe,
            Compare <= look_up + 1,
            match (map.entry(key), round % 4) {
                (Entry::Occupied(entry), 0) => _ = entry.remove(),
                (entry, 1) => *entry.insert_entry(0).into_mut() += 1,
                (entry, _) => *entry.and_modify(|value| *value += 1).or_insert(0) += 1,
            }
        );
        let (_, look_up) = probe.counting(Call::Compare, || map.contains_key(&key));
        within!(
            probe,
            Compare <= look_up + 1,
            map.modify(&key, |value| *value += 1)
        );
        within!(
            probe,
            Compare <= look_up + 1,
            map.alter(key, |old| old.xor(Some(0)))
        );
    }
}

#[test]
fn sorted_input_is_built_in_linear_time() {
    let (probe, n) = (Probe::new(), LEN as u64);
    let keys = |first| (0..n).map(move |i| probe.counted(first + 2 * i));
    within!(probe, Compare <= n, Set::from_sorted_iter(keys(0))).unwrap();
    let mut set = within!(probe, Compare <= 3 * n, Set::from_iter(keys(0)));
    // One at a time, these would take about 16 comparisons a key.
    within!(probe, Compare <= 6 * n, set.extend(keys(1)));
    within!(probe, Compare <= 6 * n, set.insert_many(keys(n)));
    assert_eq!(set.len(), 2 * LEN + LEN / 2);
}
