//! Edits of ranges, runs and gaps, at sizes that the model cannot list.

use jointree::IntSet;
use support::{Rng, panic_message};

#[test]
fn short_edits_take_a_container_through_all_its_forms() {
    let mut rng = Rng::new(1);
    for (span, longest) in [(40, 3), (3000, 4), (40_000, 3), (70_000, 40)] {
        let (mut set, mut bits) = (IntSet::<u32>::new(), vec![false; span + longest]);
        for step in 0..span.min(9000) * 2 {
            let start = rng.index(span);
            let end = start + 1 + rng.index(longest);
            let (range, own) = (start as u32..end as u32, &mut bits[start..end]);
            let present = own.iter().filter(|&&bit| bit).count() as u64;
            assert_eq!(set.range_len(range.clone()), present);
            // It mostly grows at first, and then mostly shrinks.
            match (rng.below(5), step < span.min(9000)) {
                (0, _) => {
                    set.flip_range(range);
                    own.iter_mut().for_each(|bit| *bit ^= true);
                }
                (1, false) | (2.., true) => {
                    assert_eq!(set.insert_range(range), own.len() as u64 - present);
                    own.fill(true);
                }
                _ => {
                    assert_eq!(set.remove_range(range), present);
                    own.fill(false);
                }
            }
            set.validate().unwrap();
        }
        assert!(
            set.iter()
                .eq((0..).zip(bits).filter(|bit| bit.1).map(|bit| bit.0))
        );
    }
}

#[test]
fn runs_and_gaps_reach_over_many_containers() {
    for containers in (0..40).chain([5000]) {
        for tail in [0, 1, 65_535] {
            let end = ((3 + containers) << 16) + tail;
            let mut set = IntSet::<u64>::from([1, end + 1, end + (9 << 16)]);
            set.insert_range(150_000..end);
            let runs = [
                1..=1,
                150_000..=end - 1,
                end + 1..=end + 1,
                end + (9 << 16)..=end + (9 << 16),
            ];
            assert!(set.runs().eq(runs.clone()) && set.runs().rev().eq(runs.into_iter().rev()));
            assert_eq!(set.next_absent(150_000), Some(end));
            assert!(set.contains_range(150_000..end) && !set.contains_range(150_000..=end));

            set.flip_range(1..=end + 1);
            set.validate().unwrap();
            assert!(
                set.runs()
                    .eq([2..=149_999, end..=end, end + (9 << 16)..=end + (9 << 16)])
            );
        }
    }
}

#[test]
fn a_run_may_end_with_the_greatest_key() {
    let mut set = IntSet::<u32>::new();
    set.flip_range(..);
    assert!(set.runs().eq([0..=u32::MAX]));
    assert_eq!(
        (set.next_absent(0), set.next_absent(u32::MAX)),
        (None, None)
    );
    set.flip_range(1..);
    assert_eq!(set, [0].into());

    let mut wide = IntSet::<u64>::new();
    wide.flip_range(u64::MAX - 200_000..);
    assert_eq!(wide.next_absent(u64::MAX - 200_000), None);
    assert!(
        panic_message(|| wide.flip_range(..))
            .unwrap()
            .contains("flip_range takes at most")
    );
    assert_eq!(wide.len(), 200_001);
}

#[test]
fn lazy_operations_go_by_containers_and_pass_over_what_is_shared() {
    // Key by key, this would not end.
    let mut old = IntSet::<u64>::new();
    old.insert_range(..1 << 35);
    let (mut new, key) = (old.clone(), (1 << 35) - 7);
    new.remove(key);
    for _ in 0..1000 {
        assert!(
            old.iter_difference(&new).eq([key]) && new.iter_symmetric_difference(&old).eq([key])
        );
        assert!(new.is_subset(&old) && old < new && !old.is_disjoint(&new));
    }
}
