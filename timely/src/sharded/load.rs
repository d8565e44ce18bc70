//! Sending each worker's entries and edits to the workers that own their keys.

use std::convert::Infallible;
use std::fmt::Display;

use jointree::Map;

use super::{Data, Sharded};
use crate::cluster::{Cluster, Failure};
use crate::splitters::route;

impl<K: Ord + Data, V: Data> Sharded<K, V> {
    /// A balanced collection of all workers' `entries`, which may come in any order.
    ///
    /// Of one worker's entries with equal keys, the last value stays. Which worker's stays is
    /// unspecified.
    ///
    /// The input is read a batch at a time, and the ranges move whenever a share is a buffer above the
    /// mean, so no worker holds much more than that. Random keys are sent about once. Ascending keys all
    /// arrive at the last worker, and are passed on up to `peers / 2` times on average.
    pub fn load(cluster: &Cluster, entries: impl IntoIterator<Item = (K, V)>) -> Self {
        Self::try_load(cluster, entries.into_iter().map(Ok::<_, Infallible>))
            .expect("no worker's input can fail")
    }

    /// As [`load`](Self::load), from input that can fail.
    ///
    /// # Errors
    /// Within one batch of the first `Err` on any worker, all return the same [`Failure`].
    ///
    /// ```
    /// use jointree_timely::{Cluster, Sharded};
    ///
    /// timely::execute(timely::Config::process(2), |worker| {
    ///     let lines = ["1\n2", "3\nfour"][worker.index()].lines();
    ///     let entries = lines.map(|line| line.parse::<u32>().map(|key| (key, ())));
    ///     let failure = Sharded::try_load(&Cluster::new(worker), entries).unwrap_err();
    ///     assert_eq!(failure.worker, 1);
    /// })
    /// .unwrap();
    /// ```
    pub fn try_load<E: Display>(
        cluster: &Cluster,
        entries: impl IntoIterator<Item = Result<(K, V), E>>,
    ) -> Result<Self, Failure> {
        cluster.collective(|| {
            let (mut loaded, mut entries) = (Self::new(cluster), entries.into_iter().fuse());
            loop {
                let batch: Result<Vec<_>, E> = entries.by_ref().take(cluster.batch_len()).collect();
                let Some(arrived) = loaded.deliver("load", cluster.agree(batch)?) else {
                    loaded.rebalance();
                    return Ok(loaded);
                };
                loaded.local.insert_many(arrived);
                let shares = loaded.shares();
                let mean = shares.iter().sum::<u64>() / shares.len() as u64;
                let limit = mean + cluster.buffer() as u64;
                if shares.iter().any(|&share| share > limit) {
                    loaded.rebalance();
                }
            }
        })
    }

    /// As [`load`](Self::load), but with the splitters of `model`, so that the two combine with no
    /// traffic. It is as balanced as its keys are spread like the model's. Each entry is sent once at most.
    pub fn load_like<W>(model: &Sharded<K, W>, entries: impl IntoIterator<Item = (K, V)>) -> Self {
        let mut loaded = model.with_local(Map::new());
        loaded.apply(entries.into_iter().map(|(key, value)| (key, Some(value))));
        loaded
    }

    /// Makes all workers' `edits`, a batch at a time: `Some(value)` puts, and `None` removes. A
    /// [`Patch`](jointree::map::Patch) will do. The splitters stay.
    ///
    /// One worker's edits of a key take effect in their order. The order between workers is unspecified.
    /// Each edit is sent once at most.
    pub fn apply(&mut self, edits: impl IntoIterator<Item = (K, Option<V>)>) {
        self.cluster.clone().collective(|| {
            let (mut edits, batch_len) = (edits.into_iter().fuse(), self.cluster.batch_len());
            while let Some(arrived) =
                self.deliver("apply", edits.by_ref().take(batch_len).collect())
            {
                self.local.apply(arrived.into_iter().collect());
            }
        })
    }

    /// Sends each item to its key's owner, and returns what arrives here; `None` if no worker had any.
    fn deliver<T: Data>(&self, step: &str, batch: Vec<(K, T)>) -> Option<Vec<(K, T)>> {
        self.cluster.any(step, !batch.is_empty()).then(|| {
            let addressed = |item: (K, T)| (self.splitters.owner(&item.0), item);
            let batches = route(batch.into_iter().map(addressed), self.cluster.peers());
            let arrived = self.cluster.exchange_entries(step, batches);
            arrived.into_iter().flatten().collect()
        })
    }
}
