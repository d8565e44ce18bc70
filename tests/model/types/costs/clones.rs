//! An unshared collection moves its entries. A shared one copies the blocks that an edit reaches.

use jointree::{GenericMap, Map};

use support::{Call, Probe, Rng, Tracked, block_of, one_search};

const LEN: u64 = 50_000;

/// Twice the entries of one block and of the path to it: an edit may even out with a neighbour.
fn one_path() -> u64 {
    2 * block_of::<(Tracked, u64)>() + one_search(LEN as usize)
}

/// The multiples of `step` below `step * len`, each with the value 0.
fn multiples(probe: &'static Probe, step: u64, len: u64) -> impl Iterator<Item = (Tracked, u64)> {
    (0..len).map(move |i| (probe.tracked(step * i), 0))
}

for_every_shape!(unshared_edits_neither_clone_nor_drop);

fn unshared_edits_neither_clone_nor_drop<const S: u8, const B: usize>() {
    let (probe, mut rng) = (Probe::new(), Rng::new(1));
    let mut map: GenericMap<Tracked, u64, (), S, B> = multiples(probe, 2, 2_000).collect();
    // Whatever leaves the map is kept here, so any drop is the map's doing.
    let mut removed = Vec::new();
    for key in rng.keys(4_000, 4_000) {
        match (map.contains_key(&key), rng.below(40)) {
            (_, 0) => removed.extend(map.pop_first()),
            (_, 1) => removed.extend(map.pop_last()),
            (_, 2) => {
                let mut high = map.split_off(&key);
                map.append(&mut high);
            }
            (_, 3) => {
                let mut middle = map.remove_range(key..key + 500);
                map.append(&mut middle);
            }
            (true, _) => removed.extend(map.remove_entry(&key)),
            (false, 4..20) => *map.entry(probe.tracked(key)).or_default() += 1,
            (false, _) => assert_eq!(map.insert(probe.tracked(key), 0), None),
        }
    }
    map.values_mut().for_each(|value| *value += 1);
    map.retain(|_, _| true);
    map.extend((4_000..5_000).map(|key| (probe.tracked(key), 0)));
    removed.extend(map.extract_if(.., |key, _| key.key % 3 == 0));
    map.shrink_to_fit();
    removed.extend(map);
    assert_eq!((probe.count(Call::Clone), probe.count(Call::Drop)), (0, 0));
    assert_eq!(probe.live(), removed.len() as i64);
}

#[test]
fn bulk_edits_of_unshared_maps_clone_nothing() {
    let probe = Probe::new();
    let sizes = [(5, 5), (5, LEN), (LEN, 5), (LEN, 900), (LEN, LEN)];
    for (left, right) in sizes {
        let a = || Map::from_iter(multiples(probe, 2 * LEN / left, left));
        let b = || Map::from_iter(multiples(probe, 3 * LEN / right, right));
        within!(probe, Clone <= 0, a().append(&mut b()));
        within!(probe, Clone <= 0, a().extend(b()));
        within!(probe, Clone <= 0, a().insert_many(b()));
        within!(probe, Clone <= 0, a().remove_many(b().keys()));
        within!(probe, Clone <= 0, a().retain(|key, _| key.key % 3 == 0));
        // A sparse intersection copies its few entries out, into full blocks.
        let few = if right < left / 4 { right } else { 0 };
        within!(probe, Clone <= few, a() & &b());
        within!(probe, Clone <= 0, a() - &b());
        // What comes from a borrowed right side has to be cloned, and nothing else.
        within!(probe, Clone <= right, a() | &b());
        within!(probe, Clone <= right, a() ^ &b());
    }
    probe.assert_all_dropped();
}

#[test]
fn an_edit_of_a_shared_map_copies_a_path_or_two() {
    let probe = Probe::new();
    let map = Map::from_iter(multiples(probe, 2, LEN));
    let copy = || within!(probe, Clone <= 0, map.clone());
    let path = one_path();
    for key in Rng::new(2).keys(50, LEN) {
        within!(probe, Clone <= path, copy().insert(probe.tracked(key), 1));
        within!(probe, Clone <= path, copy().remove(&key));
        within!(probe, Clone <= path, copy().get_mut(&key).is_some());
        within!(probe, Clone <= path, copy().into_iter().next());
        within!(probe, Clone <= 2 * path, copy().split_off(&key));
        within!(probe, Clone <= 2 * path, map.split_at(key as usize));
        within!(probe, Clone <= 4 * path, map.slice(key..key + LEN));
        within!(
            probe,
            Clone <= 4 * path,
            copy().remove_range(key..key + LEN)
        );
        let (low, _, high) = within!(probe, Clone <= 2 * path, map.split(&key));
        within!(
            probe,
            Clone <= 2 * path,
            Map::concat(low.clone(), high.clone())
        );
    }
}

#[test]
fn a_path_is_copied_only_once() {
    let probe = Probe::new();
    let map = Map::from_iter(multiples(probe, 1, LEN));
    let mut copy = map.clone();
    copy.insert(probe.tracked(777), 1);
    within!(probe, Clone <= 0, copy.insert(probe.tracked(777), 2));
    drop(map);
    within!(
        probe,
        Clone <= 0,
        copy.values_mut().for_each(|value| *value = 3)
    );
}

#[test]
fn mutable_iterators_copy_only_what_they_reach() {
    let probe = Probe::new();
    let map = Map::from_iter(multiples(probe, 1, LEN));
    let path = one_path();
    within!(probe, Clone <= path, map.clone().iter_mut().len());
    within!(
        probe,
        Clone <= path,
        map.clone().iter_mut().next().is_some()
    );
    within!(
        probe,
        Clone <= path,
        map.clone().values_mut().next_back().is_some()
    );
    let reach = |(_, value): (&Tracked, &mut u64)| *value += 1;
    within!(
        probe,
        Clone <= 1_000 + path,
        map.clone().iter_mut().take(1_000).for_each(reach)
    );
    within!(
        probe,
        Clone <= 1_000 + path,
        map.clone().range_mut(7_000..8_000).for_each(reach)
    );
    within!(
        probe,
        Clone <= 10 + path,
        map.clone().range_mut(7_000..).take(10).for_each(reach)
    );
    within!(probe, Clone <= LEN, map.clone().iter_mut().for_each(reach));
    assert!(map.values().all(|&value| value == 0));
}
