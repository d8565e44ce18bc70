//! [`ConcurrentMap`]: the public calls, over `ranges`.

use std::borrow::Borrow;
use std::fmt;
use std::ops::{Bound, RangeBounds};
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::ranges::{End, Limits, Owned, Ranges, Sought};
use super::scan::{self, Scan};
use crate::map::{Entry, Patch};
use crate::order::Natural;
use crate::search::descend::check_direction;
use crate::unwind::keep;
use crate::{MapBy, Order, sequential};

/// An ordered map that many threads write at once, with scans and snapshots that see one instant.
///
/// Each key range is a [`Map`](crate::Map) under its own reader-writer lock. Ranges split when they grow or are
/// contended, and join again when they are quiet or empty; there is nothing to configure. A look-up waits only for an
/// edit of its own range. For readers that must never wait, see [`Versioned`](crate::Versioned).
///
/// Every call is linearizable, none starves, and all are safe from rayon tasks. To read and write
/// several keys together, run a [`transaction`](Self::transaction). After a panic, a call has made all of its edit
/// or none, and the map is usable. A panic in a closure or in the order changes nothing.
///
/// Below, n is the number of entries and r that of ranges: about n / 10,000, and more under contention.
///
/// ```
/// let squares = jointree::ConcurrentMap::new();
/// std::thread::scope(|scope| {
///     for start in [0, 50] {
///         let squares = &squares;
///         scope.spawn(move || (start..start + 50).for_each(|n| _ = squares.insert(n, n * n)));
///     }
/// });
/// assert_eq!(squares.get(&7), Some(49));
/// assert_eq!(squares.scan(10.., |scan| scan.take(2).map(|(_, v)| v).sum::<u32>()), 221);
/// ```
pub struct ConcurrentMap<K, V, O = Natural> {
    pub(super) ranges: Ranges<K, V, O>,
}

impl<K, V> ConcurrentMap<K, V>
where
    K: Ord + Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
{
    /// An empty map, in O(1). It takes under 1 KiB, and about 10 KiB more once it is large or contended.
    ///
    /// ```
    /// assert!(jointree::ConcurrentMap::<u32, u32>::new().is_empty());
    /// ```
    pub fn new() -> Self {
        Self::with_order(Natural)
    }
}

impl<K, V, O> ConcurrentMap<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// An empty map that sorts its keys by `order`, in O(1).
    ///
    /// ```
    /// let scores = jointree::ConcurrentMap::with_order(jointree::order::Descending);
    /// scores.insert(70, "b");
    /// scores.insert(90, "a");
    /// assert_eq!(scores.pop_first(), Some((90, "a")));
    /// ```
    pub fn with_order(order: O) -> Self {
        Self::from(MapBy::with_order(order))
    }

    /// The order of the keys.
    pub fn order(&self) -> &O {
        &self.ranges.order
    }

    /// Sets the value of `key`, and returns the old value, in O(log n). An equal key already there stays.
    ///
    /// ```
    /// let map = jointree::ConcurrentMap::new();
    /// assert_eq!((map.insert(1, 'a'), map.insert(1, 'b')), (None, Some('a')));
    /// ```
    pub fn insert(&self, key: K, value: V) -> Option<V> {
        (self.ranges).write(Owned(key), |entries, key| entries.insert(key.0, value))
    }

    /// A clone of the value of `key`, in O(log n).
    ///
    /// ```
    /// let map = jointree::ConcurrentMap::from([(String::from("oak"), 1)]);
    /// assert_eq!(map.get("oak"), Some(1));
    /// ```
    pub fn get<Q: ?Sized>(&self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.ranges.read(key, |entries| entries.get(key).cloned())
    }

    /// Whether `key` has a value, in O(log n).
    ///
    /// ```
    /// assert!(jointree::ConcurrentMap::from([(1, 'a')]).contains_key(&1));
    /// ```
    pub fn contains_key<Q: ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.ranges.read(key, |entries| entries.contains_key(key))
    }

    /// Runs `f` on the value of `key`, without cloning it, in O(log n).
    ///
    /// `f` runs under the lock of the key's range, and inside [`sequential`]. Keep it short, and do not let it wait on
    /// rayon or on another user of this map.
    ///
    /// # Panics
    /// If `f` calls this same map.
    ///
    /// ```
    /// let map = jointree::ConcurrentMap::from([(1, vec![0; 1000])]);
    /// assert_eq!(map.peek(&1, Vec::len), Some(1000));
    /// ```
    pub fn peek<Q: ?Sized, R>(&self, key: &Q, f: impl FnOnce(&V) -> R) -> Option<R>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        (self.ranges).read(key, |entries| sequential(|| entries.get(key).map(f)))
    }

    /// Removes `key`, and returns its value, in O(log n).
    ///
    /// ```
    /// let map = jointree::ConcurrentMap::from([(1, 'a')]);
    /// assert_eq!((map.remove(&1), map.remove(&1)), (Some('a'), None));
    /// ```
    pub fn remove<Q: ?Sized>(&self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        let entry = (self.ranges).write(Sought(key), |entries, _| entries.remove_entry(key));
        entry.map(|(key, value)| keep(value, key))
    }

    /// Inserts, changes or removes the entry of `key`, atomically and in O(log n). `f` gets the old value, if any, and
    /// returns the new one, or `None` for no entry. It runs once, by the rules of [`peek`](Self::peek).
    ///
    /// # Panics
    /// If `f` calls this same map.
    ///
    /// ```
    /// let counts = jointree::ConcurrentMap::new();
    /// for word in ["to", "be", "to"] {
    ///     counts.alter(word, |count| Some(count.unwrap_or(&0) + 1));
    /// }
    /// assert_eq!(counts.get("to"), Some(2));
    /// ```
    pub fn alter(&self, key: K, f: impl FnOnce(Option<&V>) -> Option<V>) {
        let alter = |entries: &mut MapBy<K, V, O>, Owned(key)| {
            let entry = entries.entry(key);
            let value = sequential(|| f(value_of(&entry)));
            set_entry(entry, value)
        };
        self.ranges.write(Owned(key), alter);
    }

    /// A clone of the value of `key`, after inserting what `make` returns if there was none, in O(log n). `make` runs
    /// at most once, by the rules of [`peek`](Self::peek), and only if its value will be stored.
    ///
    /// # Panics
    /// If `make` calls this same map.
    ///
    /// ```
    /// let map = jointree::ConcurrentMap::from([(1, 'a')]);
    /// assert_eq!([1, 2].map(|key| map.get_or_insert_with(key, || 'z')), ['a', 'z']);
    /// ```
    pub fn get_or_insert_with(&self, key: K, make: impl FnOnce() -> V) -> V {
        let insert = |entries: &mut MapBy<K, V, O>, Owned(key)| match entries.entry(key) {
            Entry::Occupied(entry) => entry.get().clone(),
            Entry::Vacant(entry) => {
                let value = sequential(make);
                entry.insert(value.clone());
                value
            }
        };
        match self.get(&key) {
            Some(value) => keep(value, (key, insert)),
            None => self.ranges.write(Owned(key), insert),
        }
    }

    /// Gives `key` the value `new` if it now has the value `expected`, atomically and in O(log n). In both, `None`
    /// stands for no entry.
    ///
    /// # Errors
    /// If the key's value is not `expected`. The error holds a clone of the actual value.
    ///
    /// ```
    /// let map = jointree::ConcurrentMap::from([(1, 'a')]);
    /// assert_eq!(map.compare_and_swap(1, None, Some('b')), Err(Some('a')));
    /// assert_eq!(map.compare_and_swap(1, Some(&'a'), Some('b')), Ok(()));
    /// ```
    pub fn compare_and_swap(
        &self,
        key: K,
        expected: Option<&V>,
        new: Option<V>,
    ) -> Result<(), Option<V>>
    where
        V: PartialEq,
    {
        let swap = |entries: &mut MapBy<K, V, O>, Owned(key)| {
            let entry = entries.entry(key);
            let value = value_of(&entry);
            match value == expected {
                true => Ok(set_entry(entry, new)),
                false => Err(value.cloned()),
            }
        };
        self.ranges.write(Owned(key), swap).map(drop)
    }

    /// A clone of the first entry, in O(log n).
    ///
    /// ```
    /// let map = jointree::ConcurrentMap::from([(1, 'a'), (2, 'b')]);
    /// assert_eq!((map.first(), map.last()), (Some((1, 'a')), Some((2, 'b'))));
    /// ```
    pub fn first(&self) -> Option<(K, V)> {
        self.scan::<K, _>(.., |mut scan| scan.next().map(cloned))
    }

    /// A clone of the last entry, in O(log n).
    pub fn last(&self) -> Option<(K, V)> {
        self.scan::<K, _>(.., |scan| scan.last().map(cloned))
    }

    /// Removes and returns the first entry, in O(log n).
    ///
    /// ```
    /// let map = jointree::ConcurrentMap::from([(1, 'a'), (2, 'b')]);
    /// assert_eq!(map.pop_first(), Some((1, 'a')));
    /// ```
    pub fn pop_first(&self) -> Option<(K, V)> {
        (self.ranges).write(End::First, |entries, _| entries.pop_first())
    }

    /// Removes and returns the last entry, in O(log n).
    ///
    /// ```
    /// let map = jointree::ConcurrentMap::from([(1, 'a'), (2, 'b')]);
    /// assert_eq!(map.pop_last(), Some((2, 'b')));
    /// ```
    pub fn pop_last(&self) -> Option<(K, V)> {
        (self.ranges).write(End::Last, |entries, _| entries.pop_last())
    }

    /// Makes all the edits of `patch` at one instant, on this thread, in O(m log n) for m edits. Meanwhile it holds the
    /// locks of all the ranges that it edits.
    ///
    /// ```
    /// let map = jointree::ConcurrentMap::from([("draft", 1)]);
    /// map.apply([("draft", None), ("final", Some(1))].into_iter().collect());
    /// assert_eq!(map.snapshot(), jointree::Map::from([("final", 1)]));
    /// ```
    pub fn apply(&self, patch: Patch<K, V, O>) {
        self.ranges.apply(patch.into_edits(self.order()));
    }

    /// Removes all entries at one instant, in O(r log r), and then drops them.
    ///
    /// ```
    /// let map = jointree::ConcurrentMap::from([(1, 'a')]);
    /// map.clear();
    /// assert!(map.is_empty());
    /// ```
    pub fn clear(&self) {
        (self.ranges).remove_range::<K, ()>((Bound::Unbounded, Bound::Unbounded), |_, _, _| ());
    }

    /// Removes the entries in `range` at one instant, and returns them. It takes O(log n) for each of the map's ranges
    /// that `range` overlaps, and meanwhile holds all their locks.
    ///
    /// # Panics
    /// As [`scan`](Self::scan) does.
    ///
    /// ```
    /// let map = jointree::ConcurrentMap::from([(1, 'a'), (2, 'b')]);
    /// assert_eq!(map.remove_range(2..), jointree::Map::from([(2, 'b')]));
    /// assert_eq!(map.len(), 1);
    /// ```
    #[track_caller]
    pub fn remove_range<Q: ?Sized, R: RangeBounds<Q>>(&self, range: R) -> MapBy<K, V, O>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        let bounds = (range.start_bound(), range.end_bound());
        check_direction(bounds.0, bounds.1, self.order());
        let removed = self.ranges.remove_range(bounds, |lower, entries, ranks| {
            let part = entries.slice_at(ranks);
            match lower {
                Some(lower) => MapBy::concat_parts(lower, part),
                None => part,
            }
        });
        keep(removed, range)
    }

    /// Lends `f` an iterator over the entries in `range`, as they were when this call began. It takes O(log n), plus
    /// time for the entries that `f` reads, however wide `range` is.
    ///
    /// `f` holds no lock: it may take long, and may call this same map. While it runs, the scan keeps no more memory
    /// alive than a snapshot would, and the first write to each range copies a block and the nodes above it.
    ///
    /// # Panics
    /// If the start of `range` is above its end, or they are equal and both excluded.
    ///
    /// ```
    /// let map = jointree::ConcurrentMap::from([(1, 'a'), (2, 'b'), (3, 'c')]);
    /// let seen: String = map.scan(2.., |scan| {
    ///     map.remove(&3);
    ///     scan.rev().map(|(_, letter)| letter).collect()
    /// });
    /// assert_eq!(seen, "cb");
    /// ```
    #[track_caller]
    pub fn scan<Q: ?Sized, R>(
        &self,
        range: impl RangeBounds<Q>,
        f: impl FnOnce(Scan<'_, K, V>) -> R,
    ) -> R
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        check_direction(range.start_bound(), range.end_bound(), self.order());
        let mut view = self.ranges.view(&range);
        let result = scan::lend(&mut view, &range, f);
        keep(keep(result, view), range)
    }

    /// All entries at one instant, as a map that shares their nodes, in O(r log n).
    ///
    /// ```
    /// let map = jointree::ConcurrentMap::from([(1, 'a')]);
    /// let snapshot = map.snapshot();
    /// map.insert(2, 'b');
    /// assert_eq!(snapshot.len(), 1);
    /// ```
    pub fn snapshot(&self) -> MapBy<K, V, O> {
        self.slice::<K, _>(..)
    }

    /// A [`snapshot`](Self::snapshot) of the entries in `range`, in O(log n) for each of the map's
    /// ranges that it overlaps.
    ///
    /// # Panics
    /// As [`scan`](Self::scan) does.
    ///
    /// ```
    /// let map = jointree::ConcurrentMap::from([(1, 'a'), (2, 'b')]);
    /// assert_eq!(map.slice(2..), jointree::Map::from([(2, 'b')]));
    /// ```
    #[track_caller]
    pub fn slice<Q: ?Sized, R: RangeBounds<Q>>(&self, range: R) -> MapBy<K, V, O>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        check_direction(range.start_bound(), range.end_bound(), self.order());
        let mut view = self.ranges.view(&range);
        let parts = (view.by_ref().reduce(MapBy::concat_parts)).expect("every key lies in a range");
        drop(view);
        let bounds = (range.start_bound(), range.end_bound());
        keep(parts.slice::<Q, _>(bounds), (parts, range))
    }

    /// The number of entries at one instant. It visits the ranges that were written since the last call. If writers
    /// keep reaching further ranges meanwhile, it visits all ranges instead.
    ///
    /// ```
    /// assert_eq!(jointree::ConcurrentMap::from([(1, 'a')]).len(), 1);
    /// ```
    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    /// Whether there is no entry. It visits ranges only up to the first that has one, which usually takes O(1).
    ///
    /// ```
    /// assert!(!jointree::ConcurrentMap::from([(1, 'a')]).is_empty());
    /// ```
    pub fn is_empty(&self) -> bool {
        self.ranges.view::<K>(&..).all(|part| part.is_empty())
    }
}

fn cloned<K: Clone, V: Clone>((key, value): (&K, &V)) -> (K, V) {
    (key.clone(), value.clone())
}

fn value_of<'a, K, V>(entry: &'a Entry<'_, K, V>) -> Option<&'a V> {
    match entry {
        Entry::Occupied(entry) => Some(entry.get()),
        Entry::Vacant(_) => None,
    }
}

/// Gives `entry` this value, or removes it for `None`. It returns what was displaced, so that the caller can drop that
/// after unlocking.
fn set_entry<K: Clone, V: Clone>(
    entry: Entry<'_, K, V>,
    value: Option<V>,
) -> (Option<V>, Option<(K, V)>) {
    match (entry, value) {
        (Entry::Occupied(mut entry), Some(value)) => return (Some(entry.insert(value)), None),
        (Entry::Occupied(entry), None) => return (None, Some(entry.remove_entry())),
        (Entry::Vacant(entry), Some(value)) => _ = entry.insert(value),
        (Entry::Vacant(_), None) => {}
    }
    (None, None)
}

// A call that panics makes all of its edit or none, so no half-made state can be seen afterwards.
impl<K: RefUnwindSafe, V: RefUnwindSafe, O: RefUnwindSafe> UnwindSafe for ConcurrentMap<K, V, O> {}
impl<K: RefUnwindSafe, V: RefUnwindSafe, O: RefUnwindSafe> RefUnwindSafe
    for ConcurrentMap<K, V, O>
{
}

impl<K, V, O> From<MapBy<K, V, O>> for ConcurrentMap<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// Takes over the map's nodes, in O(r log n).
    fn from(map: MapBy<K, V, O>) -> Self {
        let ranges = Ranges::new(map, Limits::DEFAULT);
        Self { ranges }
    }
}

impl<K, V, const N: usize> From<[(K, V); N]> for ConcurrentMap<K, V>
where
    K: Ord + Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
{
    fn from(entries: [(K, V); N]) -> Self {
        Self::from_iter(entries)
    }
}

impl<K, V, O> FromIterator<(K, V)> for ConcurrentMap<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Default + Send + Sync + 'static,
{
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Self::from(MapBy::from_iter(entries))
    }
}

impl<K, V, O> Extend<(K, V)> for &ConcurrentMap<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// Inserts all `entries` at one instant, as [`apply`](ConcurrentMap::apply) does.
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        let mut patch = Patch::with_order(self.order().clone());
        patch.extend(entries.into_iter().map(|(key, value)| (key, Some(value))));
        self.apply(patch);
    }
}

impl<K, V, O> Extend<(K, V)> for ConcurrentMap<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        (&*self).extend(entries);
    }
}

impl<K, V, O> Default for ConcurrentMap<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Default + Send + Sync + 'static,
{
    fn default() -> Self {
        Self::with_order(O::default())
    }
}

impl<K, V, O> fmt::Debug for ConcurrentMap<K, V, O>
where
    K: fmt::Debug + Clone + Send + Sync + 'static,
    V: fmt::Debug + Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.scan::<K, _>(.., |entries| f.debug_map().entries(entries).finish())
    }
}
