//! Calls that promise to allocate nothing, and stored input that claims more than it holds.

use std::ops::Bound::Unbounded;

use jointree::Set;
use support::in_own_process;

use crate::global::requests_of;

#[test]
fn cursors_allocate_nothing() {
    in_own_process(|| {
        let mut set: Set<u64> = (0..100_000).collect();
        let requests = requests_of(|| {
            let mut owned = set.clone().into_cursor();
            while owned.next().is_some() {}
            let mut cursor = set.lower_bound(Unbounded);
            cursor.seek(&70_000);
            assert_eq!(
                (cursor.clone().prev(), owned.index()),
                (Some(&69_999), 100_000)
            );
            set.lower_bound_mut(Unbounded).seek(&70_000);
            assert_eq!(set.get_by(|key| key.cmp(&5)), Some(&5));
        });
        assert_eq!(requests, 0);
    });
}

#[cfg(feature = "serde")]
#[test]
fn a_stored_patch_takes_memory_by_its_distinct_keys() {
    use jointree::map::Patch;

    use crate::global::{cap_at, held};

    in_own_process(|| {
        let repeats = Vec::from_iter((0..1_000_000_u64).map(|n| (n % 16, Some(n))));
        let repeats = postcard::to_stdvec(&repeats).unwrap();
        let mut lying = postcard::to_stdvec(&(u64::MAX >> 8)).unwrap();
        lying.extend([1, 1, 7]);
        let expected =
            Patch::<u64, u64>::from_iter((999_984..1_000_000_u64).map(|n| (n % 16, Some(n))));
        cap_at(held() + (4 << 20));
        assert!(postcard::from_bytes::<Patch<u64, u64>>(&lying).is_err());
        assert!(postcard::from_bytes(&repeats) == Ok(expected));
    });
}
