//! The paper's `filter` and `map`, in parallel.

use crate::edit::retain::sift;
use crate::edit::splice::Splice;
use crate::node::summary::Summary;
use crate::node::{Edit, Entry, Forkable, Fresh, Node, Pivot, Ref, Shape, Tree};
use crate::tree::builder::Builder;
use crate::tree::fork::{GRAIN, fork};
use crate::tree::join::{join, join_around};
use crate::tree::recovery::Recovery;
use crate::tree::span::Span;

/// A call of a user's closure is reckoned to cost as much as streaming this many entries.
const CALL: usize = 4;

/// The root, if it is worth a fork, and the work under it.
fn divisible<C: Shape>(tree: Ref<'_, C>) -> Option<(&Node<C>, usize)> {
    let work = tree.len().saturating_mul(CALL);
    tree.node()
        .filter(|_| work > GRAIN)
        .map(|node| (node, work))
}

/// The entries that `keep` accepts. Subtrees that lose nothing are shared.
pub(crate) fn filter<C: Edit + Forkable>(
    tree: Ref<'_, C>,
    keep: &(impl Fn(&C::K, &C::V) -> bool + Sync),
) -> Tree<C> {
    let Some((node, work)) = divisible(tree) else {
        let mut splice = Splice::new();
        sift(Span::of(tree), &mut splice, keep);
        return splice.apply(tree.share(), &Recovery::needless());
    };
    let (left, right) = fork(
        work,
        || filter(node.left.root(), keep),
        || filter(node.right.root(), keep),
    );
    let is_kept = keep(&node.key, &node.value);
    if is_kept && left.root().is(node.left.root()) && right.root().is(node.right.root()) {
        return tree.share();
    }
    join_around(left, is_kept.then(|| Pivot::copy_of(node)), right)
}

/// A tree of what `convert` makes of each entry. It must keep the keys' order.
pub(crate) fn map<C: Forkable, D: Forkable<S: Summary<D::K, D::V>>>(
    tree: Ref<'_, C>,
    convert: &(impl Fn(&C::K, &C::V) -> Entry<D> + Sync),
) -> Tree<D> {
    map_fresh::<C, Fresh<D>>(tree, convert).finish()
}

fn map_fresh<C: Forkable, D: Edit + Forkable>(
    tree: Ref<'_, C>,
    convert: &(impl Fn(&C::K, &C::V) -> Entry<D> + Sync),
) -> Tree<D> {
    let Some((node, work)) = divisible(tree) else {
        return map_grain(tree, convert);
    };
    let (left, right) = fork(
        work,
        || map_fresh(node.left.root(), convert),
        || map_fresh(node.right.root(), convert),
    );
    join(left, map_pivot(node, convert), right)
}

// These two keep entries, which may be large, out of the recursion's frames.

#[inline(never)]
fn map_pivot<C: Shape, D: Edit>(
    node: &Node<C>,
    convert: &impl Fn(&C::K, &C::V) -> Entry<D>,
) -> Pivot<D> {
    Pivot::new(convert(&node.key, &node.value))
}

#[inline(never)]
fn map_grain<C: Shape, D: Edit>(
    tree: Ref<'_, C>,
    convert: &impl Fn(&C::K, &C::V) -> Entry<D>,
) -> Tree<D> {
    let mut out = Builder::exactly(tree.len());
    Span::of(tree).for_each_run(|run| out.extend(run.map(|(key, value)| convert(key, value))));
    out.finish()
}
