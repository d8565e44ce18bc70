//! Set algebra makes at most 2 log₂ C(m + n, m) + 64 comparisons: twice what any merge needs.

use jointree::{DEFAULT_BLOCK_BYTES, GenericSet, Set, scheme};

use support::{Call, Counted, Pattern, Probe, Rng, Tracked, one_search};

/// Two sides of this size pass the grain together.
const LARGE: usize = 40_000;

fn bound(left: usize, right: usize) -> u64 {
    let (m, n) = (left.min(right), left.max(right));
    let log_choices: f64 = (1..=m).map(|i| ((n + i) as f64 / i as f64).log2()).sum();
    (2.0 * log_choices) as u64 + 64
}

/// Sizes from `n` down to 1, each the one before it over `ratio`.
fn sizes(n: usize, ratio: f64) -> impl Iterator<Item = usize> {
    let smaller = move |&m: &usize| (m > 1).then(|| ((m as f64 / ratio) as usize).max(1));
    std::iter::successors(Some(n), smaller)
}

/// Runs each operation both ways round, for each pattern and for m from `n` down to 1.
fn assert_bound<K, const S: u8, const B: usize>(
    key: fn(&'static Probe, u64) -> K,
    n: usize,
    ratio: f64,
) where
    K: Ord + Clone + Send + Sync,
{
    let (probe, mut rng, mut excesses) = (Probe::new(), Rng::new(1), Vec::new());
    let build = |keys: &[u64]| {
        GenericSet::<K, S, B>::from_sorted_iter(keys.iter().map(|&k| key(probe, k))).unwrap()
    };
    for pattern in Pattern::ALL {
        let sized = !matches!(pattern, Pattern::Equal | Pattern::Versions);
        // A short run takes every other size, and the patterns take turns.
        let stride = if support::effort(2) == 2 { 1 } else { 2 };
        let skipped = usize::from(sized) * (pattern as usize % stride);
        let sizes = sizes(n, ratio).skip(skipped).step_by(stride);
        for m in sizes.take(if sized { usize::MAX } else { 1 }) {
            let (large, small) = pattern.pair(&mut rng, n, m);
            let limit = bound(large.len(), small.len());
            for (left, right) in [(&large, &small), (&small, &large)] {
                let (a, b, mut owned) = (build(left), build(right), build(left));
                let mut count = |name: &str, work: &mut dyn FnMut()| {
                    let ((), count) = probe.counting(Call::Compare, work);
                    if count > limit {
                        let sizes = (left.len(), right.len());
                        excesses.push(format!("{name}, {pattern:?} {sizes:?}: {count} > {limit}"));
                    }
                };
                count("union", &mut || _ = a.union(&b));
                count("intersection", &mut || _ = a.intersection(&b));
                count("difference", &mut || _ = a.difference(&b));
                count("symmetric_difference", &mut || {
                    _ = a.symmetric_difference(&b)
                });
                count("intersection_len", &mut || _ = a.intersection_len(&b));
                count("is_subset", &mut || _ = a.is_subset(&b));
                count("is_disjoint", &mut || _ = a.is_disjoint(&b));
                count("append", &mut || a.clone().append(&mut b.clone()));
                match rng.below(4) {
                    0 => count("|=", &mut || owned |= &b),
                    1 => count("&=", &mut || owned &= &b),
                    2 => count("-=", &mut || owned -= &b),
                    _ => count("^=", &mut || owned ^= &b),
                }
            }
        }
    }
    assert!(excesses.is_empty(), "{}", excesses.join("\n"));
}

for_every_shape!(every_shape_keeps_the_bound);

fn every_shape_keeps_the_bound<const S: u8, const B: usize>() {
    assert_bound::<Counted, S, B>(Probe::counted, 5_000, 3.0);
}

#[test]
fn cheap_keys_keep_the_bound_at_every_ratio() {
    for n in [10, 300, LARGE] {
        assert_bound::<Counted, { scheme::DEFAULT }, DEFAULT_BLOCK_BYTES>(Probe::counted, n, 1.6);
    }
}

#[test]
fn costly_keys_keep_the_bound() {
    assert_bound::<Tracked, { scheme::DEFAULT }, DEFAULT_BLOCK_BYTES>(Probe::tracked, LARGE, 5.0);
}

#[test]
fn ranges_that_do_not_overlap_pass_through_unread() {
    let probe = Probe::new();
    let [low, high] =
        [0..100_000, 100_000..200_000].map(|keys| Set::from_iter(keys.map(|k| probe.counted(k))));
    let limit = 4 * one_search(200_000);
    for (a, b) in [(&low, &high), (&high, &low)] {
        assert_eq!(within!(probe, Compare <= limit, a.union(b)).len(), 200_000);
        assert_eq!(within!(probe, Compare <= limit, a ^ b).len(), 200_000);
        assert!(within!(probe, Compare <= limit, a.intersection(b)).is_empty());
        assert!(within!(probe, Compare <= limit, a.difference(b)).ptr_eq(a));
        // At worst a search for each level of one side.
        assert!(within!(probe, Compare <= 4 * limit, a.is_disjoint(b)));
    }
}

#[test]
fn lazy_operations_search_a_much_larger_side() {
    let probe = Probe::new();
    let [all, few] = [1, 10_000]
        .map(|step| Set::from_iter((0..100_000).step_by(step).map(|k| probe.counted(k))));
    let limit = 10 * 2 * one_search(all.len());
    assert_eq!(
        within!(probe, Compare <= limit, few.iter_intersection(&all).count()),
        10
    );
    assert_eq!(
        within!(probe, Compare <= limit, all.iter_intersection(&few).count()),
        10
    );
    assert_eq!(
        within!(probe, Compare <= limit, few.iter_difference(&all).count()),
        0
    );
    assert_eq!(
        within!(
            probe,
            Compare <= limit,
            all.iter_union(&few).take(5).count()
        ),
        5
    );
}
