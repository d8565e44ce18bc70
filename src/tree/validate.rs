//! Checks every invariant of a tree but its summaries, which need not be comparable.

use super::join::is_filled;
use crate::error::InvariantError;
use crate::node::{NodeHead, Ref, Shape, capacity};
use crate::order::{Order, common_prefix, is_text, natural_bytes};
use crate::scheme;

pub(crate) fn validate<C: Shape, O: Order<C::K>>(
    tree: Ref<'_, C>,
    order: &O,
) -> Result<(), InvariantError> {
    let mut checker = Checker {
        order,
        last: None,
        rank: 0,
    };
    checker.check(tree)
}

/// Goes through a tree in order.
struct Checker<'a, K, O> {
    order: &'a O,
    /// The last key seen, and the next one's rank.
    last: Option<&'a K>,
    rank: usize,
}

impl<'a, K, O: Order<K>> Checker<'a, K, O> {
    fn check<C: Shape<K = K>>(&mut self, tree: Ref<'a, C>) -> Result<(), InvariantError> {
        let Some(node) = tree.node() else {
            let keys = tree.run().keys();
            let is_sized = tree.is_empty() || (1..=capacity::<C>()).contains(&keys.len());
            require(is_sized, "a block is empty or overfull", self.rank)?;
            let heads = tree.slot().heads();
            let has_heads = || heads.is_some_and(|heads| heads.is_right_for(keys));
            let are_heads_right = !is_text::<K, O>() || tree.is_empty() || has_heads();
            require(are_heads_right, "a block's heads are wrong", self.rank)?;
            return keys.iter().try_for_each(|key| self.pass(key));
        };
        let (left, right) = (node.left.root(), node.right.root());
        self.check(left)?;
        let rank = self.rank;
        self.pass(&node.key)?;
        self.check(right)?;
        let lens = (node.left_len as usize, node.len as usize);
        let is_counted = lens == (left.len(), left.len() + 1 + right.len());
        require(is_counted, "a node's count is wrong", rank)?;
        let is_filled = is_filled(left) && is_filled(right);
        require(is_filled, "a node's child is under a quarter full", rank)?;
        if is_text::<K, O>() {
            let prefix = node.head().prefix();
            let bytes = |key| natural_bytes(key).unwrap_or_default();
            let has_prefix = |child: Ref<'a, C>| {
                let common = common_prefix(bytes(&node.key), bytes(child.run().at(0).0));
                common.min(child.slot().prefix()) >= prefix
            };
            let is_right = node.head() == NodeHead::new(&node.key, prefix);
            let is_right = is_right && has_prefix(left) && has_prefix(right);
            require(is_right, "a node's head is wrong", rank)?;
        }
        scheme::check(node).map_err(|rule| InvariantError { rule, rank })
    }

    fn pass(&mut self, key: &'a K) -> Result<(), InvariantError> {
        let last = self.last.replace(key);
        let ascends = last.is_none_or(|last| self.order.compare(last, key).is_lt());
        self.rank += 1;
        require(ascends, "keys are out of order", self.rank - 1)
    }
}

fn require(holds: bool, rule: &'static str, rank: usize) -> Result<(), InvariantError> {
    if holds {
        Ok(())
    } else {
        Err(InvariantError { rule, rank })
    }
}
