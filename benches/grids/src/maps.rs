//! The calls that `jointree::Map` and `BTreeMap` have in common, so that a workload is written once.

use std::collections::BTreeMap;

/// The name of std's entrant.
pub const BTREE_MAP: &str = "BTreeMap";

pub trait OrderedMap<K: 'static, V: 'static>:
    Default + FromIterator<(K, V)> + Extend<(K, V)>
{
    const NAME: &str;

    fn get(&self, key: &K) -> Option<&V>;
    fn iter(&self) -> impl Iterator<Item = (&K, &V)>;
    fn range_from(&self, key: &K) -> impl Iterator<Item = (&K, &V)>;
    fn insert(&mut self, key: K, value: V) -> Option<V>;
    fn entry_or_insert(&mut self, key: K, value: V) -> &mut V;
    fn remove(&mut self, key: &K) -> Option<V>;
    fn pop_first(&mut self) -> Option<(K, V)>;
}

/// Both maps spell every call alike. The forwards are always inlined, so that they time as the call itself.
macro_rules! forward {
    ($map:ty, $name:expr) => {
        impl<K: Ord + Clone + 'static, V: Clone + 'static> OrderedMap<K, V> for $map {
            const NAME: &str = $name;

            #[inline(always)]
            fn get(&self, key: &K) -> Option<&V> {
                self.get(key)
            }

            #[inline(always)]
            fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
                self.iter()
            }

            #[inline(always)]
            fn range_from(&self, key: &K) -> impl Iterator<Item = (&K, &V)> {
                self.range(key..)
            }

            #[inline(always)]
            fn insert(&mut self, key: K, value: V) -> Option<V> {
                self.insert(key, value)
            }

            #[inline(always)]
            fn entry_or_insert(&mut self, key: K, value: V) -> &mut V {
                self.entry(key).or_insert(value)
            }

            #[inline(always)]
            fn remove(&mut self, key: &K) -> Option<V> {
                self.remove(key)
            }

            #[inline(always)]
            fn pop_first(&mut self) -> Option<(K, V)> {
                self.pop_first()
            }
        }
    };
}

forward!(jointree::Map<K, V>, rig::JOINTREE);
forward!(BTreeMap<K, V>, BTREE_MAP);
