//! Work between versions of one collection follows the edits, not the size.

use jointree::{DEFAULT_BLOCK_BYTES, GenericSet};

use support::{Counted, Probe, Rng};

mod a_hundred_edits_in_a_million {
    shape_tests!(a_hundred_edits_in_a_million, super::DEFAULT_BLOCK_BYTES,
        avl red_black weight_balanced treap b_tree);
}

fn a_hundred_edits_in_a_million<const S: u8, const B: usize>() {
    let (probe, mut rng) = (Probe::new(), Rng::new(1));
    let keys = (0..1_000_000).map(|i| probe.counted(2 * i));
    let older = GenericSet::<Counted, S, B>::from_sorted_iter(keys).unwrap();
    let scattered = Vec::from_iter((0..100).map(|i| 20_000 * i + rng.below(20_000)));
    let at_one_end = Vec::from_iter(2_000_000..2_000_100);

    for (edits, rebalance) in [
        (&scattered, false),
        (&at_one_end, false),
        (&scattered, true),
    ] {
        let mut newer = older.clone();
        for key in edits.iter().map(|&key| probe.counted(key)) {
            if rebalance {
                // Cutting the tree and joining it again turns nodes all the way to the root.
                let high = newer.split_off(&key);
                newer = GenericSet::concat(newer, high);
            }
            if !newer.remove(&key) {
                newer.insert(key);
            }
        }
        for (a, b) in [(&older, &newer), (&newer, &older)] {
            assert_eq!(within!(probe, Compare <= 99_999, a.diff(b).count()), 100);
            assert!(within!(probe, Compare <= 2_000, a.diff(b).next()).is_some());
            let either = within!(probe, Compare <= 99_999, a.union(b));
            let both = within!(probe, Compare <= 99_999, a.intersection(b));
            assert_eq!(either.len() - both.len(), 100);
            let only = within!(probe, Compare <= 99_999, a.difference(b));
            assert_eq!(only.len(), a.len() - both.len());
            assert_eq!(within!(probe, Compare <= 99_999, a ^ b).len(), 100);
            assert_eq!(
                within!(probe, Compare <= 99_999, a.intersection_len(b)),
                both.len()
            );
        }
    }
    assert_eq!(
        within!(probe, Compare <= 0, older.diff(&older.clone()).count()),
        0
    );
}
