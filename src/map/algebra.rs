//! Set algebra on maps: the named calls, which fork, and the operators, which do not.

use std::borrow::Borrow;

use super::GenericMap;
use super::keyed::Keyed;
use super::macros::operators;
use crate::algebra::other_order::{align_if_needed, can_read, copy_under};
use crate::algebra::{self, Operation, count};
use crate::kernel::Keep;
use crate::node::{Of, Tree};
use crate::order::Order;
use crate::summary::Summary;
use crate::tree::build::from_ascending;
use crate::unwind;

/// # Set algebra
///
/// The order of `self` compares the keys, and becomes the result's order. If the other map's order has fields and [may
/// differ](Order::agrees_with), that map is first checked or sorted anew, which reads all of it.
impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
where
    K: Send + Sync,
    V: Send + Sync,
    S: Summary<K, V> + Send + Sync,
    O: Order<K> + Sync,
{
    /// The entries whose keys are in either. Of equal keys, the entry of `self` stays.
    ///
    /// For sizes m ≤ n the work is O(m log(n/m + 1)), and less where the two share subtrees or
    /// their ranges do not overlap. Large inputs are combined in parallel, in the caller's rayon
    /// pool. `&a | &b` stays on the calling thread.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let (a, b) = (Map::from([(1, 'a'), (2, 'b')]), Map::from([(2, 'x'), (3, 'y')]));
    /// assert_eq!(a.union(&b), [(1, 'a'), (2, 'b'), (3, 'y')].into());
    /// ```
    #[must_use]
    pub fn union(&self, other: &Self) -> Self
    where
        K: Clone,
        V: Clone,
    {
        self.combine(Keep::UNION, other)
    }

    /// The entries of `self` whose keys are in `other`. It costs and forks as
    /// [`union`](Self::union) does. `&a & &b` stays on the calling thread.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let (a, b) = (Map::from([(1, 'a'), (2, 'b')]), Map::from([(2, 'x'), (3, 'y')]));
    /// assert_eq!(a.intersection(&b), [(2, 'b')].into());
    /// ```
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self
    where
        K: Clone,
        V: Clone,
    {
        self.combine(Keep::INTERSECTION, other)
    }

    /// The entries of `self` whose keys are not in `other`. It costs and forks as
    /// [`union`](Self::union) does. `&a - &b` stays on the calling thread.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let (a, b) = (Map::from([(1, 'a'), (2, 'b')]), Map::from([(2, 'x'), (3, 'y')]));
    /// assert_eq!(a.difference(&b), [(1, 'a')].into());
    /// ```
    #[must_use]
    pub fn difference(&self, other: &Self) -> Self
    where
        K: Clone,
        V: Clone,
    {
        self.combine(Keep::DIFFERENCE, other)
    }

    /// The entries whose keys are in just one of the two. It costs and forks as
    /// [`union`](Self::union) does. `&a ^ &b` stays on the calling thread.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let (a, b) = (Map::from([(1, 'a'), (2, 'b')]), Map::from([(2, 'x'), (3, 'y')]));
    /// assert_eq!(a.symmetric_difference(&b), [(1, 'a'), (3, 'y')].into());
    /// ```
    #[must_use]
    pub fn symmetric_difference(&self, other: &Self) -> Self
    where
        K: Clone,
        V: Clone,
    {
        self.combine(Keep::SYMMETRIC_DIFFERENCE, other)
    }

    /// As [`union`](Self::union), but a key in both gets the value `f(key, self's, other's)`.
    ///
    /// `f` is called once for each common key, in no particular order, even in subtrees that the two share. Every such
    /// entry is written anew, even if `f` returns what `self` had, so the result does not share it, and a later
    /// [`diff`](Self::diff) has to read it. To combine two versions of one map at the cost of their edits, use
    /// [`merge3`](Self::merge3).
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let (a, b) = (Map::from([('x', 1), ('y', 2)]), Map::from([('y', 10)]));
    /// assert_eq!(a.union_with(&b, |_, a, b| a + b), [('x', 1), ('y', 12)].into());
    /// ```
    #[must_use]
    pub fn union_with(&self, other: &Self, f: impl Fn(&K, &V, &V) -> V + Sync) -> Self
    where
        K: Clone,
        V: Clone,
    {
        self.combine_with(Keep::UNION, other, |key, own, others| {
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
    pub fn intersection_with(&self, other: &Self, f: impl Fn(&K, &V, &V) -> V + Sync) -> Self
    where
        K: Clone,
        V: Clone,
    {
        self.combine_with(Keep::INTERSECTION, other, |key, own, others| {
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
    pub fn difference_with(&self, other: &Self, f: impl Fn(&K, &V, &V) -> Option<V> + Sync) -> Self
    where
        K: Clone,
        V: Clone,
    {
        self.combine_with(Keep::DIFFERENCE, other, f)
    }

    /// An inner join: the keys that are in both, as `self` has them, each with the value `f(key, self's, other's)`. It
    /// takes O(m log(n/m + 1)) for sizes m ≤ n, in parallel, and calls `f` once for each common key, in no particular
    /// order.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let (stock, prices) = (Map::from([("ink", 4), ("pen", 2)]), Map::from([("pen", 1.5)]));
    /// let worth = stock.zip_with(&prices, |_, &count, price| f64::from(count) * price);
    /// assert_eq!(worth, [("pen", 3.0)].into());
    /// ```
    #[must_use]
    pub fn zip_with<W: Send + Sync, R: Send + Sync>(
        &self,
        other: &GenericMap<K, W, impl Send + Sync, SCHEME, BLOCK_BYTES, O>,
        f: impl Fn(&K, &V, &W) -> R + Sync,
    ) -> GenericMap<K, R, (), SCHEME, BLOCK_BYTES, O>
    where
        K: Clone,
    {
        if const { size_of::<O>() != 0 }
            && let Some(entries) = align_if_needed(self.sorted(), other.sorted())
        {
            let common = entries
                .into_iter()
                .filter_map(|(own, others)| own.zip(others));
            let zipped = common.map(|((key, own), (_, others))| (key.clone(), f(key, own, others)));
            return self.with_tree(from_ascending(Vec::from_iter(zipped)).finish());
        }
        self.with_tree(algebra::zip(
            self.tree.span(),
            other.tree.span(),
            f,
            &self.order,
        ))
    }

    /// The union of all the maps, in parallel, in O(n log k) for k maps with n entries together. Of equal keys, the
    /// earliest map's entry stays. The order is the first map's, or the default if there is no map.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let (a, b) = (Map::from([(1, 'a'), (2, 'b')]), Map::from([(2, 'x'), (3, 'y')]));
    /// assert_eq!(Map::union_all([&a, &b]), [(1, 'a'), (2, 'b'), (3, 'y')].into());
    /// ```
    #[must_use]
    pub fn union_all(all: impl IntoIterator<Item: Borrow<Self>>) -> Self
    where
        K: Clone,
        V: Clone,
        O: Default,
    {
        Self::combine_all(Keep::UNION, all)
    }

    /// The entries of the first map whose keys are in all the others, or an empty map if there is no map. It takes an
    /// [`intersection`](Self::intersection) with each of the others, from the smallest up.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let (a, b) = (Map::from([(1, 'a'), (2, 'b')]), Map::from([(2, 'x'), (3, 'y')]));
    /// assert_eq!(Map::intersection_all([&a, &b]), [(2, 'b')].into());
    /// ```
    #[must_use]
    pub fn intersection_all(all: impl IntoIterator<Item: Borrow<Self>>) -> Self
    where
        K: Clone,
        V: Clone,
        O: Default,
    {
        Self::combine_all(Keep::INTERSECTION, all)
    }

    /// How many keys are in both. It builds nothing, and costs and forks as
    /// [`union`](Self::union) does.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let (a, b) = (Map::from([(1, 'a'), (2, 'b')]), Map::from([(2, 'x'), (3, 'y')]));
    /// assert_eq!(a.intersection_len(&b), 1);
    /// ```
    #[must_use]
    pub fn intersection_len(&self, other: &Self) -> usize {
        if let Some(entries) = self.align_if_needed(other) {
            let common = entries
                .iter()
                .filter(|(own, others)| own.is_some() && others.is_some());
            return common.count();
        }
        count::intersection_len(self.tree.span(), other.tree.span(), &self.order)
    }

    /// The entries whose keys are in `keys`, a set or any map. It costs and forks as
    /// [`union`](Self::union) does.
    ///
    /// ```
    /// let map = jointree::Map::from([(1, 'a'), (2, 'b')]);
    /// let prices = jointree::Map::from([(2, 9.5), (3, 1.0)]);
    /// assert_eq!(map.restrict(&prices), [(2, 'b')].into());
    /// ```
    #[must_use]
    pub fn restrict(&self, keys: &impl Keyed<K, O>) -> Self
    where
        K: Clone,
        V: Clone,
    {
        self.combine_by_keys(Keep::INTERSECTION, keys)
    }

    /// The entries whose keys are not in `keys`, a set or any map. It costs and forks as
    /// [`union`](Self::union) does.
    ///
    /// ```
    /// let map = jointree::Map::from([(1, 'a'), (2, 'b')]);
    /// assert_eq!(map.without(&jointree::Set::from([2, 3])), [(1, 'a')].into());
    /// ```
    #[must_use]
    pub fn without(&self, keys: &impl Keyed<K, O>) -> Self
    where
        K: Clone,
        V: Clone,
    {
        self.combine_by_keys(Keep::DIFFERENCE, keys)
    }

    fn combine(&self, keep: Keep, other: &Self) -> Self
    where
        K: Clone,
        V: Clone,
    {
        let copy = self.copy_if_foreign(other);
        let right = copy.as_ref().unwrap_or(&other.tree).root();
        self.with_tree(Operation::new(keep, &self.order).run_in_parallel(self.tree.root(), right))
    }

    fn combine_with(
        &self,
        keep: Keep,
        other: &Self,
        resolve: impl Fn(&K, &V, &V) -> Option<V> + Sync,
    ) -> Self
    where
        K: Clone,
        V: Clone,
    {
        let copy = self.copy_if_foreign(other);
        let right = copy.as_ref().unwrap_or(&other.tree).root();
        let operation = Operation::new(keep, &self.order).with(&resolve);
        self.with_tree(operation.run_in_parallel(self.tree.root(), right))
    }

    fn combine_by_keys(&self, keep: Keep, keys: &impl Keyed<K, O>) -> Self
    where
        K: Clone,
        V: Clone,
    {
        let (keys, their_order) = keys.keyed_tree();
        if const { size_of::<O>() != 0 } && !can_read(self.sorted(), (keys, their_order)) {
            let copy: Tree<Of<K, (), (), SCHEME, BLOCK_BYTES>> =
                copy_under(keys, |(key, _)| (key.clone(), ()), &self.order);
            let operation = Operation::by_keys(keep, &self.order);
            return self.with_tree(operation.run_in_parallel(self.tree.root(), copy.root()));
        }
        let operation = Operation::by_keys(keep, &self.order);
        self.with_tree(operation.run_in_parallel(self.tree.root(), keys.keys_only()))
    }

    fn combine_all(keep: Keep, all: impl IntoIterator<Item: Borrow<Self>>) -> Self
    where
        K: Clone,
        V: Clone,
        O: Default,
    {
        let mut all = all.into_iter();
        let Some(first) = all.next().map(|first| Self::clone(first.borrow())) else {
            return Self::default();
        };
        let mut trees = vec![Tree::EMPTY];
        trees.extend(all.map(|each| first.adopt(each.borrow()).tree));
        let Self { tree, order } = first;
        trees[0] = tree;
        let tree = algebra::fold_all(keep, &mut trees, &order);
        unwind::keep(Self { tree, order }, trees)
    }
}

impl<K: Clone, V: Clone, S: Summary<K, V>, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// The body of the operators. It stays on the calling thread, so it does not require `Send`.
    pub(crate) fn combine_in_place(&mut self, keep: Keep, other: &Self) {
        let copy = self.copy_if_foreign(other);
        let right = copy.as_ref().unwrap_or(&other.tree).root();
        Operation::new(keep, &self.order).assign(&mut self.tree, right, None);
    }
}

operators! {
    impl[K: Clone, V: Clone, S: Summary<K, V>, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>]
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
}
