//! The balancing schemes, as values for the `SCHEME` parameter of
//! [`GenericSet`](crate::GenericSet) and [`GenericMap`](crate::GenericMap).
//!
//! All five give the same answers at the same asymptotic cost; the treap's costs are expected ones. The
//! B-tree is the fastest. The other four are the paper's.
//!
//! ```
//! use jointree::{DEFAULT_BLOCK_BYTES, GenericSet, scheme};
//!
//! let treap: GenericSet<u32, { scheme::TREAP }, DEFAULT_BLOCK_BYTES> = (0..1000).collect();
//! assert!(treap.validate().is_ok());
//! ```
//!
//! Any other value fails the build:
//!
//! ```compile_fail,E0080
//! let set = jointree::GenericSet::<u32, 9, 1024>::new();
//! ```

// Each scheme is one function, `join`. The paper's `join(L, k, R)` takes its arguments apart and returns a
// new tree. Here it is given `Node(L, k, R)`, marked as unbalanced, and works in place. So the tree is
// whole at every step, and if a step fails, the marks tell a later edit where to resume.

mod avl;
mod b_tree;
mod binary;
mod red_black;
mod treap;
mod weight_balanced;

use crate::arena::Granted;
use crate::node::{Edit, Node, Shape, Tree, WIDE_SCHEME};

/// AVL trees: the heights of two siblings differ by at most one.
pub const AVL: u8 = 0;
/// Red-black trees: no red node has a red child, and all paths down from a node have equally many black nodes.
pub const RED_BLACK: u8 = 1;
/// Weight-balanced trees: each child has at least 29% of its parent's weight.
pub const WEIGHT_BALANCED: u8 = 2;
/// Treaps: no node has a higher random priority than its parent.
pub const TREAP: u8 = 3;
/// B-trees: a node has up to 16 children, and all blocks lie at one depth.
pub const B_TREE: u8 = WIDE_SCHEME;
/// The scheme of [`Set`](crate::Set) and [`Map`](crate::Map). It may change between releases.
pub const DEFAULT: u8 = B_TREE;

/// Fails the build, when called in a `const` block, for a scheme that does not exist.
pub(crate) const fn assert_known(scheme: u8) {
    assert!(
        scheme <= B_TREE,
        "SCHEME must be one of the constants in `jointree::scheme`"
    );
}

/// Joins the children of each marked node, from the bottom up. After a refusal or a panic in `Clone`, the
/// nodes that it has not reached stay marked.
#[inline]
pub(crate) fn rebalance<C: Edit>(tree: &mut Tree<C>) -> Granted {
    match tree.root().is_unbalanced() {
        true => join(tree),
        false => Ok(()),
    }
}

fn join<C: Edit>(tree: &mut Tree<C>) -> Granted {
    const { assert_known(C::SCHEME) };
    tree.make_writable()?;
    // Under `if const`, the other schemes are not even compiled.
    if const { C::SCHEME == B_TREE } {
        b_tree::join(tree)
    } else if const { C::SCHEME == AVL } {
        binary::join(tree, avl::join)
    } else if const { C::SCHEME == RED_BLACK } {
        binary::join(tree, red_black::join)
    } else if const { C::SCHEME == WEIGHT_BALANCED } {
        binary::join(tree, weight_balanced::join)
    } else {
        binary::join(tree, treap::join)
    }
}

/// Balances the children of the root, which must be a node, and returns that node. If the node has no
/// entry, its one child takes its place, and the result is `None`.
fn balance_children<C: Edit>(tree: &mut Tree<C>) -> Granted<Option<Node<'_, C>>> {
    let mut node = tree.node_mut();
    for index in 0..node.get().count() + 1 {
        if node.get().child(index).is_unbalanced() {
            node.edit_child(index, join)?;
        }
    }
    if node.get().count() == 0 {
        *tree = node.replace_child(0, Tree::EMPTY);
        return Ok(None);
    }
    Ok(tree.root().node())
}

/// Checks the scheme's invariant at one node, and names the rule that fails.
pub(crate) fn check<C: Shape>(node: Node<'_, C>) -> Result<(), &'static str> {
    let check = match C::SCHEME {
        AVL => avl::check,
        RED_BLACK => red_black::check,
        WEIGHT_BALANCED => weight_balanced::check,
        TREAP => treap::check,
        _ => return b_tree::check(node),
    };
    check(node.child(0).word(), node.word(), node.child(1).word())
}

fn require(holds: bool, rule: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(rule) }
}
