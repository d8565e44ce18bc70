//! Patches and three-way merges, against std's map; and what they cost.

use std::collections::BTreeMap;

use jointree::map::Patch;
use jointree::order::Descending;
use jointree::{GenericMap, Map, MapBy, Set, Versioned, set};
use support::{Call, Probe, Rng, Tracked, block_of};

for_both_block_sizes!(
    patches_make_the_edits_that_they_were_given,
    a_merge_keeps_both_sides_edits_and_asks_about_each_key_that_both_changed,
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

fn a_merge_keeps_both_sides_edits_and_asks_about_each_key_that_both_changed<
    const S: u8,
    const B: usize,
>() {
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
                [base, ours, theirs] if theirs == base => ours,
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
fn equal_edits_are_still_two() {
    let accounts = Versioned::new(Map::from([("from", 100), ("a", 0), ("b", 0)]));
    let drafts = ["a", "b"].map(|to| {
        let mut draft = accounts.begin();
        draft.extend([("from", 90), (to, 10)]);
        draft
    });
    for draft in drafts {
        let add = |_: &&str, base: Option<&i32>, ours: Option<&i32>, theirs: Option<&i32>| {
            Some(ours? + theirs? - base?)
        };
        let merge = |base: &_, ours, theirs: &_| Ok::<_, ()>(Map::merge3(base, &ours, theirs, add));
        draft.commit_or_merge(merge).unwrap();
    }
    assert_eq!(
        accounts.snapshot(),
        [("a", 10), ("b", 10), ("from", 80)].into()
    );

    let (base, emptied) = (Map::from([(1, 7)]), Map::new());
    let restored = Map::merge3(&base, &emptied, &emptied, |_, base, _, _| base.copied());
    assert_eq!(restored, base);
}

#[test]
fn floats_with_the_same_bits_are_no_edit() {
    fn check<V: Clone + PartialEq + std::fmt::Debug>(value: impl Fn(f64) -> V) {
        let base = Map::from([(1, value(f64::NAN)), (2, value(0.0))]);
        let (mut ours, mut theirs) = (base.clone(), base.clone());
        ours.insert(2, value(-0.0));
        theirs.insert(1, value(5.0));
        assert!(base.patch_to(&ours).iter().map(|edit| *edit.0).eq([2]));
        for (ours, theirs) in [(&ours, &theirs), (&theirs, &ours)] {
            let merged = Map::merge3(&base, ours, theirs, |_, _, _, _| unreachable!());
            let expected = Map::from([(1, value(5.0)), (2, value(-0.0))]);
            assert_eq!(format!("{merged:?}"), format!("{expected:?}"));
        }
    }
    check(|float| float);
    check(|float| Some(float as f32));
    check(|float| vec![1.0, float]);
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
    use serde::de::DeserializeOwned;
    use serde::{Deserialize, Serialize};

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
    fn a_put_of_null_is_no_removal() {
        fn check<V: Serialize + DeserializeOwned + PartialEq + std::fmt::Debug>(value: V) {
            let patch = Patch::from([(1_u8, Some(value)), (2, None)]);
            let text = serde_json::to_string(&patch).unwrap();
            assert_eq!(text, "[[1,null,null],[2,null]]");
            let packed = rmp_serde::to_vec(&patch).unwrap();
            let posted = postcard::to_stdvec(&(&patch, 7_u8)).unwrap();
            assert_eq!(serde_json::from_str::<Patch<_, _>>(&text).unwrap(), patch);
            assert_eq!(
                rmp_serde::from_slice::<Patch<_, _>>(&packed).unwrap(),
                patch
            );
            assert_eq!(postcard::from_bytes(&posted), Ok((patch, 7_u8)));
        }
        #[derive(Serialize, Deserialize, PartialEq, Debug)]
        struct Wrapper(Option<u8>);
        check(None::<u8>);
        check(());
        check(Wrapper(None));

        let patch = Patch::from([(1_u8, Some(serde_json::Value::Null))]);
        let value = serde_json::to_value(&patch).unwrap();
        assert_eq!(serde_json::from_value::<Patch<_, _>>(value).unwrap(), patch);
    }

    #[test]
    fn a_value_that_the_format_cannot_hold_is_an_error() {
        let patch = Patch::from([(1_u8, Some(f64::INFINITY))]);
        let text = serde_json::to_string(&patch).unwrap();
        let error = serde_json::from_str::<Patch<u8, f64>>(&text).unwrap_err();
        assert!(error.to_string().contains("infinite float"), "{error}");
        let packed = rmp_serde::to_vec(&patch).unwrap();
        assert_eq!(
            rmp_serde::from_slice::<Patch<_, _>>(&packed).unwrap(),
            patch
        );
    }

    /// Version 0.1.1 wrote these files.
    #[test]
    fn version_1_opens() {
        type Stored = (
            Patch<String, Vec<u8>>,
            Patch<u8, Option<u8>>,
            set::Patch<i32>,
        );
        let expected = |null: Option<Option<u8>>| -> Stored {
            let lists = [("ink", Some(vec![5])), ("pad", Some(vec![])), ("pen", None)];
            (
                lists.map(|(key, edit)| (key.to_owned(), edit)).into(),
                [(1, Some(Some(7))), (2, null), (3, None)].into(),
                [(-1, true), (300, false)].into(),
            )
        };
        let json = serde_json::from_slice::<Stored>(include_bytes!("stored/patches-1.json"));
        let packed = rmp_serde::from_slice::<Stored>(include_bytes!("stored/patches-1.msgpack"));
        let posted = postcard::from_bytes::<Stored>(include_bytes!("stored/patches-1.postcard"));
        // Only postcard's form could tell a put of `None` from a removal.
        assert_eq!(json.unwrap(), expected(None));
        assert_eq!(packed.unwrap(), expected(None));
        assert_eq!(posted.unwrap(), expected(Some(None)));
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
