//! The paper's `split` and `range`. They go by rank, since a search has already turned the key into a rank.
//!
//! The paper's `split` joins the subtrees on each side of its path, from the bottom up. Here the slots on
//! the path are cut in two, and `settle` then makes those same joins.

use std::ops::Range;

use super::join::{along, link2, settle};
use super::span::Span;
use crate::arena::{Writes, granted};
use crate::node::{Edit, Mut, NodeMut, Part, Path, Ref, Run, Side, Tree, clone_entry, min_fill};
use crate::scheme;

/// Cuts `ranks` out of `tree`, and returns them.
pub(crate) fn remove_range<C: Edit>(tree: &mut Tree<C>, ranks: Range<usize>) -> Tree<C> {
    if ranks.is_empty() {
        return Tree::EMPTY;
    } else if ranks.len() == tree.len() {
        return tree.take();
    }
    let mut at = Path::to_entry(tree, ranks.start);
    if at.can_remove(ranks.len(), min_fill::<C>()) {
        let mut removed = granted(Tree::block(ranks.len(), Writes::Cached));
        at.remove_into(ranks.len(), &mut removed.block_mut());
        settle(tree);
        removed.restore_summaries();
        return removed;
    }
    // Cutting adds a level. Balance first, so that a failure that lasts cannot deepen the tree with each cut.
    granted(scheme::rebalance(tree));
    let mut removed = Tree::EMPTY;
    along(tree, ranks.start, &mut |tree, start| {
        let end = start + ranks.len();
        let is_lowest = (tree.root().node())
            .is_none_or(|node| node.child_of_gap(start) != node.child_of_gap(end));
        if is_lowest {
            removed = cut_out(tree, start..end);
        }
        is_lowest
    });
    settle(tree);
    settle(&mut removed);
    removed
}

fn cut_out<C: Edit>(tree: &mut Tree<C>, ranks: Range<usize>) -> Tree<C> {
    let mut twins = [ranks.start, ranks.end].map(|gap| prepare_cut(tree, gap));
    let top = (ranks.start > 0 && ranks.end < tree.len()).then(|| granted(Tree::node()));

    let high = cut(tree, ranks.end, &mut twins[1]);
    let removed = cut(tree, ranks.start, &mut twins[0]);
    match top {
        Some(top) => *tree = link2(top, tree.take(), high),
        None if ranks.start == 0 => *tree = high,
        None => {}
    }
    removed
}

/// Makes the path to `gap` writable, and takes a *twin* for each slot on it: a new slot for the part after
/// the gap. The block's twin comes first and the root's last, since [`cut`] pops them from the end.
fn prepare_cut<C: Edit>(tree: &mut Tree<C>, mut gap: usize) -> Vec<Tree<C>> {
    let mut twins = Vec::new();
    if gap > 0 && gap < tree.len() {
        tree.unshare_to(gap);
        let mut at = tree.root();
        while let Some(node) = at.node() {
            twins.push(granted(Tree::node()));
            let index = node.child_of_gap(gap);
            (at, gap) = (node.child(index), gap - node.child_start(index));
        }
        twins.insert(0, granted(Tree::block(at.len() - gap, Writes::Cached)));
    }
    twins
}

/// Moves the entries from `gap` on into the `twins` from [`prepare_cut`], and returns their tree. It cannot fail.
fn cut<C: Edit>(tree: &mut Tree<C>, gap: usize, twins: &mut Vec<Tree<C>>) -> Tree<C> {
    if gap == 0 {
        return tree.take();
    } else if gap == tree.len() {
        return Tree::EMPTY;
    }
    let mut twin = twins.pop().expect("each slot on the way has a twin");
    match tree.edit() {
        Mut::Node(mut node) => {
            let index = node.get().child_of_gap(gap);
            let gap = gap - node.get().child_start(index);
            let first = node.edit_child(index, |child| cut(child, gap, twins));
            twin.node_mut().replace_child(0, first);
            node.give_from(index, &mut twin.node_mut());
        }
        Mut::Block(mut block) => block.give(Side::Right, block.len() - gap, &mut twin.block_mut()),
        Mut::Empty => unreachable!("the tree has entries"),
    }
    twin
}

/// A settled tree of the span's entries. It copies the slots along the span's two edges, and shares all the others.
pub(crate) fn slice<C: Edit>(span: Span<'_, C>) -> Tree<C> {
    if let Some(tree) = span.whole() {
        return tree.share();
    }
    let (root, ranks) = span.parts();
    let mut tree = copy_ranks(root, ranks);
    settle(&mut tree);
    tree
}

fn copy_ranks<C: Edit>(tree: Ref<'_, C>, ranks: Range<usize>) -> Tree<C> {
    #[inline(never)]
    fn push_entry<C: Edit>(node: &mut NodeMut<'_, C>, entry: Run<'_, C>) {
        let (end, entry) = (node.get().count(), clone_entry::<C>(entry.at(0)));
        node.insert(end, entry, Side::Right, Tree::EMPTY.into());
    }

    if ranks.is_empty() {
        return Tree::EMPTY;
    } else if ranks.len() == tree.len() {
        return tree.share();
    }
    let Some(node) = tree.node() else {
        let mut copy = granted(Tree::block(ranks.len(), Writes::Cached));
        let mut block = copy.block_mut();
        block.extend_from_run(tree.run().slice(ranks));
        block.restore_heads();
        return copy;
    };
    let mut copy = granted(Tree::node());
    let mut copied = copy.node_mut();
    for part in node.parts(ranks) {
        match part {
            Part::Child(child, _, ranks) => {
                _ = copied.replace_child(copied.get().count(), copy_ranks(child, ranks))
            }
            Part::Entry(entry, _) => push_entry(&mut copied, entry),
        }
    }
    copy
}
