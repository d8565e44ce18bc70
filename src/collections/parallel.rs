//! The traits that rayon gives std's collections. As there, the items pass through a `Vec`.

use rayon::iter::{FromParallelIterator, IntoParallelIterator, ParallelExtend, ParallelIterator};

use super::{BTreeMap, BTreeSet};

macro_rules! into_parallel_iterator {
    ($(impl[$($generics:tt)*] $type:ty => $item:ty;)*) => {$(
        impl<$($generics)*> IntoParallelIterator for $type {
            type Item = $item;
            type Iter = rayon::vec::IntoIter<$item>;

            fn into_par_iter(self) -> Self::Iter {
                Vec::from_iter(self).into_par_iter()
            }
        }
    )*};
}

into_parallel_iterator! {
    impl[K: Send, V: Send] BTreeMap<K, V> => (K, V);
    impl['a, K: Sync, V: Sync] &'a BTreeMap<K, V> => (&'a K, &'a V);
    impl['a, K: Sync, V: Send] &'a mut BTreeMap<K, V> => (&'a K, &'a mut V);
    impl[T: Send] BTreeSet<T> => T;
    impl['a, T: Sync] &'a BTreeSet<T> => &'a T;
}

macro_rules! parallel_extend {
    ($(impl[$($generics:tt)*] $item:ty => $type:ty;)*) => {$(
        impl<$($generics)*> ParallelExtend<$item> for $type {
            fn par_extend<I: IntoParallelIterator<Item = $item>>(&mut self, items: I) {
                self.extend(items.into_par_iter().collect::<Vec<_>>());
            }
        }
    )*};
}

parallel_extend! {
    impl[K: Ord + Send, V: Send] (K, V) => BTreeMap<K, V>;
    impl['a, K: Ord + Copy + Sync, V: Copy + Sync] (&'a K, &'a V) => BTreeMap<K, V>;
    impl[T: Ord + Send] T => BTreeSet<T>;
    impl['a, T: Ord + Copy + Sync] &'a T => BTreeSet<T>;
}

impl<K: Ord + Send, V: Send> FromParallelIterator<(K, V)> for BTreeMap<K, V> {
    fn from_par_iter<I: IntoParallelIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut map = Self::new();
        map.par_extend(entries);
        map
    }
}

impl<T: Ord + Send> FromParallelIterator<T> for BTreeSet<T> {
    fn from_par_iter<I: IntoParallelIterator<Item = T>>(keys: I) -> Self {
        let mut set = Self::new();
        set.par_extend(keys);
        set
    }
}
