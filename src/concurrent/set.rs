//! [`ConcurrentSet`]: a `ConcurrentMap` without values.

use std::borrow::Borrow;
use std::fmt;
use std::ops::RangeBounds;

use super::map::ConcurrentMap;
use super::scan::SetScan;
use crate::order::Natural;
use crate::set::Patch;
use crate::{Order, SetBy};

/// An ordered set that many threads write at once, with scans and snapshots that see one instant.
///
/// Its promises and costs are those of [`ConcurrentMap`].
///
/// ```
/// let claimed = jointree::ConcurrentSet::new();
/// let wins = std::thread::scope(|scope| {
///     let rival = scope.spawn(|| claimed.insert("job 7"));
///     [claimed.insert("job 7"), rival.join().unwrap()]
/// });
/// assert_ne!(wins[0], wins[1]);
/// ```
pub struct ConcurrentSet<K, O = Natural> {
    pub(super) map: ConcurrentMap<K, (), O>,
}

impl<K: Ord + Clone + Send + Sync + 'static> ConcurrentSet<K> {
    /// An empty set, in O(1).
    ///
    /// ```
    /// assert!(jointree::ConcurrentSet::<u32>::new().is_empty());
    /// ```
    pub fn new() -> Self {
        Self::with_order(Natural)
    }
}

impl<K, O> ConcurrentSet<K, O>
where
    K: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// An empty set that sorts its keys by `order`, in O(1).
    ///
    /// ```
    /// let readings = jointree::ConcurrentSet::with_order(jointree::order::Total);
    /// assert!(readings.insert(0.5_f64));
    /// ```
    pub fn with_order(order: O) -> Self {
        let map = ConcurrentMap::with_order(order);
        Self { map }
    }

    /// The order of the keys.
    pub fn order(&self) -> &O {
        self.map.order()
    }

    /// Adds `key`, and says whether it was new, in O(log n). An equal key already there stays.
    ///
    /// ```
    /// let set = jointree::ConcurrentSet::new();
    /// assert!(set.insert(1) && !set.insert(1));
    /// ```
    pub fn insert(&self, key: K) -> bool {
        self.map.insert(key, ()).is_none()
    }

    /// Whether the set has `key`, in O(log n).
    ///
    /// ```
    /// assert!(jointree::ConcurrentSet::from([1]).contains(&1));
    /// ```
    pub fn contains<Q: ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.map.contains_key(key)
    }

    /// A clone of the set's own key that equals `key`, in O(log n).
    ///
    /// ```
    /// let names = jointree::ConcurrentSet::from([String::from("oak")]);
    /// assert_eq!(names.get("oak").as_deref(), Some("oak"));
    /// ```
    pub fn get<Q: ?Sized>(&self, key: &Q) -> Option<K>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        (self.map.ranges).read(key, |keys| Some(keys.get_key_value(key)?.0.clone()))
    }

    /// Removes `key`, and says whether it was there, in O(log n).
    ///
    /// ```
    /// let set = jointree::ConcurrentSet::from([1]);
    /// assert!(set.remove(&1) && !set.remove(&1));
    /// ```
    pub fn remove<Q: ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.map.remove(key).is_some()
    }

    /// A clone of the first key, in O(log n).
    pub fn first(&self) -> Option<K> {
        self.map.first().map(|(key, ())| key)
    }

    /// A clone of the last key, in O(log n).
    pub fn last(&self) -> Option<K> {
        self.map.last().map(|(key, ())| key)
    }

    /// Removes and returns the first key, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::ConcurrentSet::from([1, 2]).pop_first(), Some(1));
    /// ```
    pub fn pop_first(&self) -> Option<K> {
        self.map.pop_first().map(|(key, ())| key)
    }

    /// Removes and returns the last key, in O(log n).
    ///
    /// ```
    /// assert_eq!(jointree::ConcurrentSet::from([1, 2]).pop_last(), Some(2));
    /// ```
    pub fn pop_last(&self) -> Option<K> {
        self.map.pop_last().map(|(key, ())| key)
    }

    /// Makes all the edits of `patch` at one instant, as [`ConcurrentMap::apply`] does.
    ///
    /// ```
    /// let set = jointree::ConcurrentSet::from([1]);
    /// set.apply([(1, false), (2, true)].into_iter().collect());
    /// assert_eq!(set.snapshot(), jointree::Set::from([2]));
    /// ```
    pub fn apply(&self, patch: Patch<K, O>) {
        self.map.apply(patch.0);
    }

    /// Removes all keys at one instant, as [`ConcurrentMap::clear`] does.
    ///
    /// ```
    /// let set = jointree::ConcurrentSet::from([1]);
    /// set.clear();
    /// assert!(set.is_empty());
    /// ```
    pub fn clear(&self) {
        self.map.clear();
    }

    /// Removes the keys in `range` at one instant, and returns them. See [`ConcurrentMap::remove_range`].
    ///
    /// # Panics
    /// As [`scan`](Self::scan) does.
    #[track_caller]
    pub fn remove_range<Q: ?Sized, R: RangeBounds<Q>>(&self, range: R) -> SetBy<K, O>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        let map = self.map.remove_range(range);
        SetBy { map }
    }

    /// Lends `f` an iterator over the keys in `range`, as [`ConcurrentMap::scan`] does.
    ///
    /// # Panics
    /// If the start of `range` is above its end, or they are equal and both excluded.
    ///
    /// ```
    /// let set = jointree::ConcurrentSet::from([1, 2, 3]);
    /// assert_eq!(set.scan(2.., |keys| keys.sum::<u32>()), 5);
    /// ```
    #[track_caller]
    pub fn scan<Q: ?Sized, R>(
        &self,
        range: impl RangeBounds<Q>,
        f: impl FnOnce(SetScan<'_, K>) -> R,
    ) -> R
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.map.scan(range, |entries| f(SetScan(entries)))
    }

    /// All keys at one instant, as a set that shares their nodes. See [`ConcurrentMap::snapshot`].
    ///
    /// ```
    /// assert_eq!(jointree::ConcurrentSet::from([1]).snapshot(), jointree::Set::from([1]));
    /// ```
    pub fn snapshot(&self) -> SetBy<K, O> {
        self.slice::<K, _>(..)
    }

    /// A snapshot of the keys in `range`. See [`ConcurrentMap::slice`].
    ///
    /// # Panics
    /// As [`scan`](Self::scan) does.
    ///
    /// ```
    /// assert_eq!(jointree::ConcurrentSet::from([1, 2]).slice(2..), jointree::Set::from([2]));
    /// ```
    #[track_caller]
    pub fn slice<Q: ?Sized, R: RangeBounds<Q>>(&self, range: R) -> SetBy<K, O>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        let map = self.map.slice(range);
        SetBy { map }
    }

    /// The number of keys at one instant. See [`ConcurrentMap::len`].
    ///
    /// ```
    /// assert_eq!(jointree::ConcurrentSet::from([1, 2]).len(), 2);
    /// ```
    pub fn len(&self) -> usize {
        self.map.len()
    }

    /// Whether there is no key. It costs as [`ConcurrentMap::is_empty`] does.
    ///
    /// ```
    /// assert!(!jointree::ConcurrentSet::from([1]).is_empty());
    /// ```
    pub fn is_empty(&self) -> bool {
        self.map.is_empty()
    }
}

impl<K, O> From<SetBy<K, O>> for ConcurrentSet<K, O>
where
    K: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    fn from(set: SetBy<K, O>) -> Self {
        let map = ConcurrentMap::from(set.map);
        Self { map }
    }
}

impl<K: Ord + Clone + Send + Sync + 'static, const N: usize> From<[K; N]> for ConcurrentSet<K> {
    fn from(keys: [K; N]) -> Self {
        Self::from_iter(keys)
    }
}

impl<K, O> FromIterator<K> for ConcurrentSet<K, O>
where
    K: Clone + Send + Sync + 'static,
    O: Order<K> + Default + Send + Sync + 'static,
{
    fn from_iter<I: IntoIterator<Item = K>>(keys: I) -> Self {
        Self::from(SetBy::from_iter(keys))
    }
}

impl<K, O> Extend<K> for &ConcurrentSet<K, O>
where
    K: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// Adds all `keys` at one instant, as [`apply`](ConcurrentSet::apply) does.
    fn extend<I: IntoIterator<Item = K>>(&mut self, keys: I) {
        (&self.map).extend(keys.into_iter().map(|key| (key, ())));
    }
}

impl<K, O> Extend<K> for ConcurrentSet<K, O>
where
    K: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    fn extend<I: IntoIterator<Item = K>>(&mut self, keys: I) {
        (&*self).extend(keys);
    }
}

impl<K, O> Default for ConcurrentSet<K, O>
where
    K: Clone + Send + Sync + 'static,
    O: Order<K> + Default + Send + Sync + 'static,
{
    fn default() -> Self {
        Self::with_order(O::default())
    }
}

impl<K, O> fmt::Debug for ConcurrentSet<K, O>
where
    K: fmt::Debug + Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.scan::<K, _>(.., |keys| f.debug_set().entries(keys).finish())
    }
}
