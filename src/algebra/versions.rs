//! Set algebra on two versions of one tree, which differ along a few paths.

use super::operation::Operation;
use super::sharing::share_blocks;
use crate::node::{Edit, Node, Pivot, Ref, Shape, Side, Tree};
use crate::order::Order;
use crate::tree::join::join;
use crate::tree::span::Span;

/// Starts loading the paths on which the two differ, if they are versions. It goes a level at a time, so that the misses
/// overlap; the recursion would wait for each in turn.
pub(super) fn prefetch_paths<C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'_, C, R, O>,
    left: Span<'_, C>,
    right: Span<'_, R>,
) {
    /// The blocks of more paths would not stay in cache.
    const MOST_PATHS: usize = 1024;
    if op.keeps_shared.is_none() || !share_blocks(left, right, op.order) {
        return;
    }
    let (mut level, mut next) = (vec![(left.parts().0, right.parts().0)], Vec::new());
    while (1..=MOST_PATHS).contains(&level.len()) {
        for (left, right) in level.drain(..) {
            let (Some(own), Some(other)) = (left.node(), right.node()) else {
                left.prefetch();
                right.prefetch();
                continue;
            };
            // Subtrees of unlike size do not stand for the same keys: there has been a rotation.
            if own.len.abs_diff(other.len) > own.len / 16 {
                continue;
            }
            for side in [Side::Left, Side::Right] {
                let (left, right) = (own.child(side), other.child(side));
                if !left.is(right) {
                    left.prefetch_header();
                    right.prefetch_header();
                    next.push((left, right));
                }
            }
        }
        std::mem::swap(&mut level, &mut next);
    }
}

/// A node, the side on which its like in the right tree has another child, and that child.
type Turn<'l, 'r, C, R> = (&'l Node<C>, Side, Ref<'r, R>);

/// The way down, if the two roots have their key and one child in common.
#[inline]
fn turn<'l, 'r, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'_, C, R, O>,
    left: Ref<'l, C>,
    right: Ref<'r, R>,
) -> Option<Turn<'l, 'r, C, R>> {
    let (own, other) = (left.node()?, right.node()?);
    let is_shared = |side: &Side| own.child(side.other()).is(other.child(side.other()));
    let side = [Side::Left, Side::Right].into_iter().find(is_shared)?;
    (op.order.compare(&own.key, &other.key).is_eq()).then(|| (own, side, other.child(side)))
}

/// The result, if `left` is shared, and the two differ below one child of their roots alone.
#[inline]
pub(super) fn combine<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: Ref<'_, C>,
    right: Span<'a, R>,
) -> Option<Tree<C>> {
    let applies = op.resolve.is_none() && left.is_shared() && !left.is(right.parts().0);
    let turn = turn(op, left, right.whole().filter(|_| applies)?)?;
    Some(follow(op, turn).map_or_else(
        || left.share(),
        |result| op.prefer_input(result, None, right),
    ))
}

/// The result at the top of a path; `None` if that is the left side. Figure 1 would copy each node on
/// the way down, only to find on the way up that many need no copy.
fn follow<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    (node, side, other): Turn<'_, 'a, C, R>,
) -> Option<Tree<C>> {
    let own = node.child(side);
    let child = match turn(op, own, other) {
        Some(turn) => follow(op, turn)?,
        None => op.recurse(own.share(), Span::of(other)),
    };
    if !op.keep.both {
        return Some(child);
    }
    (!child.root().is(own)).then(|| {
        let (left, right) = side.orient(node.child(side.other()).share(), child);
        join(left, Pivot::copy_of(node), right)
    })
}
