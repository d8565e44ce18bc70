//! Values that JSON, MessagePack and their like write as `null`, which is also how they write `None`.

use std::fmt;
use std::marker::PhantomData;

use serde::ser::{self, Impossible};
use serde::{Deserializer, Serialize, Serializer, de, forward_to_deserialize_any};

/// Whether some format may write `value` as `null`. It looks through `Some` and newtypes, but into no other compound
/// value.
pub(super) fn may_be_null<T: Serialize>(value: &T, is_human_readable: bool) -> bool {
    value.serialize(Probe { is_human_readable }).is_ok()
}

/// A serializer that accepts only what may become `null`.
struct Probe {
    is_human_readable: bool,
}

#[derive(Debug)]
struct NotNull;

impl fmt::Display for NotNull {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the value is not null")
    }
}

impl ser::StdError for NotNull {}

impl ser::Error for NotNull {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self
    }
}

fn null_if(is_null: bool) -> Result<(), NotNull> {
    if is_null { Ok(()) } else { Err(NotNull) }
}

/// Methods of `Serializer` that refuse whatever they are given.
macro_rules! refuse {
    ($($method:ident($($argument:ty),*) -> $result:ty;)*) => {$(
        fn $method(self, $(_: $argument),*) -> Result<$result, NotNull> {
            Err(NotNull)
        }
    )*};
}

type Never = Impossible<(), NotNull>;

impl Serializer for Probe {
    type Ok = ();
    type Error = NotNull;
    type SerializeSeq = Never;
    type SerializeTuple = Never;
    type SerializeTupleStruct = Never;
    type SerializeTupleVariant = Never;
    type SerializeMap = Never;
    type SerializeStruct = RawText;
    type SerializeStructVariant = Never;

    fn is_human_readable(&self) -> bool {
        self.is_human_readable
    }

    fn serialize_none(self) -> Result<(), NotNull> {
        Ok(())
    }

    fn serialize_unit(self) -> Result<(), NotNull> {
        Ok(())
    }

    fn serialize_unit_struct(self, _: &str) -> Result<(), NotNull> {
        Ok(())
    }

    fn serialize_f32(self, float: f32) -> Result<(), NotNull> {
        self.serialize_f64(float.into())
    }

    fn serialize_f64(self, float: f64) -> Result<(), NotNull> {
        null_if(!float.is_finite())
    }

    fn serialize_some<T: Serialize + ?Sized>(self, inner: &T) -> Result<(), NotNull> {
        inner.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &str,
        inner: &T,
    ) -> Result<(), NotNull> {
        inner.serialize(self)
    }

    /// A struct whose name starts with `$` is no Rust type, but asks the format to copy raw text, as `serde_json`'s
    /// `RawValue` does. That text may be `null`.
    fn serialize_struct(self, name: &str, _: usize) -> Result<RawText, NotNull> {
        null_if(name.starts_with('$')).map(|()| RawText)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        _: &str,
        _: &T,
    ) -> Result<(), NotNull> {
        Err(NotNull)
    }

    fn collect_str<T: fmt::Display + ?Sized>(self, _: &T) -> Result<(), NotNull> {
        Err(NotNull)
    }

    refuse! {
        serialize_bool(bool) -> ();
        serialize_i8(i8) -> ();
        serialize_i16(i16) -> ();
        serialize_i32(i32) -> ();
        serialize_i64(i64) -> ();
        serialize_u8(u8) -> ();
        serialize_u16(u16) -> ();
        serialize_u32(u32) -> ();
        serialize_u64(u64) -> ();
        serialize_char(char) -> ();
        serialize_str(&str) -> ();
        serialize_bytes(&[u8]) -> ();
        serialize_unit_variant(&str, u32, &str) -> ();
        serialize_seq(Option<usize>) -> Never;
        serialize_tuple(usize) -> Never;
        serialize_tuple_struct(&str, usize) -> Never;
        serialize_tuple_variant(&str, u32, &str, usize) -> Never;
        serialize_map(Option<usize>) -> Never;
        serialize_struct_variant(&str, u32, &str, usize) -> Never;
    }
}

struct RawText;

impl ser::SerializeStruct for RawText {
    type Ok = ();
    type Error = NotNull;

    fn serialize_field<T: Serialize + ?Sized>(&mut self, _: &str, _: &T) -> Result<(), NotNull> {
        Ok(())
    }

    fn end(self) -> Result<(), NotNull> {
        Ok(())
    }
}

/// A deserializer that yields one `null`. It lets a `null` that was read as `None` be read again as the value of a put.
pub(super) struct Null<E>(pub(super) PhantomData<E>);

impl<'de, E: de::Error> Deserializer<'de> for Null<E> {
    type Error = E;

    fn deserialize_any<T: de::Visitor<'de>>(self, visitor: T) -> Result<T::Value, E> {
        visitor.visit_unit()
    }

    fn deserialize_option<T: de::Visitor<'de>>(self, visitor: T) -> Result<T::Value, E> {
        visitor.visit_none()
    }

    fn deserialize_newtype_struct<T: de::Visitor<'de>>(
        self,
        _: &str,
        visitor: T,
    ) -> Result<T::Value, E> {
        visitor.visit_newtype_struct(self)
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}
