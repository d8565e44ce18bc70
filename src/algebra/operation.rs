//! The sink that builds a set or a map: which keys it keeps, which value a common key gets, and which base case runs.

use super::plan::Onto;
use super::versions::{Equal, Stretch, differences, most_for};
use super::{Half, Middle, Recursion, Sides, Sink, merge};
use crate::kernel::Keep;
use crate::node::{Edit, Forkable, Ref, Run, Shape, Side, Tree, clone_entry};
use crate::order::{Order, is_integer, is_plain_set, is_unit};
use crate::tree::fork::GRAIN;
use crate::tree::join::{join_around, join2};
use crate::tree::span::Span;
use crate::tree::split::slice;
use crate::unwind::keep;

/// Gives the value for a key that both sides hold, from the left value and the right one. `None` leaves the key out.
pub(crate) type Resolve<'a, C, R> = &'a (
        dyn Fn(&<C as Shape>::K, &<C as Shape>::V, &<R as Shape>::V) -> Option<<C as Shape>::V>
            + Sync
    );

type Merge<C, R, O> = fn(&Operation<'_, C, R, O>, Span<'_, C>, Span<'_, R>) -> Tree<C>;

/// A set operation between a tree of shape `C` and one of shape `R`.
pub(crate) struct Operation<'a, C: Edit, R: Shape, O> {
    pub(super) order: &'a O,
    pub(super) keep: Keep,
    pub(super) resolve: Option<Resolve<'a, C, R>>,
    /// The merge that calls `resolve`. It is a function pointer, so that it is compiled only for callers that pass a
    /// closure.
    pub(super) merge: Option<Merge<C, R, O>>,
    /// Whether the result keeps a subtree that both sides share. `None` if `resolve` must see each of its entries.
    pub(super) keeps_shared: Option<bool>,
    /// `Some` if `R` is `C`, which it must be for the result to keep entries of the right side.
    same: Option<Same<C, R>>,
    /// One entry costs as much work as this many integer keys.
    weight: usize,
}

/// Identity functions from `R` to `C`, which can be written only where the two are one shape.
struct Same<C: Shape, R: Shape> {
    span: for<'a> fn(Span<'a, R>) -> Span<'a, C>,
    run: for<'a> fn(Run<'a, R>) -> Run<'a, C>,
    value: fn(&R::V) -> &C::V,
}

impl<'a, C: Edit, O: Order<C::K>> Operation<'a, C, C, O> {
    #[inline]
    pub(crate) fn new(keep: Keep, order: &'a O) -> Self {
        let same = Same {
            span: |span| span,
            run: |run| run,
            value: |value| value,
        };
        Self::of(keep, Some(same), order)
    }
}

impl<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>> Operation<'a, C, R, O> {
    /// An intersection or a difference that reads only the keys of the right side, which may therefore have any shape.
    #[inline]
    pub(crate) fn by_keys(keep: Keep, order: &'a O) -> Self {
        assert!(!keep.right, "the right side's entries are of another type");
        Self::of(keep, None, order)
    }

    #[inline]
    fn of(keep: Keep, same: Option<Same<C, R>>, order: &'a O) -> Self {
        Self {
            order,
            keep,
            resolve: None,
            merge: None,
            keeps_shared: Some(keep.both),
            same,
            weight: 1,
        }
    }

    /// Declares that an entry costs as much as `weight` integer keys, so that fewer entries are enough to fork.
    pub(crate) fn weighing(mut self, weight: usize) -> Self {
        self.weight = weight.max(1);
        self
    }

    /// The result, on the calling thread.
    #[inline]
    pub(crate) fn run(&self, left: Ref<'_, C>, right: Ref<'_, R>) -> Tree<C> {
        merge::combine_short(self, left, right)
            .unwrap_or_else(|| self.recurse(&Recursion::new(self, self.order, GRAIN), left, right))
    }

    #[inline]
    pub(crate) fn run_in_parallel(&self, left: Ref<'_, C>, right: Ref<'_, R>) -> Tree<C>
    where
        C: Forkable,
        R: Forkable,
        O: Sync,
    {
        merge::combine_short(self, left, right).unwrap_or_else(|| {
            let sides = (Span::of(left), Span::of(right));
            self.recurse(
                &Recursion::parallel(self, self.order, sides, self.weight),
                left,
                right,
            )
        })
    }

    fn recurse(
        &self,
        recursion: &Recursion<'_, C, R, Self, O>,
        left: Ref<'_, C>,
        right: Ref<'_, R>,
    ) -> Tree<C> {
        let right = Span::of(right);
        match recursion.run((Span::of(left), right)) {
            None => left.share(),
            Some(result) => match self.right_as_result(result.len(), right) {
                Some(right) => keep(right, result),
                None => result,
            },
        }
    }

    /// The most entries that a result of sides of these lengths can have.
    #[inline]
    pub(super) fn most_kept(&self, left: usize, right: usize) -> usize {
        left.saturating_add(if self.keep.right { right } else { 0 })
    }

    /// What the result keeps of `right`, given that the left side has none of its keys.
    pub(super) fn only_right(&self, right: Span<'_, R>) -> Tree<C> {
        self.keeping_right()
            .map_or(Tree::EMPTY, |same| slice((same.span)(right)))
    }

    /// `run` in the result's shape, or `None` if the operation drops the keys that only the right side has.
    #[inline]
    pub(super) fn kept_run<'r>(&self, run: Run<'r, R>) -> Option<Run<'r, C>> {
        self.keeping_right().map(|same| (same.run)(run))
    }

    /// As [`kept_run`](Self::kept_run), for one value.
    pub(super) fn kept_value<'r>(&self, value: &'r R::V) -> Option<&'r C::V> {
        self.keeping_right().map(|same| (same.value)(value))
    }

    #[inline]
    fn keeping_right(&self) -> Option<&Same<C, R>> {
        self.same.as_ref().filter(|_| self.keep.right)
    }

    /// Whether a result with as many entries as the left side must equal the left side.
    #[inline]
    pub(super) fn may_equal_left(&self) -> bool {
        self.resolve.is_none() && (self.keep.both || !self.keep.right)
    }

    /// A share of `right`, if a result of `len` entries must equal it. The result takes common keys from the left side,
    /// so this applies only to sets whose equal keys cannot be told apart.
    #[inline]
    pub(super) fn right_as_result(&self, len: usize, right: Span<'_, R>) -> Option<Tree<C>> {
        let is_right = is_plain_set::<C::K, C::V, O>()
            && len == right.len()
            && self.keep.both
            && self.resolve.is_none();
        let same = self.same.as_ref().filter(|_| is_right)?;
        Some((same.span)(right).whole()?.share())
    }

    /// `Side::Right` if all right keys lie above all left keys, or a side is empty. `Side::Left` if they all lie below.
    /// `None` if the two ranges overlap.
    pub(super) fn side_apart(&self, (left, right): Sides<'_, C, R>) -> Option<Side> {
        match left.is_empty() || right.is_empty() || left.precedes(right, self.order) {
            true => Some(Side::Right),
            false => right.precedes(left, self.order).then_some(Side::Left),
        }
    }

    /// The stretches in which the sides differ, as [`differences`] finds them. It is also `None` if the operation must
    /// read shared subtrees.
    pub(super) fn differences(&self, sides: Sides<'_, C, R>, most: usize) -> Option<Vec<Stretch>> {
        let equal = if self.resolve.is_none() {
            Equal::IsShared
        } else {
            Equal::IsNotShared
        };
        self.keeps_shared
            .and_then(|_| differences(sides, equal, most, self.order))
    }

    /// The result for sides whose ranges do not overlap.
    #[inline(never)]
    fn pass_apart(&self, (left, right): Sides<'_, C, R>, side: Side) -> Option<Tree<C>> {
        let (kept, keeps_left) = (self.only_right(right), self.keep.left || left.is_empty());
        (!keeps_left || !kept.is_empty()).then(|| {
            let (low, high) = side.orient(if keeps_left { slice(left) } else { Tree::EMPTY }, kept);
            join2(low, high)
        })
    }

    /// Makes the result by splicing edits into the side that it mostly keeps, or into an empty tree.
    #[inline(never)]
    fn by_edits(
        &self,
        sides @ (left, right): Sides<'_, C, R>,
        differences: Option<&[Stretch]>,
    ) -> Option<Tree<C>> {
        let onto = match differences {
            Some(_) if self.keeps_shared == Some(true) => Onto::Left,
            None if self.keep.right && right.len() > left.len() => Onto::Right,
            None if self.keep.left => Onto::Left,
            _ => Onto::Nothing,
        };
        let plan = self.plan(sides, differences, onto, None);
        let mut tree = match onto {
            Onto::Left if plan.splice.len() == 0 => return None,
            Onto::Left => match self.right_as_result(plan.splice.moved(left.len()), right) {
                Some(right) => return Some(right),
                None => slice(left),
            },
            Onto::Right => self.only_right(right),
            Onto::Nothing => Tree::EMPTY,
        };
        plan.splice.apply(&mut tree, plan.entries);
        Some(tree)
    }
}

/// A result of `None` stands for the left side, unchanged. So nothing is copied for a part that does not change.
impl<C: Edit, R: Shape<K = C::K>, O: Order<C::K>> Sink<C, R> for Operation<'_, C, R, O> {
    type Out = Option<Tree<C>>;

    fn base(&self, sides @ (left, right): Sides<'_, C, R>, is_small: bool) -> Option<Self::Out> {
        if let Some(side) = self.side_apart(sides) {
            return Some(self.pass_apart(sides, side));
        }
        let differences = self.differences(sides, most_for(is_small, self.weight));
        let result = match differences {
            None if !is_small => return None,
            None if merge::pays::<C, O>(self.keep, left.len(), right.len(), self.order)
                && left.len() + right.len() > merge::FEWEST =>
            {
                Some(self.merge.unwrap_or(merge::combine)(self, left, right))
            }
            _ => self.by_edits(sides, differences.as_deref()),
        };
        Some(result.filter(|result| result.len() != left.len() || !self.may_equal_left()))
    }

    #[inline(never)]
    fn join(
        &self,
        low: Half<'_, C, R, Self::Out>,
        (entry, partner): Middle<'_, C, R>,
        high: Half<'_, C, R, Self::Out>,
    ) -> Self::Out {
        let stays = if partner.is_some() {
            self.keep.both
        } else {
            self.keep.left
        };
        let resolved = self
            .resolve
            .zip(partner)
            .map(|(resolve, partner)| resolve(entry.0, entry.1, partner));
        let middle = match resolved {
            Some(value) => value.map(|value| (C::clone_key(entry.0), value)),
            None if stays && low.0.is_none() && high.0.is_none() => return None,
            None => stays.then(|| clone_entry::<C>(entry)),
        };
        let tree_of =
            |(out, (left, _)): Half<'_, C, R, Self::Out>| out.unwrap_or_else(|| slice(left));
        Some(join_around(tree_of(low), middle, tree_of(high)))
    }
}

pub(super) fn is_integer_set<C: Shape, O>() -> bool {
    is_integer::<C::K, O>() && is_unit::<C::V>()
}
