//! serde's traits for patches. Each patch's documentation gives its stored form, which all later releases
//! must read.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{Error, SeqAccess, Visitor};
use serde::ser::SerializeSeq;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::null::{Null, may_be_null};
use super::read_all;
use crate::order::Order;
use crate::tree::sort::Survivor;
use crate::{map, set};

impl<K: Serialize, V: Serialize, O> Serialize for map::Patch<K, V, O> {
    fn serialize<T: Serializer>(&self, serializer: T) -> Result<T::Ok, T::Error> {
        let is_human_readable = serializer.is_human_readable();
        let mut output = serializer.serialize_seq(Some(self.all_edits().size_hint().0))?;
        for (key, edit) in self.all_edits() {
            match edit.is_some_and(|value| may_be_null(value, is_human_readable)) {
                true => output.serialize_element(&(key, edit, ()))?,
                false => output.serialize_element(&(key, edit))?,
            }
        }
        output.end()
    }
}

impl<K: Serialize, O> Serialize for set::Patch<K, O> {
    fn serialize<T: Serializer>(&self, serializer: T) -> Result<T::Ok, T::Error> {
        serializer.collect_seq(self.0.all_edits().map(|(key, edit)| (key, edit.is_some())))
    }
}

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>, O: Order<K> + Default> Deserialize<'de>
    for map::Patch<K, V, O>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let edits = Edits(|MapEdit(key, edit)| (key, edit), PhantomData::<O>);
        deserializer.deserialize_seq(edits).map(Self::from_iter)
    }
}

impl<'de, K: Deserialize<'de>, O: Order<K> + Default> Deserialize<'de> for set::Patch<K, O> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let edits = Edits(|edit: (K, bool)| edit, PhantomData::<O>);
        deserializer.deserialize_seq(edits).map(Self::from_iter)
    }
}

/// Reads a sequence of `T`, each a key `K` and its edit `E`, and ignores the length that the input claims.
struct Edits<T, K, E, O>(fn(T) -> (K, E), PhantomData<O>);

impl<'de, T: Deserialize<'de>, K, E, O: Order<K> + Default> Visitor<'de> for Edits<T, K, E, O> {
    type Value = Vec<(K, E)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence of pairs of a key and its edit")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Self::Value, A::Error> {
        let next = || Ok(input.next_element()?.map(self.0));
        read_all(next, Survivor::LastKey, &O::default())
    }
}

/// One stored edit of a map: a pair, or a triple where the value may have been written as `null`.
struct MapEdit<K, V>(K, Option<V>);

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Deserialize<'de> for MapEdit<K, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Asking for two items works for triples too. A format that stores a tuple's length still offers the third
        // item. Other formats tag their options, so they need no mark, and write no bytes for it.
        deserializer.deserialize_tuple(2, MapEditVisitor(PhantomData))
    }
}

struct MapEditVisitor<K, V>(PhantomData<(K, V)>);

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Visitor<'de> for MapEditVisitor<K, V> {
    type Value = MapEdit<K, V>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a pair of a key and its edit")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Self::Value, A::Error> {
        let missing = |len| A::Error::invalid_length(len, &self);
        let key = input.next_element()?.ok_or_else(|| missing(0))?;
        let edit: Option<V> = input.next_element()?.ok_or_else(|| missing(1))?;
        if input.next_element::<()>()?.is_none() || edit.is_some() {
            return Ok(MapEdit(key, edit));
        }
        match V::deserialize(Null::<A::Error>(PhantomData)) {
            Ok(value) => Ok(MapEdit(key, Some(value))),
            Err(error) => Err(A::Error::custom(format_args!(
                "a patch puts a value that this format could only write as null, \
                 such as an infinite float in JSON: {error}"
            ))),
        }
    }
}
