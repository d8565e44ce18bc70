//! Checks every invariant of a tree except that its summaries are right, since summaries need not be comparable.

use crate::error::InvariantError;
use crate::node::{self, Ref, Shape, capacity, min_outer_fill};
use crate::order::{Order, is_natural};
use crate::scheme;

pub(crate) fn validate<C: Shape, O: Order<C::K>>(
    tree: Ref<'_, C>,
    order: &O,
) -> Result<(), InvariantError> {
    require(
        tree.is_empty() || tree.has_entries(),
        "an empty tree has slots",
        0,
    )?;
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
        let (start, keys) = (self.rank, tree.run().keys());
        let has_heads = || (tree.slot().heads()).is_some_and(|heads| heads.is_right_for(keys));
        require(
            !(node::has_heads::<C>() && is_natural::<O>()) || keys.is_empty() || has_heads(),
            "a slot's heads are wrong",
            start,
        )?;
        #[cfg(feature = "_faults")]
        if crate::arena::faults::expects_settled() && !tree.is_empty() {
            let has_summary = !crate::node::has_summary::<C>() || tree.stored_summary().is_some();
            require(
                has_summary && !tree.is_unbalanced(),
                "an edit has not settled",
                start,
            )?;
        }
        let Some(node) = tree.node() else {
            require(keys.len() <= capacity::<C>(), "a block is overfull", start)?;
            return keys.iter().try_for_each(|key| self.pass(key));
        };
        for (index, child) in node.children().enumerate() {
            self.check(child)?;
            require(
                node.rank(index) == self.rank - start,
                "a node's rank is wrong",
                self.rank,
            )?;
            keys.get(index).map_or(Ok(()), |key| self.pass(key))?;
        }
        require(
            node.len() == self.rank - start,
            "a node's length is wrong",
            start,
        )?;
        // A marked node need not be balanced: a refused slot or a panic may have left that to a later edit.
        if tree.is_unbalanced() {
            return Ok(());
        }
        let is_sound = |(index, child): (usize, Ref<'_, C>)| {
            let is_outer_block = child.node().is_none() && [0, keys.len()].contains(&index);
            let is_filled = match is_outer_block {
                true => child.len() >= min_outer_fill::<C>(),
                false => child.slot().is_filled(child.len()),
            };
            is_filled && !child.is_unbalanced()
        };
        let is_filled = !keys.is_empty() && node.children().enumerate().all(is_sound);
        require(
            is_filled,
            "a node's child is underfull or unbalanced",
            start,
        )?;
        scheme::check(node).map_err(|rule| InvariantError { rule, rank: start })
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
