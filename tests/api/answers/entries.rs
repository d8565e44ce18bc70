//! An entry's reference is to its own value, however the insert reshaped the tree.

use super::Table;
use support::{Rng, Tagged};

for_both_block_sizes!(a_vacant_entry_lends_the_value_that_it_inserted);

fn a_vacant_entry_lends_the_value_that_it_inserted<const S: u8, const B: usize>() {
    let ascending = Vec::from_iter(0..3_000);
    let descending = Vec::from_iter((0..3_000).rev());
    for keys in [ascending, descending, Rng::new(1).keys(3_000, 1 << 40)] {
        for shares in [false, true] {
            let mut map = Table::<S, B>::new();
            for &key in &keys {
                let _snapshot = shares.then(|| map.clone());
                let value = map.entry(Tagged::new(key, 0)).or_insert(key);
                assert_eq!(*value, key);
                *value += 1;
            }
            assert_eq!(map.len(), keys.len());
            assert!(map.iter().all(|(key, value)| *value == key.key + 1));
        }
    }
}
