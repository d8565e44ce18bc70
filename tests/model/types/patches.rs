//! Patches and three-way merges, against std's map; and what they cost.

use std::collections::BTreeMap;

use jointree::map::Patch;
use jointree::order::Descending;
use jointree::{GenericMap, Map, MapBy, Set, set};
use support::{Call, Probe, Rng, Tracked, block_of};

for_both_block_sizes!(
    patches_make_the_edits_that_they_were_given,
    a_merge_keeps_both_sides_edits_and_asks_only_about_conflicts,
);

/// Edits in no order, with repeats, and with so few values that two lists often agree.
fn edits(rng: &mut Rng, count: usize, keys: u64) -> Vec<(u64, Option<u64>)> {
    let edit = |_| (rng.below(keys), rng.below(4).checked_sub(1));
    (0..count).map(edit).collect()
}

fn replay(model: &BTreeMap<u64, u64>, edits: &[(u64, Option<u64>)]) -> BTreeMap<u64, u64> {
    let mut model = model.clone();
    for &(key, edit) in edits {
        match edit {
            Some(value) => model.insert(key, value),
            None => model.remove(&key),
        };
    }
    model
}

fn patches_make_the_edits_that_they_were_given<const S: u8, const B: usize>() {
    let rng = &mut Rng::new(1);
    for (len, count) in [(0, 0), (0, 9), (9, 0), (9, 40), (3_000, 5), (3_000, 900)] {
        let model = BTreeMap::from_iter((0..len).map(|key| (2 * key, 0)));
        let base = GenericMap::<u64, u64, (), S, B>::from(model.clone());
        let (first, second) = (
            edits(rng, count, 2 * len + 9),
            edits(rng, count, 2 * len + 9),
        );
        let expected = replay(&replay(&model, &first), &second);

        let (first, second) = (Patch::from_iter(first), Patch::from_iter(second));
        let (mut stepwise, mut at_once, mut replica) = (base.clone(), base.clone(), base.clone());

        stepwise.apply(first.clone());
        stepwise.apply(second.clone());
        at_once.apply(first.then(second));

        let patch = base.patch_to(&stepwise);
        assert!(patch.iter().all(|(key, edit)| model.get(key) != edit));
        replica.apply(patch);
        for map in [stepwise, at_once, replica] {
            assert_eq!(map.validate(), Ok(()));
            assert!(map.iter().eq(&expected));
        }
        assert!(base.iter().eq(&model));
    }
}

fn a_merge_keeps_both_sides_edits_and_asks_only_about_conflicts<const S: u8, const B: usize>() {
    let rng = &mut Rng::new(2);
    for (len, our_count, their_count) in [
        (0, 9, 9),
        (50, 0, 30),
        (50, 30, 0),
        (300, 200, 60),
        (300, 60, 200),
    ] {
        let model = BTreeMap::from_iter((0..len).map(|key| (2 * key, 0)));
        let base = GenericMap::<u64, u64, (), S, B>::from(model.clone());
        let [ours, theirs] = [our_count, their_count].map(|count| {
            let mut side = base.clone();
            side.apply(edits(rng, count, 2 * len + 9).into_iter().collect());
            side
        });
        let resolved = |key: u64| (!key.is_multiple_of(3)).then_some(99);
        let (mut conflicts, mut expected) = (Vec::new(), Vec::new());
        for key in 0..2 * len + 9 {
            let values = [&base, &ours, &theirs].map(|map| map.get(&key).copied());
            let value = match values {
                [base, ours, theirs] if theirs == base || theirs == ours => ours,
                [base, ours, theirs] if ours == base => theirs,
                _ => {
                    conflicts.push((key, values));
                    resolved(key)
                }
            };
            expected.extend(value.map(|value| (key, value)));
        }
        let mut asked = Vec::new();
        let merged = GenericMap::merge3(&base, &ours, &theirs, |&key, base, ours, theirs| {
            asked.push((key, [base, ours, theirs].map(Option::<&u64>::copied)));
            resolved(key)
        });
        assert!(len < 300 || !conflicts.is_empty());
        assert_eq!((asked, merged.validate()), (conflicts, Ok(())));
        assert!(merged.into_iter().eq(expected));
    }
}

#[test]
fn patches_and_merges_cost_by_the_edits() {
    let probe = Probe::new();
    let edited = |map: &Map<Tracked, u64>, keys: &[u64]| {
        let mut map = map.clone();
        map.extend(keys.iter().map(|&key| (probe.tracked(key), 1)));
        map
    };
    let base: Map<Tracked, u64> = (0..50_000).map(|key| (probe.tracked(key), 0)).collect();
    let few = edited(&base, &[7, 20_001, 49_003]);
    let many = edited(&base, &Vec::from_iter((0..50_000).step_by(10)));
    let by_edits = 3 * (block_of::<(Tracked, u64)>() + 40);

    let patch = within!(probe, Compare <= by_edits, base.patch_to(&few));
    within!(probe, Clone <= 3, base.patch_to(&few));
    let mut replica = base.clone();
    within!(probe, Clone <= by_edits, replica.apply(patch.clone()));
    assert_eq!(
        within!(probe, Compare <= by_edits, base.diff(&replica).count()),
        3
    );
    let mut unshared = base.clone();
    unshared.shrink_to_fit();
    within!(probe, Clone <= 0, unshared.apply(patch));

    for (ours, theirs) in [(&few, &many), (&many, &few)] {
        let merge = || Map::merge3(&base, ours, theirs, |_, _, _, _| unreachable!());
        within!(probe, Compare <= 2 * by_edits, merge());
        let merged = within!(probe, Clone <= by_edits, merge());
        assert_eq!(
            within!(probe, Compare <= by_edits, many.diff(&merged).count()),
            3
        );
    }
    assert!(Map::merge3(&base, &base, &many, |_, _, _, _| unreachable!()).ptr_eq(&many));

    let same = |old: &u64, new: &u64| {
        probe.tick(Call::Other);
        old == new
    };
    assert_eq!(
        within!(probe, Other <= by_edits, base.diff_by(&few, same).count()),
        3
    );
    assert_eq!(base.diff_by(&few, |_, _| true).count(), 0);
}

#[test]
fn a_nan_that_one_side_left_alone_is_no_conflict() {
    let base: Map<u64, f64> = (0..2_000)
        .map(|key| (key, if key == 5 { f64::NAN } else { 0.0 }))
        .collect();
    let (mut ours, mut theirs) = (base.clone(), base.clone());
    ours.extend([(1_900, 1.0), (1_901, 1.0)]);
    theirs.insert(5, 2.0);
    let merged = Map::merge3(&base, &ours, &theirs, |_, _, _, _| unreachable!());
    assert_eq!((merged[&5], merged[&1_900]), (2.0, 1.0));
}

#[test]
fn a_patch_keeps_the_order_of_its_map() {
    let old: MapBy<u64, u64, Descending> = (0..1_000).map(|key| (key, 0)).collect();
    let mut new = old.slice_at(1..999);
    new.insert(500, 1);
    let (patch, mut replica) = (old.patch_to(&new), old);
    assert!(
        patch
            .iter()
            .eq([(&999, None), (&500, Some(&1)), (&0, None)])
    );
    replica.apply(patch);
    assert_eq!(replica, new);
}

#[test]
fn a_sets_patch_that_changes_nothing_copies_nothing() {
    let base: Set<u64> = (0..1_000).collect();
    let mut set = base.clone();
    set.apply(set::Patch::from([(5, false), (5, true), (2_000, false)]));
    assert!(set.ptr_eq(&base));
    set.apply(set::Patch::from([(5, false), (2_000, true)]));
    assert!(
        base.patch_to(&set)
            .into_iter()
            .eq([(5, false), (2_000, true)])
    );
    let merged = Set::merge3(&base, &set, &base.slice(5..900));
    assert!(merged.into_iter().eq((6..900).chain([2_000])));
}

#[cfg(feature = "serde")]
mod stored {
    use jointree::map::Patch;
    use jointree::set;

    const BYTES: &[u8] = &[3, 1, 1, 7, 2, 0, 0xac, 0x02, 1, 0];

    #[test]
    fn the_form_is_fixed() {
        let patch = Patch::<u64, u64>::from([(300, Some(0)), (2, None), (1, Some(7))]);
        let text = "[[1,7],[2,null],[300,0]]";
        assert_eq!(postcard::to_stdvec(&patch).unwrap(), BYTES);
        assert_eq!(postcard::from_bytes(BYTES), Ok(patch.clone()));
        assert_eq!(serde_json::to_string(&patch).unwrap(), text);
        assert_eq!(serde_json::from_str(text).ok(), Some(patch));

        let patch = set::Patch::<u64>::from([(2, false), (1, true)]);
        let (bytes, text) = ([2, 1, 1, 2, 0], "[[1,true],[2,false]]");
        assert_eq!(postcard::to_stdvec(&patch).unwrap(), bytes);
        assert_eq!(postcard::from_bytes(&bytes), Ok(patch.clone()));
        assert_eq!(serde_json::to_string(&patch).unwrap(), text);
        assert_eq!(serde_json::from_str(text).ok(), Some(patch));
    }

    #[test]
    fn input_may_be_unsorted_and_the_last_edit_wins() {
        let patch: Patch<u64, u64> =
            serde_json::from_str("[[9,1],[2,null],[9,null],[2,5]]").unwrap();
        assert!(patch.into_iter().eq([(2, Some(5)), (9, None)]));
    }

    #[test]
    fn input_that_is_cut_short_or_malformed_is_an_error() {
        for len in 0..BYTES.len() {
            assert!(postcard::from_bytes::<Patch<u64, u64>>(&BYTES[..len]).is_err());
        }
        for text in ["[[1,7],[2]]", "[[1,7,8]]", "[[1,7]", "[1]", "{}"] {
            assert!(
                serde_json::from_str::<Patch<u64, u64>>(text).is_err(),
                "{text}"
            );
        }
    }
}
