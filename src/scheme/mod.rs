//! The balancing schemes, as values for the `SCHEME` parameter of
//! [`GenericSet`](crate::GenericSet) and [`GenericMap`](crate::GenericMap).
//!
//! All four give the same answers at the same asymptotic cost; the treap's costs are expected ones.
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

// Each scheme's file holds the paper's figure for it. The figures come in mirrored pairs, such as
// `joinRight` and `joinLeft`; here one function serves both, written as `joinRight`, with `side`
// for "right". Heights, colours, weights and priorities count the skeleton alone: a block is a leaf.

mod avl;
mod red_black;
mod treap;
mod weight_balanced;

use crate::node::{Edit, Node, Pivot, Shape, Side, Tree};

/// AVL trees: the heights of two siblings differ by at most one.
pub const AVL: u8 = 0;
/// Red-black trees: no red node has a red child, and all paths have as many black nodes.
pub const RED_BLACK: u8 = 1;
/// Weight-balanced trees: each child has at least 29% of its parent's weight.
pub const WEIGHT_BALANCED: u8 = 2;
/// Treaps: no node has a higher random priority than its parent.
pub const TREAP: u8 = 3;
/// The scheme of [`Set`](crate::Set) and [`Map`](crate::Map). It may change between releases.
// In the sweep, all but the treap are level within the noise. AVL has the lowest bound on depth, and an
// edit's joins stop as soon as a height is unchanged.
pub const DEFAULT: u8 = AVL;

/// Fails the build, when called in a `const` block, for a scheme that does not exist.
pub(crate) const fn assert_known(scheme: u8) {
    assert!(
        scheme <= TREAP,
        "SCHEME must be one of the constants in `jointree::scheme`"
    );
}

/// A balanced tree of `left`, `pivot` and `right`, in that order, from any two balanced trees that
/// are not empty.
#[inline]
pub(crate) fn join<C: Edit>(left: Tree<C>, pivot: Pivot<C>, right: Tree<C>) -> Tree<C> {
    const { assert_known(C::SCHEME) };
    // Under `if const`, the other schemes are not even compiled.
    if const { C::SCHEME == AVL } {
        avl::join(left, pivot, right)
    } else if const { C::SCHEME == RED_BLACK } {
        red_black::join(left, pivot, right)
    } else if const { C::SCHEME == WEIGHT_BALANCED } {
        weight_balanced::join(left, pivot, right)
    } else {
        treap::join(left, pivot, right)
    }
}

/// How many nodes the `join` at `node` may expose on the inner spine of either child, after one node
/// has been added, or else removed, below the child on `side`. It exposes no others but those on the way
/// to that change.
pub(crate) fn reach<C: Shape>(node: &Node<C>, side: Side, is_added: bool) -> usize {
    let child = node.child(side).word();
    match C::SCHEME {
        AVL => avl::reach(node.word(), child, is_added),
        WEIGHT_BALANCED => weight_balanced::reach(node.word(), child, is_added),
        // A join may recolour its node, which shifts the black heights above by more than one.
        RED_BLACK => usize::MAX,
        // Only the new node moves up.
        _ => 0,
    }
}

/// Checks the scheme's invariant at one node, and names the rule that fails.
pub(crate) fn check<C: Shape>(node: &Node<C>) -> Result<(), &'static str> {
    let check = match C::SCHEME {
        AVL => avl::check,
        RED_BLACK => red_black::check,
        WEIGHT_BALANCED => weight_balanced::check,
        _ => treap::check,
    };
    check(
        node.left.root().word(),
        node.word(),
        node.right.root().word(),
    )
}

/// `expose`, with the child on `side` last.
#[inline(always)]
fn expose<C: Edit>(side: Side, tree: Tree<C>) -> (Tree<C>, Pivot<C>, Tree<C>) {
    let (left, pivot, right) = tree.expose();
    let (far, near) = side.orient(left, right);
    (far, pivot, near)
}

/// `Node(far, pivot, near)`, with `near` on `side`.
#[inline(always)]
fn link<C: Edit>(side: Side, far: Tree<C>, pivot: Pivot<C>, word: u32, near: Tree<C>) -> Tree<C> {
    let (left, right) = side.orient(far, near);
    pivot.link(left, word, right)
}

/// A scheme's `Node`, which works the word out from the children.
type MakeNode<C> = fn(Side, Tree<C>, Pivot<C>, Tree<C>) -> Tree<C>;

/// Lifts the child on `side` to the root: `rotateLeft` for `Side::Right`.
fn rotate<C: Edit>(side: Side, tree: Tree<C>, node: MakeNode<C>) -> Tree<C> {
    let (outer, parent, child) = expose(side, tree);
    let (inner, lifted, rest) = expose(side, child);
    node(side, node(side, outer, parent, inner), lifted, rest)
}

fn require(holds: bool, rule: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(rule) }
}
