//! serde's traits for patches. Each patch's documentation gives its stored form, which must not change.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::read_all;
use crate::order::Order;
use crate::tree::sort::Survivor;
use crate::{map, set};

impl<K: Serialize, V: Serialize, O> Serialize for map::Patch<K, V, O> {
    fn serialize<T: Serializer>(&self, serializer: T) -> Result<T::Ok, T::Error> {
        serializer.collect_seq(self)
    }
}

impl<K: Serialize, O> Serialize for set::Patch<K, O> {
    fn serialize<T: Serializer>(&self, serializer: T) -> Result<T::Ok, T::Error> {
        serializer.collect_seq(self)
    }
}

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>, O: Order<K> + Default> Deserialize<'de>
    for map::Patch<K, V, O>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Edits(O::default(), PhantomData))
    }
}

impl<'de, K: Deserialize<'de>, O: Order<K> + Default> Deserialize<'de> for set::Patch<K, O> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Edits(O::default(), PhantomData))
    }
}

/// Collects a sequence of keys `K` and their edits `E` into a patch `P`, and ignores the length that the input claims.
struct Edits<K, E, P, O>(O, PhantomData<(K, E, P)>);

impl<'de, K: Deserialize<'de>, E: Deserialize<'de>, P: FromIterator<(K, E)>, O: Order<K>>
    Visitor<'de> for Edits<K, E, P, O>
{
    type Value = P;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence of pairs of a key and its edit")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<P, A::Error> {
        read_all(|| input.next_element(), Survivor::LastKey, &self.0).map(P::from_iter)
    }
}
