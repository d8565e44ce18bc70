//! Choosing splitters, and moving entries to the workers that they name.

use std::mem;

use jointree::Map;

use super::{Data, Sharded};
use crate::splitters::Splitters;

impl<K: Ord + Data, V: Data> Sharded<K, V> {
    /// Moves the splitters so that the shares differ by one entry at most, whatever the keys.
    ///
    /// Only entries that change owner are sent, in batches. Meanwhile no worker holds more than a buffer
    /// above the larger of its old and its new share.
    pub fn rebalance(&mut self) {
        let shares = self.shares();
        let (len, peers) = (shares.iter().sum::<u64>(), shares.len() as u64);
        let start: u64 = shares[..self.cluster.index()].iter().sum();
        let held_here: Vec<K> = (1..peers)
            .filter_map(|worker| (worker * len).div_ceil(peers).checked_sub(start))
            .filter_map(|index| self.local.select(usize::try_from(index).ok()?))
            .map(|(key, _)| key.clone())
            .collect();
        let splitters = self.cluster.tell_all("rebalance", held_here);
        self.reshard(Splitters(splitters.into_iter().flatten().collect()));
    }

    /// Takes the splitters of `model`, so that the two combine with no traffic from then on. Only
    /// entries that change owner are sent, in batches.
    ///
    /// # Panics
    /// If the two belong to different clusters.
    pub fn align_with<W>(&mut self, model: &Sharded<K, W>) {
        self.assert_same_cluster(model);
        self.reshard(model.splitters.clone());
    }

    fn reshard(&mut self, splitters: Splitters<K>) {
        self.cluster.clone().collective(|| {
            let mut local = Map::new();
            let old = self.with_local(Map::new());
            mem::replace(self, old).send_to(&splitters, |run| fill_gap(&mut local, run));
            (self.splitters, self.local) = (splitters, local);
        })
    }

    /// Sends every entry to its owner under `splitters`. Each worker's `receive` gets its entries as
    /// runs: none is empty, and no key of the collection lies between two neighbours in one.
    pub(super) fn send_to(self, splitters: &Splitters<K>, mut receive: impl FnMut(Map<K, V>)) {
        let Self { cluster, local, .. } = self;
        let mut parts = splitters.cut(local, cluster.peers());
        let staying = mem::take(&mut parts[cluster.index()]);
        if !staying.is_empty() {
            receive(staying);
        }

        // Every part is sent in the same number of steps, enough for the busiest worker. So what a
        // worker holds goes in a straight line from its old share to its new one.
        let outgoing: Vec<usize> = parts.iter().map(Map::len).collect();
        let sending = outgoing.iter().sum::<usize>();
        let receiving = cluster.exchange("move", outgoing).iter().sum::<usize>();
        let busiest = cluster.tell_all("move", sending.max(receiving));
        let steps = (busiest.into_iter().max().unwrap_or(0)).div_ceil(cluster.buffer());
        for steps_left in (1..=steps).rev() {
            let batches = parts.iter_mut().map(|part| {
                let len = part.len().div_ceil(steps_left);
                Vec::from_iter(part.remove_range_at(..len))
            });
            for batch in cluster.exchange_entries("move", batches.collect()) {
                if !batch.is_empty() {
                    receive(Map::from_iter(batch));
                }
            }
        }
    }
}

/// Puts `run` into `map`, which has no key in its range, in O(log n).
pub(super) fn fill_gap<K: Ord + Clone, V: Clone>(map: &mut Map<K, V>, run: Map<K, V>) {
    if let Some((first, _)) = run.first_key_value() {
        let above = map.split_off(first);
        *map = Map::concat(Map::concat(mem::take(map), run), above);
    }
}
