//! Set algebra that assigns its result to the left side, as `|=` does, and so must not lose that side.
//!
//! Figure 1 drops its parts on a panic. So it gets only clones here: of the whole left side if that is
//! shared, or else of its shared subtrees. The unshared nodes above those are taken apart by the same
//! recursion in a form that can stop, in which each step first decides, and only then changes anything.

use super::base;
use super::operation::Operation;
use super::probe::{self, Plan};
use crate::edit::splice::TRANSFER_JOINS;
use crate::node::{Edit, Shape, Side, Tree, capacity};
use crate::order::Order;
use crate::tree::join::{join_around, join2};
use crate::tree::recovery::{Budget, Recovery};
use crate::tree::span::Span;

/// What to do with a subtree of the left side.
enum Step<'a, C: Edit, R: Shape> {
    /// Recurse, with the right side split at the root's key.
    Divide(Span<'a, R>, Option<&'a R::V>, Span<'a, R>),
    /// The two ranges do not overlap: put this, which is kept of the right side, on that side of it.
    Adjoin(Side, Tree<C>),
    Finish(Plan<C>),
    /// Call the base case that updates the values of a block where they lie.
    Update(crate::arena::Reservation),
}

impl<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>> Operation<'a, C, R, O> {
    /// Replaces `left` with the result, on the calling thread, and reuses what is unshared of it. After a
    /// refusal of memory or a panic in the order, each key is as it was or as it should be.
    pub(crate) fn assign(mut self, left: &mut Tree<C>, right: Span<'a, R>) {
        let may_be_apart = self.plan(left, right.len());
        if left.is_empty() || left.root().is_shared() {
            *left = self.run(left.clone(), right);
            return;
        }
        let removals = match (self.keep.left, self.keep.both && self.resolve.is_none()) {
            (true, true) => 0,
            (true, false) => right.len(),
            (false, _) => left.len(),
        };
        let budget = Budget::joins(self.most_kept(left.len(), right.len()), TRANSFER_JOINS);
        Recovery::run::<C>(budget.and_removals::<C>(removals), |recovery| {
            *left = self.descend(left.take(), right, may_be_apart, recovery);
        });
    }

    fn descend(
        &self,
        left: Tree<C>,
        right: Span<'a, R>,
        may_be_apart: bool,
        recovery: &Recovery,
    ) -> Tree<C> {
        if right.is_empty() {
            return self.only_left(left);
        }
        let result = match recovery.attempt(|| self.decide(&left, right, may_be_apart)) {
            None => left,
            Some(Step::Divide(below, partner, above)) => {
                let (low, pivot, high) = left.expose();
                let low = self.descend(low, below, false, recovery);
                let high = self.descend(high, above, false, recovery);
                join_around(low, self.judge_pivot(pivot, partner), high)
            }
            Some(Step::Adjoin(side, kept)) => {
                let (low, high) = side.orient(self.only_left(left), kept);
                join2(low, high)
            }
            Some(Step::Finish(plan)) => plan.carry_out(left, recovery),
            Some(Step::Update(slots)) => slots.cover(|| base::combine(self, left, right)),
        };
        // That judges by the length alone, which says nothing of a result that is unfinished.
        match recovery.has_stopped() {
            true => result,
            false => self.prefer_input(result, None, right),
        }
    }

    /// Makes all the comparisons of one step.
    #[inline(never)]
    fn decide(&self, left: &Tree<C>, right: Span<'a, R>, may_be_apart: bool) -> Step<'a, C, R> {
        let of_a_clone = || Step::Finish(Plan::Replace(self.recurse(left.clone(), right)));
        if left.root().is_shared() {
            return of_a_clone();
        }
        let is_base = base::applies(self, left, right);
        if (is_base || may_be_apart)
            && let Some(side) = base::side_apart(self, left.span(), right)
        {
            return Step::Adjoin(side, self.only_right(right));
        }
        if let Some(node) = left.root().node().filter(|_| !is_base) {
            let (below, partner, above) = right.split(&node.key, self.order);
            Step::Divide(below, partner, above)
        } else if base::merges(self, left, right) {
            of_a_clone()
        } else if self.in_place.is_some() {
            let len = self.most_kept(left.len(), right.len());
            Step::Update(Budget::joins(len, 2 + len / capacity::<C>()).reserve::<C>())
        } else {
            Step::Finish(probe::plan(self, left, right))
        }
    }
}
