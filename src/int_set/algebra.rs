//! Set algebra. It is that of the map of containers, and two containers with the same high bits are combined.

use std::borrow::Borrow;
use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Sub, SubAssign};

use super::container::{Container, View};
use super::key::compose;
use super::pairs::Pairs;
use super::{Containers, Int, IntSet, Shape};
use crate::algebra::Operation;
use crate::iter::diff::{Difference, diff};
use crate::kernel::Keep;
use crate::node::Fresh;
use crate::order::Natural;
use crate::tree::builder::Builder;
use crate::tree::fork::{fork, should_fork};

impl<T: Int> IntSet<T> {
    /// The keys that are in either set.
    ///
    /// For sets of m ≤ c containers, each of the four set operations takes O(m log(c/m + 1)), plus a merge of every two
    /// containers with the same high bits. It skips the subtrees and containers that the sets share, and its result
    /// shares what it can with both. Large sets are combined in parallel. The operators `|`, `&`, `-` and `^` do the
    /// same on the calling thread, and reuse an owned left side.
    ///
    /// ```
    /// use jointree::IntSet;
    ///
    /// let (a, b) = (IntSet::<u32>::from([1, 2]), IntSet::from([2, 3]));
    /// assert_eq!(a.union(&b), [1, 2, 3].into());
    /// assert_eq!(a.intersection(&b), [2].into());
    /// assert_eq!(a.difference(&b), [1].into());
    /// assert_eq!(a.symmetric_difference(&b), [1, 3].into());
    /// ```
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        self.combine(Keep::UNION, other, true)
    }

    /// The keys that are in both sets. See [`union`](Self::union) for the cost.
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        self.combine(Keep::INTERSECTION, other, true)
    }

    /// The keys that are in `self` and not in `other`. See [`union`](Self::union) for the cost.
    #[must_use]
    pub fn difference(&self, other: &Self) -> Self {
        self.combine(Keep::DIFFERENCE, other, true)
    }

    /// The keys that are in exactly one of the sets. See [`union`](Self::union) for the cost.
    #[must_use]
    pub fn symmetric_difference(&self, other: &Self) -> Self {
        self.combine(Keep::SYMMETRIC_DIFFERENCE, other, true)
    }

    /// Moves all keys of `other` into `self`, at the cost of `|=`.
    pub fn append(&mut self, other: &mut Self) {
        *self |= &*other;
        other.clear();
    }

    /// The keys that are in any of the sets, in parallel. It reads each container at most once, and
    /// is far quicker than a series of unions.
    ///
    /// ```
    /// use jointree::IntSet;
    ///
    /// let sets = [IntSet::<u32>::from([1]), [2].into(), [1, 3].into()];
    /// assert_eq!(IntSet::union_all(&sets), [1, 2, 3].into());
    /// ```
    pub fn union_all(all: impl IntoIterator<Item: Borrow<Self>>) -> Self {
        let all = Vec::from_iter(all);
        Self::unite(all.iter().map(Borrow::borrow).collect())
    }

    /// The keys that are in every set, or none if there is no set. It takes 64 sets at a time, the smallest of them
    /// first, and stops once no key is left.
    pub fn intersection_all(all: impl IntoIterator<Item: Borrow<Self>>) -> Self {
        let (mut all, mut common) = (all.into_iter(), None::<Self>);
        while common.as_ref().is_none_or(|common| !common.is_empty()) {
            let mut sets = Vec::from_iter(all.by_ref().take(64));
            if sets.is_empty() {
                break;
            }
            sets.sort_by_cached_key(|set| set.borrow().len());
            for set in sets.iter().map(Borrow::borrow) {
                common =
                    Some(common.map_or_else(|| set.clone(), |common| common.intersection(set)));
            }
        }
        common.unwrap_or_default()
    }

    /// A three-way merge: `base` with the edits that led to `ours` and those that led to `theirs`. Between versions of
    /// one set, its cost grows with the edits and not with the set.
    ///
    /// ```
    /// use jointree::IntSet;
    ///
    /// let base = IntSet::<u32>::from([1, 2]);
    /// assert_eq!(IntSet::merge3(&base, &[1, 2, 3].into(), &[2].into()), [2, 3].into());
    /// ```
    #[must_use]
    pub fn merge3(base: &Self, ours: &Self, theirs: &Self) -> Self {
        ours.difference(&base.difference(theirs))
            .union(&theirs.difference(base))
    }

    fn combine(&self, keep: Keep, other: &Self, forks: bool) -> Self {
        let (few, many) = self.by_size(other);
        // The result has at most twice as many containers as this set.
        let bound = match (keep.left, keep.right) {
            (_, true) => many,
            (true, false) => self,
            (false, false) => few,
        };
        let combined = if bound.containers.tree.root().node().is_none() {
            let most = bound.containers.len() + usize::from(keep.right) * few.containers.len();
            self.combine_by_pairs(keep, other, most)
        } else {
            let resolve = |_: &T, left: &Container, right: &Container| left.combine(keep, right);
            let operation = Operation::new(keep, &Natural).with_idempotent(&resolve);
            let (left, right) = (self.containers.tree.root(), other.containers.tree.root());
            let mut containers = Containers::new();
            containers.tree = match forks {
                true => operation
                    .weighing(self.weight_with(other))
                    .run_in_parallel(left, right),
                false => operation.run(left, right),
            };
            Self { containers }
        };
        // If the result equals `self`, a clone of `self` is better, since it shares all its nodes.
        match combined.len() == self.len() && (keep.both || !keep.right) {
            true => self.clone(),
            false => combined,
        }
    }

    /// Combines the sets with two cursors, for a result of at `most` so many containers. For a block or two, that is
    /// quicker than setting up Figure 1.
    fn combine_by_pairs(&self, keep: Keep, other: &Self, most: usize) -> Self {
        let mut builder = Builder::<Fresh<Shape<T>>>::at_most(most);
        for (high, pair) in Pairs::new(keep, self, other) {
            if let Some(kept) = pair.combine(keep) {
                builder.push((high, kept));
            }
        }
        let mut combined = Self::new();
        combined.containers.tree = builder.finish().finish();
        combined
    }

    /// As [`combine`](Self::combine), on the calling thread, reusing what no clone shares.
    pub(super) fn assign(&mut self, keep: Keep, other: &Self) {
        // An intersection gains from editing in place only where `self` has bitmaps, so the first few containers are
        // sampled for one.
        let is_bitmap = |own: &Container| matches!(own, Container::Bitmap { .. });
        if !keep.left && !self.containers.values().take(8).any(is_bitmap) {
            *self = self.combine(keep, other, false);
            return;
        }
        if keep.left && other.containers.tree.root().node().is_none() && !self.is_empty() {
            let containers = other.containers.tree.root().run();
            return containers.for_each(|(&high, other)| self.assign_container(keep, high, other));
        }
        let resolve = |_: &T, left: &Container, right: &Container| left.combine(keep, right);
        let update = |left: &mut Container, right: &Container| left.assign(keep, right);
        let operation = Operation::new(keep, &Natural).with_idempotent(&resolve);
        operation.assign(
            &mut self.containers.tree,
            other.containers.tree.root(),
            Some(&update),
        );
    }

    /// Roughly what it costs to combine a container of each set, as a number of integer keys in a `Set`'s merge.
    pub(super) fn weight_with(&self, other: &Self) -> usize {
        const TWO_BITMAPS: u64 = 512;
        let mean = |set: &Self| set.len() / set.containers.len().max(1) as u64;
        (mean(self).min(mean(other)) / 4).clamp(2, TWO_BITMAPS) as usize
    }

    /// The union of `all`. It sorts their containers by high bits, and unites each group at once. The set with the most
    /// containers is the base: one of its containers is read only if another set has the same high bits.
    fn unite<'a>(mut all: Vec<&'a Self>) -> Self {
        let largest = (0..all.len()).max_by_key(|&index| all[index].containers.len());
        let last = all.len().saturating_sub(1);
        largest.inspect(|&largest| all.swap(largest, last));
        let (base, others) = match all[..] {
            [] => return Self::new(),
            [first, second] => return second.union(first),
            [ref others @ .., base] => (base, others),
        };
        // A container with very few keys goes into `loose`, since sorting those keys is quicker than grouping their
        // containers.
        let (mut parts, mut loose) = (Vec::new(), Vec::new());
        let mut add = |(&high, container): (&T, &'a Container)| match container.view() {
            View::Array(lows) if lows.len() <= 4 => {
                loose.extend(lows.iter().map(|&low| compose(high, low)));
            }
            _ => parts.push((high, container)),
        };
        for set in others {
            // A diff skips what a set shares with the base, but reads the base too. So it is used only for a set that
            // has nodes, and at least half as many containers.
            let (own, others) = (base.containers.tree.span(), set.containers.tree.span());
            if others.len() < own.len() / 2 || set.containers.tree.root().node().is_none() {
                set.containers.iter().for_each(&mut add);
                continue;
            }
            diff(own, others, &Natural).for_each(|difference| match difference {
                Difference::Kept((_, old), new) if old.is(new.1) => {}
                Difference::Added(new) | Difference::Kept(_, new) => add(new),
                Difference::Removed(_) => {}
            });
        }
        // The stable sort finds each set's ascending containers, and only merges them.
        parts.sort_by_key(|&(high, _)| high);
        let work = parts.iter().map(|(_, container)| container.items()).sum();
        // Of two containers with the same high bits, the map's union keeps the left one, which includes the base's keys
        // already.
        let united = base.unite_groups(&parts, work).containers;
        let mut united = Self {
            containers: united.union(&base.containers),
        };
        united.insert_many(loose);
        united
    }

    /// A set with one container for each value of the high bits in `parts`, which must be sorted by them. It is the
    /// union of those parts and of this set's container, if there is one.
    fn unite_groups(&self, parts: &[(T, &Container)], work: usize) -> Self {
        let middle = parts.get(parts.len() / 2);
        let cut = middle.map_or(0, |middle| parts.partition_point(|part| part.0 < middle.0));
        if cut > 0 && should_fork(work) {
            let unite = |parts| self.unite_groups(parts, work / 2).containers;
            let (low, high) = fork(work, || unite(&parts[..cut]), || unite(&parts[cut..]));
            return Self {
                containers: Containers::concat(low, high),
            };
        }
        Self::from_containers(&mut parts.chunk_by(|a, b| a.0 == b.0).map(|group| {
            let (high, others) = (group[0].0, group.iter().map(|part| part.1));
            (
                high,
                Container::union_all(self.container(high).into_iter().chain(others)),
            )
        }))
    }
}

macro_rules! operators {
    ($($Op:ident $op:ident, $Assign:ident $assign:ident, $keep:ident;)*) => {$(
        operators!(@ $Op $op, $Assign $assign, $keep, IntSet<T>);
        operators!(@ $Op $op, $Assign $assign, $keep, &IntSet<T>);
    )*};
    (@ $Op:ident $op:ident, $Assign:ident $assign:ident, $keep:ident, $Right:ty) => {
        impl<T: Int> $Assign<$Right> for IntSet<T> {
            fn $assign(&mut self, other: $Right) {
                self.assign(Keep::$keep, other.borrow());
            }
        }

        impl<T: Int> $Op<$Right> for IntSet<T> {
            type Output = Self;

            fn $op(mut self, other: $Right) -> Self {
                self.$assign(other);
                self
            }
        }

        impl<T: Int> $Op<$Right> for &IntSet<T> {
            type Output = IntSet<T>;

            fn $op(self, other: $Right) -> IntSet<T> {
                self.combine(Keep::$keep, other.borrow(), false)
            }
        }
    };
}

operators! {
    BitOr bitor, BitOrAssign bitor_assign, UNION;
    BitAnd bitand, BitAndAssign bitand_assign, INTERSECTION;
    Sub sub, SubAssign sub_assign, DIFFERENCE;
    BitXor bitxor, BitXorAssign bitxor_assign, SYMMETRIC_DIFFERENCE;
}
