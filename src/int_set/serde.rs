//! serde's traits: a sequence of keys in human-readable formats, and Roaring's bytes in binary ones.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use super::{Int, IntSet};

impl<T: Int + Serialize> Serialize for IntSet<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            return serializer.collect_seq(self);
        }
        let mut bytes = Vec::new();
        self.write_roaring(&mut bytes).map_err(ser::Error::custom)?;
        serializer.serialize_bytes(&bytes)
    }
}

impl<'de, T: Int + Deserialize<'de>> Deserialize<'de> for IntSet<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match deserializer.is_human_readable() {
            // `deserialize_seq` would refuse bytes. Those can arrive here, because serde's own buffer, which serves
            // `flatten` and tagged enums, claims to be human-readable even when a binary format filled it.
            true => deserializer.deserialize_any(KeysOrBytes(PhantomData)),
            // `deserialize_bytes` would not do, since some formats can lend only short byte strings.
            false => deserializer.deserialize_byte_buf(KeysOrBytes(PhantomData)),
        }
    }
}

struct KeysOrBytes<T>(PhantomData<T>);

impl<'de, T: Int + Deserialize<'de>> Visitor<'de> for KeysOrBytes<T> {
    type Value = IntSet<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence of integers, or the bytes of a Roaring bitmap")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| input.next_element::<T>().transpose()).collect()
    }

    fn visit_bytes<E: de::Error>(self, mut bytes: &[u8]) -> Result<Self::Value, E> {
        let set = IntSet::read_roaring(&mut bytes).map_err(E::custom)?;
        match bytes.len() {
            0 => Ok(set),
            extra => Err(E::custom(format_args!(
                "{extra} bytes follow the Roaring bitmap"
            ))),
        }
    }
}
