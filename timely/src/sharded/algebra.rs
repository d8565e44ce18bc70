//! Set algebra: each worker combines its own two shares, once their ranges agree.

use jointree::Map;

use super::balance::fill_gap;
use super::{Data, Sharded};

/// Collections with the same splitters combine with no message at all. Otherwise the smaller one's
/// entries go in batches to the workers that own their keys in the larger, and are combined as they
/// arrive. The result has the larger one's splitters, and may need a [`rebalance`](Self::rebalance).
/// Neither input changes.
///
/// Each panics if the two collections belong to different clusters.
impl<K: Ord + Data, V: Data> Sharded<K, V> {
    /// The entries of either. Of equal keys, `self`'s entry stays.
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        self.combine(other, [true, true], &Map::union)
    }

    /// As [`union`](Self::union), but a common key gets `f(key, own value, other's value)`.
    #[must_use]
    pub fn union_with(&self, other: &Self, f: impl Fn(&K, &V, &V) -> V + Sync) -> Self {
        self.combine(other, [true, true], &|a, b| a.union_with(b, &f))
    }

    /// The entries of `self` whose keys are in `other`.
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        self.combine(other, [false, false], &Map::intersection)
    }

    /// The entries of `self` whose keys are not in `other`.
    #[must_use]
    pub fn difference(&self, other: &Self) -> Self {
        self.combine(other, [true, false], &Map::difference)
    }

    /// The entries whose keys are in just one of the two.
    #[must_use]
    pub fn symmetric_difference(&self, other: &Self) -> Self {
        self.combine(other, [true, true], &Map::symmetric_difference)
    }

    /// `keeps` says of each side whether `operation` keeps the keys that only that side has.
    fn combine(&self, other: &Self, keeps: [bool; 2], operation: Operation<'_, K, V>) -> Self {
        self.assert_same_cluster(other);
        self.cluster.collective(|| {
            if self.splitters == other.splitters {
                self.with_local(operation(&self.local, &other.local))
            } else if self.len() >= other.len() {
                self.receive(other, keeps[0], operation)
            } else {
                other.receive(self, keeps[1], &|larger, smaller| {
                    operation(smaller, larger)
                })
            }
        })
    }

    /// Combines each run of `smaller`, as it arrives, with this share's entries in the same range.
    fn receive(&self, smaller: &Self, keeps_own: bool, operation: Operation<'_, K, V>) -> Self {
        let mut result = Map::new();
        if keeps_own {
            result.clone_from(&self.local);
        }
        smaller.clone().send_to(&self.splitters, |run| {
            let ends = run.first_key_value().zip(run.last_key_value());
            let ((first, _), (last, _)) = ends.expect("a run has an entry");
            result.remove_range(first..=last);
            let own = self.local.slice(first..=last);
            fill_gap(&mut result, operation(&own, &run));
        });
        self.with_local(result)
    }
}

type Operation<'a, K, V> = &'a dyn Fn(&Map<K, V>, &Map<K, V>) -> Map<K, V>;
