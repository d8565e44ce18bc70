//! Writes a value's shape and data.

use std::ops::Range;

use serde::{Serialize, Serializer, ser};

use super::{Encoded, Error, tag};

type Written = Result<(), Error>;

impl Encoded {
    #[inline]
    fn put(&mut self, tag: u8, data: &[u8]) -> Written {
        self.shape.push(tag);
        self.data.extend_from_slice(data);
        Ok(())
    }

    fn put_text(&mut self, tag: u8, text: &[u8]) -> Written {
        self.data.extend((text.len() as u64).to_le_bytes());
        self.put(tag, text)
    }

    fn put_name(&mut self, name: &str) {
        self.shape.push(tag::NAME);
        self.shape.extend_from_slice(name.as_bytes());
        self.shape.push(tag::END);
    }

    fn put_variant(&mut self, tag: u8, index: u32, name: &str) -> &mut Self {
        self.shape.push(tag);
        self.shape.extend(index.to_le_bytes());
        self.put_name(name);
        self
    }

    #[inline]
    fn open(&mut self, tag: u8) -> Items<'_> {
        self.shape.push(tag);
        Items {
            tag_at: self.shape.len() - 1,
            out: self,
            item_at: (0, 0),
            run: None,
        }
    }
}

macro_rules! numbers {
    ($($method:ident($number:ty) => $tag:ident,)*) => {$(
        #[inline]
        fn $method(self, number: $number) -> Written {
            self.put(tag::$tag, &number.to_le_bytes())
        }
    )*};
}

impl<'a> Serializer for &'a mut Encoded {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Items<'a>;
    type SerializeTuple = Items<'a>;
    type SerializeTupleStruct = Items<'a>;
    type SerializeTupleVariant = Items<'a>;
    type SerializeMap = Items<'a>;
    type SerializeStruct = Items<'a>;
    type SerializeStructVariant = Items<'a>;

    numbers! {
        serialize_i8(i8) => I8,
        serialize_i16(i16) => I16,
        serialize_i32(i32) => I32,
        serialize_i64(i64) => I64,
        serialize_i128(i128) => I128,
        serialize_u8(u8) => U8,
        serialize_u16(u16) => U16,
        serialize_u32(u32) => U32,
        serialize_u64(u64) => U64,
        serialize_u128(u128) => U128,
        serialize_f32(f32) => F32,
        serialize_f64(f64) => F64,
    }

    fn serialize_bool(self, value: bool) -> Written {
        self.put(tag::BOOL, &[value.into()])
    }

    fn serialize_char(self, value: char) -> Written {
        self.put(tag::CHAR, &u32::from(value).to_le_bytes())
    }

    fn serialize_str(self, text: &str) -> Written {
        self.put_text(tag::STR, text.as_bytes())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Written {
        self.put_text(tag::BYTES, bytes)
    }

    #[inline]
    fn serialize_unit(self) -> Written {
        self.put(tag::UNIT, &[])
    }

    fn serialize_none(self) -> Written {
        self.put(tag::NONE, &[])
    }

    fn serialize_some<T: ?Sized + Serialize>(self, value: &T) -> Written {
        self.shape.push(tag::SOME);
        value.serialize(self)
    }

    fn serialize_unit_struct(self, _: &str) -> Written {
        self.serialize_unit()
    }

    fn serialize_newtype_struct<T: ?Sized + Serialize>(self, _: &str, value: &T) -> Written {
        value.serialize(self)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Items<'a>, Error> {
        Ok(self.open(tag::LIST))
    }

    #[inline]
    fn serialize_tuple(self, _: usize) -> Result<Items<'a>, Error> {
        Ok(self.open(tag::LIST))
    }

    fn serialize_tuple_struct(self, _: &str, len: usize) -> Result<Items<'a>, Error> {
        self.serialize_tuple(len)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Items<'a>, Error> {
        Ok(self.open(tag::MAP))
    }

    fn serialize_struct(self, _: &str, len: usize) -> Result<Items<'a>, Error> {
        let items = self.open(tag::STRUCT);
        items.out.shape.extend((len as u32).to_le_bytes());
        Ok(items)
    }

    fn serialize_unit_variant(self, _: &str, index: u32, name: &str) -> Written {
        self.put_variant(tag::UNIT_VARIANT, index, name);
        Ok(())
    }

    fn serialize_newtype_variant<T: ?Sized + Serialize>(
        self,
        _: &str,
        index: u32,
        name: &str,
        value: &T,
    ) -> Written {
        value.serialize(self.put_variant(tag::VARIANT, index, name))
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        index: u32,
        name: &str,
        len: usize,
    ) -> Result<Items<'a>, Error> {
        self.put_variant(tag::VARIANT, index, name)
            .serialize_tuple(len)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Items<'a>, Error> {
        self.put_variant(tag::VARIANT, index, name)
            .serialize_struct(name, len)
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}

/// An open list, map or struct.
pub(crate) struct Items<'a> {
    out: &'a mut Encoded,
    /// Where its tag is in the shape.
    tag_at: usize,
    /// Where the item that is being written starts, in the shape and in the data.
    item_at: (usize, usize),
    /// The run that the last item belongs to.
    run: Option<Run>,
}

struct Run {
    shape: Range<usize>,
    count: u32,
    /// Where the count is in the data.
    count_at: usize,
}

impl Items<'_> {
    #[inline]
    fn start_item(&mut self) {
        self.item_at = (self.out.shape.len(), self.out.data.len());
    }

    /// Adds the item just written to the run before it if their shapes are equal, or else starts a run.
    #[inline]
    fn end_item(&mut self) {
        let (Encoded { shape, data }, (shape_at, data_at)) = (&mut *self.out, self.item_at);
        match &mut self.run {
            Some(run) if run.count < u32::MAX && shape[run.shape.clone()] == shape[shape_at..] => {
                shape.truncate(shape_at);
                run.count += 1;
                data[run.count_at..][..4].copy_from_slice(&run.count.to_le_bytes());
            }
            run => {
                shape.insert(shape_at, tag::RUN);
                data.splice(data_at..data_at, 1_u32.to_le_bytes());
                *run = Some(Run {
                    shape: shape_at + 1..shape.len(),
                    count: 1,
                    count_at: data_at,
                });
            }
        }
    }

    #[inline]
    fn close(self) -> Written {
        self.out.put(tag::END, &[])
    }
}

impl ser::SerializeSeq for Items<'_> {
    type Ok = ();
    type Error = Error;

    fn serialize_element<T: ?Sized + Serialize>(&mut self, item: &T) -> Written {
        self.start_item();
        item.serialize(&mut *self.out).map(|()| self.end_item())
    }

    fn end(self) -> Written {
        self.close()
    }
}

impl ser::SerializeMap for Items<'_> {
    type Ok = ();
    type Error = Error;

    fn serialize_key<T: ?Sized + Serialize>(&mut self, key: &T) -> Written {
        self.start_item();
        key.serialize(&mut *self.out)
    }

    fn serialize_value<T: ?Sized + Serialize>(&mut self, value: &T) -> Written {
        value.serialize(&mut *self.out).map(|()| self.end_item())
    }

    fn end(self) -> Written {
        self.close()
    }
}

/// The parts of a tuple make no runs, whose counts would add to the data of every entry.
macro_rules! tuples {
    ($($kind:ident::$method:ident),*) => {$(
        impl ser::$kind for Items<'_> {
            type Ok = ();
            type Error = Error;

            fn $method<T: ?Sized + Serialize>(&mut self, part: &T) -> Written {
                part.serialize(&mut *self.out)
            }

            #[inline]
            fn end(self) -> Written {
                self.close()
            }
        }
    )*};
}

tuples!(
    SerializeTuple::serialize_element,
    SerializeTupleStruct::serialize_field,
    SerializeTupleVariant::serialize_field
);

macro_rules! structs {
    ($($kind:ident),*) => {$(
        impl ser::$kind for Items<'_> {
            type Ok = ();
            type Error = Error;

            fn serialize_field<T: ?Sized + Serialize>(&mut self, name: &str, value: &T) -> Written {
                self.out.put_name(name);
                value.serialize(&mut *self.out)
            }

            /// Only names can now tell which field is which, so the struct becomes a plain map.
            fn skip_field(&mut self, _: &str) -> Written {
                if self.out.shape[self.tag_at] == tag::STRUCT {
                    self.out.shape.splice(self.tag_at..self.tag_at + 5, [tag::MAP]);
                }
                Ok(())
            }

            fn end(self) -> Written {
                self.close()
            }
        }
    )*};
}

structs!(SerializeStruct, SerializeStructVariant);
