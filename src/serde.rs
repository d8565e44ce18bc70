//! serde's traits. The form is that of std's collections: a sequence of keys, or a map, ascending.
//!
//! Input is read as std's types read it: keys may come in any order, and of equal keys the first stays, with the last
//! value. A length that the input claims is ignored, so memory grows only with the entries that arrive.
//!
//! The order is not stored, and comes from `Default`. If it has fields, it may call keys equal that the stored
//! collection's order told apart. So under such an order, equal keys are an error.

mod concurrent;
mod null;
mod patch;

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::collections::{BTreeMap, BTreeSet};
use crate::node::{Entry, Shape, Tree};
use crate::order::{Natural, Order};
use crate::tree::build::{buffer, build};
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
        let order = O::default();
        let keys = deserializer.deserialize_seq(Keys(&order, PhantomData))?;
        let tree = build_losslessly::<_, _, D::Error>(keys, &order)?;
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
        let order = O::default();
        let entries = deserializer.deserialize_map(Entries(&order, PhantomData))?;
        let tree = build_losslessly::<_, _, D::Error>(entries, &order)?;
        Ok(Self { tree, order })
    }
}

impl<T: Serialize> Serialize for BTreeSet<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}

impl<K: Serialize, V: Serialize> Serialize for BTreeMap<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self)
    }
}

impl<'de, T: Deserialize<'de> + Ord> Deserialize<'de> for BTreeSet<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let keys = deserializer.deserialize_seq(Keys(&Natural, PhantomData))?;
        let map = BTreeMap::build(keys, Survivor::FirstKey);
        Ok(Self { map })
    }
}

impl<'de, K: Deserialize<'de> + Ord, V: Deserialize<'de>> Deserialize<'de> for BTreeMap<K, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let entries = deserializer.deserialize_map(Entries(&Natural, PhantomData))?;
        Ok(Self::build(entries, Survivor::FirstKey))
    }
}

struct Keys<'o, K, O>(&'o O, PhantomData<K>);

impl<'de, K: Deserialize<'de>, O: Order<K>> Visitor<'de> for Keys<'_, K, O> {
    type Value = Vec<(K, ())>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Self::Value, A::Error> {
        let next = || Ok(input.next_element()?.map(|key| (key, ())));
        read_all(next, Survivor::FirstKey, self.0)
    }
}

struct Entries<'o, K, V, O>(&'o O, PhantomData<(K, V)>);

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>, O: Order<K>> Visitor<'de>
    for Entries<'_, K, V, O>
{
    type Value = Vec<(K, V)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<Self::Value, A::Error> {
        read_all(|| input.next_entry(), Survivor::FirstKey, self.0)
    }
}

/// A tree of `entries`. It is an error if the order has fields and calls any two of the keys equal.
fn build_losslessly<C: Shape<S: Summary<C::K, C::V>>, O: Order<C::K>, E: de::Error>(
    entries: Vec<Entry<C>>,
    order: &O,
) -> Result<Tree<C>, E> {
    let len = entries.len();
    let tree = build(entries, Survivor::FirstKey, order);
    if size_of::<O>() != 0 && tree.len() < len {
        return Err(E::custom(format_args!(
            "the default `{}` calls some of the stored keys equal, so entries would be lost; \
             read them into a plain `Map` or `Set`, and `extend` a collection made by `with_order`",
            std::any::type_name::<O>()
        )));
    }
    Ok(tree)
}

/// The entries that `next` gives, or its first error. Under an order without fields, repeated keys are thinned out on
/// the way, so that they cannot fill the memory. Some repeats may remain.
fn read_all<K, V, E, O: Order<K>>(
    mut next: impl FnMut() -> Result<Option<(K, V)>, E>,
    survivor: Survivor,
    order: &O,
) -> Result<Vec<(K, V)>, E> {
    let mut error = None;
    let entries = std::iter::from_fn(|| next().map_err(|first| error = Some(first)).ok()?);
    let entries = match size_of::<O>() {
        0 => buffer(entries, survivor, order),
        _ => entries.collect(),
    };
    error.map_or(Ok(entries), Err)
}
