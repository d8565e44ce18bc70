//! `join` and `join2` as the algorithms call them, and the last step of every edit.

use crate::arena::granted;
use crate::node::{Edit, Entry, Mut, NodeMut, Side, Tree, checked_len};
use crate::scheme;

/// Ends an edit: restores the balance and the summaries.
///
/// The edit itself is done by now, and a tree that is out of balance still gives right answers. So if a slot is refused
/// here, or a user's code panics, the rest is left to a later edit. A refusal is ignored, and a panic is passed on.
#[inline(never)]
pub(crate) fn settle<C: Edit>(tree: &mut Tree<C>) {
    clear_if_empty(tree);
    _ = scheme::rebalance(tree);
    if tree.root().is_sparse() && !tree.root().is_shared() {
        _ = tree.resize(2 * tree.len());
    }
    tree.restore_summaries();
}

/// Frees the slots of a tree that has no entries left.
pub(crate) fn clear_if_empty<C: Edit>(tree: &mut Tree<C>) {
    if !tree.has_entries() {
        *tree = Tree::EMPTY;
    }
}

/// A settled tree of `left`, `entry` and `right`, in that order.
#[inline(never)]
pub(crate) fn join<C: Edit>(mut left: Tree<C>, entry: Entry<C>, mut right: Tree<C>) -> Tree<C> {
    checked_len(left.len() as u64 + 1 + right.len() as u64);
    let mut tree = node_above(&mut left, &mut right).link(left, entry, right);
    settle(&mut tree);
    tree
}

/// Takes a new node with which to link two trees. It balances both trees first: otherwise, while a failure
/// lasts, each join would make the tree one level deeper.
fn node_above<C: Edit>(left: &mut Tree<C>, right: &mut Tree<C>) -> Tree<C> {
    granted(scheme::rebalance(left).and_then(|()| scheme::rebalance(right)));
    granted(Tree::node())
}

/// The paper's `join2`: a settled tree of `left` and `right`, in that order.
pub(crate) fn join2<C: Edit>(mut left: Tree<C>, mut right: Tree<C>) -> Tree<C> {
    adjoin(&mut left, Side::Right, &mut right);
    left
}

/// `join` if there is an entry, else `join2`.
#[inline]
pub(crate) fn join_around<C: Edit>(
    left: Tree<C>,
    entry: Option<Entry<C>>,
    right: Tree<C>,
) -> Tree<C> {
    match entry {
        Some(entry) => join(left, entry, right),
        None => join2(left, right),
    }
}

/// `join2` in place: moves all of `other` to the end of `tree` on `side`.
pub(crate) fn adjoin<C: Edit>(tree: &mut Tree<C>, side: Side, other: &mut Tree<C>) {
    if tree.is_empty() {
        std::mem::swap(tree, other);
    } else if !other.is_empty() {
        checked_len(tree.len() as u64 + other.len() as u64);
        let (left, right) = side.orient(&mut *tree, other);
        let top = node_above(left, right);
        left.unshare_to(left.len());
        *tree = link2(top, left.take(), right.take());
        settle(tree);
    }
}

/// Links `left` and `right` under the new node `top`, which gets the last entry of `left`, as by the paper's
/// `splitLast`. The caller has made the path to the last gap of `left` writable, so this cannot fail.
#[inline(never)]
pub(crate) fn link2<C: Edit>(top: Tree<C>, mut left: Tree<C>, right: Tree<C>) -> Tree<C> {
    let mut last = None;
    take_last(&mut left, &mut last);
    top.link(left, last.expect("the tree had an entry"), right)
}

/// Moves the entry of `rank` into `taken`, and does not rebalance. It makes the path writable before it moves
/// anything. The entry is not returned, since a large one would then take room in every frame of the recursion.
pub(crate) fn take<C: Edit>(tree: &mut Tree<C>, rank: usize, taken: &mut Option<Entry<C>>) {
    let Mut::Node(mut node) = tree.edit() else {
        return tree.take_from_block(rank, taken);
    };
    match node.get().find_rank(rank) {
        Err(index) => {
            let rank = rank - node.get().child_start(index);
            node.edit_child(index, |child| take(child, rank, taken));
        }
        Ok(index) => _ = take_own(&mut node, index, taken),
    }
}

/// As [`take`], for the last entry. It touches only the slots on the path to the last gap.
fn take_last<C: Edit>(tree: &mut Tree<C>, taken: &mut Option<Entry<C>>) {
    let Mut::Node(mut node) = tree.edit() else {
        return tree.take_from_block(tree.len() - 1, taken);
    };
    let last = node.get().count();
    match node.get().child_len(last) {
        0 => node.take_with_child(last - 1, Side::Right, taken),
        _ => node.edit_child(last, |child| take_last(child, taken)),
    }
}

/// Moves the node's entry at `index` into `taken`, and says whether its predecessor took its place. If the
/// child before the entry is empty, there is no predecessor to take, and that child is removed too.
pub(crate) fn take_own<C: Edit>(
    node: &mut NodeMut<'_, C>,
    index: usize,
    taken: &mut Option<Entry<C>>,
) -> bool {
    if node.get().child_len(index) == 0 {
        node.take_with_child(index, Side::Left, taken);
        return false;
    }
    node.edit_child(index, |child| take_last(child, taken));
    node.exchange(index, taken.as_mut().expect("the child had an entry"));
    true
}

/// Calls `visit` on each subtree along the path to `gap`, with the gap's rank in that subtree, until
/// `visit` returns `true` to say that it has made its edit. On the way back up it rebalances each subtree,
/// so that the nodes above a small change are not even marked.
pub(crate) fn along<C: Edit>(
    tree: &mut Tree<C>,
    gap: usize,
    visit: &mut dyn FnMut(&mut Tree<C>, usize) -> bool,
) {
    if !visit(tree, gap) {
        let mut node = tree.node_mut();
        let index = node.get().child_of_gap(gap);
        let gap = gap - node.get().child_start(index);
        node.edit_child(index, |child| along(child, gap, visit));
    }
    // As in `settle`, a refusal leaves the rebalancing to a later edit.
    _ = scheme::rebalance(tree);
}
