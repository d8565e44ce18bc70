//! std's calls, small operations and `sequential` start no thread.

use std::collections::BTreeSet;

use jointree::{Map, Set, Versioned, arena, sequential};

#[test]
fn the_rayon_pool_is_not_started() {
    support::in_own_process(call_all_that_does_not_fork);
}

fn call_all_that_does_not_fork() {
    let multiples = |step: u64| (0..200_000).map(move |i| i * 7_919 % 200_000 * step);
    let (mut twos, threes) = (Set::from_iter(multiples(2)), Set::from_iter(multiples(3)));
    let either = &twos | &threes;
    assert_eq!(&either - &(&twos & &threes), &twos ^ &threes);
    assert!(twos.is_subset(&either) && !twos.is_disjoint(&threes));
    assert_eq!(Set::from(BTreeSet::from(either.clone())), either);

    assert_eq!(sequential(|| twos.union(&threes)), either);
    let index = Versioned::new(twos.clone());
    index.update(|set| set.insert_many(multiples(3)));
    assert_eq!(index.into_inner(), either);

    twos.append(&mut threes.clone());
    twos.extend(multiples(5));
    twos.retain(|key| key % 3 == 0);
    twos.shrink_to_fit();
    assert!(twos.contains_many(&threes).into_iter().all(|found| found));

    let (mut small, other) = (Set::from_iter(0..100), Set::from_iter(50..150));
    assert_eq!(
        small.intersection(&other).len(),
        small.intersection_len(&other)
    );
    small.insert_many(100..150);
    small.remove_many(&other);
    assert_eq!(
        Set::union_all([&small, &other])
            .filter(|key| key % 2 == 0)
            .len(),
        75
    );
    assert_eq!(
        Map::from([(1, 2)]).map_values(|k, v| k + v).key_set().len(),
        1
    );
    arena::reclaim();

    // The global pool can be built only if nothing has used it.
    rayon::ThreadPoolBuilder::new().build_global().unwrap();
}
