//! std's traits for the map, and conversions to and from [`Map`].

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::mem::needs_drop;
use std::ops::Index;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::{BTreeMap, IntoIter, Iter, IterMut};
use crate::Map;
use crate::edit::{bulk, transform};
use crate::iter::owned;
use crate::kernel;
use crate::node::Unshared;
use crate::order::Natural;
use crate::tree::build::from_ascending;
use crate::tree::sort::Survivor;

impl<K: Clone, V: Clone> Clone for BTreeMap<K, V> {
    fn clone(&self) -> Self {
        let copy = |key: &K, value: &V| (key.clone(), value.clone());
        let tree = Unshared::of(transform::map_here(self.tree.get().span(), &copy));
        Self { tree }
    }
}

impl<K, V> Default for BTreeMap<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: fmt::Debug, V: fmt::Debug> fmt::Debug for BTreeMap<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_map().fmt(f)
    }
}

impl<K: PartialEq, V: PartialEq> PartialEq for BTreeMap<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.as_map() == other.as_map()
    }
}

impl<K: Eq, V: Eq> Eq for BTreeMap<K, V> {}

impl<K: PartialOrd, V: PartialOrd> PartialOrd for BTreeMap<K, V> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.as_map().partial_cmp(other.as_map())
    }
}

impl<K: Ord, V: Ord> Ord for BTreeMap<K, V> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_map().cmp(other.as_map())
    }
}

impl<K: Hash, V: Hash> Hash for BTreeMap<K, V> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_map().hash(state);
    }
}

impl<K: RefUnwindSafe, V: RefUnwindSafe> UnwindSafe for BTreeMap<K, V> {}

impl<K: Borrow<Q> + Ord, Q: Ord + ?Sized, V> Index<&Q> for BTreeMap<K, V> {
    type Output = V;

    /// # Panics
    /// If `key` is absent.
    #[inline]
    #[track_caller]
    fn index(&self, key: &Q) -> &V {
        &self.as_map()[key]
    }
}

impl<'a, K, V> IntoIterator for &'a BTreeMap<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, K, V> IntoIterator for &'a mut BTreeMap<K, V> {
    type Item = (&'a K, &'a mut V);
    type IntoIter = IterMut<'a, K, V>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}

impl<K, V> IntoIterator for BTreeMap<K, V> {
    type Item = (K, V);
    type IntoIter = IntoIter<K, V>;

    #[inline]
    fn into_iter(mut self) -> Self::IntoIter {
        IntoIter {
            inner: owned::IntoIter::new(self.tree.get_mut().take()),
        }
    }
}

impl<K: Ord, V> BTreeMap<K, V> {
    /// A map of `entries`, in any order.
    pub(crate) fn build(entries: Vec<(K, V)>, survivor: Survivor) -> Self {
        let tree = Unshared::of(from_ascending(kernel::sort(entries, survivor, &Natural)));
        Self { tree }
    }
}

impl<K: Ord, V> FromIterator<(K, V)> for BTreeMap<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Self::build(entries.into_iter().collect(), Survivor::LastKey)
    }
}

impl<K: Ord, V, const N: usize> From<[(K, V); N]> for BTreeMap<K, V> {
    fn from(entries: [(K, V); N]) -> Self {
        Self::from_iter(entries)
    }
}

impl<K: Ord, V> Extend<(K, V)> for BTreeMap<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        // A replaced value may hold a file or a lock. So it is dropped before the next entry is read, as in std.
        if needs_drop::<(K, V)>() {
            return entries
                .into_iter()
                .for_each(|(key, value)| _ = self.insert(key, value));
        }
        bulk::extend(self.tree.get_mut(), entries.into_iter(), &Natural);
    }
}

impl<'a, K: Ord + Copy, V: Copy> Extend<(&'a K, &'a V)> for BTreeMap<K, V> {
    fn extend<I: IntoIterator<Item = (&'a K, &'a V)>>(&mut self, entries: I) {
        self.extend(entries.into_iter().map(|(key, value)| (*key, *value)));
    }
}

/// Takes O(1).
impl<K, V> From<BTreeMap<K, V>> for Map<K, V> {
    fn from(mut map: BTreeMap<K, V>) -> Self {
        Self {
            tree: map.tree.get_mut().take().finish(),
            order: Natural,
        }
    }
}

/// Clones only the entries that are shared, and compares none.
impl<K: Clone, V: Clone> From<Map<K, V>> for BTreeMap<K, V> {
    fn from(map: Map<K, V>) -> Self {
        Self {
            tree: Unshared::copying(map.tree),
        }
    }
}
