//! The set's methods, but for set algebra.

use super::*;

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize> GenericSet<K, SCHEME, BLOCK_BYTES> {
    /// An empty set. It allocates nothing.
    ///
    /// ```
    /// static NONE: jointree::Set<u32> = jointree::Set::new();
    /// assert!(NONE.is_empty());
    /// ```
    #[must_use]
    pub const fn new() -> Self {
        const { scheme::assert_known(SCHEME) };
        Self { tree: Tree::EMPTY }
    }

    /// Whether `key` is in the set, in O(log n).
    ///
    /// ```
    /// let words = jointree::Set::from([String::from("one")]);
    /// assert!(words.contains("one"));
    /// ```
    #[inline]
    pub fn contains<Q: Ord + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q> + Ord,
    {
        self.get(key).is_some()
    }

    /// The set's own key that equals `key`, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([1, 2]).get(&2), Some(&2));
    /// ```
    #[inline]
    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&K>
    where
        K: Borrow<Q> + Ord,
    {
        descend::find(self.tree.root(), key, &Natural)
            .entry
            .map(project)
    }

    /// The least key, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([2, 1]).first(), Some(&1));
    /// ```
    #[must_use]
    pub fn first(&self) -> Option<&K> {
        self.tree.span().first().map(project)
    }

    /// The greatest key, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::Set::from([2, 1]).last(), Some(&2));
    /// ```
    #[must_use]
    pub fn last(&self) -> Option<&K> {
        self.tree.span().last().map(project)
    }

    reading_methods!();
}

impl<K: Ord, const SCHEME: u8, const BLOCK_BYTES: usize> GenericSet<K, SCHEME, BLOCK_BYTES> {
    building_methods!();
}

impl<K: Clone, const SCHEME: u8, const BLOCK_BYTES: usize> GenericSet<K, SCHEME, BLOCK_BYTES> {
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
        K: Ord,
    {
        let Err(spot) = position::seek(self.tree.root(), &key, &Natural) else {
            return false;
        };
        crate::edit::single::insert(&mut self.tree, spot, pack(key));
        true
    }

    /// Adds `key`, in O(log n). An equal key already there is replaced, and returned.
    ///
    /// ```
    /// let mut set = jointree::Set::from([1]);
    /// assert_eq!((set.replace(1), set.replace(2)), (Some(1), None));
    /// ```
    pub fn replace(&mut self, key: K) -> Option<K>
    where
        K: Ord,
    {
        match position::seek(self.tree.root(), &key, &Natural) {
            Ok(spot) => Some(std::mem::replace(
                crate::edit::single::entry_mut(&mut self.tree, &spot).0,
                key,
            )),
            Err(spot) => {
                crate::edit::single::insert(&mut self.tree, spot, pack(key));
                None
            }
        }
    }

    /// Removes `key`, and says whether it was there, in O(log n).
    ///
    /// ```
    /// let mut set = jointree::Set::from([1]);
    /// assert!(set.remove(&1));
    /// assert!(!set.remove(&1));
    /// ```
    #[inline]
    pub fn remove<Q: Ord + ?Sized>(&mut self, key: &Q) -> bool
    where
        K: Borrow<Q> + Ord,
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
    pub fn take<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<K>
    where
        K: Borrow<Q> + Ord,
    {
        let spot = position::seek(self.tree.root(), key, &Natural).ok()?;
        Some(unpack(crate::edit::single::remove(&mut self.tree, spot)))
    }

    /// Keeps the keys that `keep` accepts, asking in ascending order, in O(n). If `keep` panics, only
    /// the keys that it had refused are gone.
    ///
    /// ```
    /// let mut set = jointree::Set::from([1, 2, 3]);
    /// set.retain(|key| key % 2 == 1);
    /// assert!(set.iter().eq(&[1, 3]));
    /// ```
    pub fn retain<F: FnMut(&K) -> bool>(&mut self, mut keep: F) {
        crate::edit::retain::retain(&mut self.tree, |key, ()| keep(key));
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
        K: Ord,
        R: RangeBounds<K>,
        F: FnMut(&K) -> bool,
    {
        ExtractIf {
            inner: crate::edit::retain::Extractor::new(&mut self.tree, &range, &Natural),
            pred,
            _range: range,
        }
    }

    /// All of `left`, then `key`, then all of `right`, in O(log n).
    ///
    /// # Panics
    /// Unless `key` is greater than every key of `left`, and less than every key of `right`.
    ///
    /// ```
    /// use jointree::Set;
    ///
    /// assert_eq!(Set::join(Set::from([1]), 2, Set::from([3])), Set::from([1, 2, 3]));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn join(left: Self, key: K, right: Self) -> Self
    where
        K: Ord,
    {
        Self {
            tree: checked_join(left.tree, pack(key), right.tree),
        }
    }

    cutting_methods!();
}

impl<K: Ord + Clone + Send + Sync, const SCHEME: u8, const BLOCK_BYTES: usize>
    GenericSet<K, SCHEME, BLOCK_BYTES>
{
    /// The keys that `keep` accepts, in O(n), in parallel. Subtrees that lose nothing are shared.
    ///
    /// ```
    /// let set = jointree::Set::from([1, 2, 3]);
    /// assert!(set.filter(|key| key % 2 == 1).iter().eq(&[1, 3]));
    /// ```
    #[must_use]
    pub fn filter(&self, keep: impl Fn(&K) -> bool + Sync) -> Self {
        Self {
            tree: crate::edit::transform::filter(self.tree.root(), &|key, ()| keep(key)),
        }
    }

    parallel_methods!();
}
