//! Guesses whether two spans are versions of one another. If so, set algebra recurses below the grain,
//! where it meets each shared subtree whole and passes it unread.

use std::cmp::Ordering;

use super::span::Span;
use crate::node::{Ref, Shape, capacity};

/// Whether the two roots have a child in common. No other slot is read.
#[inline]
pub(super) fn share_child<C: Shape, R: Shape>(left: Span<'_, C>, right: Span<'_, R>) -> bool {
    let roots = left.parts().0.node().zip(right.parts().0.node());
    roots.is_some_and(|(left, right)| {
        left.left.root().is(right.left.root()) || left.right.root().is(right.right.root())
    })
}

/// Whether any of a few blocks of one side is in the other. Missing all means that little is shared.
/// Only nodes are read.
pub(super) fn share_blocks<C: Shape<K: Ord>, R: Shape<K = C::K>>(
    left: Span<'_, C>,
    right: Span<'_, R>,
) -> bool {
    if left.len() <= right.len() {
        probe(left, right)
    } else {
        probe(right, left)
    }
}

fn probe<A: Shape<K: Ord>, B: Shape<K = A::K>>(small: Span<'_, A>, large: Span<'_, B>) -> bool {
    let (root, ranks) = small.parts();
    let probes = (small.len() / (2 * capacity::<A>() + 1)).min(3);
    [3, 1, 5][..probes].iter().any(|seventh| {
        let rank = ranks.start + small.len() / 7 * seventh;
        block_and_parent(root, rank).is_some_and(|(block, key, place)| {
            let mut tree = large.parts().0;
            while let Some(node) = tree.node() {
                tree = node.select(node.key.cmp(key).then(place).is_lt());
            }
            tree.is(block)
        })
    })
}

/// The block at the gap `rank`, its parent's key, and how that key compares with the block's.
fn block_and_parent<C: Shape>(
    mut tree: Ref<'_, C>,
    mut rank: usize,
) -> Option<(Ref<'_, C>, &C::K, Ordering)> {
    let mut found = None;
    while let Some(node) = tree.node() {
        let beyond = rank.checked_sub(node.left_len as usize + 1);
        (tree, rank) = (node.select(beyond.is_some()), beyond.unwrap_or(rank));
        let place = beyond.map_or(Ordering::Greater, |_| Ordering::Less);
        found = Some((tree, &node.key, place));
    }
    found
}
