//! serde's traits. The form is that of std's collections: a sequence of keys, or a map, ascending.
//!
//! Input reads as it does into std's types: in any order, and of equal keys the first key stays,
//! with the last value. A length in the input is ignored, so memory grows only with real entries.

mod patch;

use std::fmt;
use std::marker::PhantomData;

use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::order::Order;
use crate::tree::build::build;
use crate::tree::sort::Survivor;
use crate::{GenericMap, GenericSet, Summary};

impl<K: Serialize, const SCHEME: u8, const BLOCK_BYTES: usize, O> Serialize
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    fn serialize<T: Serializer>(&self, serializer: T) -> Result<T::Ok, T::Error> {
        serializer.collect_seq(self)
    }
}

impl<K: Serialize, V: Serialize, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> Serialize
    for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn serialize<T: Serializer>(&self, serializer: T) -> Result<T::Ok, T::Error> {
        serializer.collect_map(self)
    }
}

impl<'de, K: Deserialize<'de>, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K> + Default>
    Deserialize<'de> for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let keys = deserializer.deserialize_seq(Keys(PhantomData))?;
        let order = O::default();
        let tree = build(keys, Survivor::FirstKey, &order);
        Ok(Self::of(GenericMap { tree, order }))
    }
}

impl<
    'de,
    K: Deserialize<'de>,
    V: Deserialize<'de>,
    S: Summary<K, V>,
    const SCHEME: u8,
    const BLOCK_BYTES: usize,
    O: Order<K> + Default,
> Deserialize<'de> for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let entries = deserializer.deserialize_map(Entries(PhantomData))?;
        let order = O::default();
        let tree = build(entries, Survivor::FirstKey, &order);
        Ok(Self { tree, order })
    }
}

struct Keys<K>(PhantomData<K>);

impl<'de, K: Deserialize<'de>> Visitor<'de> for Keys<K> {
    type Value = Vec<(K, ())>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| input.next_element().transpose())
            .map(|key| Ok((key?, ())))
            .collect()
    }
}

struct Entries<K, V>(PhantomData<(K, V)>);

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Visitor<'de> for Entries<K, V> {
    type Value = Vec<(K, V)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| input.next_entry().transpose()).collect()
    }
}
