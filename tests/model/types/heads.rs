//! String keys, which are sought by a few bytes of each, after a prefix that is skipped unchecked.

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Included, Unbounded};

use jointree::GenericMap;
use jointree::scheme::{B_TREE, TREAP};
use support::Rng;

/// Up to four parts from a small stock, so that subtrees have prefixes of every length, and keys tie in
/// their heads, end in zeros, or are the start of one another.
fn key(rng: &mut Rng) -> Vec<u8> {
    const PARTS: [&[u8]; 8] = [
        b"",
        b"\0",
        b"a",
        b"ab\0\0",
        b"folder/",
        b"folder/one/",
        b"a long name that many keys share",
        b"\xff\xff",
    ];
    let parts = Vec::from_iter((0..rng.below(5)).map(|_| PARTS[rng.index(PARTS.len())]));
    let ending = Vec::from_iter((0..rng.below(3)).map(|_| rng.below(4) as u8));
    [parts.concat(), ending].concat()
}

fn agrees_with_std<const SCHEME: u8, const BYTES: usize>(rounds: u64) {
    let mut rng = Rng::new(rounds);
    let (mut ours, mut std) = (
        GenericMap::<_, _, (), SCHEME, BYTES>::new(),
        BTreeMap::<Vec<u8>, u64>::new(),
    );
    let mut _snapshot = ours.clone();
    for round in 0..rounds {
        let key = key(&mut rng);
        // The map grows and shrinks by turns.
        let is_growing = (round / (rounds / 4)).is_multiple_of(2);
        match rng.below(if is_growing { 24 } else { 10 }) {
            0 | 1 => assert_eq!(ours.remove(&key[..]), std.remove(&key)),
            2 => assert_eq!(ours.pop_first(), std.pop_first()),
            3 => assert_eq!(ours.pop_last(), std.pop_last()),
            4 | 5 => {
                let next = std.range(key..).next().map(|(key, _)| key.clone());
                assert!(next.is_none_or(|key| ours.remove(&key) == std.remove(&key)));
            }
            6 => assert_eq!(ours.get(&key[..]), std.get(&key)),
            7 => {
                let start = [Included(&key[..]), Excluded(&key[..])][rng.index(2)];
                let range = (start, Unbounded);
                assert!(
                    (ours.range::<[u8], _>(range).take(9)).eq(std.range::<[u8], _>(range).take(9))
                );
            }
            8 if round % 8 == 0 => {
                let mut high = ours.split_off(&key);
                ours.append(&mut high);
            }
            9 if round % 8 == 0 => _snapshot = ours.clone(),
            _ => assert_eq!(ours.insert(key.clone(), round), std.insert(key, round)),
        }
        if round % 50 == 0 {
            ours.validate().unwrap();
        }
    }
    assert!(ours.iter().eq(&std));
}

#[test]
fn string_keys_agree_with_std_whatever_they_have_in_common() {
    agrees_with_std::<B_TREE, 2048>(8_000);
    agrees_with_std::<TREAP, 0>(3_000);
    agrees_with_std::<B_TREE, 0>(3_000);
}

/// Runs of pairs with one string span blocks and nodes, so that whole slots tie.
#[test]
fn pairs_are_found_by_their_string_and_then_by_the_rest() {
    fn check<const BYTES: usize>() {
        let mut random = support::Rng::new(5);
        let mut ours =
            jointree::GenericSet::<(String, u32), { jointree::scheme::B_TREE }, BYTES>::new();
        let mut theirs = std::collections::BTreeSet::new();
        for step in 0..8000 {
            let word = random.below(60);
            let rest = random.below(if word.is_multiple_of(9) { 200 } else { 3 });
            let key = (String::from(support::words::TEXT.text(word)), rest as u32);
            assert_eq!(ours.get(&key), theirs.get(&key));
            assert_eq!(ours.range(&key..).next(), theirs.range(&key..).next());
            match random.below(8000) < step {
                true => assert_eq!(ours.remove(&key), theirs.remove(&key)),
                false => assert_eq!(ours.insert(key.clone()), theirs.insert(key)),
            }
            if step % 100 == 0 {
                assert_eq!(ours.validate(), Ok(()));
            }
        }
        assert!(ours.iter().eq(&theirs));
    }
    check::<0>();
    check::<{ jointree::DEFAULT_BLOCK_BYTES }>();
}
