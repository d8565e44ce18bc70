//! The calls that ordered maps have in common, so that a workload is written once.

use std::collections::BTreeMap;

use crate::kinds::Summand;

/// The name of std's entrant.
pub const BTREE_MAP: &str = "BTreeMap";

/// The calls on one key, which every rival has. Some store no `K` that they could lend, so a scan
/// yields the summands of each key and its value.
pub trait KeyCalls<K, V> {
    const NAME: &str;

    fn new() -> Self;
    fn get(&self, key: &K) -> Option<&V>;
    fn insert(&mut self, key: K, value: V) -> Option<V>;
    fn remove(&mut self, key: &K) -> Option<V>;
    fn summands(&self) -> impl Iterator<Item = (u64, u64)>;
    fn summands_from(&self, key: &K) -> impl Iterator<Item = (u64, u64)>;
}

/// The further calls of a map that has std's interface.
pub trait OrderedMap<K: 'static, V: 'static>:
    KeyCalls<K, V> + Default + FromIterator<(K, V)> + Extend<(K, V)>
{
    fn iter(&self) -> impl Iterator<Item = (&K, &V)>;
    fn entry_or_insert(&mut self, key: K, value: V) -> &mut V;
    fn pop_first(&mut self) -> Option<(K, V)>;
}

#[inline(always)]
pub fn summands<K: Summand, V: Summand>((key, value): (&K, &V)) -> (u64, u64) {
    (key.summand(), value.summand())
}

/// Forwards the calls on one key to a map that spells them as std does. The forwards are always inlined,
/// so that they time as the call itself.
#[macro_export]
macro_rules! forward_key_calls {
    ($key:ty, $value:ty) => {
        #[inline(always)]
        fn get(&self, key: &$key) -> Option<&$value> {
            self.get(key)
        }

        #[inline(always)]
        fn insert(&mut self, key: $key, value: $value) -> Option<$value> {
            self.insert(key, value)
        }

        #[inline(always)]
        fn remove(&mut self, key: &$key) -> Option<$value> {
            self.remove(key)
        }

        #[inline(always)]
        fn summands(&self) -> impl Iterator<Item = (u64, u64)> {
            self.iter().map($crate::maps::summands)
        }

        #[inline(always)]
        fn summands_from(&self, key: &$key) -> impl Iterator<Item = (u64, u64)> {
            self.range(key..).map($crate::maps::summands)
        }
    };
}

macro_rules! forward {
    ($map:ty, $name:expr) => {
        impl<K: Summand + Ord, V: Summand> KeyCalls<K, V> for $map {
            const NAME: &str = $name;

            #[inline(always)]
            fn new() -> Self {
                Self::default()
            }

            forward_key_calls!(K, V);
        }

        impl<K: Summand + Ord + 'static, V: Summand + 'static> OrderedMap<K, V> for $map {
            #[inline(always)]
            fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
                self.iter()
            }

            #[inline(always)]
            fn entry_or_insert(&mut self, key: K, value: V) -> &mut V {
                self.entry(key).or_insert(value)
            }

            #[inline(always)]
            fn pop_first(&mut self) -> Option<(K, V)> {
                self.pop_first()
            }
        }
    };
}

forward!(jointree::Map<K, V>, rig::JOINTREE);
forward!(jointree::collections::BTreeMap<K, V>, "jointree::collections");
forward!(BTreeMap<K, V>, BTREE_MAP);
forward!(bbtree::unsync::BBTreeMap<K, V>, "bbtree");
