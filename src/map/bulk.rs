//! Building, searching, editing and transforming many entries at once.

use std::borrow::Borrow;

use super::GenericMap;
use crate::algebra;
use crate::edit::{bulk, retain, transform};
use crate::error::NotSorted;
use crate::order::Order;
use crate::search::many;
use crate::summary::Summary;
use crate::tree::build;

/// # Many entries at once
impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// Builds from strictly ascending keys, in O(n).
    ///
    /// # Errors
    /// [`NotSorted`], at the first key that is not greater than the one before it.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// assert_eq!(Map::from_sorted_iter([(1, 'a'), (2, 'b')]).unwrap().len(), 2);
    /// assert!(Map::from_sorted_iter([(2, 'b'), (1, 'a')]).is_err());
    /// ```
    pub fn from_sorted_iter(entries: impl IntoIterator<Item = (K, V)>) -> Result<Self, NotSorted>
    where
        S: Summary<K, V>,
        O: Order<K> + Default,
    {
        let order = O::default();
        build::from_sorted(entries, &order).map(|tree| Self { tree, order })
    }

    /// The value of each of `keys`, in any order, in O(log n) each. The descents are interleaved on
    /// the calling thread, so in a large map their cache misses overlap.
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a')]).get_many(&[2, 1]), [None, Some(&'a')]);
    /// ```
    pub fn get_many<'q, Q: ?Sized + 'q>(
        &self,
        keys: impl IntoIterator<Item = &'q Q>,
    ) -> Vec<Option<&V>>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        many::find_many(self.tree.root(), keys, |value| value, &self.order)
    }

    /// For each of `keys`, whether it is present. It costs as [`get_many`](Self::get_many) does.
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a')]).contains_many(&[3, 1]), [false, true]);
    /// ```
    pub fn contains_many<'q, Q: ?Sized + 'q>(
        &self,
        keys: impl IntoIterator<Item = &'q Q>,
    ) -> Vec<bool>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        many::find_many(self.tree.root(), keys, |value| value.is_some(), &self.order)
    }

    /// Moves all entries of `other` into `self`, in O(m log(n/m + 1)) for sizes m ≤ n. Of equal keys, the key of `self`
    /// stays, with the value of `other`. Between versions of one map, the subtrees that they share are skipped.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let (mut a, mut b) = (Map::from([(1, 'a'), (2, 'b')]), Map::from([(2, 'x')]));
    /// a.append(&mut b);
    /// assert_eq!((a, b.len()), ([(1, 'a'), (2, 'x')].into(), 0));
    /// ```
    pub fn append(&mut self, other: &mut Self)
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
        O: Order<K>,
    {
        let mut copy = self.copy_if_foreign(other);
        let right = copy.as_mut().unwrap_or(&mut other.tree);
        algebra::append(&mut self.tree, right, &self.order);
        other.clear();
    }

    /// Keeps the entries that `keep` accepts, asking in ascending order, in O(n). Since `keep` may
    /// change values, all that is shared is copied; [`filter`](Self::filter) avoids that. If `keep`
    /// panics, only the entries that it had refused are gone.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a'), (2, 'b')]);
    /// map.retain(|key, _| key % 2 == 0);
    /// assert_eq!(map, [(2, 'b')].into());
    /// ```
    pub fn retain<F: FnMut(&K, &mut V) -> bool>(&mut self, keep: F)
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
    {
        retain::retain_mut(&mut self.tree, keep);
    }

    /// Repacks the entries into full blocks that lie in order in memory, in O(n). Afterwards
    /// nothing is shared with any clone.
    ///
    /// ```
    /// let mut map: jointree::Map<u32, u32> = (0..1000).map(|n| (n, n)).collect();
    /// let before = map.clone();
    /// map.shrink_to_fit();
    /// assert!(map == before && !map.ptr_eq(&before));
    /// ```
    pub fn shrink_to_fit(&mut self)
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
    {
        bulk::shrink_to_fit(&mut self.tree);
    }
}

/// # Many entries at once, in parallel
impl<K: Send + Sync, V: Send + Sync, S: Send + Sync, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// Inserts m entries, in any order, in parallel: O(m log m) to sort them, and
    /// O(m log(n/m + 1)) to insert. As with `extend`, the oldest of equal keys stays, with the
    /// newest value.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(2, 'b')]);
    /// map.insert_many([(3, 'y'), (2, 'x')]);
    /// assert_eq!(map, [(2, 'x'), (3, 'y')].into());
    /// ```
    pub fn insert_many(&mut self, entries: impl IntoIterator<Item = (K, V)>)
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
        O: Order<K> + Sync,
    {
        bulk::insert_many(&mut self.tree, entries.into_iter().collect(), &self.order);
    }

    /// Removes `keys`, in any order, present or not, in parallel. It costs as
    /// [`insert_many`](Self::insert_many) does.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a'), (2, 'b')]);
    /// map.remove_many(&[7, 1, 1]);
    /// assert_eq!(map, [(2, 'b')].into());
    /// ```
    pub fn remove_many<'q, Q: Sync + ?Sized + 'q>(&mut self, keys: impl IntoIterator<Item = &'q Q>)
    where
        K: Borrow<Q> + Clone,
        V: Clone,
        S: Summary<K, V>,
        O: Order<Q> + Sync,
    {
        bulk::remove_many(&mut self.tree, keys.into_iter().collect(), &self.order);
    }

    /// The entries that `keep` accepts, in O(n), in parallel. Subtrees that lose nothing are shared.
    ///
    /// ```
    /// let map = jointree::Map::from([(1, 'a'), (2, 'b')]);
    /// assert_eq!(map.filter(|_, &value| value > 'a'), [(2, 'b')].into());
    /// ```
    #[must_use]
    pub fn filter(&self, keep: impl Fn(&K, &V) -> bool + Sync) -> Self
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
        O: Clone,
    {
        self.with_tree(transform::filter(self.tree.root(), &keep))
    }

    /// The same keys with the values that `f` makes, in O(n), in parallel.
    ///
    /// ```
    /// let words = jointree::Map::from([(1, "one"), (3, "three")]);
    /// assert_eq!(words.map_values(|_, word| word.len()), [(1, 3), (3, 5)].into());
    /// ```
    #[must_use]
    pub fn map_values<W: Send + Sync>(
        &self,
        f: impl Fn(&K, &V) -> W + Sync,
    ) -> GenericMap<K, W, (), SCHEME, BLOCK_BYTES, O>
    where
        K: Clone,
        O: Clone,
    {
        let convert = |key: &K, value: &V| (key.clone(), f(key, value));
        self.with_tree(transform::map(self.tree.root(), &convert))
    }

    /// The same entries with another summary, in O(n), in parallel.
    ///
    /// ```
    /// use jointree::{Map, summary::Sum};
    ///
    /// let map = Map::from([('a', 1), ('b', 2)]);
    /// assert_eq!(map.with_summary::<Sum<i32>>().summary(), Sum(3));
    /// ```
    #[must_use]
    pub fn with_summary<T: Summary<K, V> + Send + Sync>(
        &self,
    ) -> GenericMap<K, V, T, SCHEME, BLOCK_BYTES, O>
    where
        K: Clone,
        V: Clone,
        O: Clone,
    {
        let copy = |key: &K, value: &V| (key.clone(), value.clone());
        self.with_tree(transform::map(self.tree.root(), &copy))
    }
}
