//! Checks every invariant of a tree but its summaries, which need not be comparable.

use crate::error::InvariantError;
use crate::node::{Ref, Shape, View, capacity};
use crate::order::Order;
use crate::scheme;
use crate::tree::join::is_filled;
use crate::tree::span::Span;

pub(crate) fn validate<C: Shape, O: Order<C::K>>(
    tree: Ref<'_, C>,
    order: &O,
) -> Result<(), InvariantError> {
    check_shape(tree, 0)?;
    let keys = || Span::of(tree).iter().map(|(key, _)| key);
    match keys()
        .zip(keys().skip(1))
        .position(|(key, next)| order.compare(key, next).is_ge())
    {
        Some(rank) => Err(InvariantError {
            rule: "keys are out of order",
            rank: rank + 1,
        }),
        None => Ok(()),
    }
}

/// Checks counts, fill and balance in a subtree whose first entry has the rank `start`.
fn check_shape<C: Shape>(tree: Ref<'_, C>, start: usize) -> Result<(), InvariantError> {
    let require = |holds: bool, rule, rank| {
        if holds {
            Ok(())
        } else {
            Err(InvariantError { rule, rank })
        }
    };
    match tree.view() {
        View::Empty => Ok(()),
        View::Block(run) => require(
            (1..=capacity::<C>()).contains(&run.len()),
            "a block is empty or overfull",
            start,
        ),
        View::Node(node) => {
            let (left, right) = (node.left.root(), node.right.root());
            let rank = start + left.len();
            check_shape(left, start)?;
            check_shape(right, rank + 1)?;
            let counted = (node.left_len as usize, node.len as usize)
                == (left.len(), left.len() + 1 + right.len());
            require(counted, "a node's count is wrong", rank)?;
            require(
                is_filled(left) && is_filled(right),
                "a node's child is under a quarter full",
                rank,
            )?;
            scheme::check(node).map_err(|rule| InvariantError { rule, rank })
        }
    }
}
