//! What `IntSet` allocates.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use jointree::IntSet;
use jointree::arena::faults;
use support::{Rng, in_own_process, weigh};

use crate::global::{held, requests_of, within_bytes};

const MIB: usize = 1 << 20;

#[test]
fn memory_goes_by_the_compressed_size() {
    in_own_process(|| {
        within_bytes(4 * MIB, || IntSet::<u32>::new().insert_range(..));
        let repeats = within_bytes(2 * MIB, || {
            IntSet::from_iter((0..4_000_000_u64).map(|key| key % 16))
        });
        assert_eq!(repeats.len(), 16);

        let scattered = BTreeSet::from_iter(Rng::new(1).keys(100_000, u64::MAX));
        let mut made = (IntSet::new(), 0);
        let requests = requests_of(|| made = weigh(|| IntSet::from(scattered)));
        assert!(
            requests < 100 && made.1 < 23 * 100_000,
            "{requests} requests, {} bytes",
            made.1
        );
    });
}

#[test]
fn a_count_that_lies_reserves_nothing() {
    in_own_process(|| {
        let containers = [0x3A, 0x30, 0, 0, 0, 0, 1, 0];
        let runs = [0x3B, 0x30, 0, 0, 1, 0, 0, 0, 0, 0xFF, 0xFF];
        for lie in [&containers[..], &runs, &[0x3B, 0x30, 0xFF, 0xFF]] {
            assert!(within_bytes(1024, || IntSet::<u32>::read_roaring(lie)).is_err());
        }
        let bitmaps = (1_u64 << 32).to_le_bytes();
        assert!(within_bytes(1024, || IntSet::<u64>::read_roaring(&bitmaps[..])).is_err());
    });
}

#[test]
fn versions_share_what_they_have_not_changed() {
    in_own_process(|| {
        let before = held();
        let old = IntSet::from_iter((0..20_000_000_u32).step_by(14));
        assert!(held() - before > 2 * MIB);

        let (before, mut new) = (held(), old.clone());
        new.insert(7_000_001);
        new.remove(14_000_000);
        let results = [
            &old | &new,
            &old & &new,
            &old - &new,
            &old ^ &new,
            IntSet::union_all([&old, &new, &old]),
        ];
        assert_eq!(
            results.each_ref().map(IntSet::len),
            [old.len() + 1, old.len() - 1, 1, 2, old.len() + 1]
        );
        assert!(held() - before < MIB / 2, "{} bytes", held() - before);
    });
}

#[test]
fn an_unshared_bitmap_is_changed_in_place_and_counting_allocates_nothing() {
    in_own_process(|| {
        let [mut ours, other] =
            [3, 5].map(|step| IntSet::from_iter((0..100_u32 << 16).step_by(step)));
        let count = || {
            assert_eq!(
                jointree::sequential(|| ours.intersection_len(&other)),
                (100 << 16) / 15 + 1
            )
        };
        // The first count may allocate the thread's scratch space.
        count();
        assert_eq!(requests_of(count), 0);
        assert!(requests_of(|| ours |= &other) < 20);
    });
}

#[test]
fn short_range_edits_change_each_form_in_place() {
    in_own_process(|| {
        let array = IntSet::from_iter((0..60_000_u32).step_by(20));
        let bitmap = IntSet::from_iter((0..60_000_u32).step_by(4));
        let runs = IntSet::from_iter((0..60_000_u32).filter(|key| key % 40 > 9));
        for mut set in [array, bitmap, runs] {
            let edits = || {
                for start in (1..4000).step_by(40) {
                    assert!(set.insert_range(start..start + 3) > 0);
                    set.flip_range(start + 1..start + 4);
                    assert!(set.remove_range(start..start + 4) > 0);
                }
            };
            assert!(requests_of(edits) <= 1);
        }
    });
}

#[test]
fn an_edit_that_the_arena_refuses_loses_no_key() {
    in_own_process(|| {
        let start = || IntSet::from_iter((0..3000_u32).map(|key| key * 40_000));
        let others = IntSet::from_iter((0..3000_u32).map(|key| key * 70_001));
        type Edit<'a> = &'a dyn Fn(&mut IntSet<u32>);
        let edits: [Edit; 6] = [
            &|set| *set |= &others,
            &|set| *set -= &others,
            &|set| set.flip_range(5_000_000..50_000_000),
            &|set| (0..200).for_each(|high| _ = set.insert((3000 + high) << 16)),
            &|set| _ = set.insert_range(5_000_000..50_000_000),
            &|set| _ = set.remove_range(5_000_000..50_000_000),
        ];
        let mut refusals = 0;
        for edit in edits {
            let (before, mut after) = (start(), start());
            edit(&mut after);
            for request in 1.. {
                let mut set = start();
                faults::refuse_from(request);
                let outcome = catch_unwind(AssertUnwindSafe(|| edit(&mut set)));
                faults::allow();
                set.validate().unwrap();
                assert!((&before & &after).is_subset(&set) && set.is_subset(&(&before | &after)));
                if outcome.is_ok() {
                    assert!(set == after);
                    break;
                }
                refusals += 1;
            }
        }
        assert!(refusals >= edits.len());
    });
}

#[test]
fn a_refusal_while_a_container_is_emptied_invents_no_key() {
    in_own_process(|| {
        let keys = |high: u32| [high << 16 | 500, high << 16 | 700];
        let (base, mut refusals) = (IntSet::from_iter((0..1000).flat_map(keys)), 0);
        for high in 0..1000 {
            let (mut set, emptied) = (base.clone(), IntSet::from(keys(high)));
            // The root is then unshared, and most blocks are not.
            set.remove(999 << 16 | 700);
            faults::refuse_from(1);
            refusals += usize::from(catch_unwind(AssertUnwindSafe(|| set -= &emptied)).is_err());
            faults::allow();
            assert!(set.iter().all(|key| base.contains(key)));
        }
        assert!(refusals > 0);
    });
}
