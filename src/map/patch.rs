//! Edits to a map as a value, which can be stored, sent and applied.

use std::borrow::Borrow;
use std::fmt;
use std::sync::Arc;

use super::diff::Change;
use super::macros::patch_iterator;
use super::{GenericMap, MapBy, iter};
use crate::edit::bulk;
use crate::order::{Natural, Order};
use crate::summary::Summary;
use crate::tree::build;
use crate::tree::sort::{Survivor, sort};

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// The edits that turn `self` into `newer`. It costs as [`diff`](Self::diff) does, and clones
    /// only the keys that differ, and their new values.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let (old, new) = (Map::from([(1, 'a'), (2, 'b')]), Map::from([(2, 'b'), (3, 'c')]));
    /// assert!(old.patch_to(&new).into_iter().eq([(1, None), (3, Some('c'))]));
    /// ```
    #[must_use]
    pub fn patch_to(&self, newer: &Self) -> Patch<K, V, O>
    where
        K: Clone,
        V: Clone + PartialEq,
    {
        let edit = |change: Change<'_, K, V>| (change.key().clone(), change.new_value().cloned());
        let edits: Vec<_> = self.diff(newer).map(edit).collect();
        let (tree, order) = (build::from_ascending(edits).finish(), self.order.clone());
        Patch {
            edits: GenericMap { tree, order },
            overridden: None,
        }
    }

    /// Makes the patch's m edits, as `insert` and `remove` would, in O(m log(n/m + 1)), in parallel.
    /// All that they do not touch stays shared with any clone. The map's order decides which keys are
    /// equal, whatever the patch's own is.
    ///
    /// ```
    /// use jointree::{Map, map::Patch};
    ///
    /// let mut map = Map::from([(1, 'a'), (2, 'b')]);
    /// map.apply(Patch::from([(1, None), (3, Some('c'))]));
    /// assert_eq!(map, [(2, 'b'), (3, 'c')].into());
    /// ```
    pub fn apply(&mut self, patch: Patch<K, V, O>)
    where
        K: Clone + Send + Sync,
        V: Clone + Send + Sync,
        S: Summary<K, V> + Send + Sync,
        O: Sync,
    {
        bulk::apply(&mut self.tree, patch.into_edits(&self.order), &self.order);
    }
}

/// Edits to a map, at most one for each key: `Some(value)` puts, and `None` removes.
///
/// It comes from [`GenericMap::patch_to`], or from such pairs in any order, and goes to
/// [`GenericMap::apply`]. It is a map itself, so a clone takes O(1).
///
/// ```
/// use jointree::{Map, map::Patch};
///
/// let mut patch = Patch::new();
/// patch.insert("ink", 5);
/// patch.remove("pen");
///
/// let mut stock = Map::from([("pen", 1)]);
/// stock.apply(patch);
/// assert_eq!(stock, [("ink", 5)].into());
/// ```
///
/// # Stored form
///
/// With the `serde` feature, a patch is stored as a `Vec<(K, Option<V>)>` in ascending order would be: in
/// JSON, `[["ink",5],["pen",null]]`. It is read in any order, the last edit of a key wins, and a length in
/// the input reserves no memory. All later releases will read it.
///
/// JSON and MessagePack write `Some(value)` as the bare value. So where the value may itself be written as `null`, as
/// `None` and `()` are, the pair gets a third item, `()`, which marks it as a put: `[["ink",null,null]]`. A value that
/// the format cannot hold, such as an infinite float in JSON, is then an error to read. In postcard and bincode the
/// mark takes no bytes. This is version 2 of the form. Version 1, which has no marks, can be read too.
pub struct Patch<K, V, O = Natural> {
    edits: MapBy<K, Option<V>, O>,
    /// The edits that a later edit of an equal key has replaced, oldest first. They are kept only if the patch's order
    /// has fields and came from `Default`, because the order of the map that it is applied to may tell those keys
    /// apart.
    overridden: Option<Arc<Vec<Edit<K, V>>>>,
}

type Edit<K, V> = (K, Option<V>);

impl<K, V, O> Patch<K, V, O> {
    /// Every edit, the overridden ones first. Applied in this sequence, they give the right result under any order.
    #[cfg(feature = "serde")]
    pub(crate) fn all_edits(&self) -> impl Iterator<Item = (&K, Option<&V>)> {
        let overridden = self.overridden.as_deref().map_or(&[][..], Vec::as_slice);
        (overridden.iter().map(|(key, edit)| (key, edit.as_ref()))).chain(self)
    }

    /// The edits, with keys that strictly ascend under `order`.
    pub(crate) fn into_edits(self, order: &O) -> Vec<Edit<K, V>>
    where
        K: Clone,
        V: Clone,
        O: Order<K>,
    {
        if const { size_of::<O>() == 0 } {
            return self.edits.into_iter().collect();
        }
        let mut edits = self.overridden.map_or(Vec::new(), Arc::unwrap_or_clone);
        let is_sorted = edits.is_empty() && order.agrees_with(self.edits.order());
        edits.extend(self.edits);
        if !is_sorted {
            sort(&mut edits, Survivor::LastKey, order);
        }
        edits
    }
}

impl<K, V> Patch<K, V, Natural> {
    /// A patch with no edits, for a map in the order of its keys' `Ord`. It allocates nothing.
    ///
    /// ```
    /// assert!(jointree::map::Patch::<u32, char>::new().is_empty());
    /// ```
    #[must_use]
    pub const fn new() -> Self {
        Self::with_order(Natural)
    }
}

impl<K, V, O> Patch<K, V, O> {
    /// A patch with no edits, for a map sorted by `order`. It allocates nothing.
    ///
    /// ```
    /// use jointree::{map::Patch, order::Descending};
    ///
    /// let mut patch = Patch::with_order(Descending);
    /// patch.extend([(1, Some('a')), (2, None)]);
    /// assert_eq!(patch.iter().next(), Some((&2, None)));
    /// ```
    #[must_use]
    pub const fn with_order(order: O) -> Self {
        Self {
            edits: GenericMap::with_order(order),
            overridden: None,
        }
    }

    /// Notes that `key` is to have `value`, in place of any earlier edit of it, in O(log m).
    ///
    /// ```
    /// let mut patch = jointree::map::Patch::new();
    /// patch.insert(1, 'a');
    /// assert_eq!(patch.get(&1), Some(Some(&'a')));
    /// ```
    pub fn insert(&mut self, key: K, value: V)
    where
        K: Clone,
        V: Clone,
        O: Order<K>,
    {
        self.edits.insert(key, Some(value));
    }

    /// Notes that `key` is to be removed, in place of any earlier edit of it, in O(log m).
    ///
    /// ```
    /// let mut patch = jointree::map::Patch::from([(1, Some('a'))]);
    /// patch.remove(1);
    /// assert_eq!(patch.get(&1), Some(None));
    /// ```
    pub fn remove(&mut self, key: K)
    where
        K: Clone,
        V: Clone,
        O: Order<K>,
    {
        self.edits.insert(key, None);
    }

    /// The edit of `key`, if there is one, in O(log m).
    ///
    /// ```
    /// let patch = jointree::map::Patch::from([(1, Some('a')), (2, None)]);
    /// assert_eq!([1, 2, 3].map(|key| patch.get(&key)), [Some(Some(&'a')), Some(None), None]);
    /// ```
    pub fn get<Q: ?Sized>(&self, key: &Q) -> Option<Option<&V>>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.edits.get(key).map(Option::as_ref)
    }

    /// One patch with the effect of this one followed by `later`. It costs as [`GenericMap::append`] does. If the order
    /// has fields and either patch was collected or deserialised, each edit of `later` costs one
    /// [`insert`](Self::insert) instead.
    ///
    /// ```
    /// use jointree::map::Patch;
    ///
    /// let both = Patch::from([(1, Some('a')), (2, Some('b'))]).then(Patch::from([(1, None)]));
    /// assert_eq!(both, Patch::from([(1, None), (2, Some('b'))]));
    /// ```
    #[must_use]
    pub fn then(mut self, mut later: Self) -> Self
    where
        K: Clone,
        V: Clone,
        O: Order<K>,
    {
        if const { size_of::<O>() != 0 }
            && (self.overridden.is_some() || later.overridden.is_some())
        {
            let overridden = Arc::make_mut(self.overridden.get_or_insert_default());
            let earlier = later.overridden.map_or(Vec::new(), Arc::unwrap_or_clone);
            for (key, edit) in earlier.into_iter().chain(later.edits) {
                overridden.extend(self.edits.remove_entry(&key));
                self.edits.insert(key, edit);
            }
        } else {
            self.edits.append(&mut later.edits);
        }
        self
    }

    /// The number of keys that it edits, in O(1).
    ///
    /// ```
    /// assert_eq!(jointree::map::Patch::from([(1, Some('a')), (1, None)]).len(), 1);
    /// ```
    #[must_use]
    pub fn len(&self) -> usize {
        self.edits.len()
    }

    /// Whether it edits nothing, in O(1).
    ///
    /// ```
    /// let map = jointree::Map::from([(1, 'a')]);
    /// assert!(map.patch_to(&map).is_empty());
    /// ```
    #[must_use]
    pub const fn is_empty(&self) -> bool {
        self.edits.is_empty()
    }

    /// Iterates over the edits in ascending order of keys, at O(1) each, amortised.
    ///
    /// ```
    /// let patch = jointree::map::Patch::from([(2, None), (1, Some('a'))]);
    /// assert!(patch.iter().eq([(&1, Some(&'a')), (&2, None)]));
    /// ```
    pub fn iter(&self) -> PatchIter<'_, K, V> {
        PatchIter(self.edits.iter())
    }

    /// The order of the keys.
    ///
    /// ```
    /// assert_eq!(jointree::map::Patch::<u32, char>::new().order(), &jointree::order::Natural);
    /// ```
    #[must_use]
    pub const fn order(&self) -> &O {
        self.edits.order()
    }
}

impl<K, V, O: Clone> Clone for Patch<K, V, O> {
    fn clone(&self) -> Self {
        Self {
            edits: self.edits.clone(),
            overridden: self.overridden.clone(),
        }
    }
}

impl<K, V, O: Default> Default for Patch<K, V, O> {
    fn default() -> Self {
        Self::with_order(O::default())
    }
}

impl<K: fmt::Debug, V: fmt::Debug, O> fmt::Debug for Patch<K, V, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.edits.fmt(f)
    }
}

impl<K: PartialEq, V: PartialEq, O> PartialEq for Patch<K, V, O> {
    fn eq(&self, other: &Self) -> bool {
        self.edits == other.edits
    }
}

impl<K: Eq, V: Eq, O> Eq for Patch<K, V, O> {}

/// The last edit of a key wins.
impl<K, V, O: Order<K> + Default> FromIterator<(K, Option<V>)> for Patch<K, V, O> {
    fn from_iter<I: IntoIterator<Item = (K, Option<V>)>>(edits: I) -> Self {
        if const { size_of::<O>() == 0 } {
            return Self {
                edits: edits.into_iter().collect(),
                overridden: None,
            };
        }
        let (order, mut all) = (O::default(), Vec::from_iter(edits));
        all.sort_by(|a, b| order.compare(&a.0, &b.0));
        let (mut last_edits, mut overridden) = (Vec::<Edit<K, V>>::new(), Vec::new());
        for edit in all {
            overridden.extend(last_edits.pop_if(|last| order.compare(&last.0, &edit.0).is_eq()));
            last_edits.push(edit);
        }
        let tree = build::from_ascending(last_edits).finish();
        Self {
            edits: GenericMap { tree, order },
            overridden: Some(Arc::new(overridden)),
        }
    }
}

/// As `collect` does.
impl<K: Ord, V, const N: usize> From<[(K, Option<V>); N]> for Patch<K, V> {
    fn from(edits: [(K, Option<V>); N]) -> Self {
        Self::from_iter(edits)
    }
}

/// The last edit of a key wins.
impl<K: Clone, V: Clone, O: Order<K>> Extend<(K, Option<V>)> for Patch<K, V, O> {
    fn extend<I: IntoIterator<Item = (K, Option<V>)>>(&mut self, edits: I) {
        self.edits.extend(edits);
    }
}

impl<'a, K, V, O> IntoIterator for &'a Patch<K, V, O> {
    type Item = (&'a K, Option<&'a V>);
    type IntoIter = PatchIter<'a, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// Moves the edits that no clone shares, and clones the others.
impl<K: Clone, V: Clone, O> IntoIterator for Patch<K, V, O> {
    type Item = (K, Option<V>);
    type IntoIter = PatchIntoIter<K, V>;

    fn into_iter(self) -> Self::IntoIter {
        PatchIntoIter(self.edits.into_iter())
    }
}

/// The edits of a patch, ascending, from [`Patch::iter`].
#[must_use = "iterators are lazy"]
#[derive(Debug)]
pub struct PatchIter<'a, K, V>(iter::Iter<'a, K, Option<V>>);

patch_iterator! {
    impl['a, K, V] PatchIter<'a, K, V>;
    Item = (&'a K, Option<&'a V>) = |(key, edit)| (key, edit.as_ref());
}

impl<K, V> Clone for PatchIter<'_, K, V> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// The edits of a patch by value, ascending, from its `into_iter`.
#[must_use = "iterators are lazy"]
#[derive(Debug)]
pub struct PatchIntoIter<K, V>(iter::IntoIter<K, Option<V>>);

patch_iterator! {
    impl[K: Clone, V: Clone] PatchIntoIter<K, V>;
    Item = (K, Option<V>) = |edit| edit;
}
