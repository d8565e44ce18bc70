//! The union or the intersection of many trees.

use super::operation::Operation;
use crate::kernel::Keep;
use crate::node::{Edit, Forkable, Tree};
use crate::order::Order;
use crate::tree::fork::fork;

/// The union or the intersection of all `trees`. Of equal keys, the earliest tree's entry stays.
pub(crate) fn fold_all<C: Edit + Forkable, O: Order<C::K> + Sync>(
    keep: Keep,
    trees: &mut [Tree<C>],
    order: &O,
) -> Tree<C> {
    let combine = |left: Tree<C>, right: &Tree<C>| {
        crate::unwind::keep(
            Operation::new(keep, order).run_in_parallel(left.root(), right.root()),
            left,
        )
    };
    if keep == Keep::INTERSECTION && trees.len() > 2 {
        // The first tree stays on the left, so that its entries win. The smallest of the others comes next, which
        // bounds the size of every later result.
        let (first, rest) = trees.split_at_mut(1);
        rest.sort_by_key(Tree::len);
        return rest.iter().fold(first[0].take(), combine);
    }
    match trees {
        [] => Tree::EMPTY,
        [only] => only.take(),
        _ => {
            let work = trees.iter().map(Tree::len).fold(0, usize::saturating_add);
            let (earlier, later) = trees.split_at_mut(trees.len() / 2);
            let (earlier, later) = fork(
                work,
                || fold_all(keep, earlier, order),
                || fold_all(keep, later, order),
            );
            crate::unwind::keep(combine(earlier, &later), later)
        }
    }
}
