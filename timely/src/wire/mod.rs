//! The form in which values travel between workers.
//!
//! It has to describe itself, or a skipped field would shift the ones after it, and tagged enums could
//! not be read. It also has to tell `Some(None)` and `Some(())` from `None`, which JSON, CBOR and
//! MessagePack do not. So a value is written as two strings of bytes: its *shape*, which is tags and
//! names, and its *data*, which is numbers and text. Neighbours in a list that have the same shape share
//! one copy of it, so a batch of `u64` keys takes 8 bytes a key.

mod read;
mod write;

use std::fmt;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The first byte of a shape. Numbers are little-endian, and a text is its length, a `u64`, and its bytes.
mod tag {
    // The data has the value.
    pub const BOOL: u8 = 0;
    pub const I8: u8 = 1;
    pub const I16: u8 = 2;
    pub const I32: u8 = 3;
    pub const I64: u8 = 4;
    pub const I128: u8 = 5;
    pub const U8: u8 = 6;
    pub const U16: u8 = 7;
    pub const U32: u8 = 8;
    pub const U64: u8 = 9;
    pub const U128: u8 = 10;
    pub const F32: u8 = 11;
    pub const F64: u8 = 12;
    pub const CHAR: u8 = 13;
    pub const STR: u8 = 14;
    pub const BYTES: u8 = 15;

    pub const UNIT: u8 = 16;
    pub const NONE: u8 = 17;
    /// A shape follows.
    pub const SOME: u8 = 18;
    /// A name follows, as text that ends in [`END`].
    pub const NAME: u8 = 19;
    /// A variant's index and its [`NAME`] follow.
    pub const UNIT_VARIANT: u8 = 20;
    /// The same, and then the shape of its contents.
    pub const VARIANT: u8 = 21;

    /// Items follow, up to [`END`].
    pub const LIST: u8 = 22;
    /// The same, and each item is a key and a value.
    pub const MAP: u8 = 23;
    /// A map from [`NAME`]s that is a struct, none of whose fields was skipped for its value. Their
    /// number follows the tag.
    pub const STRUCT: u8 = 24;
    /// The item that follows stands for several. The data has their number, a `u32`, and then each.
    pub const RUN: u8 = 25;
    /// No UTF-8 text has this byte.
    pub const END: u8 = 0xFF;
}

/// A value, ready to send.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Encoded {
    #[serde(with = "serde_bytes")]
    shape: Vec<u8>,
    #[serde(with = "serde_bytes")]
    data: Vec<u8>,
}

impl Encoded {
    pub(crate) fn new(value: &impl Serialize) -> Result<Self, Error> {
        let mut encoded = Self::default();
        value.serialize(&mut encoded)?;
        Ok(encoded)
    }

    pub(crate) fn len(&self) -> usize {
        self.shape.len() + self.data.len()
    }

    /// It fails unless `T` takes all that was written.
    pub(crate) fn decode<T: DeserializeOwned>(&self) -> Result<T, Error> {
        let (shape, data) = (&self.shape[..], &self.data[..]);
        let mut reader = read::Reader { shape, data };
        let value = T::deserialize(&mut reader)?;
        match reader.shape {
            [] => Ok(value),
            _ => Err(read::unread()),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl serde::ser::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(message.to_string())
    }
}

impl serde::de::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(message.to_string())
    }
}
