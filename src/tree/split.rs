//! The paper's `split`, `splitLast` and `range`. They go by rank: a search has turned the key into one.

use std::cmp::Ordering;
use std::ops::Range;

use crate::node::{Drain, Edit, Pivot, Tree};
use crate::tree::join::{deal, join, join2};
use crate::tree::recovery::{Budget, Recovery};
use crate::tree::span::Span;

/// The entries before `rank`, the one at it, which must exist, and those after.
pub(crate) fn split<C: Edit>(tree: Tree<C>, rank: usize) -> (Tree<C>, Pivot<C>, Tree<C>) {
    if tree.root().node().is_none() {
        return deal(&mut [Drain::new(tree)], rank, 0);
    }
    let (left, middle, right) = tree.expose();
    match rank.cmp(&left.len()) {
        Ordering::Equal => (left, middle, right),
        Ordering::Less => {
            let (below, found, above) = split(left, rank);
            (below, found, join(above, middle, right))
        }
        Ordering::Greater => {
            let (below, found, above) = split(right, rank - left.len() - 1);
            (join(left, middle, below), found, above)
        }
    }
}

/// All but the last entry, and the last, which must exist.
pub(crate) fn split_last<C: Edit>(tree: Tree<C>) -> (Tree<C>, Pivot<C>) {
    let last = tree.len() - 1;
    let (rest, last, _) = split(tree, last);
    (rest, last)
}

/// The first `len` entries, and the rest.
pub(crate) fn split_at<C: Edit>(tree: Tree<C>, len: usize) -> (Tree<C>, Tree<C>) {
    if len == 0 {
        (Tree::EMPTY, tree)
    } else if len >= tree.len() {
        (tree, Tree::EMPTY)
    } else {
        let (left, first, right) = split(tree, len);
        (left, join(Tree::EMPTY, first, right))
    }
}

/// Cuts `ranks` out of `tree`, and returns them.
pub(crate) fn remove_range<C: Edit>(tree: &mut Tree<C>, ranks: Range<usize>) -> Tree<C> {
    if ranks.is_empty() {
        return Tree::EMPTY;
    }
    let mut removed = Tree::EMPTY;
    Recovery::replace(tree, Budget::joins(tree.len(), 5), &mut |tree, _| {
        let (rest, right) = split_at(tree, ranks.end);
        let left;
        (left, removed) = split_at(rest, ranks.start);
        join2(left, right)
    });
    removed
}

/// A tree of the span's entries. It shares all but the two edges.
pub(crate) fn slice<C: Edit>(span: Span<'_, C>) -> Tree<C> {
    if let Some(tree) = span.whole() {
        tree.share()
    } else if let Some((left, node, right)) = span.expose() {
        join(slice(left), Pivot::copy_of(node), slice(right))
    } else {
        let mut tree = Tree::block(span.len());
        let mut block = tree.block_mut();
        block.extend_from_run(span.run());
        block.refresh();
        tree
    }
}
