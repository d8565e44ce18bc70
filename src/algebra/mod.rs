//! The paper's `union`, `intersect` and `difference` (its Figure 1), and their symmetric sibling.
//!
//! The four are one recursion, and differ only in which keys their [`Operation`] keeps.

mod append;
mod assign;
mod base;
pub(crate) mod build;
pub(crate) mod count;
mod in_place;
mod many;
mod merge;
mod operation;
pub(crate) mod other_order;
mod probe;
mod resolve;
mod sharing;
mod versions;
mod window;
mod zip;

pub(crate) use append::append;
pub(crate) use many::fold_all;
pub(crate) use operation::Operation;
pub(crate) use zip::zip;

use crate::node::{Edit, Shape, Tree};
use crate::order::Order;
use crate::tree::join::join_around;
use crate::tree::span::Span;

impl<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>> Operation<'a, C, R, O> {
    /// Figure 1, with the paper's lines beside ours. It exposes T₂ and splits T₁; here the left side
    /// is exposed, and the right side, which is only read, is split.
    fn recurse(&self, left: Tree<C>, right: Span<'a, R>) -> Tree<C> {
        // if T₂ = Leaf then T₁
        if left.is_empty() {
            return self.only_right(right);
        }
        // else if T₁ = Leaf then T₂
        if right.is_empty() {
            return self.only_left(left);
        }
        // Not in the paper: versions of one tree, blocks, and work below the grain.
        if let Some(result) = versions::combine(self, left.root(), right) {
            return crate::unwind::keep(result, left);
        }
        if base::applies(self, &left, right) {
            return base::combine(self, left, right);
        }
        let original = left.root().is_shared().then(|| left.clone());
        // (L₂, k₂, R₂) = expose(T₂)
        let (low, pivot, high) = left.expose();
        // (L₁, b, R₁) = split(T₁, k₂)
        let (below, partner, above) = right.split(&pivot.node().key, self.order);
        // T_L = union(L₁, L₂) ‖ T_R = union(R₁, R₂)
        let (low, high) = self.both(Self::recurse, (low, below), (high, above));
        // join(T_L, k₂, T_R), or join2(T_L, T_R) if k₂ is not kept
        let result = join_around(low, self.judge_pivot(pivot, partner), high);
        self.prefer_input(result, original, right)
    }

    /// The result. It reuses what is unshared of `left`; pass a clone to keep the original.
    #[inline]
    pub(crate) fn run(mut self, left: Tree<C>, right: Span<'a, R>) -> Tree<C> {
        if !self.plan(&left, right.len()) {
            return self.recurse(left, right);
        }
        base::pass_if_apart(&self, left, right).unwrap_or_else(|left| {
            versions::prefetch_paths(&self, left.span(), right);
            self.recurse(left, right)
        })
    }

    /// As [`run`](Self::run), for a left side that stays as it is.
    #[inline]
    pub(crate) fn run_borrowed(self, left: &Tree<C>, right: Span<'a, R>) -> Tree<C> {
        // A closure that took `self` would copy it for the short case too.
        match merge::combine_short(&self, left.root(), right) {
            Some(result) => result,
            None => self.run(left.clone(), right),
        }
    }
}
