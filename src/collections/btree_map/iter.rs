//! The map's iterators.

use std::fmt;
use std::iter::FusedIterator;

use super::{Read, Write};
use crate::edit::retain::Extractor;
use crate::iter::{borrowed, mutable, owned};
use crate::map::macros::{clone_iterators, iterator, print_list};
use crate::unwind;

/// The entries, from [`BTreeMap::iter`](super::BTreeMap::iter).
#[must_use = "iterators are lazy"]
pub struct Iter<'a, K, V> {
    pub(crate) inner: borrowed::Iter<'a, Read<K, V>>,
}

iterator! {
    impl['a, K, V] Iter['a, K, V] where [];
    Item = (&'a K, &'a V) = |entry| entry;
    Debug where [K: fmt::Debug, V: fmt::Debug] = print_list(|entry| entry);
    ascending always;
}

/// Some entries, from [`BTreeMap::range`](super::BTreeMap::range).
#[must_use = "iterators are lazy"]
pub struct Range<'a, K, V> {
    pub(crate) inner: borrowed::Iter<'a, Read<K, V>>,
}

iterator! {
    impl['a, K, V] Range['a, K, V] where [];
    Item = (&'a K, &'a V) = |entry| entry;
    Debug where [K: fmt::Debug, V: fmt::Debug] = print_list(|entry| entry);
    ascending always;
}

/// The keys, from [`BTreeMap::keys`](super::BTreeMap::keys).
#[must_use = "iterators are lazy"]
pub struct Keys<'a, K, V> {
    pub(crate) inner: borrowed::Iter<'a, Read<K, V>>,
}

iterator! {
    impl['a, K, V] Keys['a, K, V] where [];
    Item = &'a K = |(key, _)| key;
    Debug where [K: fmt::Debug] = print_list(|(key, _)| key);
    ascending always;
}

/// The values, from [`BTreeMap::values`](super::BTreeMap::values).
#[must_use = "iterators are lazy"]
pub struct Values<'a, K, V> {
    pub(crate) inner: borrowed::Iter<'a, Read<K, V>>,
}

iterator! {
    impl['a, K, V] Values['a, K, V] where [];
    Item = &'a V = |(_, value)| value;
    Debug where [V: fmt::Debug] = print_list(|(_, value)| value);
}

/// The entries, with values to change, from [`BTreeMap::iter_mut`](super::BTreeMap::iter_mut).
#[must_use = "iterators are lazy"]
pub struct IterMut<'a, K, V> {
    pub(crate) inner: mutable::IterMut<'a, Write<K, V>>,
}

iterator! {
    impl['a, K, V] IterMut['a, K, V] where [];
    Item = (&'a K, &'a mut V) = |entry| entry;
    Debug where [K: fmt::Debug, V: fmt::Debug] = print_list(|entry| entry);
    ascending always;
}

/// Some entries, with values to change, from [`BTreeMap::range_mut`](super::BTreeMap::range_mut).
#[must_use = "iterators are lazy"]
pub struct RangeMut<'a, K, V> {
    pub(crate) inner: mutable::IterMut<'a, Write<K, V>>,
}

iterator! {
    impl['a, K, V] RangeMut['a, K, V] where [];
    Item = (&'a K, &'a mut V) = |entry| entry;
    Debug where [K: fmt::Debug, V: fmt::Debug] = print_list(|entry| entry);
    ascending always;
}

/// The values, to change, from [`BTreeMap::values_mut`](super::BTreeMap::values_mut).
#[must_use = "iterators are lazy"]
pub struct ValuesMut<'a, K, V> {
    pub(crate) inner: mutable::IterMut<'a, Write<K, V>>,
}

iterator! {
    impl['a, K, V] ValuesMut['a, K, V] where [];
    Item = &'a mut V = |(_, value)| value;
    Debug where [V: fmt::Debug] = print_list(|(_, value)| value);
}

/// The entries, by value, from [`BTreeMap::into_iter`](super::BTreeMap).
#[must_use = "iterators are lazy"]
pub struct IntoIter<K, V> {
    pub(crate) inner: owned::IntoIter<Write<K, V>>,
}

iterator! {
    impl[K, V] IntoIter[K, V] where [];
    Item = (K, V) = |entry| entry;
    Debug where [K: fmt::Debug, V: fmt::Debug] = print_list(|entry| entry);
    ascending always;
}

/// The keys, by value, from [`BTreeMap::into_keys`](super::BTreeMap::into_keys).
#[must_use = "iterators are lazy"]
pub struct IntoKeys<K, V> {
    pub(crate) inner: owned::IntoIter<Write<K, V>>,
}

iterator! {
    impl[K, V] IntoKeys[K, V] where [];
    Item = K = |(key, value)| unwind::keep(key, value);
    Debug where [K: fmt::Debug] = print_list(|(key, _)| key);
    ascending always;
}

/// The values, by value, from [`BTreeMap::into_values`](super::BTreeMap::into_values).
#[must_use = "iterators are lazy"]
pub struct IntoValues<K, V> {
    pub(crate) inner: owned::IntoIter<Write<K, V>>,
}

iterator! {
    impl[K, V] IntoValues[K, V] where [];
    Item = V = |(key, value)| unwind::keep(value, key);
    Debug where [V: fmt::Debug] = print_list(|(_, value)| value);
}

clone_iterators! {
    impl['a, K, V] Iter['a, K, V],
    impl['a, K, V] Range['a, K, V],
    impl['a, K, V] Keys['a, K, V],
    impl['a, K, V] Values['a, K, V]
}

/// The iterator of [`BTreeMap::extract_if`](super::BTreeMap::extract_if).
#[must_use = "iterators are lazy; `retain` removes without one"]
pub struct ExtractIf<'a, K, V, R, F> {
    pub(super) inner: Extractor<'a, Write<K, V>>,
    pub(super) pred: F,
    pub(super) _range: R,
}

impl<K, V, R, F: FnMut(&K, &mut V) -> bool> Iterator for ExtractIf<'_, K, V, R, F> {
    type Item = (K, V);

    fn next(&mut self) -> Option<(K, V)> {
        self.inner.next_mut(&mut self.pred)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.inner.remaining()))
    }
}

impl<K, V, R, F: FnMut(&K, &mut V) -> bool> FusedIterator for ExtractIf<'_, K, V, R, F> {}

impl<K: fmt::Debug, V: fmt::Debug, R, F> fmt::Debug for ExtractIf<'_, K, V, R, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExtractIf")
            .field("peek", &self.inner.peek())
            .finish_non_exhaustive()
    }
}
