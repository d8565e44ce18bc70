//! What is known of a key type. Each answer is a constant once the type is.
#![allow(unsafe_code)]

use std::alloc::Layout;
use std::sync::Arc;

/// Whether a comparison is likely to be a few instructions, so that a mispredicted branch costs
/// more than it does. This only picks between equivalent loops.
#[inline(always)]
pub(crate) const fn is_cheap<K>() -> bool {
    !std::mem::needs_drop::<K>() && size_of::<K>() <= 16
}

#[inline(always)]
pub(super) fn is<K: ?Sized, T: 'static>() -> bool {
    typeid::of::<K>() == typeid::of::<T>()
}

/// Whether `K` is exactly one of the primitive integers.
#[inline(always)]
pub(crate) fn is_integer<K>() -> bool {
    macro_rules! any_of {
        ($($integer:ty)*) => { $(is::<K, $integer>())||* };
    }
    any_of!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize)
}

/// The key as a `u64`, sign-extended, if it is a primitive integer of 32 or 64 bits.
#[inline(always)]
pub(crate) fn as_integer<K: ?Sized>(key: &K) -> Option<u64> {
    macro_rules! first_of {
        ($($integer:ty)*) => {$(
            if is::<K, $integer>() {
                // SAFETY: `K` is this very type.
                return Some(unsafe { *std::ptr::from_ref(key).cast::<$integer>() } as u64);
            }
        )*};
    }
    first_of!(u32 u64 usize i32 i64 isize);
    None
}

/// The way to a key's bytes, if `K` is exactly one of std's types that order by them.
#[inline(always)]
pub(super) fn bytes_of<K>() -> Option<fn(&K) -> &[u8]> {
    macro_rules! first_of {
        ($($text:ty => $bytes:ident),*) => {$(
            if is::<K, $text>() {
                // SAFETY: `K` is this very type, but for lifetimes, which outlast the key's borrow.
                return Some(|key| unsafe { &*std::ptr::from_ref(key).cast::<$text>() }.$bytes());
            }
        )*};
    }
    first_of!(String => as_bytes, &str => as_bytes, Box<str> => as_bytes, Arc<str> => as_bytes);
    first_of!(Vec<u8> => as_slice, &[u8] => as_ref, Box<[u8]> => as_ref, Arc<[u8]> => as_ref);
    None
}

#[inline(always)]
pub(crate) fn is_text<K>() -> bool {
    bytes_of::<K>().is_some()
}

/// The entries as integers `T`, if they are the keys of a set of exactly that type.
#[inline(always)]
pub(super) fn as_integers<K, V, T: 'static>(entries: &mut [(K, V)]) -> Option<&mut [T]> {
    let is_same = is::<(K, V), (T, ())>() && Layout::new::<(K, V)>() == Layout::new::<T>();
    // SAFETY: each entry is a `T`, and has no room for anything else.
    is_same.then(|| unsafe { &mut *(std::ptr::from_mut(entries) as *mut [T]) })
}

#[inline(always)]
pub(crate) fn is_unit<V>() -> bool {
    is::<V, ()>()
}

/// Whether entries are bare keys, of which equal ones cannot be told apart.
#[inline(always)]
pub(crate) fn is_plain_set<K, V>() -> bool {
    is_interchangeable::<K>() && size_of::<V>() == 0
}

/// Whether equal keys are known to be alike in all but where they keep their bytes, so that either may stand for the other.
#[inline(always)]
pub(crate) fn is_interchangeable<K>() -> bool {
    is_integer::<K>() || is::<K, char>() || is::<K, String>()
}

#[test]
fn only_keys_that_order_by_their_bytes_give_them() {
    fn bytes<K>(key: K) -> Option<Vec<u8>> {
        bytes_of::<K>().map(|bytes| bytes(&key).to_vec())
    }
    let owner = String::from("né");
    let (text, raw) = (owner.as_str(), owner.as_bytes());
    let found = [
        bytes(owner.clone()),
        bytes(text),
        bytes(Box::<str>::from(text)),
        bytes(Arc::<str>::from(text)),
        bytes(raw.to_vec()),
        bytes(raw),
        bytes(Box::<[u8]>::from(raw)),
        bytes(Arc::<[u8]>::from(raw)),
    ];
    assert!(found.iter().all(|found| found.as_deref() == Some(raw)));
    assert_eq!(bytes(std::cmp::Reverse(text)), None);
    assert_eq!(bytes(vec![-1_i8]), None);
}
