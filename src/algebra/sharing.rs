//! Guesses whether two spans are versions of one another. If so, set algebra recurses below the grain,
//! where it meets each shared subtree whole and passes it unread.

use std::cmp::Ordering;

use crate::node::{Descent, Shape, capacity};
use crate::order::Order;
use crate::tree::rank::descend_to_block;
use crate::tree::span::Span;

/// Whether the two roots have a child in common. No other slot is read.
#[inline]
pub(crate) fn share_child<C: Shape, R: Shape>(left: Span<'_, C>, right: Span<'_, R>) -> bool {
    let roots = left.parts().0.node().zip(right.parts().0.node());
    roots.is_some_and(|(left, right)| {
        left.left.root().is(right.left.root()) || left.right.root().is(right.right.root())
    })
}

/// Whether any of a few blocks of one side is in the other. Missing all means that little is shared.
/// Only nodes are read.
pub(crate) fn share_blocks<C: Shape, R: Shape<K = C::K>, O: Order<C::K>>(
    left: Span<'_, C>,
    right: Span<'_, R>,
    order: &O,
) -> bool {
    if left.len() <= right.len() {
        probe(left, right, order)
    } else {
        probe(right, left, order)
    }
}

fn probe<A: Shape, B: Shape<K = A::K>, O: Order<A::K>>(
    small: Span<'_, A>,
    large: Span<'_, B>,
    order: &O,
) -> bool {
    let (root, ranks) = small.parts();
    let probes = (small.len() / (2 * capacity::<A>() + 1)).min(3);
    [3, 1, 5][..probes].iter().any(|seventh| {
        let rank = ranks.start + small.len() / 7 * seventh;
        let mut parent = None;
        let (block, _) = descend_to_block(root, rank, |node, is_right| {
            parent = Some((&node.key, is_right))
        });
        // The block lies next to its parent's key, on the same side in both trees.
        parent.is_some_and(|(key, is_right)| {
            let place = if is_right {
                Ordering::Less
            } else {
                Ordering::Greater
            };
            let mut descent = Descent::new(large.parts().0);
            descent.run(true, |step| order.compare(&step.node.key, key).then(place));
            descent.end.is(block)
        })
    })
}
