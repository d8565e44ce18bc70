//! `join` for B-trees. A node's word is its height, and a block's is 0. All children of a node are equally
//! high and at least a quarter full; a root may hold as little as one entry.
//!
//! A node has many entries, so this `join` takes any number of trees, with an entry between each pair of neighbours.
//! A tree that is too short sinks into its neighbour's spine, a level at a time. Each level costs O(width).

use super::{balance_children, require};
use crate::arena::Granted;
use crate::node::{Edit, Node, Ref, Shape, Tree, width};

pub(super) fn join<C: Edit>(tree: &mut Tree<C>) -> Granted {
    let mut own_height = tree.root().word();
    while let Some(node) = balance_children(tree)? {
        let height = node.child(0).word();
        if misfit(node, height).is_none() {
            tree.node_mut().set_balanced(height + 1);
            break;
        }

        // A child that has split has grown as high as the node itself. Moving its few entries up into the node
        // is quicker than sinking all its siblings. If the node has no room for them, it splits in its turn.
        let has_split = |child: Ref<'_, C>| {
            own_height > 0 && child.word() == own_height && child.run().len() <= width::<C>() / 2
        };
        let split = node.children().position(has_split);
        if let Some(index) = split {
            let count = node.count();
            if count + node.child(index).run().len() <= width::<C>() {
                tree.node_mut().unpack(index)?;
            } else {
                tree.split_root(count / 2)?;
                own_height = 0;
            }
            continue;
        }
        own_height = 0;

        let height = node.children().map(Ref::word).max().unwrap_or(0);
        let is_tall = |index| node.child(index).word() == height;
        // The seam is the first entry that lies between a child of full height and one that is too short or underfull.
        let seam = match misfit(node, height) {
            Some(index @ 1..) => index - 1,
            _ if is_tall(0) => 0,
            _ => (1..node.count() + 1).position(is_tall).unwrap_or(0),
        };
        let short = [seam, seam + 1].into_iter().find(|&index| !is_tall(index));
        let mut node = tree.node_mut();
        if let Some(short) = short {
            // Wrapped in a node without entries, the short child counts as an underfull node, which
            // `refill` can mend. The next round then joins it one level down.
            let mut parent = Tree::node()?;
            parent
                .node_mut()
                .replace_child(0, node.replace_child(short, Tree::EMPTY));
            node.replace_child(short, parent);
        }
        node.refill(seam)?;
    }
    Ok(())
}

/// The first child that is underfull, or not of this `height`.
fn misfit<C: Shape>(node: Node<'_, C>, height: u32) -> Option<usize> {
    for index in 0..node.count() + 1 {
        let child = node.child(index).slot();
        if child.word() != height || !child.is_filled(node.child_len(index)) {
            return Some(index);
        }
    }
    None
}

pub(super) fn check<C: Shape>(node: Node<'_, C>) -> Result<(), &'static str> {
    require(
        node.children().all(|child| child.word() + 1 == node.word()),
        "the children of a B-tree's node differ in height",
    )
}
