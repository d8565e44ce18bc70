//! What set algebra asks of the global allocator.

use jointree::{Set, sequential};

use crate::global::requests_of;

#[test]
fn intersection_len_allocates_nothing() {
    for (small, large) in [
        (3, 3),
        (200, 200),
        (3, 100_000),
        (2000, 100_000),
        (100_000, 100_000),
    ] {
        let a = Set::from_iter((0..small).map(|key: u64| 3 * key));
        let b = Set::from_iter((0..large).map(|key: u64| 2 * key));
        let common = a.iter().filter(|key| b.contains(key)).count();
        let count = || {
            assert_eq!(
                [a.intersection_len(&b), b.intersection_len(&a)],
                [common; 2]
            )
        };
        assert_eq!(requests_of(|| sequential(count)), 0, "{small} and {large}");
    }
}
