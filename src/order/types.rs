//! What is known about the types of keys, values and orders. Each answer is a constant once the types are fixed.
#![allow(unsafe_code)]

use std::alloc::Layout;
use std::any::TypeId;
use std::marker::PhantomData;
use std::mem::needs_drop;
use std::rc::Rc;
use std::sync::Arc;

use super::{Descending, Natural};

/// Whether `T` is `Known`, ignoring lifetimes.
#[inline(always)]
pub(crate) fn is<T: ?Sized, Known: ?Sized + 'static>() -> bool {
    typeid::of::<T>() == TypeId::of::<Known>()
}

/// Whether `T` matches `Known` in all that a `const` block can test. For most other types this is `false`
/// at compile time, so the code for `Known` is not compiled for them, and an unoptimised build need not
/// compare type ids at run time.
const fn may_be<T, Known>() -> bool {
    size_of::<T>() == size_of::<Known>()
        && align_of::<T>() == align_of::<Known>()
        && needs_drop::<T>() == needs_drop::<Known>()
        && size_of::<Option<T>>() == size_of::<Option<Known>>()
        && size_of::<Option<Option<T>>>() == size_of::<Option<Option<Known>>>()
}

macro_rules! is_one_of {
    ($type:ty: $($known:ty),*) => {
        $((const { may_be::<$type, $known>() } && is::<$type, $known>()))||*
    };
}

/// A reference to a value of any type, which can be tested against each of many known types. Since it is
/// not generic, each test is compiled once, and not again for every type of key.
#[derive(Clone, Copy)]
pub(super) struct Erased<'a> {
    id: TypeId,
    value: *const u8,
    size: usize,
    borrow: PhantomData<&'a ()>,
}

impl<'a> Erased<'a> {
    #[inline(always)]
    pub(super) fn new<T: ?Sized>(value: &'a T) -> Self {
        Self {
            id: typeid::of::<T>(),
            value: std::ptr::from_ref(value).cast(),
            size: size_of_val(value),
            borrow: PhantomData,
        }
    }

    /// The value, if it is a `Known`. The type ids ignore lifetimes, so a `'static` inside `Known` may
    /// really be shorter: the caller must keep nothing that it takes from the value beyond `'a`.
    #[inline]
    pub(super) fn get<Known: 'static>(&self) -> Option<&'a Known> {
        if self.size == size_of::<Known>() && self.id == TypeId::of::<Known>() {
            // SAFETY: the ids show that the value is a `Known`, apart from lifetimes.
            Some(unsafe { &*self.value.cast() })
        } else {
            None
        }
    }

    /// The value's bytes, if it is a `str` or a `[u8]`.
    #[inline]
    fn as_slice(&self) -> Option<&'a [u8]> {
        let is_slice = self.id == TypeId::of::<str>() || self.id == TypeId::of::<[u8]>();
        // SAFETY: a `str` and a `[u8]` each consist of `size` initialised bytes.
        is_slice.then(|| unsafe { std::slice::from_raw_parts(self.value, self.size) })
    }
}

/// Whether a comparison is likely to take only a few instructions, and so to cost less than a mispredicted
/// branch. The answer only chooses between loops that give the same results.
#[inline(always)]
pub(crate) const fn is_cheap<K>() -> bool {
    const { !needs_drop::<K>() && size_of::<K>() <= 16 }
}

/// Whether `O` is the keys' own `Ord`.
#[inline(always)]
pub(crate) fn is_natural<O>() -> bool {
    is::<O, Natural>()
}

/// Whether keys are exactly one of the primitive integers, in their natural order.
#[inline]
pub(crate) fn is_integer<K, O>() -> bool {
    is_one_of!(K: u64, u32, usize, i64, i32, isize, u8, u16, u128, i8, i16, i128)
        && is_natural::<O>()
}

/// Defines what is known of the types of keys that order by their bytes.
macro_rules! text {
    ($($text:ty),*) => {
        /// A `const` test that is `false` only where [`is_text_type`] is. See [`may_be`].
        pub(crate) const fn may_be_text<K>() -> bool {
            $(may_be::<K, $text>())||*
        }

        /// Whether `K` is one of std's strings or byte strings, owned or borrowed.
        #[inline]
        pub(crate) fn is_text_type<K>() -> bool {
            is_one_of!(K: $($text),*)
        }

        /// The bytes by which `key` sorts under its own `Ord`, if it is such a type, a `str` or a `[u8]`.
        #[inline]
        pub(crate) fn natural_bytes<T: ?Sized>(key: &T) -> Option<&[u8]> {
            let key = Erased::new(key);
            $(if let Some(key) = key.get::<$text>() {
                return Some((**key).as_ref());
            })*
            key.as_slice()
        }
    };
}

text!(
    String,
    &str,
    Vec<u8>,
    &[u8],
    Box<str>,
    Arc<str>,
    Rc<str>,
    Box<[u8]>,
    Arc<[u8]>,
    Rc<[u8]>
);

/// Defines what is known of keys that start with a string: the strings, and the pairs that are listed.
macro_rules! pairs {
    ($($first:ty: $($second:ty),*;)*) => {
        /// A `const` test that is `false` only where [`starts_with_text`] is. See [`may_be`].
        pub(crate) const fn may_start_with_text<K>() -> bool {
            may_be_text::<K>() $($(|| may_be::<K, ($first, $second)>())*)*
        }

        /// Whether `K` sorts by a string first: it is a string, or one of the common pairs that start with a string.
        #[inline]
        pub(crate) fn starts_with_text<K>() -> bool {
            is_text_type::<K>() || is_one_of!(K: $($(($first, $second)),*),*)
        }

        /// The bytes by which `key` sorts first under its own `Ord`.
        #[inline]
        pub(crate) fn leading_bytes<T: ?Sized>(key: &T) -> Option<&[u8]> {
            let erased = Erased::new(key);
            $($(if let Some((first, _)) = erased.get::<($first, $second)>() {
                return Some((**first).as_ref());
            })*)*
            natural_bytes(key)
        }
    };
}

pairs! {
    String: u32, u64, usize, i32, i64, String;
    Vec<u8>: u32, u64;
    &str: u32, u64, usize;
    Arc<str>: u32, u64;
}

/// Whether keys are std's strings or byte strings, in their natural order.
#[inline(always)]
pub(crate) fn is_text<K, O>() -> bool {
    is_text_type::<K>() && is_natural::<O>()
}

/// The entries as a slice of `T`, if they are exactly `(T, ())`, as in a set of such integers.
#[inline(always)]
pub(crate) fn as_integers<K, V, T: 'static>(entries: &mut [(K, V)]) -> Option<&mut [T]> {
    let is_same = is::<(K, V), (T, ())>() && Layout::new::<(K, V)>() == Layout::new::<T>();
    // SAFETY: each entry holds a `T` and has the layout of one, so it holds nothing else.
    is_same.then(|| unsafe { &mut *(std::ptr::from_mut(entries) as *mut [T]) })
}

/// Whether `V` is `()`, as in a set.
#[inline(always)]
pub(crate) fn is_unit<V>() -> bool {
    is::<V, ()>()
}

/// Whether `T` is one of std's small types of which a clone is a mere copy.
#[inline]
pub(crate) fn is_plain_data<T>() -> bool {
    is_cheap::<T>()
        && (is_unit::<T>()
            || is::<T, f64>()
            || is::<T, f32>()
            || is::<T, bool>()
            || is_integer::<T, Natural>()
            || is::<T, char>()
            || is::<T, (u32, u32)>()
            || is::<T, (u64, u64)>())
}

/// Whether entries are keys alone, and equal keys are [interchangeable](is_interchangeable).
#[inline(always)]
pub(crate) fn is_plain_set<K, V, O>() -> bool {
    size_of::<V>() == 0 && is_interchangeable::<K, O>()
}

/// Whether equal keys are known to differ in nothing but the address of their bytes, so that either may
/// stand for the other.
#[inline(always)]
pub(crate) fn is_interchangeable<K, O>() -> bool {
    is_integer::<K, O>() || (is_natural::<O>() && (is::<K, char>() || is::<K, String>()))
}

/// Whether every entry of a collection under the order `O` is known to be `==` to itself.
#[inline]
pub(crate) fn entries_equal_themselves<K, V, O>() -> bool {
    // Only keys that are `Ord`, and so `Eq`, can get into a collection under these two orders.
    let keys_do = is_natural::<O>() || is::<O, Descending>() || equals_itself::<K>();
    keys_do && equals_itself::<V>()
}

/// Whether `T` is one of the commonest of std's types that are `Eq`.
#[inline]
fn equals_itself<T>() -> bool {
    macro_rules! any_of {
        ($($plain:ty),*) => {
            $(is::<T, $plain>() || is::<T, Option<$plain>>() || is::<T, Vec<$plain>>()
                || is::<T, ($plain, $plain)>())||*
        };
    }
    is_unit::<T>()
        || is_text_type::<T>()
        || any_of!(
            u64, u32, usize, i64, i32, isize, u8, u16, u128, i8, i16, i128
        )
        || any_of!(
            bool,
            char,
            String,
            &str,
            std::time::Duration,
            std::path::PathBuf
        )
}

#[test]
fn only_keys_that_order_by_their_bytes_give_them() {
    fn bytes<K>(key: K) -> Option<Vec<u8>> {
        assert_eq!(is_text_type::<K>(), natural_bytes(&key).is_some());
        natural_bytes(&key).map(<[u8]>::to_vec)
    }
    let owner = String::from("né");
    let (text, raw) = (owner.as_str(), owner.as_bytes());
    let found = [
        bytes(owner.clone()),
        bytes(text),
        bytes(Box::<str>::from(text)),
        bytes(Arc::<str>::from(text)),
        bytes(Rc::<str>::from(text)),
        bytes(raw.to_vec()),
        bytes(raw),
        bytes(Box::<[u8]>::from(raw)),
        bytes(Arc::<[u8]>::from(raw)),
        bytes(Rc::<[u8]>::from(raw)),
    ];
    assert!(found.iter().all(|found| found.as_deref() == Some(raw)));
    assert_eq!([natural_bytes(text), natural_bytes(raw)], [Some(raw); 2]);
    assert_eq!(bytes((text, 1_u32)), None);
    assert_eq!(leading_bytes(&(text, 1_u32)), Some(raw));
    assert_eq!(leading_bytes(&(owner.clone(), String::new())), Some(raw));
    assert_eq!(leading_bytes(&(1_u32, text)), None);
    assert_eq!(bytes(std::cmp::Reverse(text)), None);
    assert_eq!(bytes(vec![-1_i8]), None);
}
