//! The concurrent types are stored as their snapshots are.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{ConcurrentMap, ConcurrentSet, MapBy, Order, SetBy};

impl<K, V, O> Serialize for ConcurrentMap<K, V, O>
where
    K: Serialize + Clone + Send + Sync + 'static,
    V: Serialize + Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.snapshot().serialize(serializer)
    }
}

impl<K, O> Serialize for ConcurrentSet<K, O>
where
    K: Serialize + Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.snapshot().serialize(serializer)
    }
}

impl<'de, K, V, O> Deserialize<'de> for ConcurrentMap<K, V, O>
where
    K: Deserialize<'de> + Clone + Send + Sync + 'static,
    V: Deserialize<'de> + Clone + Send + Sync + 'static,
    O: Order<K> + Default + Send + Sync + 'static,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        MapBy::deserialize(deserializer).map(Self::from)
    }
}

impl<'de, K, O> Deserialize<'de> for ConcurrentSet<K, O>
where
    K: Deserialize<'de> + Clone + Send + Sync + 'static,
    O: Order<K> + Default + Send + Sync + 'static,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        SetBy::deserialize(deserializer).map(Self::from)
    }
}
