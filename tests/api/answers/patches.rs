//! Patches and inner joins that are large enough to fork.

use std::collections::BTreeMap;

use jointree::Map;
use support::{Rng, with_threads};

#[test]
fn a_large_patch_makes_the_edits_that_it_was_given() {
    let rng = &mut Rng::new(1);
    for (len, count) in [(0, 100_000), (200_000, 2_000), (200_000, 100_000)] {
        let base: Map<u64, u64> = (0..len).map(|key| (2 * key, 0)).collect();
        let (mut expected, mut map) = (BTreeMap::from(base.clone()), base.clone());
        let edits =
            Vec::from_iter((0..count).map(|_| (rng.below(500_000), rng.below(3).checked_sub(1))));
        for &(key, edit) in &edits {
            match edit {
                Some(value) => expected.insert(key, value),
                None => expected.remove(&key),
            };
        }
        with_threads(2, || map.apply(edits.into_iter().collect()));
        assert_eq!(map.validate(), Ok(()));
        assert!(map.iter().eq(&expected));
        assert!(base.into_iter().eq((0..len).map(|key| (2 * key, 0))));
    }
}

#[test]
fn a_large_inner_join_pairs_the_values_of_each_common_key() {
    let multiples = |of: u64, len: u64| Map::from_iter((0..len).map(|n| (of * n, n)));
    let (halves, thirds) = (multiples(2, 300_000), multiples(3, 100_000));
    let joined = with_threads(2, || {
        halves.zip_with(&thirds, |_, half, third| half - third)
    });
    assert_eq!(joined.validate(), Ok(()));
    assert!(joined == multiples(6, 50_000));
}
