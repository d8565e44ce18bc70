//! Set algebra: the named calls, which fork, and the operators and tests, which do not.

use std::borrow::Borrow;

use super::GenericSet;
use crate::algebra::count;
use crate::kernel::Keep;
use crate::map::GenericMap;
use crate::map::keyed::{Keyed, Sealed};
use crate::map::macros::operators;
use crate::node::{Of, Ref};
use crate::order::Order;

/// # Set algebra
///
/// The order of `self` compares the keys, and becomes the result's order. If the other set's order has fields and [may
/// differ](Order::agrees_with), that set is first checked or sorted anew, which reads all of it.
impl<K: Send + Sync, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K> + Sync>
    GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    /// The keys that are in either. Of equal keys, that of `self` stays.
    ///
    /// For sizes m ≤ n the work is O(m log(n/m + 1)), and less where the two share subtrees or
    /// their ranges do not overlap. Large inputs are combined in parallel, in the caller's rayon
    /// pool. `&a | &b` stays on the calling thread.
    ///
    /// ```
    /// let (a, b) = (jointree::Set::from([1, 2]), jointree::Set::from([2, 3]));
    /// assert_eq!(a.union(&b), [1, 2, 3].into());
    /// ```
    #[must_use]
    pub fn union(&self, other: &Self) -> Self
    where
        K: Clone,
    {
        Self::of(self.map.union(&other.map))
    }

    /// The keys of `self` that are in `other`. It costs and forks as [`union`](Self::union) does.
    /// `&a & &b` stays on the calling thread.
    ///
    /// ```
    /// let (a, b) = (jointree::Set::from([1, 2]), jointree::Set::from([2, 3]));
    /// assert_eq!(a.intersection(&b), [2].into());
    /// ```
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self
    where
        K: Clone,
    {
        Self::of(self.map.intersection(&other.map))
    }

    /// The keys of `self` that are not in `other`. It costs and forks as [`union`](Self::union) does.
    /// `&a - &b` stays on the calling thread.
    ///
    /// ```
    /// let (a, b) = (jointree::Set::from([1, 2]), jointree::Set::from([2, 3]));
    /// assert_eq!(a.difference(&b), [1].into());
    /// ```
    #[must_use]
    pub fn difference(&self, other: &Self) -> Self
    where
        K: Clone,
    {
        Self::of(self.map.difference(&other.map))
    }

    /// The keys that are in just one of the two. It costs and forks as [`union`](Self::union) does.
    /// `&a ^ &b` stays on the calling thread.
    ///
    /// ```
    /// let (a, b) = (jointree::Set::from([1, 2]), jointree::Set::from([2, 3]));
    /// assert_eq!(a.symmetric_difference(&b), [1, 3].into());
    /// ```
    #[must_use]
    pub fn symmetric_difference(&self, other: &Self) -> Self
    where
        K: Clone,
    {
        Self::of(self.map.symmetric_difference(&other.map))
    }

    /// The union of all the sets, in parallel, in O(n log k) for k sets with n keys together. Of equal keys, the
    /// earliest set's stays. The order is the first set's, or the default if there is no set.
    ///
    /// ```
    /// use jointree::Set;
    ///
    /// let sets = [Set::from([1, 2]), Set::from([2, 3]), Set::from([2])];
    /// assert_eq!(Set::union_all(&sets), Set::from([1, 2, 3]));
    /// ```
    #[must_use]
    pub fn union_all(all: impl IntoIterator<Item: Borrow<Self>>) -> Self
    where
        K: Clone,
        O: Default,
    {
        Self::of(GenericMap::union_all(
            all.into_iter().map(|set| set.borrow().map.clone()),
        ))
    }

    /// The keys of the first set that are in all the others, or an empty set if there is no set. It takes an
    /// [`intersection`](Self::intersection) with each of the others, from the smallest up.
    ///
    /// ```
    /// use jointree::Set;
    ///
    /// let sets = [Set::from([1, 2]), Set::from([2, 3]), Set::from([2])];
    /// assert_eq!(Set::intersection_all(&sets), Set::from([2]));
    /// ```
    #[must_use]
    pub fn intersection_all(all: impl IntoIterator<Item: Borrow<Self>>) -> Self
    where
        K: Clone,
        O: Default,
    {
        Self::of(GenericMap::intersection_all(
            all.into_iter().map(|set| set.borrow().map.clone()),
        ))
    }

    /// How many keys are in both. It builds nothing, and costs and forks as
    /// [`union`](Self::union) does.
    ///
    /// ```
    /// let (a, b) = (jointree::Set::from([1, 2]), jointree::Set::from([2, 3]));
    /// assert_eq!(a.intersection_len(&b), 1);
    /// ```
    #[must_use]
    pub fn intersection_len(&self, other: &Self) -> usize {
        self.map.intersection_len(&other.map)
    }

    /// The keys that are in `keys`, a set or any map. It costs and forks as [`union`](Self::union) does.
    ///
    /// ```
    /// let prices = jointree::Map::from([(2, 9.5), (3, 1.0)]);
    /// assert_eq!(jointree::Set::from([1, 2]).restrict(&prices), [2].into());
    /// ```
    #[must_use]
    pub fn restrict(&self, keys: &impl Keyed<K, O>) -> Self
    where
        K: Clone,
    {
        Self::of(self.map.restrict(keys))
    }

    /// The keys that are not in `keys`, a set or any map. It costs and forks as
    /// [`union`](Self::union) does.
    ///
    /// ```
    /// let prices = jointree::Map::from([(2, 9.5), (3, 1.0)]);
    /// assert_eq!(jointree::Set::from([1, 2]).without(&prices), [1].into());
    /// ```
    #[must_use]
    pub fn without(&self, keys: &impl Keyed<K, O>) -> Self
    where
        K: Clone,
    {
        Self::of(self.map.without(keys))
    }
}

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>>
    GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    /// Whether no key is in both, in O(m log(n/m + 1)) for sizes m ≤ n.
    ///
    /// ```
    /// use jointree::Set;
    ///
    /// assert!(Set::from([1, 3]).is_disjoint(&Set::from([2])));
    /// ```
    #[must_use]
    pub fn is_disjoint(&self, other: &Self) -> bool {
        if let Some(keys) = self.map.align_if_needed(&other.map) {
            return keys
                .iter()
                .all(|(own, others)| own.is_none() || others.is_none());
        }
        count::is_disjoint(self.map.tree.span(), other.map.tree.span(), self.order())
    }

    /// Whether every key of `self` is in `other`, in O(m log(n/m + 1)) for sizes m ≤ n.
    ///
    /// ```
    /// use jointree::Set;
    ///
    /// assert!(Set::from([2]).is_subset(&Set::from([1, 2])));
    /// ```
    #[must_use]
    pub fn is_subset(&self, other: &Self) -> bool {
        if let Some(keys) = self.map.align_if_needed(&other.map) {
            return keys.iter().all(|(_, others)| others.is_some());
        }
        count::is_subset(self.map.tree.span(), other.map.tree.span(), self.order())
    }

    /// Whether every key of `other` is in `self`, in O(m log(n/m + 1)) for sizes m ≤ n.
    ///
    /// ```
    /// use jointree::Set;
    ///
    /// assert!(Set::from([1, 2]).is_superset(&Set::from([2])));
    /// ```
    #[must_use]
    pub fn is_superset(&self, other: &Self) -> bool {
        if let Some(keys) = self.map.align_if_needed(&other.map) {
            return keys.iter().all(|(own, _)| own.is_some());
        }
        count::is_subset(other.map.tree.span(), self.map.tree.span(), self.order())
    }

    fn combine_in_place(&mut self, keep: Keep, other: &Self)
    where
        K: Clone,
    {
        self.map.combine_in_place(keep, &other.map);
    }
}

operators! {
    impl[K: Clone, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>]
    GenericSet<K, SCHEME, BLOCK_BYTES, O>
}

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> Keyed<K, O>
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
}

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> Sealed<K, O>
    for GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    type Shape = Of<K, (), (), SCHEME, BLOCK_BYTES>;

    fn keyed_tree(&self) -> (Ref<'_, Self::Shape>, &O) {
        self.map.keyed_tree()
    }
}
