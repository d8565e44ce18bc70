//! An edit of many keys that is refused memory, or in which a user's code panics, loses nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

use jointree::GenericMap;
use jointree::scheme::{AVL, B_TREE, TREAP};
use support::{Call, OnFailure, Probe, Rng, Tracked};

/// Six entries a block, so that a few hundred make a deep tree.
type Deep<const S: u8> = GenericMap<Tracked, u64, (), S, 208>;
type Plain = BTreeMap<u64, u64>;
type Edit<const S: u8> = fn(&mut Deep<S>, &mut Deep<S>);

/// Each edit takes its input from a second map. Those marked `true` have no cause to clone an entry.
fn edits<const S: u8>() -> [(&'static str, bool, Edit<S>); 12] {
    fn middle<const S: u8>(map: &Deep<S>, thirds: usize) -> u64 {
        map.select(map.len() * thirds / 3).unwrap().0.key
    }
    [
        ("append", true, |a, b| a.append(b)),
        ("extend", true, |a, b| a.extend(std::mem::take(b))),
        ("remove_many", true, |a, b| a.remove_many(b.keys())),
        ("retain", true, |a, b| {
            let doomed = BTreeSet::from_iter(b.keys().map(|key| key.key));
            a.retain(|key, _| !doomed.contains(&key.key));
        }),
        ("apply", true, |a, b| {
            let edit = |(key, value): (Tracked, u64)| (key, (value % 3 == 0).then_some(value));
            a.apply(std::mem::take(b).into_iter().map(edit).collect());
        }),
        ("split_off", true, |a, _| _ = a.split_off(&middle(a, 1))),
        ("remove_range", true, |a, _| {
            _ = a.remove_range(middle(a, 1)..middle(a, 2));
        }),
        ("shrink_to_fit", true, |a, _| a.shrink_to_fit()),
        ("&=", true, |a, b| *a &= &*b),
        ("-=", true, |a, b| *a -= &*b),
        ("|=", false, |a, b| *a |= &*b),
        ("^=", false, |a, b| *a ^= &*b),
    ]
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Sharing {
    None,
    /// Each side has a snapshot from before its last edit, so all but one path is shared.
    Below,
    Root,
    /// The second map is the first, with its own entries added.
    Versions,
}

fn plain<const S: u8>(map: &Deep<S>) -> Plain {
    map.validate().unwrap();
    map.iter().map(|(key, &value)| (key.key, value)).collect()
}

/// The two sides, and the snapshots that share with them.
fn sides<const S: u8>(
    probe: &'static Probe,
    keys: &[Vec<u64>; 2],
    sharing: Sharing,
) -> ([Deep<S>; 2], Vec<Deep<S>>) {
    let mut maps = [0, 1].map(|side| {
        let entry = |&key| (probe.tracked(key), 2 * key + side as u64);
        Deep::<S>::from_iter(keys[side].iter().map(entry))
    });
    let mut snapshots = Vec::new();
    if let Sharing::Below | Sharing::Root = sharing {
        snapshots.extend(maps.clone());
    }
    if sharing == Sharing::Below {
        maps.iter_mut().for_each(|map| _ = map.values_mut().next());
    }
    if sharing == Sharing::Versions {
        let added = std::mem::replace(&mut maps[1], Deep::new());
        maps[1] = maps[0].clone();
        maps[1].extend(added);
    }
    (maps, snapshots)
}

/// Runs every edit with a fault at its k-th chance, for the first few k and then ever sparser ones.
fn check<const S: u8>(arm: fn(&Probe, u64), disarm: fn(&Probe)) {
    let (probe, mut rng) = (Probe::new(), Rng::new(7));
    let mut in_part = 0;
    for lens in [[4, 3], [150, 110], [250, 14], [14, 250]] {
        let keys = lens.map(|len| rng.keys(len, 400));
        for sharing in [
            Sharing::None,
            Sharing::Below,
            Sharing::Root,
            Sharing::Versions,
        ] {
            for (name, only_moves, edit) in edits::<S>() {
                let ([mut a, mut b], _) = sides::<S>(probe, &keys, sharing);
                let (before, input) = (plain(&a), plain(&b));
                edit(&mut a, &mut b);
                let after = plain(&a);
                let mut skip = 0;
                loop {
                    let _case = OnFailure(&(name, lens, sharing, skip));
                    let ([mut a, mut b], _snapshots) = sides::<S>(probe, &keys, sharing);
                    arm(probe, skip);
                    let (outcome, clones) = probe.counting(Call::Clone, || {
                        catch_unwind(AssertUnwindSafe(|| edit(&mut a, &mut b)))
                    });
                    disarm(probe);
                    assert!(clones == 0 || !only_moves || sharing != Sharing::None);
                    let (left, rest) = (plain(&a), plain(&b));
                    if outcome.is_ok() {
                        assert_eq!(left, after);
                        break;
                    }
                    for key in before.keys().chain(left.keys()) {
                        assert!([before.get(key), after.get(key)].contains(&left.get(key)));
                    }
                    if name == "append" {
                        let is_in =
                            |(key, value)| [left.get(key), rest.get(key)].contains(&Some(value));
                        assert!(input.iter().all(is_in));
                    }
                    in_part += usize::from(left != before);
                    skip += 1 + rng.below(skip + 1);
                }
            }
        }
    }
    assert!(in_part > 0, "no edit was stopped half-way");
    probe.assert_all_dropped();
}

#[test]
fn a_refusal_of_memory_loses_no_entry() {
    use jointree::arena::faults;

    let (arm, disarm) = (
        |_: &Probe, skip| faults::refuse_from(skip as usize + 1),
        |_: &Probe| faults::allow(),
    );
    check::<AVL>(arm, disarm);
    check::<B_TREE>(arm, disarm);
}

#[test]
fn a_panic_in_the_order_loses_no_entry() {
    check::<TREAP>(
        |probe, skip| probe.panic_after(Call::Compare, skip),
        Probe::behave,
    );
}

#[test]
fn a_panic_in_clone_or_drop_loses_no_entry() {
    check::<B_TREE>(
        |probe, skip| probe.panic_after(Call::Clone, skip),
        Probe::behave,
    );
    check::<B_TREE>(
        |probe, skip| probe.panic_after(Call::Drop, skip),
        Probe::behave,
    );
    check::<TREAP>(
        |probe, skip| probe.panic_after(Call::Clone, skip),
        Probe::behave,
    );
}

#[test]
fn many_removals_from_an_unshared_tree_need_no_slot() {
    use jointree::arena::faults;

    for (len, removed) in [
        (200, 3..200),
        (200, 50..120),
        (700, 3..690),
        (700, 100..400),
    ] {
        let mut set = jointree::Set::from_iter(0..len);
        let keys: Vec<u64> = removed.clone().collect();
        faults::refuse_from(1);
        jointree::sequential(|| set.remove_many(&keys));
        faults::allow();
        assert_eq!(set.validate(), Ok(()));
        assert!(
            set.into_iter()
                .eq((0..len).filter(|key| !removed.contains(key)))
        );
    }
}
