//! The sharded collection. Each file beside this one adds one group of its methods.

mod algebra;
mod balance;
mod load;
mod query;

use std::fmt;

use jointree::Map;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::cluster::Cluster;
use crate::splitters::Splitters;

/// A key or a value that can go to another worker. Every type with these traits is one.
///
/// What arrives is what its `Deserialize` makes of all that its `Serialize` wrote. Attributes such as
/// `skip_serializing_if`, `tag`, `untagged` and `flatten` work, and nested options and floats come back
/// exactly. If the two disagree, as when a field is written but never read, the call panics with the
/// type's name and the reason.
pub trait Data: Clone + Send + Sync + Serialize + DeserializeOwned {}

impl<T: Clone + Send + Sync + Serialize + DeserializeOwned> Data for T {}

/// One worker's part of an ordered map that is spread by key range over a [`Cluster`]. A set is a
/// `Sharded<K>`, whose values are `()`.
///
/// Its calls are [collective](crate#collective-calls). A clone is a snapshot, and takes O(1). In the
/// costs below, a *step* is one message from every worker to every other.
#[derive(Clone)]
pub struct Sharded<K, V = ()> {
    cluster: Cluster,
    splitters: Splitters<K>,
    local: Map<K, V>,
}

impl<K, V> Sharded<K, V> {
    /// An empty collection, in which worker 0 owns all keys until the first [`rebalance`](Self::rebalance).
    pub fn new(cluster: &Cluster) -> Self {
        Self {
            cluster: cluster.clone(),
            splitters: Splitters([].into()),
            local: Map::new(),
        }
    }

    /// The entries that this worker holds: its *share*. Lower workers hold lower keys.
    pub fn local(&self) -> &Map<K, V> {
        &self.local
    }

    /// The least key that each worker after the first may hold. Workers past the end hold nothing.
    pub fn splitters(&self) -> &[K] {
        &self.splitters.0
    }

    /// How many entries each worker holds, in one step.
    pub fn shares(&self) -> Vec<u64> {
        self.cluster.tell_all("len", self.local.len() as u64)
    }

    /// How many entries all workers hold together, in one step.
    pub fn len(&self) -> u64 {
        self.shares().iter().sum()
    }

    /// Whether no worker holds an entry, in one step.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// A collection with the same splitters, of which this worker holds `local`.
    fn with_local<W>(&self, local: Map<K, W>) -> Sharded<K, W> {
        Sharded {
            cluster: self.cluster.clone(),
            splitters: Splitters(self.splitters.0.clone()),
            local,
        }
    }

    #[track_caller]
    fn assert_same_cluster<W>(&self, other: &Sharded<K, W>) {
        assert!(
            self.cluster.is(&other.cluster),
            "jointree-timely: the two collections belong to different clusters"
        );
    }
}

/// Shows this worker's share.
impl<K: fmt::Debug, V: fmt::Debug> fmt::Debug for Sharded<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sharded")
            .field("splitters", &self.splitters())
            .field("local", &self.local)
            .finish_non_exhaustive()
    }
}
