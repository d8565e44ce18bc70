//! The methods of every map, but for set algebra and summaries.

use super::*;
use crate::GenericSet;

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize> GenericMap<K, V, S, SCHEME, BLOCK_BYTES> {
    /// An empty map. It allocates nothing.
    ///
    /// ```
    /// static NONE: jointree::Map<u32, char> = jointree::Map::new();
    /// assert!(NONE.is_empty());
    /// ```
    #[must_use]
    pub const fn new() -> Self {
        const { scheme::assert_known(SCHEME) };
        Self { tree: Tree::EMPTY }
    }

    /// The value of `key`, in O(log n).
    ///
    /// ```
    /// let ages = jointree::Map::from([(String::from("oak"), 300)]);
    /// assert_eq!(ages.get("oak"), Some(&300));
    /// ```
    #[inline]
    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q> + Ord,
    {
        self.get_key_value(key).map(|(_, value)| value)
    }

    /// The map's own key that equals `key`, and its value, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a')]).get_key_value(&1), Some((&1, &'a')));
    /// ```
    #[inline]
    pub fn get_key_value<Q: Ord + ?Sized>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q> + Ord,
    {
        descend::find(self.tree.root(), key, &Natural).entry
    }

    /// Whether `key` is in the map, in O(log n).
    ///
    /// ```
    /// assert!(jointree::Map::from([(1, 'a')]).contains_key(&1));
    /// ```
    #[inline]
    pub fn contains_key<Q: Ord + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q> + Ord,
    {
        self.get(key).is_some()
    }

    /// The value of each of `keys`, in any order, in O(log n) each. The descents are interleaved on
    /// the calling thread, so in a large map their cache misses overlap.
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a')]).get_many(&[2, 1]), [None, Some(&'a')]);
    /// ```
    pub fn get_many<'q, Q: Ord + ?Sized + 'q>(
        &self,
        keys: impl IntoIterator<Item = &'q Q>,
    ) -> Vec<Option<&V>>
    where
        K: Borrow<Q> + Ord,
    {
        crate::search::many::find_many(self.tree.root(), keys, |value| value, &Natural)
    }

    /// The entry with the least key, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a'), (2, 'b')]).first_key_value(), Some((&1, &'a')));
    /// ```
    #[must_use]
    pub fn first_key_value(&self) -> Option<(&K, &V)> {
        self.tree.span().first()
    }

    /// The entry with the greatest key, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a'), (2, 'b')]).last_key_value(), Some((&2, &'b')));
    /// ```
    #[must_use]
    pub fn last_key_value(&self) -> Option<(&K, &V)> {
        self.tree.span().last()
    }

    /// Iterates over the keys, ascending. It costs as [`iter`](Self::iter) does.
    ///
    /// ```
    /// assert!(jointree::Map::from([(2, 'b'), (1, 'a')]).keys().eq(&[1, 2]));
    /// ```
    #[inline]
    pub fn keys(&self) -> Keys<'_, K, V, S, SCHEME, BLOCK_BYTES> {
        Keys(self.tree.span().iter())
    }

    /// Iterates over the values, in the order of their keys. It costs as [`iter`](Self::iter) does.
    ///
    /// ```
    /// assert!(jointree::Map::from([(2, 'b'), (1, 'a')]).values().eq(&['a', 'b']));
    /// ```
    #[inline]
    pub fn values(&self) -> Values<'_, K, V, S, SCHEME, BLOCK_BYTES> {
        Values(self.tree.span().iter())
    }

    reading_methods!();
}

impl<K: Ord, V, S: Summary<K, V>, const SCHEME: u8, const BLOCK_BYTES: usize>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES>
{
    building_methods!();
}

impl<K: Clone, V: Clone, S: Summary<K, V>, const SCHEME: u8, const BLOCK_BYTES: usize>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES>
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
        K: Ord,
    {
        match position::seek(self.tree.root(), &key, &Natural) {
            Ok(spot) => {
                drop(key);
                Some(crate::edit::single::modify(&mut self.tree, spot, |old| {
                    std::mem::replace(old, value)
                }))
            }
            Err(spot) => {
                crate::edit::single::insert(&mut self.tree, spot, (key, value));
                None
            }
        }
    }

    /// Removes `key`, and returns its value, in O(log n).
    ///
    /// ```
    /// let mut map = jointree::Map::from([(1, 'a')]);
    /// assert_eq!((map.remove(&1), map.remove(&1)), (Some('a'), None));
    /// ```
    #[inline]
    pub fn remove<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q> + Ord,
    {
        self.remove_entry(key)
            .map(|(key, value)| crate::unwind::keep(value, key))
    }

    /// Removes `key`, and returns the map's own key with its value, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a')]).remove_entry(&1), Some((1, 'a')));
    /// ```
    #[inline]
    pub fn remove_entry<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<(K, V)>
    where
        K: Borrow<Q> + Ord,
    {
        let spot = position::seek(self.tree.root(), key, &Natural).ok()?;
        Some(crate::edit::single::remove(&mut self.tree, spot))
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
    pub fn modify<Q: Ord + ?Sized, R>(&mut self, key: &Q, f: impl FnOnce(&mut V) -> R) -> Option<R>
    where
        K: Borrow<Q> + Ord,
    {
        let spot = position::seek(self.tree.root(), key, &Natural).ok()?;
        Some(crate::edit::single::modify(&mut self.tree, spot, f))
    }

    /// Inserts, changes or removes the entry of `key`, with one search, in O(log n). `f` gets the old
    /// value, if any, and gives the new one, if any. An equal key already there stays. If `f`
    /// panics, that one entry is gone.
    ///
    /// ```
    /// let mut stock = jointree::Map::from([("pen", 1)]);
    /// stock.alter("ink", |count| Some(count.unwrap_or(0) + 5));
    /// stock.alter("pen", |count| count.map(|count| count - 1).filter(|&count| count > 0));
    /// assert_eq!(stock, [("ink", 5)].into());
    /// ```
    pub fn alter(&mut self, key: K, f: impl FnOnce(Option<V>) -> Option<V>)
    where
        K: Ord,
    {
        let (spot, key, old) = match position::seek(self.tree.root(), &key, &Natural) {
            Err(spot) => (spot, key, None),
            Ok(spot) => {
                let rank = spot.rank;
                let (key, value) = crate::edit::single::remove(&mut self.tree, spot);
                (position::Spot::at(self.tree.root(), rank), key, Some(value))
            }
        };
        if let Some(value) = f(old) {
            crate::edit::single::insert(&mut self.tree, spot, (key, value));
        }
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
    pub fn retain<F: FnMut(&K, &mut V) -> bool>(&mut self, keep: F) {
        crate::edit::retain::retain_mut(&mut self.tree, keep);
    }

    /// The keys by value, ascending, in O(n) for all.
    ///
    /// ```
    /// assert!(jointree::Map::from([(2, 'b'), (1, 'a')]).into_keys().eq([1, 2]));
    /// ```
    pub fn into_keys(self) -> IntoKeys<K, V, S, SCHEME, BLOCK_BYTES> {
        IntoKeys(self.into_iter().0)
    }

    /// The values by value, in the order of their keys, in O(n) for all.
    ///
    /// ```
    /// assert!(jointree::Map::from([(2, 'b'), (1, 'a')]).into_values().eq(['a', 'b']));
    /// ```
    pub fn into_values(self) -> IntoValues<K, V, S, SCHEME, BLOCK_BYTES> {
        IntoValues(self.into_iter().0)
    }

    /// All of `left`, then the new entry, then all of `right`, in O(log n).
    ///
    /// # Panics
    /// Unless `key` is greater than every key of `left`, and less than every key of `right`.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let map = Map::join([(1, 'a')].into(), 2, 'b', [(3, 'c')].into());
    /// assert!(map.values().eq(&['a', 'b', 'c']));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn join(left: Self, key: K, value: V, right: Self) -> Self
    where
        K: Ord,
    {
        Self {
            tree: checked_join(left.tree, (key, value), right.tree),
        }
    }

    cutting_methods!();
}

impl<
    K: Clone + Send + Sync,
    V: Send + Sync,
    S: Send + Sync,
    const SCHEME: u8,
    const BLOCK_BYTES: usize,
> GenericMap<K, V, S, SCHEME, BLOCK_BYTES>
{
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
    ) -> GenericMap<K, W, (), SCHEME, BLOCK_BYTES> {
        GenericMap {
            tree: crate::edit::transform::map(self.tree.root(), &|key, value| {
                (key.clone(), f(key, value))
            }),
        }
    }

    /// The keys as a set, in O(n), in parallel.
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a')]).key_set(), jointree::Set::from([1]));
    /// ```
    #[must_use]
    pub fn key_set(&self) -> GenericSet<K, SCHEME, BLOCK_BYTES> {
        GenericSet {
            tree: self.map_values(|_, _| ()).tree,
        }
    }
}

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize> GenericMap<K, V, S, SCHEME, BLOCK_BYTES>
where
    K: Ord + Clone + Send + Sync,
    V: Clone + Send + Sync,
    S: Summary<K, V> + Send + Sync,
{
    /// The entries that `keep` accepts, in O(n), in parallel. Subtrees that lose nothing are shared.
    ///
    /// ```
    /// let map = jointree::Map::from([(1, 'a'), (2, 'b')]);
    /// assert_eq!(map.filter(|_, &value| value > 'a'), [(2, 'b')].into());
    /// ```
    #[must_use]
    pub fn filter(&self, keep: impl Fn(&K, &V) -> bool + Sync) -> Self {
        Self {
            tree: crate::edit::transform::filter(self.tree.root(), &keep),
        }
    }

    parallel_methods!();
}
