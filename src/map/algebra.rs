//! The map's algebra, and its `diff`.

use super::*;
use crate::algebra::Resolve;
use crate::iter::diff::{self, Difference as Step};

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize> GenericMap<K, V, S, SCHEME, BLOCK_BYTES>
where
    K: Ord + Clone + Send + Sync,
    V: Clone + Send + Sync,
    S: Summary<K, V> + Send + Sync,
{
    algebra_methods!();

    fn combine_with<'a>(
        &self,
        keep: Keep,
        other: &'a Self,
        resolve: Resolve<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>, Of<K, V, S, SCHEME, BLOCK_BYTES>>,
    ) -> Self {
        Self {
            tree: Operation::new(keep, &Natural)
                .with(resolve)
                .parallel()
                .run(self.tree.clone(), other.tree.span()),
        }
    }

    /// As [`union`](Self::union), but a key in both gets the value `f(key, self's, other's)`.
    ///
    /// `f` is called once for each common key, in no set order, even in subtrees that the two share.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let (a, b) = (Map::from([('x', 1), ('y', 2)]), Map::from([('y', 10)]));
    /// assert_eq!(a.union_with(&b, |_, a, b| a + b), [('x', 1), ('y', 12)].into());
    /// ```
    #[must_use]
    pub fn union_with(&self, other: &Self, f: impl Fn(&K, &V, &V) -> V + Sync) -> Self {
        self.combine_with(Keep::UNION, other, &|key, own, others| {
            Some(f(key, own, others))
        })
    }

    /// As [`intersection`](Self::intersection), with values from `f`, as in [`union_with`](Self::union_with).
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let (a, b) = (Map::from([('x', 1), ('y', 2)]), Map::from([('y', 10)]));
    /// assert_eq!(a.intersection_with(&b, |_, a, b| a * b), [('y', 20)].into());
    /// ```
    #[must_use]
    pub fn intersection_with(&self, other: &Self, f: impl Fn(&K, &V, &V) -> V + Sync) -> Self {
        self.combine_with(Keep::INTERSECTION, other, &|key, own, others| {
            Some(f(key, own, others))
        })
    }

    /// As [`difference`](Self::difference), but a key in both stays if `f` gives it a value. `f` is
    /// called as in [`union_with`](Self::union_with).
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let (stock, sold) = (Map::from([('x', 5_u32), ('y', 2)]), Map::from([('x', 1), ('y', 2)]));
    /// let left = stock.difference_with(&sold, |_, had, sold| (had > sold).then(|| had - sold));
    /// assert_eq!(left, [('x', 4)].into());
    /// ```
    #[must_use]
    pub fn difference_with(
        &self,
        other: &Self,
        f: impl Fn(&K, &V, &V) -> Option<V> + Sync,
    ) -> Self {
        self.combine_with(Keep::DIFFERENCE, other, &f)
    }
}

operators!([K: Ord + Clone, V: Clone, S: Summary<K, V>, const SCHEME: u8, const BLOCK_BYTES: usize] GenericMap<K, V, S, SCHEME, BLOCK_BYTES>);

impl<K: Ord, V: PartialEq, S, const SCHEME: u8, const BLOCK_BYTES: usize>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES>
{
    /// What turns `self` into `newer`, lazily and in key order.
    ///
    /// It passes over all that the two share, so between versions of one map it costs about a block
    /// and O(log n) for each edit. For unrelated maps it takes O(m + n). A value that is not equal
    /// to itself, such as NaN, may or may not show as changed.
    ///
    /// ```
    /// use jointree::{Map, map::Change};
    ///
    /// let old = Map::from([(1, 'a'), (2, 'b')]);
    /// let mut new = old.clone();
    /// new.insert(2, 'c');
    /// assert!(old.diff(&new).eq([Change::Changed(&2, &'b', &'c')]));
    /// ```
    pub fn diff<'a>(&'a self, newer: &'a Self) -> impl Iterator<Item = Change<'a, K, V>> {
        diff::diff(self.tree.span(), newer.tree.span(), &Natural).filter_map(|step| match step {
            Step::Added((key, value)) => Some(Change::Added(key, value)),
            Step::Removed((key, value)) => Some(Change::Removed(key, value)),
            Step::Kept((key, old), (_, new)) => {
                (old != new).then_some(Change::Changed(key, old, new))
            }
        })
    }
}

/// One difference between two maps, from [`GenericMap::diff`].
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Change<'a, K, V> {
    /// The entry is only in the newer map.
    Added(&'a K, &'a V),
    /// The entry is only in the older map.
    Removed(&'a K, &'a V),
    /// The key, as the older map has it, with its old value and its new one.
    Changed(&'a K, &'a V, &'a V),
}

impl<K, V> Clone for Change<'_, K, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K, V> Copy for Change<'_, K, V> {}
