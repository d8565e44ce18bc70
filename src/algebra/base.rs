//! Where the recursion of set algebra ends, and what takes over there.

use super::operation::Operation;
use super::sharing::{share_blocks, share_child};
use super::{merge, probe};
use crate::node::{Edit, Shape, Side, Tree};
use crate::order::{Order, is_plain_data};
use crate::tree::fork::work;
use crate::tree::join::join2;
use crate::tree::span::Span;

/// Whether the recursion ends at these two, neither of which is empty.
pub(super) fn applies<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: &Tree<C>,
    right: Span<'a, R>,
) -> bool {
    let may_skip = op.keeps_shared.is_some();
    let (root, left) = (left.root(), left.span());
    if root.node().is_none() || (may_skip && left.is(right)) {
        return true;
    }
    if work(left.len(), right.len()) > op.grain
        || (may_skip && share_child(left, right))
        || (op.in_place.is_some() && !root.is_shared())
    {
        right.parts().0.prefetch_children();
        return false;
    }
    if merge::pays::<C, O>(op.keep, left.len(), right.len(), op.order) {
        // A merge reads them all, and the tests before it would miss on them one by one.
        left.prefetch_nodes();
        right.prefetch_nodes();
    }
    !(may_skip && share_blocks(left, right, op.order))
}

/// The result for two sides at which the recursion ends.
#[inline(never)]
pub(super) fn combine<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: Tree<C>,
    right: Span<'a, R>,
) -> Tree<C> {
    if let Some(stays) = op.keeps_shared
        && left.span().is(right)
    {
        return if stays { left } else { Tree::EMPTY };
    }
    if may_clone(&left)
        && let Some(result) = merge::combine_short(op, left.root(), right)
    {
        return crate::unwind::keep(result, left);
    }
    let original = left.root().is_shared().then(|| left.clone());
    let result = pass_if_apart(op, left, right).unwrap_or_else(|left| {
        if merges(op, &left, right) {
            let result = op.merge.unwrap_or(merge::combine)(op, left.span(), right);
            op.prefer_input(result, Some(left), right)
        } else if let (Some((_, in_place)), None) = (op.in_place, &original) {
            in_place(op, left, right)
        } else {
            probe::combine(op, left, right)
        }
    });
    op.prefer_input(result, original, right)
}

/// A merge clones the left side. An unshared one is spared that, unless a clone is a mere copy.
#[inline]
pub(super) fn may_clone<C: Shape>(left: &Tree<C>) -> bool {
    left.root().is_shared() || (is_plain_data::<C::K>() && is_plain_data::<C::V>())
}

/// Whether the base case is a merge.
pub(super) fn merges<C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'_, C, R, O>,
    left: &Tree<C>,
    right: Span<'_, R>,
) -> bool {
    may_clone(left) && merge::pays::<C, O>(op.keep, left.len(), right.len(), op.order)
}

/// The side of `left` on which all of `right` lies, if there is one.
pub(super) fn side_apart<C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'_, C, R, O>,
    left: Span<'_, C>,
    right: Span<'_, R>,
) -> Option<Side> {
    match left.precedes(right, op.order) {
        true => Some(Side::Right),
        false => right.precedes(left, op.order).then_some(Side::Left),
    }
}

/// The result, if the two ranges do not overlap; else `left` again.
pub(super) fn pass_if_apart<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: Tree<C>,
    right: Span<'a, R>,
) -> Result<Tree<C>, Tree<C>> {
    let Some(side) = side_apart(op, left.span(), right) else {
        return Err(left);
    };
    let (low, high) = side.orient(op.only_left(left), op.only_right(right));
    Ok(join2(low, high))
}
