//! Edits to a set as a value, which can be stored, sent and applied.

use std::borrow::Borrow;
use std::fmt;

use super::GenericSet;
use crate::map::{self, macros::patch_iterator};
use crate::order::{Natural, Order};

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>>
    GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    /// The edits that turn `self` into `newer`. It costs as [`diff`](Self::diff) does, and clones
    /// only the keys that differ.
    ///
    /// ```
    /// let (old, new) = (jointree::Set::from([1, 2]), jointree::Set::from([2, 3]));
    /// assert!(old.patch_to(&new).into_iter().eq([(1, false), (3, true)]));
    /// ```
    #[must_use]
    pub fn patch_to(&self, newer: &Self) -> Patch<K, O>
    where
        K: Clone,
    {
        Patch(self.map.patch_to(&newer.map))
    }

    /// Makes the patch's m edits, as `insert` and `remove` would, in O(m log(n/m + 1)), in parallel.
    /// All that they do not change stays shared with any clone.
    ///
    /// ```
    /// use jointree::{Set, set::Patch};
    ///
    /// let mut set = Set::from([1, 2]);
    /// set.apply(Patch::from([(1, false), (3, true)]));
    /// assert_eq!(set, [2, 3].into());
    /// ```
    pub fn apply(&mut self, patch: Patch<K, O>)
    where
        K: Clone + Send + Sync,
        O: Sync,
    {
        self.map.apply(patch.0);
    }
}

/// Edits to a set, at most one for each key: `true` inserts, and `false` removes.
///
/// It comes from [`GenericSet::patch_to`], or from such pairs in any order, and goes to
/// [`GenericSet::apply`]. A clone takes O(1).
///
/// ```
/// let mut patch = jointree::set::Patch::new();
/// patch.insert("ink");
/// patch.remove("pen");
///
/// let mut stock = jointree::Set::from(["pen"]);
/// stock.apply(patch);
/// assert_eq!(stock, ["ink"].into());
/// ```
///
/// # Stored form
///
/// With the `serde` feature, a patch is stored as a `Vec<(K, bool)>` in ascending order would be, in
/// this and all later releases: in JSON, `[["ink",true],["pen",false]]`. It is read in any order, the
/// last edit of a key wins, and a length in the input reserves no memory.
pub struct Patch<K, O = Natural>(pub(crate) map::Patch<K, (), O>);

impl<K> Patch<K, Natural> {
    /// A patch with no edits, for a set in the order of its keys' `Ord`. It allocates nothing.
    ///
    /// ```
    /// assert!(jointree::set::Patch::<u32>::new().is_empty());
    /// ```
    #[must_use]
    pub const fn new() -> Self {
        Self::with_order(Natural)
    }
}

impl<K, O> Patch<K, O> {
    /// A patch with no edits, for a set sorted by `order`. It allocates nothing.
    ///
    /// ```
    /// let mut patch = jointree::set::Patch::with_order(jointree::order::Descending);
    /// patch.extend([(1, true), (2, false)]);
    /// assert_eq!(patch.iter().next(), Some((&2, false)));
    /// ```
    #[must_use]
    pub const fn with_order(order: O) -> Self {
        Self(map::Patch::with_order(order))
    }

    /// Notes that `key` is to be inserted, in place of any earlier edit of it, in O(log m).
    ///
    /// ```
    /// let mut patch = jointree::set::Patch::new();
    /// patch.insert(1);
    /// assert_eq!(patch.get(&1), Some(true));
    /// ```
    pub fn insert(&mut self, key: K)
    where
        K: Clone,
        O: Order<K>,
    {
        self.0.insert(key, ());
    }

    /// Notes that `key` is to be removed, in place of any earlier edit of it, in O(log m).
    ///
    /// ```
    /// let mut patch = jointree::set::Patch::from([(1, true)]);
    /// patch.remove(1);
    /// assert_eq!(patch.get(&1), Some(false));
    /// ```
    pub fn remove(&mut self, key: K)
    where
        K: Clone,
        O: Order<K>,
    {
        self.0.remove(key);
    }

    /// The edit of `key`, if there is one, in O(log m).
    ///
    /// ```
    /// let patch = jointree::set::Patch::from([(1, true), (2, false)]);
    /// assert_eq!([1, 2, 3].map(|key| patch.get(&key)), [Some(true), Some(false), None]);
    /// ```
    pub fn get<Q: ?Sized>(&self, key: &Q) -> Option<bool>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.0.get(key).map(|edit| edit.is_some())
    }

    /// One patch with the effect of this one followed by `later`. It costs as [`map::Patch::then`] does.
    ///
    /// ```
    /// use jointree::set::Patch;
    ///
    /// let both = Patch::from([(1, true), (2, true)]).then(Patch::from([(1, false)]));
    /// assert_eq!(both, Patch::from([(1, false), (2, true)]));
    /// ```
    #[must_use]
    pub fn then(self, later: Self) -> Self
    where
        K: Clone,
        O: Order<K>,
    {
        Self(self.0.then(later.0))
    }

    /// The number of keys that it edits, in O(1).
    ///
    /// ```
    /// assert_eq!(jointree::set::Patch::from([(1, true), (1, false)]).len(), 1);
    /// ```
    #[must_use]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it edits nothing, in O(1).
    ///
    /// ```
    /// let set = jointree::Set::from([1]);
    /// assert!(set.patch_to(&set).is_empty());
    /// ```
    #[must_use]
    pub const fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Iterates over the edits in ascending order of keys, at O(1) each, amortised.
    ///
    /// ```
    /// let patch = jointree::set::Patch::from([(2, false), (1, true)]);
    /// assert!(patch.iter().eq([(&1, true), (&2, false)]));
    /// ```
    pub fn iter(&self) -> PatchIter<'_, K> {
        PatchIter(self.0.iter())
    }

    /// The order of the keys.
    ///
    /// ```
    /// assert_eq!(jointree::set::Patch::<u32>::new().order(), &jointree::order::Natural);
    /// ```
    #[must_use]
    pub const fn order(&self) -> &O {
        self.0.order()
    }
}

impl<K, O: Clone> Clone for Patch<K, O> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<K, O: Default> Default for Patch<K, O> {
    fn default() -> Self {
        Self::with_order(O::default())
    }
}

impl<K: fmt::Debug, O> fmt::Debug for Patch<K, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}

impl<K: PartialEq, O> PartialEq for Patch<K, O> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<K: Eq, O> Eq for Patch<K, O> {}

/// The last edit of a key wins.
impl<K, O: Order<K> + Default> FromIterator<(K, bool)> for Patch<K, O> {
    fn from_iter<I: IntoIterator<Item = (K, bool)>>(edits: I) -> Self {
        Self(edits.into_iter().map(map_edit).collect())
    }
}

/// As `collect` does.
impl<K: Ord, const N: usize> From<[(K, bool); N]> for Patch<K> {
    fn from(edits: [(K, bool); N]) -> Self {
        Self::from_iter(edits)
    }
}

/// The last edit of a key wins.
impl<K: Clone, O: Order<K>> Extend<(K, bool)> for Patch<K, O> {
    fn extend<I: IntoIterator<Item = (K, bool)>>(&mut self, edits: I) {
        self.0.extend(edits.into_iter().map(map_edit));
    }
}

fn map_edit<K>((key, inserts): (K, bool)) -> (K, Option<()>) {
    (key, inserts.then_some(()))
}

impl<'a, K, O> IntoIterator for &'a Patch<K, O> {
    type Item = (&'a K, bool);
    type IntoIter = PatchIter<'a, K>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// Moves the keys that no clone shares, and clones the others.
impl<K: Clone, O> IntoIterator for Patch<K, O> {
    type Item = (K, bool);
    type IntoIter = PatchIntoIter<K>;

    fn into_iter(self) -> Self::IntoIter {
        PatchIntoIter(self.0.into_iter())
    }
}

/// The edits of a patch, ascending, from [`Patch::iter`].
#[must_use = "iterators are lazy"]
#[derive(Debug)]
pub struct PatchIter<'a, K>(map::PatchIter<'a, K, ()>);

patch_iterator! {
    impl['a, K] PatchIter<'a, K>;
    Item = (&'a K, bool) = |(key, edit)| (key, edit.is_some());
}

impl<K> Clone for PatchIter<'_, K> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// The edits of a patch by value, ascending, from its `into_iter`.
#[must_use = "iterators are lazy"]
#[derive(Debug)]
pub struct PatchIntoIter<K>(map::PatchIntoIter<K, ()>);

patch_iterator! {
    impl[K: Clone] PatchIntoIter<K>;
    Item = (K, bool) = |(key, edit)| (key, edit.is_some());
}
