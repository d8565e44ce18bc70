//! Making a map, and reading and editing it one key at a time.

use std::borrow::Borrow;

use super::GenericMap;
use crate::edit::single;
use crate::error::InvariantError;
use crate::node::{Of, Tree};
use crate::order::{Natural, Order};
use crate::search::{self, descend};
use crate::summary::Summary;
use crate::tree::validate;
use crate::{scheme, unwind};

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, Natural>
{
    /// An empty map, in the order of its keys' `Ord`. It allocates nothing.
    ///
    /// ```
    /// static NONE: jointree::Map<u32, char> = jointree::Map::new();
    /// assert!(NONE.is_empty());
    /// ```
    #[must_use]
    pub const fn new() -> Self {
        Self::with_order(Natural)
    }
}

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// Sets the value of `key`, and returns the one that it had, in O(log n). An equal key already
    /// there stays.
    ///
    /// ```
    /// let mut map = jointree::Map::new();
    /// assert_eq!((map.insert(1, 'a'), map.insert(1, 'b')), (None, Some('a')));
    /// ```
    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> Option<V>
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
        O: Order<K>,
    {
        single::put(&mut self.tree, key, value, &self.order)
    }

    /// The value of `key`, in O(log n).
    ///
    /// ```
    /// let ages = jointree::Map::from([(String::from("oak"), 300)]);
    /// assert_eq!(ages.get("oak"), Some(&300));
    /// ```
    #[inline]
    pub fn get<Q: ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.get_key_value(key).map(|(_, value)| value)
    }

    /// The map's own key that equals `key`, and its value, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a')]).get_key_value(&1), Some((&1, &'a')));
    /// ```
    #[inline]
    pub fn get_key_value<Q: ?Sized>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        descend::get(self.tree.root(), key, &self.order)
    }

    /// Whether `key` is in the map, in O(log n).
    ///
    /// ```
    /// assert!(jointree::Map::from([(1, 'a')]).contains_key(&1));
    /// ```
    #[inline]
    pub fn contains_key<Q: ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.get(key).is_some()
    }

    /// Removes `key`, and returns its value, in O(log n).
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a')]);
    /// assert_eq!((map.remove(&1), map.remove(&1)), (Some('a'), None));
    /// ```
    #[inline]
    pub fn remove<Q: ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q> + Clone,
        V: Clone,
        S: Summary<K, V>,
        O: Order<Q>,
    {
        self.remove_entry(key)
            .map(|(key, value)| unwind::keep(value, key))
    }

    /// Removes `key`, and returns the map's own key with its value, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a')]).remove_entry(&1), Some((1, 'a')));
    /// ```
    #[inline]
    pub fn remove_entry<Q: ?Sized>(&mut self, key: &Q) -> Option<(K, V)>
    where
        K: Borrow<Q> + Clone,
        V: Clone,
        S: Summary<K, V>,
        O: Order<Q>,
    {
        let at = search::key::find(&mut self.tree, key, &self.order)?;
        Some(single::remove(at))
    }

    /// Runs `f` on the value of `key`, if it is there, with one search, in O(log n). Summaries
    /// follow the change, even if `f` panics.
    ///
    /// ```
    /// use jointree::{AugMap, summary::Sum};
    ///
    /// let mut map: AugMap<char, i32, Sum<i32>> = [('a', 1), ('b', 2)].into();
    /// assert_eq!(map.modify(&'a', |value| *value += 10), Some(()));
    /// assert_eq!(map.summary(), Sum(13));
    /// ```
    pub fn modify<Q: ?Sized, R>(&mut self, key: &Q, f: impl FnOnce(&mut V) -> R) -> Option<R>
    where
        K: Borrow<Q> + Clone,
        V: Clone,
        S: Summary<K, V>,
        O: Order<Q>,
    {
        let at = search::key::find(&mut self.tree, key, &self.order)?;
        Some(single::modify(at, f))
    }

    /// Inserts, changes or removes the entry of `key`, with one search, in O(log n). `f` gets the old value, if any,
    /// and returns the new one, or `None` for no entry. An equal key already there stays.
    ///
    /// If `f` panics, the entry stays as it was, unless its value has a destructor. Such a value is moved into `f`, so
    /// the panic drops it, and the key is removed. [`modify`](Self::modify) only lends the value.
    ///
    /// ```
    /// let mut stock = jointree::Map::from([("pen", 1)]);
    /// stock.alter("ink", |count| Some(count.unwrap_or(0) + 5));
    /// stock.alter("pen", |count| count.map(|count| count - 1).filter(|&count| count > 0));
    /// assert_eq!(stock, [("ink", 5)].into());
    /// ```
    pub fn alter(&mut self, key: K, f: impl FnOnce(Option<V>) -> Option<V>)
    where
        K: Clone,
        V: Clone,
        S: Summary<K, V>,
        O: Order<K>,
    {
        match search::key::seek(&mut self.tree, &key, &self.order) {
            Ok(at) => single::alter(at, |old| f(Some(old))),
            Err(mut at) => {
                if let Some(value) = f(None) {
                    single::insert(&mut at, (key, value));
                }
            }
        }
    }

    /// The number of entries, in O(1).
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a'), (2, 'b')]).len(), 2);
    /// ```
    #[must_use]
    #[inline]
    pub fn len(&self) -> usize {
        self.tree.len()
    }

    /// Whether there are no entries, in O(1).
    ///
    /// ```
    /// assert!(!jointree::Map::from([(1, 'a')]).is_empty());
    /// ```
    #[must_use]
    #[inline]
    pub const fn is_empty(&self) -> bool {
        self.tree.is_empty()
    }

    /// Removes all entries. It takes time only for those that no clone shares, which it drops.
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a')]);
    /// map.clear();
    /// assert!(map.is_empty());
    /// ```
    pub fn clear(&mut self) {
        drop(self.tree.take());
    }

    /// An empty map that sorts its keys by `order`. It allocates nothing.
    ///
    /// ```
    /// use jointree::{MapBy, order::Descending};
    ///
    /// let mut bids = MapBy::with_order(Descending);
    /// bids.extend([(99, 'a'), (101, 'b')]);
    /// assert_eq!(bids.first_key_value(), Some((&101, &'b')));
    /// ```
    #[must_use]
    pub const fn with_order(order: O) -> Self {
        const { scheme::assert_known(SCHEME) };
        Self {
            tree: Tree::EMPTY,
            order,
        }
    }

    /// The order of the keys.
    ///
    /// ```
    /// use jointree::{MapBy, Order, order::Descending};
    ///
    /// let map = MapBy::<u8, char, Descending>::default();
    /// assert!(map.order().compare(&2, &1).is_lt());
    /// ```
    #[must_use]
    pub const fn order(&self) -> &O {
        &self.order
    }

    /// Whether the two maps are the very same tree, or both empty, in O(1). That holds for a map and its clone until
    /// either is changed. Maps for which it is `false` may still be equal.
    ///
    /// ```
    /// let map = jointree::Map::from([(1, 'a')]);
    /// assert!(map.ptr_eq(&map.clone()));
    /// ```
    #[must_use]
    pub fn ptr_eq(&self, other: &Self) -> bool {
        self.tree.root().is(other.tree.root())
    }

    /// Checks the keys' order, the counts, the blocks' fill and the scheme's balance, in O(n).
    ///
    /// # Errors
    /// The first broken rule. Under a total order that never changes, there is none.
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a'), (2, 'b')]).validate(), Ok(()));
    /// ```
    pub fn validate(&self) -> Result<(), InvariantError>
    where
        O: Order<K>,
    {
        validate::validate(self.tree.root(), &self.order)
    }

    /// A map of `tree`, in the order of `self`.
    pub(super) fn with_tree<W, T>(
        &self,
        tree: Tree<Of<K, W, T, SCHEME, BLOCK_BYTES>>,
    ) -> GenericMap<K, W, T, SCHEME, BLOCK_BYTES, O>
    where
        O: Clone,
    {
        let order = self.order.clone();
        GenericMap { tree, order }
    }
}
