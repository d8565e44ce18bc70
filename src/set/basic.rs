//! Making a set, and reading and editing it one key at a time.

use std::borrow::Borrow;

use super::GenericSet;
use crate::edit::single;
use crate::error::InvariantError;
use crate::map::GenericMap;
use crate::order::{Natural, Order};

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize> GenericSet<K, SCHEME, BLOCK_BYTES, Natural> {
    /// An empty set, in the order of its keys' `Ord`. It allocates nothing.
    ///
    /// ```
    /// static NONE: jointree::Set<u32> = jointree::Set::new();
    /// assert!(NONE.is_empty());
    /// ```
    #[must_use]
    pub const fn new() -> Self {
        Self::with_order(Natural)
    }
}

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> GenericSet<K, SCHEME, BLOCK_BYTES, O> {
    /// Adds `key`, and says whether it was new, in O(log n). An equal key already there stays, and
    /// then nothing is copied.
    ///
    /// ```
    /// let mut set = jointree::Set::new();
    /// assert!(set.insert(1));
    /// assert!(!set.insert(1));
    /// ```
    #[inline]
    pub fn insert(&mut self, key: K) -> bool
    where
        K: Clone,
        O: Order<K>,
    {
        single::add_key(&mut self.map.tree, key, false, &self.map.order).is_none()
    }

    /// The set's own key that equals `key`, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([1, 2]).get(&2), Some(&2));
    /// ```
    #[inline]
    pub fn get<Q: ?Sized>(&self, key: &Q) -> Option<&K>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.map.get_key_value(key).map(|(key, ())| key)
    }

    /// Whether `key` is in the set, in O(log n).
    ///
    /// ```
    /// let words = jointree::Set::from([String::from("one")]);
    /// assert!(words.contains("one"));
    /// ```
    #[inline]
    pub fn contains<Q: ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.map.contains_key(key)
    }

    /// Removes `key`, and says whether it was there, in O(log n).
    ///
    /// ```
    /// let mut set = jointree::Set::from([1]);
    /// assert!(set.remove(&1));
    /// assert!(!set.remove(&1));
    /// ```
    #[inline]
    pub fn remove<Q: ?Sized>(&mut self, key: &Q) -> bool
    where
        K: Borrow<Q> + Clone,
        O: Order<Q>,
    {
        self.take(key).is_some()
    }

    /// Removes the key that equals `key`, and returns it, in O(log n).
    ///
    /// ```
    /// let mut words = jointree::Set::from([String::from("one")]);
    /// assert_eq!(words.take("one"), Some(String::from("one")));
    /// ```
    #[inline]
    pub fn take<Q: ?Sized>(&mut self, key: &Q) -> Option<K>
    where
        K: Borrow<Q> + Clone,
        O: Order<Q>,
    {
        self.map.remove_entry(key).map(|(key, ())| key)
    }

    /// Adds `key`, in O(log n). An equal key already there is replaced, and returned.
    ///
    /// ```
    /// let mut set = jointree::Set::from([1]);
    /// assert_eq!((set.replace(1), set.replace(2)), (Some(1), None));
    /// ```
    pub fn replace(&mut self, key: K) -> Option<K>
    where
        K: Clone,
        O: Order<K>,
    {
        single::add_key(&mut self.map.tree, key, true, &self.map.order)
    }

    /// The number of keys, in O(1).
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([1, 2]).len(), 2);
    /// ```
    #[must_use]
    #[inline]
    pub fn len(&self) -> usize {
        self.map.len()
    }

    /// Whether there are no keys, in O(1).
    ///
    /// ```
    /// assert!(!jointree::Set::from([1]).is_empty());
    /// ```
    #[must_use]
    #[inline]
    pub const fn is_empty(&self) -> bool {
        self.map.is_empty()
    }

    /// Removes all keys. It takes time only for those that no clone shares, which it drops.
    ///
    /// ```
    /// let mut set = jointree::Set::from([1]);
    /// set.clear();
    /// assert!(set.is_empty());
    /// ```
    pub fn clear(&mut self) {
        self.map.clear();
    }

    /// An empty set that sorts its keys by `order`. It allocates nothing.
    ///
    /// ```
    /// use jointree::{SetBy, order::By};
    ///
    /// let mut words = SetBy::with_order(By(|a: &&str, b: &&str| a.len().cmp(&b.len())));
    /// words.extend(["three", "one", "two"]);
    /// assert!(words.into_iter().eq(["one", "three"]));
    /// ```
    #[must_use]
    pub const fn with_order(order: O) -> Self {
        Self {
            map: GenericMap::with_order(order),
        }
    }

    /// The order of the keys.
    ///
    /// ```
    /// use jointree::{Order, SetBy, order::Descending};
    ///
    /// let set = SetBy::<u8, Descending>::default();
    /// assert!(set.order().compare(&2, &1).is_lt());
    /// ```
    #[must_use]
    pub const fn order(&self) -> &O {
        self.map.order()
    }

    /// Whether the two sets are the very same tree, or both empty, in O(1). That holds for a set and its clone until
    /// either is changed. Sets for which it is `false` may still be equal.
    ///
    /// ```
    /// let set = jointree::Set::from([1]);
    /// assert!(set.ptr_eq(&set.clone()));
    /// ```
    #[must_use]
    pub fn ptr_eq(&self, other: &Self) -> bool {
        self.map.ptr_eq(&other.map)
    }

    /// Checks the keys' order, the counts, the blocks' fill and the scheme's balance, in O(n).
    ///
    /// # Errors
    /// The first broken rule. Under a total order that never changes, there is none.
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([1, 2]).validate(), Ok(()));
    /// ```
    pub fn validate(&self) -> Result<(), InvariantError>
    where
        O: Order<K>,
    {
        self.map.validate()
    }

    pub(crate) fn of(map: GenericMap<K, (), (), SCHEME, BLOCK_BYTES, O>) -> Self {
        Self { map }
    }
}
