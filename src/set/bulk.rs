//! Building, searching and editing with many keys at once.

use std::borrow::Borrow;
use std::ops::RangeBounds;

use super::GenericSet;
use super::iter::ExtractIf;
use crate::edit::retain::{self, Extractor};
use crate::error::NotSorted;
use crate::map::GenericMap;
use crate::order::Order;

/// # Many keys at once
impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> GenericSet<K, SCHEME, BLOCK_BYTES, O> {
    /// Builds from strictly ascending keys, in O(n).
    ///
    /// # Errors
    /// [`NotSorted`], at the first key that is not greater than the one before it.
    ///
    /// ```
    /// use jointree::Set;
    ///
    /// assert_eq!(Set::from_sorted_iter([1, 2]).unwrap().len(), 2);
    /// assert!(Set::from_sorted_iter([2, 1]).is_err());
    /// ```
    pub fn from_sorted_iter(keys: impl IntoIterator<Item = K>) -> Result<Self, NotSorted>
    where
        O: Order<K> + Default,
    {
        GenericMap::from_sorted_iter(keys.into_iter().map(|key| (key, ()))).map(Self::of)
    }

    /// For each of `keys`, in any order, whether it is present, in O(log n) each. The descents are
    /// interleaved on the calling thread, so in a large set their cache misses overlap.
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([1, 2]).contains_many(&[3, 1]), [false, true]);
    /// ```
    pub fn contains_many<'q, Q: ?Sized + 'q>(
        &self,
        keys: impl IntoIterator<Item = &'q Q>,
    ) -> Vec<bool>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.map.contains_many(keys)
    }

    /// Moves all keys of `other` into `self`, in O(m log(n/m + 1)) for sizes m ≤ n. Of equal keys,
    /// that of `self` stays.
    ///
    /// ```
    /// let (mut a, mut b) = (jointree::Set::from([1, 2]), jointree::Set::from([2, 3]));
    /// a.append(&mut b);
    /// assert_eq!((a, b.len()), ([1, 2, 3].into(), 0));
    /// ```
    pub fn append(&mut self, other: &mut Self)
    where
        K: Clone,
        O: Order<K>,
    {
        self.map.append(&mut other.map);
    }

    /// Keeps the keys that `keep` accepts, asking in ascending order, in O(n). If `keep` panics, only
    /// the keys that it had refused are gone.
    ///
    /// ```
    /// let mut set = jointree::Set::from([1, 2, 3]);
    /// set.retain(|key| key % 2 == 1);
    /// assert!(set.iter().eq(&[1, 3]));
    /// ```
    pub fn retain<F: FnMut(&K) -> bool>(&mut self, mut keep: F)
    where
        K: Clone,
    {
        // The map's `retain` lends `&mut V`, and so copies even the blocks that lose nothing.
        retain::retain(&mut self.map.tree, |key, ()| keep(key));
    }

    /// An iterator that removes and yields the keys in `range` that `pred` accepts, in ascending
    /// order, at O(log n) for each one removed. Keys that it does not reach stay. A range that runs
    /// backward is empty.
    ///
    /// ```
    /// let mut set = jointree::Set::from([1, 2, 3, 4]);
    /// assert!(set.extract_if(..4, |key| key % 2 == 0).eq([2]));
    /// assert!(set.iter().eq(&[1, 3, 4]));
    /// ```
    pub fn extract_if<F, R>(
        &mut self,
        range: R,
        pred: F,
    ) -> ExtractIf<'_, K, R, F, SCHEME, BLOCK_BYTES>
    where
        K: Clone,
        O: Order<K>,
        R: RangeBounds<K>,
        F: FnMut(&K) -> bool,
    {
        ExtractIf {
            inner: Extractor::new(&mut self.map.tree, &range, &self.map.order),
            pred,
            _range: range,
        }
    }

    /// Repacks the keys into full blocks that lie in order in memory, in O(n). Afterwards nothing is
    /// shared with any clone.
    ///
    /// ```
    /// let mut set: jointree::Set<u32> = (0..1000).collect();
    /// let before = set.clone();
    /// set.shrink_to_fit();
    /// assert!(set == before && !set.ptr_eq(&before));
    /// ```
    pub fn shrink_to_fit(&mut self)
    where
        K: Clone,
    {
        self.map.shrink_to_fit();
    }
}

/// # Many keys at once, in parallel
impl<K: Send + Sync, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    /// Inserts m keys, in any order, in parallel: O(m log m) to sort them, and O(m log(n/m + 1)) to
    /// insert. As with `extend`, the oldest of equal keys stays.
    ///
    /// ```
    /// let mut set = jointree::Set::from([2]);
    /// set.insert_many([3, 2]);
    /// assert_eq!(set, [2, 3].into());
    /// ```
    pub fn insert_many(&mut self, keys: impl IntoIterator<Item = K>)
    where
        K: Clone,
        O: Order<K> + Sync,
    {
        self.map.insert_many(keys.into_iter().map(|key| (key, ())));
    }

    /// Removes `keys`, in any order, present or not, in parallel. It costs as
    /// [`insert_many`](Self::insert_many) does.
    ///
    /// ```
    /// let mut set = jointree::Set::from([1, 2]);
    /// set.remove_many(&[7, 1, 1]);
    /// assert_eq!(set, [2].into());
    /// ```
    pub fn remove_many<'q, Q: Sync + ?Sized + 'q>(&mut self, keys: impl IntoIterator<Item = &'q Q>)
    where
        K: Borrow<Q> + Clone,
        O: Order<Q> + Sync,
    {
        self.map.remove_many(keys);
    }

    /// The keys that `keep` accepts, in O(n), in parallel. Subtrees that lose nothing are shared.
    ///
    /// ```
    /// let set = jointree::Set::from([1, 2, 3]);
    /// assert!(set.filter(|key| key % 2 == 1).iter().eq(&[1, 3]));
    /// ```
    #[must_use]
    pub fn filter(&self, keep: impl Fn(&K) -> bool + Sync) -> Self
    where
        K: Clone,
        O: Clone,
    {
        Self::of(self.map.filter(|key, ()| keep(key)))
    }
}

// This method of the map is defined here, so that the `map` module need not import the set.
impl<K: Send + Sync, V: Send + Sync, S: Send + Sync, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// The keys as a set, in O(n), in parallel.
    ///
    /// ```
    /// assert_eq!(jointree::Map::from([(1, 'a')]).key_set(), jointree::Set::from([1]));
    /// ```
    #[must_use]
    pub fn key_set(&self) -> GenericSet<K, SCHEME, BLOCK_BYTES, O>
    where
        K: Clone,
        O: Clone,
    {
        GenericSet::of(self.map_values(|_, _| ()))
    }
}
