//! What `Debug` prints for a set and its iterators.

use jointree::IntSet;
use support::Rng;

#[test]
fn runs_are_ranges_across_containers_and_up_to_the_greatest_key() {
    let mut set = IntSet::<u64>::from([0, 2, 3]);
    set.insert_range(65_000..10_000_000);
    set.insert_range(u64::MAX - 2..);
    let runs = "0, 2..=3, 65000..=9999999, 18446744073709551613..=18446744073709551615";
    assert_eq!(format!("{set:?}"), format!("{{{runs}}}"));
    assert_eq!(format!("{:?}", set.iter()), format!("[{runs}]"));
    assert_eq!(format!("{:?}", set.range(3..70_000)), "[3, 65000..=69999]");
    assert_eq!(format!("{:?}", set.par_range(1..9)), "[2..=3]");
    assert_eq!(
        format!("{:x?}", set.slice(..65_002)),
        "{0, 2..=3, fde8..=fde9}"
    );
    assert_eq!(format!("{:?}", IntSet::<u32>::new()), "{}");
}

#[test]
fn any_set_takes_a_line() {
    let mut all = IntSet::<u32>::new();
    all.insert_range(..);
    assert_eq!(format!("{all:?}"), "{0..=4294967295}");
    all.remove_many((1..200_000).step_by(2));
    let shown = String::from_iter((0..20).map(|index| format!("{}, ", 2 * index)));
    let more = all.len() - 20;
    assert_eq!(format!("{all:?}"), format!("{{{shown}and {more} more}}"));
    assert_eq!(
        format!("{:?}", all.into_iter()),
        format!("[{shown}and {more} more]")
    );
}

#[test]
fn an_iterator_shows_the_keys_that_it_has_left() {
    let set = IntSet::<u64>::from_iter((0..3_000).filter(|key| key % 7 < 4));
    let mut rng = Rng::new(1);
    for _ in 0..30 {
        let mut keys = set.iter();
        while keys.len() > 0 {
            let skipped = (rng.next_u64() % 400) as usize >> (rng.next_u64() % 9);
            match (rng.next_u64() % 3, keys.clone().next()) {
                (0, Some(next)) => keys.seek(next + skipped as u64),
                (1, _) => _ = keys.nth(skipped),
                _ => _ = keys.nth_back(skipped),
            }
            let left = IntSet::from_iter(keys.clone());
            assert_eq!(format!("{keys:?}"), format!("{:?}", left.iter()));
        }
    }
}
