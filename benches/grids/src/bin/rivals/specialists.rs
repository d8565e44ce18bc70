//! The rivals that take only some kinds of key. Every call is inlined, so that it times as the rival's own.

use std::ops::Bound::Included;

use arctic::key::{BoxedSlice, NonNull, Slice};
use arctic::{Order, SequentialMap};
use bbtree::unsync::BBTreeMap;
use bbtree::{InlineKey, InlineWord, WithInlineKey};
use blart::{Mapped, ToIBE, ToUBE, TreeMap};
use brie_tree::nonmax::{NonMaxI64, NonMaxU32, NonMaxU64};
use grids::kinds::Summand;
use grids::maps::{KeyCalls, summands};

use crate::Event;

const ARCTIC_MAP: &str = "arctic-map";
const BLART: &str = "blart";

/// An integer, and the forms in which `brie-tree` and `blart` take it.
pub trait Integer: Summand + Copy {
    type NonMax: brie_tree::BTreeKey + Into<Self>;
    type Mapping: blart::BytesMapping<Self>;

    fn non_max(self) -> Self::NonMax;
}

macro_rules! integer {
    ($integer:ty, $non_max:ty, $mapping:ty) => {
        impl Integer for $integer {
            type NonMax = $non_max;
            type Mapping = $mapping;

            #[inline(always)]
            fn non_max(self) -> $non_max {
                <$non_max>::new(self).expect("no key is the greatest of its type")
            }
        }
    };
}

integer!(u32, NonMaxU32, ToUBE);
integer!(u64, NonMaxU64, ToUBE);
integer!(i64, NonMaxI64, ToIBE);

pub struct Brie<K: Integer>(brie_tree::BTree<K::NonMax, u64>);

impl<K: Integer> KeyCalls<K, u64> for Brie<K> {
    const NAME: &str = "brie-tree";

    fn new() -> Self {
        Brie(brie_tree::BTree::new())
    }

    #[inline(always)]
    fn get(&self, key: &K) -> Option<&u64> {
        self.0.get(key.non_max())
    }

    #[inline(always)]
    fn insert(&mut self, key: K, value: u64) -> Option<u64> {
        self.0.insert(key.non_max(), value)
    }

    #[inline(always)]
    fn remove(&mut self, key: &K) -> Option<u64> {
        self.0.remove(key.non_max())
    }

    fn summands(&self) -> impl Iterator<Item = (u64, u64)> {
        let entries = self.0.iter();
        entries.map(|(key, &value)| (key.into().summand(), value))
    }

    /// `range` would also test each key against an end.
    #[inline(always)]
    fn summands_from(&self, key: &K) -> impl Iterator<Item = (u64, u64)> {
        let entries = self.0.iter_from(Included(key.non_max()));
        entries.map(|(key, &value)| (key.into().summand(), value))
    }
}

/// `blart` on an integer's big-endian bytes, which have the integer's order.
pub struct Blart<K: Integer>(TreeMap<Mapped<K::Mapping, K>, u64>);

impl<K: Integer> KeyCalls<K, u64> for Blart<K>
where
    Mapped<K::Mapping, K>: blart::NoPrefixesBytes + Copy,
{
    const NAME: &str = BLART;

    fn new() -> Self {
        Blart(TreeMap::new())
    }

    #[inline(always)]
    fn get(&self, key: &K) -> Option<&u64> {
        self.0.get(&Mapped::new(*key))
    }

    #[inline(always)]
    fn insert(&mut self, key: K, value: u64) -> Option<u64> {
        self.0.insert(Mapped::new(key), value)
    }

    #[inline(always)]
    fn remove(&mut self, key: &K) -> Option<u64> {
        self.0.remove(&Mapped::new(*key))
    }

    fn summands(&self) -> impl Iterator<Item = (u64, u64)> {
        let entries = self.0.iter();
        entries.map(|(key, &value)| (key.get().summand(), value))
    }

    #[inline(always)]
    fn summands_from(&self, key: &K) -> impl Iterator<Item = (u64, u64)> {
        let entries = self.0.range(Mapped::new(*key)..);
        entries.map(|(key, &value)| (key.get().summand(), value))
    }
}

pub struct BlartBytes(TreeMap<Vec<u8>, u64>);

impl KeyCalls<Vec<u8>, u64> for BlartBytes {
    const NAME: &str = BLART;

    fn new() -> Self {
        BlartBytes(TreeMap::new())
    }

    #[inline(always)]
    fn get(&self, key: &Vec<u8>) -> Option<&u64> {
        self.0.get(key)
    }

    #[inline(always)]
    fn insert(&mut self, key: Vec<u8>, value: u64) -> Option<u64> {
        let old = self.0.try_insert(key, value);
        old.expect("no key is a prefix of another")
    }

    #[inline(always)]
    fn remove(&mut self, key: &Vec<u8>) -> Option<u64> {
        self.0.remove(key)
    }

    fn summands(&self) -> impl Iterator<Item = (u64, u64)> {
        self.0.iter().map(summands)
    }

    #[inline(always)]
    fn summands_from(&self, key: &Vec<u8>) -> impl Iterator<Item = (u64, u64)> {
        self.0.range::<Vec<u8>, _>(key..).map(summands)
    }
}

/// `arctic-map`'s map for one thread, on an unsigned integer. It takes no signed ones.
pub struct Arctic<K: arctic::Key>(SequentialMap<K, u64>);

impl<K> KeyCalls<K, u64> for Arctic<K>
where
    K: Summand + arctic::Key<Borrowed = K> + 'static,
{
    const NAME: &str = ARCTIC_MAP;

    fn new() -> Self {
        Arctic(SequentialMap::new())
    }

    #[inline(always)]
    fn get(&self, key: &K) -> Option<&u64> {
        self.0.get(key)
    }

    #[inline(always)]
    fn insert(&mut self, key: K, value: u64) -> Option<u64> {
        let replaced = self.0.upsert(key.as_insert(), value);
        replaced.ok().map(|(old, _)| old)
    }

    #[inline(always)]
    fn remove(&mut self, key: &K) -> Option<u64> {
        self.0.remove(key)
    }

    fn summands(&self) -> impl Iterator<Item = (u64, u64)> {
        let entries = self.0.all().entries(Order::Ascend);
        entries.map(|(key, &value)| (key.summand(), value))
    }

    #[inline(always)]
    fn summands_from(&self, key: &K) -> impl Iterator<Item = (u64, u64)> {
        let entries = self.0.range(key..).entries(Order::Ascend);
        entries.map(|(key, &value)| (key.summand(), value))
    }
}

/// `arctic-map` on byte strings. Its scans use `lend`, since `next` allocates each key.
pub struct ArcticBytes(SequentialMap<BoxedSlice<NonNull>, u64>);

/// A program would check a key once, and not in every call.
#[inline(always)]
fn non_null(key: &[u8]) -> &Slice<NonNull> {
    debug_assert!(!key.contains(&0));
    // SAFETY: this program's only byte strings come from `page`, and hold no zero.
    unsafe { Slice::new_unchecked(key) }
}

impl KeyCalls<Vec<u8>, u64> for ArcticBytes {
    const NAME: &str = ARCTIC_MAP;

    fn new() -> Self {
        ArcticBytes(SequentialMap::new())
    }

    #[inline(always)]
    fn get(&self, key: &Vec<u8>) -> Option<&u64> {
        self.0.get(non_null(key))
    }

    /// This frees the key, as the other maps do in `remove`.
    #[inline(always)]
    fn insert(&mut self, key: Vec<u8>, value: u64) -> Option<u64> {
        let replaced = self.0.upsert(non_null(&key), value);
        replaced.ok().map(|(old, _)| old)
    }

    #[inline(always)]
    fn remove(&mut self, key: &Vec<u8>) -> Option<u64> {
        self.0.remove(non_null(key))
    }

    fn summands(&self) -> impl Iterator<Item = (u64, u64)> {
        let mut entries = self.0.all().entries(Order::Ascend);
        std::iter::from_fn(move || entries.lend().map(lent_summands))
    }

    #[inline(always)]
    fn summands_from(&self, key: &Vec<u8>) -> impl Iterator<Item = (u64, u64)> {
        let mut entries = self.0.range(non_null(key)..).entries(Order::Ascend);
        std::iter::from_fn(move || entries.lend().map(lent_summands))
    }
}

#[inline(always)]
fn lent_summands((key, value): (&Slice<NonNull>, &u64)) -> (u64, u64) {
    (key.as_bytes().len() as u64, *value)
}

/// `bbtree` as its README advises for a key of one's own. That is an opt-in, so it is no yardstick.
pub type Inlined = BBTreeMap<Event, u64, WithInlineKey>;

impl InlineKey for Event {
    #[inline]
    fn inline_key_at(&self, offset: usize) -> InlineWord {
        let fields = u128::from(self.source) << 96
            | u128::from(self.time) << 32
            | u128::from(self.sequence) << 16;
        fields.inline_key_at(offset)
    }
}

impl KeyCalls<Event, u64> for Inlined {
    const NAME: &str = "bbtree + InlineKey";

    fn new() -> Self {
        Self::with_strategy(WithInlineKey)
    }

    grids::forward_key_calls!(Event, u64);
}
