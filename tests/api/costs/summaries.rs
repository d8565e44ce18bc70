//! Summaries cost a path and a block or two, counted in calls of `combine` and of the predicate.

use std::cell::Cell;

use jointree::{AugMap, Monoid, Summary};

use support::{Call, Probe, Rng, block_of, one_search};

const LEN: u64 = 200_000;
/// Every key that is a multiple of this has the value 1, and the others 0.
const RARE: u64 = 10_007;

thread_local! {
    /// Counts this thread's calls of `combine`. No call measured here forks.
    static PROBE: &'static Probe = Probe::new();
}

#[derive(Clone, Debug, PartialEq)]
struct Total(u64);

impl Monoid for Total {
    fn identity() -> Self {
        Total(0)
    }

    fn combine(&self, right: &Self) -> Self {
        PROBE.with(|probe| probe.tick(Call::Other));
        Total(self.0 + right.0)
    }
}

impl Summary<u64, u64> for Total {
    fn of(_: &u64, value: &u64) -> Self {
        Total(*value)
    }
}

fn marks() -> (AugMap<u64, u64, Total>, &'static Probe) {
    let probe = PROBE.with(|probe| *probe);
    let entries = (0..LEN).map(|key| (key, u64::from(key % RARE == 0)));
    (within!(probe, Other <= 2 * LEN, entries.collect()), probe)
}

/// The entries of one block, and those of the nodes above it, with their children.
fn one_path() -> u64 {
    block_of::<(u64, u64)>() + 3 * one_search((LEN / block_of::<(u64, u64)>()) as usize)
}

#[test]
fn queries_read_a_path_for_each_end() {
    let ((map, probe), path) = (marks(), one_path());
    let total = within!(probe, Other <= 0, map.summary()).0;
    assert_eq!(total, LEN.div_ceil(RARE));
    for start in Rng::new(1).keys(200, LEN / 2) {
        let end = start + LEN / 2;
        let found = within!(probe, Other <= 2 * path, map.summary_range(start..end));
        assert_eq!(found.0, end.div_ceil(RARE) - start.div_ceil(RARE));
    }
    for nth in 0..total {
        let found = within!(probe, Other <= path, map.find_by_summary(|sum| sum.0 > nth));
        assert_eq!(found, Some((Total(nth), &(nth * RARE), &1)));
        let found = within!(
            probe,
            Other <= path,
            map.rfind_by_summary(|sum| sum.0 > nth)
        );
        assert_eq!(found, Some((Total(nth), &((total - 1 - nth) * RARE), &1)));
    }
}

#[test]
fn an_edit_sums_only_what_it_touched() {
    let ((mut map, probe), path) = (marks(), one_path());
    for key in Rng::new(2).keys(200, LEN) {
        within!(probe, Other <= path, map.modify(&key, |value| *value += 1));
        within!(probe, Other <= 3 * path, map.remove(&key));
        within!(probe, Other <= 3 * path, map.insert(key, 2));
        within!(probe, Other <= 3 * path, map.insert(LEN + key, 2));
        let high = within!(probe, Other <= 6 * path, map.split_off(&key));
        map = within!(probe, Other <= 6 * path, AugMap::concat(map, high));
    }
    assert_eq!(map.summary().0, map.values().sum::<u64>());
}

#[test]
fn iter_where_enters_only_what_may_match_and_only_when_asked() {
    let ((map, _), path) = (marks(), one_path());
    let asked = Cell::new(0);
    let marked = |sum: &Total| {
        asked.set(asked.get() + 1);
        sum.0 > 0
    };
    let assert_asked_at_most = |limit: u64| {
        let count = asked.take();
        assert!(count <= limit, "asked {count} times, over {limit}");
    };

    let mut found = map.iter_where(marked).map(|(&key, _)| key);
    assert_asked_at_most(1);
    assert_eq!(found.next_back(), Some(LEN / RARE * RARE));
    assert_asked_at_most(path);
    for nth in 0..LEN / RARE {
        assert_eq!(found.next(), Some(nth * RARE));
        // The rest of one block, and the start of the next that matches.
        assert_asked_at_most(2 * path);
    }
    assert_eq!(found.next(), None);
    assert_asked_at_most(2 * path);

    assert_eq!(map.range_where(RARE + 1..3 * RARE, marked).count(), 1);
    assert_asked_at_most(3 * path);
    assert_eq!(map.iter_where(|sum| !marked(sum) && sum.0 > 0).count(), 0);
    assert_asked_at_most(1);
}
