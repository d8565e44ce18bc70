//! What is sent, and how much each worker holds.

use std::cell::Cell;

use jointree_timely::{Cluster, Sharded};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{BUFFER, on_threads, part, patterns};

fn load(cluster: &Cluster, keys: impl IntoIterator<Item = u64>) -> Sharded<u64> {
    Sharded::load(cluster, part(cluster, keys).map(|key| (key, ())))
}

/// The entries and the bytes that all workers together send during `work`.
fn sent(cluster: &Cluster, work: impl FnOnce()) -> (u64, u64) {
    let before = cluster.traffic();
    work();
    let after = cluster.traffic();
    let each = cluster.all_gather((after.entries - before.entries, after.bytes - before.bytes));
    each.iter()
        .fold((0, 0), |all, one| (all.0 + one.0, all.1 + one.1))
}

fn all_four(a: &Sharded<u64>, b: &Sharded<u64>) -> [Sharded<u64>; 4] {
    [
        a.union(b),
        a.intersection(b),
        a.difference(b),
        a.symmetric_difference(b),
    ]
}

#[test]
fn collections_with_the_same_splitters_combine_in_silence() {
    on_threads(3, |cluster| {
        let a = load(cluster, 0..3_000);
        let b = Sharded::load_like(&a, part(cluster, 1_500..9_000).map(|key| (key, ())));
        assert_eq!(
            sent(cluster, || _ = all_four(&all_four(&a, &b)[0], &b)),
            (0, 0)
        );
    });
}

#[test]
fn otherwise_only_the_smaller_one_moves() {
    on_threads(3, |cluster| {
        // All of the small one lies in the range of the large one's last worker, which has a third of it.
        let (large, small) = (load(cluster, 0..9_000), load(cluster, 8_700..9_300));
        for (a, b) in [(&large, &small), (&small, &large)] {
            let (entries, bytes) = sent(cluster, || {
                assert!(
                    all_four(a, b)
                        .iter()
                        .all(|result| result.splitters() == large.splitters())
                );
            });
            assert_eq!(entries, 4 * 400);
            assert!(
                (8 * entries..9 * entries + 1_000).contains(&bytes),
                "{bytes}"
            );
        }
    });
}

#[test]
fn shares_are_even_after_a_rebalance_which_moves_nothing_twice() {
    on_threads(4, |cluster| {
        for (name, keys) in patterns(4_000) {
            // Worker 0 owns all the keys of a new collection.
            let mut set = Sharded::new(cluster);
            set.apply(part(cluster, &keys).map(|&key| (key, Some(()))));
            let len = set.len();
            assert_eq!(set.shares()[0], len);
            let (entries, _) = sent(cluster, || set.rebalance());
            assert_eq!(entries, len - len.div_ceil(4), "{name}");
            for shares in [set.shares(), load(cluster, keys).shares()] {
                assert_eq!(shares.into_iter().max(), Some(len.div_ceil(4)), "{name}");
            }
            assert_eq!(sent(cluster, || set.rebalance()).0, 0, "{name}");
        }
    });
}

thread_local! {
    /// How many `Counted` values this worker holds, and the most that it has.
    static HELD: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

struct Counted(u8);

impl Counted {
    fn new(byte: u8) -> Self {
        HELD.with(|held| held.update(|(now, most)| (now + 1, most.max(now + 1))));
        Self(byte)
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        HELD.with(|held| held.update(|(now, most)| (now - 1, most)));
    }
}

impl Clone for Counted {
    fn clone(&self) -> Self {
        Self::new(self.0)
    }
}

impl Serialize for Counted {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Counted {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        u8::deserialize(deserializer).map(Self::new)
    }
}

/// The most values that this worker holds at once during `work`. No other thread makes or drops any.
fn peak<T>(work: impl FnOnce() -> T) -> (T, usize) {
    HELD.with(|held| held.update(|(now, _)| (now, now)));
    (jointree::sequential(work), HELD.get().1)
}

#[test]
fn no_worker_holds_more_than_its_share_and_a_few_buffers() {
    on_threads(4, |cluster| {
        let entry = |key| (key, Counted::new(0));
        for (name, keys) in patterns(12_000) {
            // One worker reads it all.
            let input = keys.into_iter().filter(|_| cluster.index() == 3).map(entry);
            let (map, most) = peak(|| Sharded::load(cluster, input));
            assert!(most <= map.local().len() + 3 * BUFFER, "{name}: {most}");
        }

        // Worker 1 gets a new share from worker 0 while it hands its old one on.
        let mut map = Sharded::load(cluster, part(cluster, 0..8_000).map(|key| entry(2 * key)));
        map.apply(part(cluster, 0..8_000).map(|key| match key {
            ..2_000 => (2 * key + 1, Some(Counted::new(0))),
            2_000..4_000 => (2 * key, Some(Counted::new(0))),
            _ => (2 * key, None),
        }));
        let old = map.local().len();
        let ((), most) = peak(|| map.rebalance());
        assert!(most <= old.max(map.local().len()) + BUFFER, "{most}");

        let mut count = 0;
        let ((), most) = peak(|| map.gather_batches(Some(..), |batch| count += batch.len()));
        assert!(
            count == 6_000 && most <= map.local().len() + 2 * BUFFER,
            "{most}"
        );
    });
}
