//! Handles to nodes and blocks: the one place that reads slots and touches share counts.
//!
//! ```text
//! Tree = Empty | Block(entries) | Node(child, entry, child, …, entry, child)
//! ```
//!
//! A [`Tree`] owns one share of its root; a [`Ref`] borrows one. A slot is written only while it has one
//! share and its `Tree` is borrowed exclusively, so whatever another owner can reach is immutable.
//!
//! Every call here leaves a *whole* tree: each entry in its place, and each rank right. It may leave
//! the tree out of balance, and then marks the nodes above the change for `scheme` to rebalance.
//!
//! The handles are safe whatever their callers do: a wrong order or balance gives a wrong answer or a
//! panic. Nothing here compares keys.

mod descent;
mod drain;
mod edges;
mod entries;
mod fill;
mod heads;
mod layout;
mod lend;
mod path;
mod restructure;
mod run;
mod shape;
mod shares;
mod side;
mod slot;
pub(crate) mod summary;
mod tree;
mod unshared;

pub(crate) use descent::{
    Finger, Piece, Place, Seek, ToEntry, ToFirstGap, ToGap, ToLastGap, descend, outermost,
};
pub(crate) use drain::Drain;
pub(crate) use edges::{Edge, NodeMut};
pub(crate) use entries::EntriesMut;
pub(crate) use heads::{Heads, bytes};
pub(crate) use layout::{MOST_CHILDREN, capacity, min_fill, min_outer_fill, width};
pub(crate) use lend::{Lender, RunMut};
pub(crate) use path::Path;
pub(crate) use run::Run;
pub(crate) use shape::{
    Edit, Entry, Forkable, Fresh, KeysOf, Of, Pair, Shape, WIDE_SCHEME, checked_len, clone_entry,
    has_heads, has_summary,
};
pub(crate) use side::Side;
pub(crate) use slot::{Node, Part, Slot};
pub(crate) use tree::{Mut, Ref, Tree};
pub(crate) use unshared::Unshared;
