//! Reads a value from its shape and data.

use serde::de::value::{BorrowedStrDeserializer, U32Deserializer};
use serde::de::{self, DeserializeSeed, Error as _, Visitor};
use serde::{Deserialize, Deserializer};

use super::{Error, tag};

/// What is left to read.
pub(super) struct Reader<'de> {
    pub(super) shape: &'de [u8],
    pub(super) data: &'de [u8],
}

#[cold]
pub(super) fn unread() -> Error {
    Error::custom("its Serialize writes a field or an item that its Deserialize does not read")
}

/// Every worker writes well-formed values, so only another build of the program can cause this.
#[cold]
fn malformed() -> Error {
    Error::custom("the message is malformed; do all workers run the same program?")
}

#[inline]
fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], Error> {
    let (first, rest) = bytes.split_first_chunk().ok_or_else(malformed)?;
    *bytes = rest;
    Ok(*first)
}

impl<'de> Reader<'de> {
    /// Passes `tag` if it comes next.
    #[inline]
    fn passes(&mut self, tag: u8) -> bool {
        let rest = self.shape.strip_prefix(&[tag]);
        rest.map(|rest| self.shape = rest).is_some()
    }

    fn text(&mut self) -> Result<&'de [u8], Error> {
        let len = u64::from_le_bytes(take(&mut self.data)?);
        let len = usize::try_from(len).map_err(Error::custom)?;
        self.data.split_off(..len).ok_or_else(malformed)
    }

    /// The bytes of the name that comes next, with its tag.
    fn name(&mut self) -> Result<&'de [u8], Error> {
        let end = self.shape.iter().position(|&byte| byte == tag::END);
        match end.and_then(|end| self.shape.split_off(..=end)) {
            Some([tag::NAME, name @ .., _]) => Ok(name),
            _ => Err(malformed()),
        }
    }

    /// A variant's index and name.
    fn variant(&mut self) -> Result<(u32, &'de str), Error> {
        let index = u32::from_le_bytes(take(&mut self.shape)?);
        Ok((index, str::from_utf8(self.name()?).map_err(Error::custom)?))
    }

    /// Lets `visit` read the items up to the next [`tag::END`], and checks that it reads them all.
    #[inline]
    fn items<T>(
        &mut self,
        visit: impl FnOnce(&mut Items<'_, 'de>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut items = Items {
            reader: self,
            repeats: 0,
            repeated: &[],
        };
        let value = visit(&mut items)?;
        match items.repeats == 0 && self.passes(tag::END) {
            true => Ok(value),
            false => Err(unread()),
        }
    }
}

/// These do what `deserialize_any` would, but are small enough to inline into the loop over a batch.
macro_rules! numbers {
    ($($method:ident, $visit:ident($number:ty) => $tag:ident;)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            match self.passes(tag::$tag) {
                true => visitor.$visit(<$number>::from_le_bytes(take(&mut self.data)?)),
                false => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for &mut Reader<'de> {
    type Error = Error;

    numbers! {
        deserialize_i8, visit_i8(i8) => I8;
        deserialize_i16, visit_i16(i16) => I16;
        deserialize_i32, visit_i32(i32) => I32;
        deserialize_i64, visit_i64(i64) => I64;
        deserialize_i128, visit_i128(i128) => I128;
        deserialize_u8, visit_u8(u8) => U8;
        deserialize_u16, visit_u16(u16) => U16;
        deserialize_u32, visit_u32(u32) => U32;
        deserialize_u64, visit_u64(u64) => U64;
        deserialize_u128, visit_u128(u128) => U128;
        deserialize_f32, visit_f32(f32) => F32;
        deserialize_f64, visit_f64(f64) => F64;
    }

    #[inline]
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.passes(tag::UNIT) {
            true => visitor.visit_unit(),
            false => self.deserialize_any(visitor),
        }
    }

    #[inline]
    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Error> {
        match self.passes(tag::LIST) {
            true => self.items(|items| visitor.visit_seq(items)),
            false => self.deserialize_any(visitor),
        }
    }

    #[inline(never)]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.shape.starts_with(&[tag::NAME]) {
            return visitor
                .visit_borrowed_str(str::from_utf8(self.name()?).map_err(Error::custom)?);
        }
        let ([tag], data) = (take(&mut self.shape)?, &mut self.data);
        match tag {
            tag::BOOL => visitor.visit_bool(take(data)? == [1]),
            tag::I8 => visitor.visit_i8(i8::from_le_bytes(take(data)?)),
            tag::I16 => visitor.visit_i16(i16::from_le_bytes(take(data)?)),
            tag::I32 => visitor.visit_i32(i32::from_le_bytes(take(data)?)),
            tag::I64 => visitor.visit_i64(i64::from_le_bytes(take(data)?)),
            tag::I128 => visitor.visit_i128(i128::from_le_bytes(take(data)?)),
            tag::U8 => visitor.visit_u8(u8::from_le_bytes(take(data)?)),
            tag::U16 => visitor.visit_u16(u16::from_le_bytes(take(data)?)),
            tag::U32 => visitor.visit_u32(u32::from_le_bytes(take(data)?)),
            tag::U64 => visitor.visit_u64(u64::from_le_bytes(take(data)?)),
            tag::U128 => visitor.visit_u128(u128::from_le_bytes(take(data)?)),
            tag::F32 => visitor.visit_f32(f32::from_le_bytes(take(data)?)),
            tag::F64 => visitor.visit_f64(f64::from_le_bytes(take(data)?)),
            tag::CHAR => {
                let code = u32::from_le_bytes(take(data)?);
                visitor.visit_char(char::from_u32(code).ok_or_else(malformed)?)
            }
            tag::STR => {
                visitor.visit_borrowed_str(str::from_utf8(self.text()?).map_err(Error::custom)?)
            }
            tag::BYTES => visitor.visit_borrowed_bytes(self.text()?),
            tag::UNIT => visitor.visit_unit(),
            tag::NONE => visitor.visit_none(),
            tag::SOME => visitor.visit_some(self),
            tag::LIST => self.items(|items| visitor.visit_seq(items)),
            tag::MAP => self.items(|items| visitor.visit_map(items)),
            tag::STRUCT => {
                take::<4>(&mut self.shape)?;
                self.items(|items| visitor.visit_map(items))
            }
            // These are the forms in which serde buffers an enum for `tag`, `untagged` and `flatten`.
            tag::UNIT_VARIANT => visitor.visit_borrowed_str(self.variant()?.1),
            tag::VARIANT => {
                let name = Some(self.variant()?.1);
                visitor.visit_map(VariantAsMap { reader: self, name })
            }
            _ => Err(malformed()),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    /// A struct with all its fields is read by position. That is quicker than by name, and right even if
    /// the type writes other names than it reads.
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let [a, b, c, d] = (fields.len() as u32).to_le_bytes();
        let Some(rest) = self.shape.strip_prefix(&[tag::STRUCT, a, b, c, d]) else {
            return self.deserialize_any(visitor);
        };
        self.shape = rest;
        self.items(|items| visitor.visit_seq(Fields(items.reader)))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        names: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let is_unit = self.passes(tag::UNIT_VARIANT);
        if !is_unit && !self.passes(tag::VARIANT) {
            return self.deserialize_any(visitor);
        }
        let (index, name) = self.variant()?;
        // A skipped variant makes the indexes differ between the two directions, and a rename the names.
        let name = names.contains(&name).then_some(name);
        visitor.visit_enum(Variant {
            reader: self,
            index,
            name,
            is_unit,
        })
    }

    /// What is ignored would be lost on the way.
    fn deserialize_ignored_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        Err(unread())
    }

    fn is_human_readable(&self) -> bool {
        false
    }

    serde::forward_to_deserialize_any! {
        bool char str string bytes byte_buf option unit_struct seq tuple_struct map identifier
    }
}

/// The items of a list, a map or a struct.
struct Items<'a, 'de> {
    reader: &'a mut Reader<'de>,
    /// How many items of the present run are yet to be started.
    repeats: u32,
    /// The shape, from the start of that run's item.
    repeated: &'de [u8],
}

impl<'de> de::SeqAccess<'de> for Items<'_, 'de> {
    type Error = Error;

    #[inline(always)]
    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        if self.repeats > 0 {
            (self.repeats, self.reader.shape) = (self.repeats - 1, self.repeated);
        } else if self.reader.passes(tag::RUN) {
            let count = u32::from_le_bytes(take(&mut self.reader.data)?);
            self.repeats = count.checked_sub(1).ok_or_else(malformed)?;
            self.repeated = self.reader.shape;
        } else if self.reader.shape.starts_with(&[tag::END]) {
            return Ok(None);
        }
        seed.deserialize(&mut *self.reader).map(Some)
    }
}

impl<'de> de::MapAccess<'de> for Items<'_, 'de> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        de::SeqAccess::next_element_seed(self, seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        seed.deserialize(&mut *self.reader)
    }
}

/// The values of a struct's fields, without their names.
struct Fields<'a, 'de>(&'a mut Reader<'de>);

impl<'de> de::SeqAccess<'de> for Fields<'_, 'de> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        if self.0.shape.starts_with(&[tag::END]) {
            return Ok(None);
        }
        self.0.name()?;
        seed.deserialize(&mut *self.0).map(Some)
    }
}

struct Variant<'a, 'de> {
    reader: &'a mut Reader<'de>,
    index: u32,
    /// It is `None` if the type reads no variant of the name that was written.
    name: Option<&'de str>,
    is_unit: bool,
}

impl<'de> de::EnumAccess<'de> for Variant<'_, 'de> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Error> {
        let which = match self.name {
            Some(name) => seed.deserialize(BorrowedStrDeserializer::<Error>::new(name))?,
            None => seed.deserialize(U32Deserializer::<Error>::new(self.index))?,
        };
        Ok((which, self))
    }
}

impl<'a, 'de> Variant<'a, 'de> {
    fn contents(self) -> Result<&'a mut Reader<'de>, Error> {
        match self.is_unit {
            true => Err(Error::invalid_type(
                de::Unexpected::UnitVariant,
                &"a variant with contents",
            )),
            false => Ok(self.reader),
        }
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_, 'de> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        if self.is_unit {
            Ok(())
        } else {
            <()>::deserialize(self.reader)
        }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Error> {
        seed.deserialize(self.contents()?)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Error> {
        self.contents()?.deserialize_any(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.contents()?.deserialize_struct("", fields, visitor)
    }
}

/// A variant as a map of one entry, from its name to its contents.
struct VariantAsMap<'a, 'de> {
    reader: &'a mut Reader<'de>,
    name: Option<&'de str>,
}

impl<'de> de::MapAccess<'de> for VariantAsMap<'_, 'de> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let name = self.name.take().map(BorrowedStrDeserializer::new);
        name.map(|name| seed.deserialize(name)).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        seed.deserialize(&mut *self.reader)
    }
}
