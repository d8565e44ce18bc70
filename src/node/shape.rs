//! The one type parameter of the engine: key, value, summary, scheme and block size together.

use std::marker::PhantomData;
use std::mem::needs_drop;

use super::summary::Summary;
use super::tree::Opaque;
use crate::order::{may_start_with_text, starts_with_text};

/// What a tree holds and how it is laid out.
///
/// Handles take their variance and auto traits from the implementing type, so it must act as if it
/// held a `K`, a `V` and an `S`. The three implementations are in this file.
pub trait Shape: Sized {
    type K;
    type V;
    type S;
    /// The shape as which a tree of this one is dropped. It has the same types and layout, so the two need
    /// only one copy of the code for dropping.
    type Dropped: Shape<K = Self::K, V = Self::V, S = Self::S>;
    const SCHEME: u8;
    const BLOCK_BYTES: usize;
    /// Whether the values have destructors, which makes blocks smaller.
    const VALUES_DROP: bool;
}

pub(crate) type Entry<C> = (<C as Shape>::K, <C as Shape>::V);

pub(crate) type Pair<'a, C> = (&'a <C as Shape>::K, &'a <C as Shape>::V);

/// A shape whose trees can be edited, which may mean copying entries out of shared slots.
pub(crate) trait Edit: Shape<S: Summary<<Self as Shape>::K, <Self as Shape>::V>> {
    /// Whether a slot can have more than one share. If not, no code to copy a slot is compiled.
    const MAY_BE_SHARED: bool = true;

    fn clone_key(key: &Self::K) -> Self::K;
    fn clone_value(value: &Self::V) -> Self::V;
}

/// A shape whose trees can cross threads.
pub(crate) trait Forkable:
    Shape<K: Send + Sync, V: Send + Sync, S: Send + Sync> + Send + Sync
{
}

impl<C: Shape<K: Send + Sync, V: Send + Sync, S: Send + Sync> + Send + Sync> Forkable for C {}

/// Whether there is a summary to maintain. A summary of size zero has only one value, so it needs no work.
#[inline(always)]
pub(crate) const fn has_summary<C: Shape>() -> bool {
    size_of::<C::S>() != 0
}

#[inline(always)]
pub(crate) fn clone_entry<C: Edit>((key, value): Pair<'_, C>) -> Entry<C> {
    (C::clone_key(key), C::clone_value(value))
}

/// The one scheme whose nodes hold more than one entry.
pub(crate) const WIDE_SCHEME: u8 = 4;

/// Whether nodes and blocks keep a head, a few bytes of each key, beside the key.
#[inline(always)]
pub(crate) fn has_heads<C: Shape>() -> bool {
    if const { may_start_with_text::<C::K>() } {
        starts_with_text::<C::K>()
    } else {
        false
    }
}

/// The shape of every set and map.
pub struct Of<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize>(PhantomData<(K, V, S)>);

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize> Shape
    for Of<K, V, S, SCHEME, BLOCK_BYTES>
{
    type K = K;
    type V = V;
    type S = S;
    type Dropped = Self;
    const SCHEME: u8 = SCHEME;
    const BLOCK_BYTES: usize = BLOCK_BYTES;
    const VALUES_DROP: bool = needs_drop::<V>();
}

impl<K: Clone, V: Clone, S: Summary<K, V>, const SCHEME: u8, const BLOCK_BYTES: usize> Edit
    for Of<K, V, S, SCHEME, BLOCK_BYTES>
{
    #[inline]
    fn clone_key(key: &K) -> K {
        key.clone()
    }

    #[inline]
    fn clone_value(value: &V) -> V {
        value.clone()
    }
}

/// `C` in a tree that has never been shared, so that its entries need not be `Clone`.
pub struct Fresh<C>(PhantomData<C>);

impl<C: Shape> Shape for Fresh<C> {
    type K = C::K;
    type V = C::V;
    type S = C::S;
    type Dropped = C::Dropped;
    const SCHEME: u8 = C::SCHEME;
    const BLOCK_BYTES: usize = C::BLOCK_BYTES;
    const VALUES_DROP: bool = C::VALUES_DROP;
}

impl<C: Shape<S: Summary<C::K, C::V>>> Edit for Fresh<C> {
    const MAY_BE_SHARED: bool = false;

    fn clone_key(_: &C::K) -> C::K {
        unreachable!("a fresh tree shares nothing")
    }

    fn clone_value(_: &C::V) -> C::V {
        unreachable!("a fresh tree shares nothing")
    }
}

/// `C` with its values and summaries out of reach, so that any thread may read its keys.
pub(crate) struct KeysOf<C: Shape>(PhantomData<C::K>);

impl<C: Shape> Shape for KeysOf<C> {
    type K = C::K;
    type V = Opaque<C::V>;
    type S = Opaque<C::S>;
    type Dropped = Self;
    const SCHEME: u8 = C::SCHEME;
    const BLOCK_BYTES: usize = C::BLOCK_BYTES;
    const VALUES_DROP: bool = C::VALUES_DROP;
}

/// The most bytes in a key, a value and a summary together. Entries pass through the stack by value, and
/// rayon's workers have only 2 MiB of stack.
const LARGEST_ENTRY: usize = 72 << 10;

/// Panics if entries are too large. It is called for each new slot, before any entry goes into that slot.
#[inline(always)]
pub(super) fn check_entry_size<C: Shape>() {
    let size = size_of::<C::K>() + size_of::<C::V>() + size_of::<C::S>();
    assert!(
        size <= LARGEST_ENTRY,
        "jointree: a key, its value and its summary take {size} bytes, and the limit is 72 KiB; box the large part"
    );
}

/// Converts a number of entries to the type in which it is stored.
///
/// # Panics
/// If it exceeds `u32::MAX`.
#[inline]
pub(crate) fn checked_len(len: u64) -> u32 {
    len.try_into().unwrap_or_else(|_| {
        panic!("jointree: a collection holds at most u32::MAX (4294967295) entries")
    })
}
