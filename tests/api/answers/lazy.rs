//! The lazy set operations, which differ from std's only in name.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::iter::FusedIterator;

use super::Numbers;
use support::{Pattern, Rng};

for_every_shape!(lazy_operations_match_std);

fn assert_matches<'a>(
    mut found: impl FusedIterator<Item = &'a u64> + Clone + Debug,
    expected: impl Iterator<Item = &'a u64>,
) {
    let expected = Vec::from_iter(expected);
    assert_eq!(found.clone().min(), expected.first().copied());
    assert_eq!(found.clone().last(), expected.last().copied());
    for (taken, &key) in expected.iter().enumerate() {
        let (low, high) = found.size_hint();
        assert!((low..=high.unwrap()).contains(&(expected.len() - taken)));
        assert_eq!(found.next(), Some(key));
    }
    assert_eq!((found.next(), found.next()), (None, None), "{found:?}");
}

fn lazy_operations_match_std<const S: u8, const B: usize>() {
    let mut rng = Rng::new(6);
    for pattern in Pattern::ALL {
        for (left, right) in [(0, 5), (5, 0), (1, 1), (4, 2_000), (2_000, 4), (700, 900)] {
            let sides: [_; 2] = pattern.pair(&mut rng, left, right).into();
            let [a, b] = sides.clone().map(Numbers::<S, B>::from_iter);
            let [c, d] = sides.map(BTreeSet::from_iter);
            assert_matches(a.iter_union(&b), c.union(&d));
            assert_matches(a.iter_intersection(&b), c.intersection(&d));
            assert_matches(a.iter_difference(&b), c.difference(&d));
            assert_matches(a.iter_symmetric_difference(&b), c.symmetric_difference(&d));
        }
    }
}
