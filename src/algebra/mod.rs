//! The paper's `union`, `intersect` and `difference`, and their symmetric sibling.
//!
//! The three are one recursion, and differ only in which keys they [`Keep`]. It exposes the left
//! side and splits the right, which it only reads. At the grain it hands over to `stream` or
//! `push_down`.

mod append;
pub(crate) mod build;
pub(crate) mod count;
mod merge;
mod probe;
mod sharing;
mod window;

pub(crate) use append::append;

use crate::algebra::sharing::{share_blocks, share_child};
use crate::kernel::Keep;
use crate::node::{Edit, Forkable, Pivot, Run, Shape, Tree};
use crate::order::{Order, is_integer, is_plain_set, is_unit};
use crate::tree::fork::{GRAIN, fork, work};
use crate::tree::join::{join_around, join2};
use crate::tree::span::Span;
use crate::tree::split::slice;

/// Gives the value for a key that both sides hold, from the left and the right one; `None` drops it.
pub(crate) type Resolve<'a, C, R> = &'a (
        dyn Fn(&<C as Shape>::K, &<C as Shape>::V, &<R as Shape>::V) -> Option<<C as Shape>::V>
            + Sync
    );

type Task<'a, C, R> = (Tree<C>, Span<'a, R>);
type Fork<C, R, O> = for<'a> fn(
    &Operation<'a, C, R, O>,
    usize,
    Task<'a, C, R>,
    Task<'a, C, R>,
) -> (Tree<C>, Tree<C>);

/// A set operation between a tree of shape `C` and one of shape `R`.
///
/// What needs stronger bounds than the rest is held as a function pointer, made where they hold. So
/// the operators, which ask for no `Send`, run the very code that the named calls do.
pub(crate) struct Operation<'a, C: Edit, R: Shape, O> {
    pub(crate) order: &'a O,
    pub(crate) keep: Keep,
    pub(crate) resolve: Option<Resolve<'a, C, R>>,
    /// Present where `R` is `C`, which it must be if the right side's keys are kept.
    same: Option<Same<C, R>>,
    fork: Option<Fork<C, R, O>>,
    /// Judged once, from the whole sides.
    pub(crate) outgrows_caches: bool,
}

/// Proof that `R` is `C`.
struct Same<C: Shape, R: Shape> {
    span: for<'a> fn(Span<'a, R>) -> Span<'a, C>,
    run: for<'a> fn(Run<'a, R>) -> Run<'a, C>,
    value: fn(&R::V) -> &C::V,
}

/// What becomes of an entry whose key both sides hold.
pub(crate) enum Verdict<V> {
    Keep,
    Drop,
    Set(V),
}

impl<'a, C: Edit, O: Order<C::K>> Operation<'a, C, C, O> {
    /// On the calling thread.
    pub(crate) fn new(keep: Keep, order: &'a O) -> Self {
        Self {
            order,
            keep,
            resolve: None,
            same: Some(Same {
                span: |span| span,
                run: |run| run,
                value: |value| value,
            }),
            fork: None,
            outgrows_caches: false,
        }
    }
}

impl<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>> Operation<'a, C, R, O> {
    /// An intersection or a difference by the keys of a tree of any shape.
    pub(crate) fn by_keys(keep: Keep, order: &'a O) -> Self {
        assert!(!keep.right, "the right side's entries are of another type");
        Self {
            order,
            keep,
            resolve: None,
            same: None,
            fork: None,
            outgrows_caches: false,
        }
    }

    /// Lets `resolve` decide on each common key.
    pub(crate) fn with(self, resolve: Resolve<'a, C, R>) -> Self {
        Self {
            keep: Keep {
                both: true,
                ..self.keep
            },
            resolve: Some(resolve),
            ..self
        }
    }

    /// Forks above the grain.
    pub(crate) fn parallel(self) -> Self
    where
        C: Forkable,
        R: Forkable,
        O: Sync,
    {
        let fork: Fork<C, R, O> = |op, work, low, high| {
            fork(
                work,
                || op.recurse(low.0, low.1),
                || op.recurse(high.0, high.1),
            )
        };
        Self {
            fork: Some(fork),
            ..self
        }
    }

    /// The result. It reuses what is unshared of `left`; pass a clone to keep the original.
    pub(crate) fn run(mut self, left: Tree<C>, right: Span<'a, R>) -> Tree<C> {
        self.outgrows_caches = merge::outgrows_caches(self.keep, &left, right.len());
        // Below the grain, `base_case` makes this test.
        if work(left.len(), right.len()) <= GRAIN {
            return self.recurse(left, right);
        }
        self.pass_if_apart(left, right)
            .unwrap_or_else(|left| self.recurse(left, right))
    }

    /// Figure 1 of the paper.
    fn recurse(&self, left: Tree<C>, right: Span<'a, R>) -> Tree<C> {
        if left.is_empty() {
            return self.only_right(right);
        }
        if right.is_empty() {
            return self.only_left(left);
        }
        if self.resolve.is_none() && left.span().is(right) {
            return if self.keep.both { left } else { Tree::EMPTY };
        }
        let original = left.root().is_shared().then(|| left.clone());
        let result = if self.is_base_case(left.span(), right) {
            self.base_case(left, right)
        } else {
            right.parts().0.prefetch_children();
            let (low, pivot, high) = left.expose();
            let (below, partner, above) = right.split(&pivot.node().key, self.order);
            let (low, high) = self.both((low, below), (high, above));
            join_around(low, self.judge_pivot(pivot, partner), high)
        };
        self.prefer_input(result, original, right)
    }

    fn both(&self, low: Task<'a, C, R>, high: Task<'a, C, R>) -> (Tree<C>, Tree<C>) {
        let (low_work, high_work) = (
            work(low.0.len(), low.1.len()),
            work(high.0.len(), high.1.len()),
        );
        match self.fork {
            Some(fork) if low_work.min(high_work) > GRAIN / 16 => {
                fork(self, low_work + high_work, low, high)
            }
            _ => (self.recurse(low.0, low.1), self.recurse(high.0, high.1)),
        }
    }

    fn is_base_case(&self, left: Span<'_, C>, right: Span<'a, R>) -> bool {
        let may_skip = self.resolve.is_none();
        if left.parts().0.node().is_none() {
            return true;
        }
        if work(left.len(), right.len()) > GRAIN || (may_skip && share_child(left, right)) {
            return false;
        }
        if merge::pays::<C, O>(self.keep, left.len(), right.len()) {
            // A stream reads them all, and the tests before it would miss on them one by one.
            left.prefetch_nodes();
            right.prefetch_nodes();
        }
        !(may_skip && share_blocks(left, right, self.order))
    }

    #[inline(never)]
    fn base_case(&self, left: Tree<C>, right: Span<'a, R>) -> Tree<C> {
        self.pass_if_apart(left, right).unwrap_or_else(|left| {
            // Streaming clones the left side, which an unshared one must be spared, unless no one can tell.
            let may_clone = left.root().is_shared() || is_integer_set::<C, O>();
            if may_clone && merge::pays::<C, O>(self.keep, left.len(), right.len()) {
                let result = merge::combine(self, left.span(), right);
                self.prefer_input(result, Some(left), right)
            } else {
                probe::combine(self, left, right)
            }
        })
    }

    /// The result, if the two ranges do not overlap; else `left` again.
    fn pass_if_apart(&self, left: Tree<C>, right: Span<'a, R>) -> Result<Tree<C>, Tree<C>> {
        if left.span().precedes(right, self.order) {
            Ok(join2(self.only_left(left), self.only_right(right)))
        } else if right.precedes(left.span(), self.order) {
            Ok(join2(self.only_right(right), self.only_left(left)))
        } else {
            Err(left)
        }
    }

    fn only_left(&self, left: Tree<C>) -> Tree<C> {
        if self.keep.left { left } else { Tree::EMPTY }
    }

    /// What is kept of `right`, as a tree, if no key of it is on the left.
    pub(crate) fn only_right(&self, right: Span<'a, R>) -> Tree<C> {
        self.keeping_right()
            .map_or(Tree::EMPTY, |same| slice((same.span)(right)))
    }

    /// `run` as entries of the result, if those only on the right are kept.
    pub(crate) fn kept_run<'r>(&self, run: Run<'r, R>) -> Option<Run<'r, C>> {
        self.keeping_right().map(|same| (same.run)(run))
    }

    /// As [`kept_run`](Self::kept_run), for one value.
    pub(crate) fn kept_value<'r>(&self, value: &'r R::V) -> Option<&'r C::V> {
        self.keeping_right().map(|same| (same.value)(value))
    }

    fn keeping_right(&self) -> Option<&Same<C, R>> {
        self.same.as_ref().filter(|_| self.keep.right)
    }

    #[inline]
    pub(crate) fn judge(&self, key: &C::K, left: &C::V, right: &R::V) -> Verdict<C::V> {
        match self.resolve {
            Some(resolve) => resolve(key, left, right).map_or(Verdict::Drop, Verdict::Set),
            None if self.keep.both => Verdict::Keep,
            None => Verdict::Drop,
        }
    }

    #[inline(never)]
    fn judge_pivot(&self, mut pivot: Pivot<C>, partner: Option<&R::V>) -> Option<Pivot<C>> {
        let Some(partner) = partner else {
            return self.keep.left.then_some(pivot);
        };
        let node = pivot.node_mut();
        match self.judge(&node.key, &node.value, partner) {
            Verdict::Keep => {}
            Verdict::Drop => return None,
            Verdict::Set(value) => node.value = value,
        }
        Some(pivot)
    }

    /// A result as large as an input that it contains, or lies within, is that input. Returning the
    /// input keeps its nodes shared.
    fn prefer_input(&self, result: Tree<C>, left: Option<Tree<C>>, right: Span<'a, R>) -> Tree<C> {
        let Keep {
            both,
            right: keeps_right,
            ..
        } = self.keep;
        if self.resolve.is_some() {
            return result;
        }
        if let Some(left) = left.filter(|left| left.len() == result.len() && (both || !keeps_right))
        {
            return crate::unwind::keep(left, result);
        }
        // Common keys must come from the left, unless no one can tell.
        if let Some(same) = &self.same
            && result.len() == right.len()
            && both
            && is_plain_set::<C::K, C::V, O>()
            && !result.root().is_shared()
            && let Some(right) = (same.span)(right).whole()
        {
            return crate::unwind::keep(right.share(), result);
        }
        result
    }
}

pub(crate) fn is_integer_set<C: Shape, O>() -> bool {
    is_integer::<C::K, O>() && is_unit::<C::V>()
}

/// The union or the intersection of all `trees`, in which earlier ones win.
pub(crate) fn fold_all<C: Edit + Forkable, O: Order<C::K> + Sync>(
    keep: Keep,
    trees: &mut [Tree<C>],
    order: &O,
) -> Tree<C> {
    let combine = |left: Tree<C>, right: &Tree<C>| {
        Operation::new(keep, order)
            .parallel()
            .run(left, right.span())
    };
    if keep == Keep::INTERSECTION && trees.len() > 2 {
        // Cut by the smallest first, so that no step is larger than that.
        let (first, rest) = trees.split_at_mut(1);
        rest.sort_by_key(Tree::len);
        return rest.iter().fold(first[0].take(), combine);
    }
    match trees {
        [] => Tree::EMPTY,
        [only] => only.take(),
        _ => {
            let work = trees.iter().map(Tree::len).fold(0, usize::saturating_add);
            let (earlier, later) = trees.split_at_mut(trees.len() / 2);
            let (earlier, later) = fork(
                work,
                || fold_all(keep, earlier, order),
                || fold_all(keep, later, order),
            );
            crate::unwind::keep(combine(earlier, &later), later)
        }
    }
}
