//! In a large tree, an integer's place is guessed. Answers must not depend on the guess.

use std::fmt::Debug;

use jointree::Map;

/// Checks look-ups and edits at `keys`, and at `near` each, against a sorted vector.
fn check<K: Ord + Copy + Debug>(keys: impl Iterator<Item = K>, near: fn(K) -> K) {
    let mut keys: Vec<K> = keys.collect();
    keys.sort_unstable();
    keys.dedup();
    assert!(keys.len() > 150_000, "too few keys to be guessed at");
    let mut map: Map<K, usize> = keys.iter().copied().zip(0..).collect();
    for key in keys.iter().flat_map(|&key| [key, near(key)]) {
        let place = keys.binary_search(&key);
        assert_eq!(map.get(&key).copied(), place.ok(), "{key:?}");
        assert_eq!(map.rank(&key), place.unwrap_or_else(|rank| rank), "{key:?}");
    }
    let probes = Vec::from_iter(keys.iter().flat_map(|&key| [key, near(key)]));
    // A batch gives up guessing when that fails, so there are many, of lengths around its groups'.
    for batch in [1, 63, 64, 129, 5000]
        .into_iter()
        .flat_map(|len| probes.chunks(len).step_by(3))
    {
        let places = batch.iter().map(|key| keys.binary_search(key).ok());
        assert!(
            map.get_many(batch)
                .into_iter()
                .map(Option::<&usize>::copied)
                .eq(places),
            "{batch:?}"
        );
    }
    for (rank, &key) in keys.iter().enumerate().step_by(3) {
        assert_eq!(map.remove(&key), Some(rank));
        assert_eq!(map.insert(key, rank), None);
    }
    assert!(map.keys().eq(&keys));
    assert_eq!(map.validate(), Ok(()));
}

#[test]
fn evenly_spread_keys_up_to_the_limits() {
    let mut random = fastrand::Rng::with_seed(1);
    let drawn = (0..200_000).map(|_| random.u64(..));
    check(drawn.chain([0, u64::MAX]), |key| key.wrapping_add(1));
}

#[test]
fn runs_between_wide_gaps_on_both_sides_of_zero() {
    let keys = (-100_000_i64..100_000).map(|n| n / 50 * (1 << 45) + n % 50 * 2);
    check(keys.chain([i64::MIN, i64::MAX]), |key| key.wrapping_sub(1));
}

#[test]
fn keys_that_thin_out_within_each_block() {
    let keys = (-100_000_i32..100_000).map(|n| n / 100 * 1_000_000 + (n % 100).pow(3));
    check(keys, |key| key + 1);
}

#[test]
fn appends_leave_snapshots_and_earlier_keys_alone() {
    let (mut map, mut snapshots) = (Map::new(), Vec::new());
    for key in -50_000_i64..50_000 {
        assert_eq!(map.insert(2 * key, key), None);
        assert_eq!(map.insert(2 * key, -key), Some(key));
        if key % 997 == 0 {
            snapshots.push((map.clone(), map.len(), 2 * key));
            assert_eq!(map.remove(&(2 * key + 1)), None);
        }
    }
    assert!(map.values().copied().eq((-49_999..=50_000).rev()));
    assert_eq!(map.validate(), Ok(()));
    for (snapshot, len, last) in snapshots {
        assert_eq!(snapshot.len(), len);
        assert_eq!(snapshot.keys().next_back(), Some(&last));
    }
}
