//! What a set operation keeps, how it settles a common key, and whether it forks.

use crate::kernel::Keep;
use crate::node::{Edit, Forkable, Pivot, Run, Shape, Tree};
use crate::order::{Order, is_integer, is_plain_set, is_unit};
use crate::tree::fork::{self, GRAIN, work};
use crate::tree::span::Span;
use crate::tree::split::slice;

/// Gives the value for a key that both sides hold, from the left and the right one; `None` drops it.
pub(crate) type Resolve<'a, C, R> = &'a (
        dyn Fn(&<C as Shape>::K, &<C as Shape>::V, &<R as Shape>::V) -> Option<<C as Shape>::V>
            + Sync
    );

/// As [`Resolve`], but changes the left value where it lies, and says whether it stays.
pub(crate) type Update<'a, C, R> =
    &'a (dyn Fn(&<C as Shape>::K, &mut <C as Shape>::V, &<R as Shape>::V) -> bool + Sync);

type Task<'a, C, R> = (Tree<C>, Span<'a, R>);
type Recurse<'a, C, R, O> = fn(&Operation<'a, C, R, O>, Tree<C>, Span<'a, R>) -> Tree<C>;
type Fork<C, R, O> = for<'a> fn(
    &Operation<'a, C, R, O>,
    Recurse<'a, C, R, O>,
    Task<'a, C, R>,
    Task<'a, C, R>,
) -> (Tree<C>, Tree<C>);
type Merge<C, R, O> = for<'a> fn(&Operation<'a, C, R, O>, Span<'_, C>, Span<'a, R>) -> Tree<C>;
type InPlace<'a, C, R, O> = (Update<'a, C, R>, Base<C, R, O>);
type Base<C, R, O> = for<'a> fn(&Operation<'a, C, R, O>, Tree<C>, Span<'a, R>) -> Tree<C>;

/// A set operation between a tree of shape `C` and one of shape `R`.
///
/// What needs stronger bounds than the rest is held as a function pointer, made where they hold. So
/// the operators, which ask for no `Send`, run the very code that the named calls do. What few callers
/// want is held so too, and is compiled for them alone.
pub(crate) struct Operation<'a, C: Edit, R: Shape, O> {
    pub(super) order: &'a O,
    pub(super) keep: Keep,
    pub(super) resolve: Option<Resolve<'a, C, R>>,
    /// The merge that calls `resolve`.
    pub(super) merge: Option<Merge<C, R, O>>,
    /// What stands in for `resolve` in unshared slots, and the base case that calls it.
    pub(super) in_place: Option<InPlace<'a, C, R, O>>,
    /// Whether a subtree that is on both sides stays, if that is known without reading it.
    pub(super) keeps_shared: Option<bool>,
    /// Present where `R` is `C`, which it must be if the right side's keys are kept.
    same: Option<Same<C, R>>,
    fork: Option<Fork<C, R, O>>,
    /// What an entry costs, in entries of integers.
    weight: usize,
    /// The work, in entries, that is not divided.
    pub(super) grain: usize,
}

/// Proof that `R` is `C`.
struct Same<C: Shape, R: Shape> {
    span: for<'a> fn(Span<'a, R>) -> Span<'a, C>,
    run: for<'a> fn(Run<'a, R>) -> Run<'a, C>,
    value: fn(&R::V) -> &C::V,
}

/// What becomes of an entry whose key both sides hold.
pub(super) enum Verdict<V> {
    Keep,
    Drop,
    Set(V),
}

impl<'a, C: Edit, O: Order<C::K>> Operation<'a, C, C, O> {
    /// On the calling thread.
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
    /// An intersection or a difference by the keys of a tree of any shape.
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
            in_place: None,
            keeps_shared: Some(keep.both),
            same,
            fork: None,
            weight: 1,
            grain: GRAIN,
        }
    }

    /// Says that an entry costs as much as `weight` entries of integers, so that fewer make a grain.
    pub(crate) fn weighing(mut self, weight: usize) -> Self {
        self.weight = weight.max(1);
        self
    }

    /// Forks above the grain.
    #[inline]
    pub(crate) fn parallel(mut self) -> Self
    where
        C: Forkable,
        R: Forkable,
        O: Sync,
    {
        self.fork = Some(|op, recurse, low, high| {
            fork::fork(
                usize::MAX,
                || recurse(op, low.0, low.1),
                || recurse(op, high.0, high.1),
            )
        });
        self
    }

    /// Settles what depends on the sizes of the whole sides, and says whether they exceed the grain.
    #[inline]
    pub(super) fn plan(&mut self, left: &Tree<C>, right: usize) -> bool {
        let work = work(left.len(), right).saturating_mul(self.weight);
        if work > GRAIN && self.fork.is_some() {
            self.grain = fork::grain(work) / self.weight;
        }
        work > GRAIN
    }

    /// The most entries that a result of sides of these lengths can have.
    #[inline]
    pub(super) fn most_kept(&self, left: usize, right: usize) -> usize {
        left.saturating_add(if self.keep.right { right } else { 0 })
    }

    /// The paper's `‖`.
    pub(super) fn both(
        &self,
        recurse: Recurse<'a, C, R, O>,
        low: Task<'a, C, R>,
        high: Task<'a, C, R>,
    ) -> (Tree<C>, Tree<C>) {
        let work = |task: &Task<'a, C, R>| work(task.0.len(), task.1.len());
        match self.fork {
            Some(fork) if fork::divides(work(&low), work(&high), self.grain) => {
                fork(self, recurse, low, high)
            }
            _ => (recurse(self, low.0, low.1), recurse(self, high.0, high.1)),
        }
    }

    /// What is kept of `left`, if no key of it is on the right.
    pub(super) fn only_left(&self, left: Tree<C>) -> Tree<C> {
        if self.keep.left { left } else { Tree::EMPTY }
    }

    /// What is kept of `right`, as a tree, if no key of it is on the left.
    pub(super) fn only_right(&self, right: Span<'a, R>) -> Tree<C> {
        self.keeping_right()
            .map_or(Tree::EMPTY, |same| slice((same.span)(right)))
    }

    /// `run` as entries of the result, if those only on the right are kept.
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

    #[inline]
    pub(super) fn judge(&self, key: &C::K, left: &C::V, right: &R::V) -> Verdict<C::V> {
        match self.resolve {
            Some(resolve) => resolve(key, left, right).map_or(Verdict::Drop, Verdict::Set),
            None if self.keep.both => Verdict::Keep,
            None => Verdict::Drop,
        }
    }

    /// The pivot as it goes into the result, if it does. `partner` is the right side's value for it.
    #[inline(never)]
    pub(super) fn judge_pivot(
        &self,
        mut pivot: Pivot<C>,
        partner: Option<&R::V>,
    ) -> Option<Pivot<C>> {
        let Some(partner) = partner else {
            return self.keep.left.then_some(pivot);
        };
        let node = pivot.node_mut();
        if let Some((update, _)) = self.in_place {
            return update(&node.key, &mut node.value, partner).then_some(pivot);
        }
        match self.judge(&node.key, &node.value, partner) {
            Verdict::Keep => {}
            Verdict::Drop => return None,
            Verdict::Set(value) => node.value = value,
        }
        Some(pivot)
    }

    /// Whether a result as large as the left side is the left side.
    #[inline]
    pub(super) fn may_equal_left(&self) -> bool {
        self.resolve.is_none() && (self.keep.both || !self.keep.right)
    }

    /// `right` as the result, if one of `len` entries can be no other. Common keys must come from the
    /// left, so this needs keys of which equal ones are alike.
    #[inline]
    pub(super) fn right_as_result(&self, len: usize, right: Span<'a, R>) -> Option<Tree<C>> {
        let is_right = is_plain_set::<C::K, C::V, O>()
            && len == right.len()
            && self.keep.both
            && self.resolve.is_none();
        let same = self.same.as_ref().filter(|_| is_right)?;
        Some((same.span)(right).whole()?.share())
    }

    /// A result as large as an input that it contains, or lies within, is that input. Returning the
    /// input keeps its nodes shared.
    pub(super) fn prefer_input(
        &self,
        result: Tree<C>,
        left: Option<Tree<C>>,
        right: Span<'a, R>,
    ) -> Tree<C> {
        if let Some(left) = left.filter(|left| left.len() == result.len() && self.may_equal_left())
        {
            return crate::unwind::keep(left, result);
        }
        if !result.root().is_shared()
            && let Some(right) = self.right_as_result(result.len(), right)
        {
            return crate::unwind::keep(right, result);
        }
        result
    }
}

pub(super) fn is_integer_set<C: Shape, O>() -> bool {
    is_integer::<C::K, O>() && is_unit::<C::V>()
}
