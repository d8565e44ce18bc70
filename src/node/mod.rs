//! Handles to nodes and blocks: the one place that reads slots and touches share counts.
//!
//! ```text
//! Tree = Empty | Block(sorted entries) | Node(left, entry, right)
//! ```
//!
//! A [`Tree`] owns one share of its root; a [`Ref`] borrows one. A slot is written only while its
//! count is 1 and its `Tree` is borrowed exclusively, so all that others can reach is immutable.
//!
//! `layout` has a diagram of a block, and `heads` explains what is kept of string keys.
//!
//! The handles are safe whatever their callers do: a wrong count, order or balance gives a wrong
//! answer or a panic. Nothing here compares keys.
#![allow(unsafe_code)]

mod block;
mod block_heads;
mod copy_path;
mod descent;
mod drain;
mod fill;
mod heads;
mod interior;
mod layout;
mod path;
mod pivot;
mod prefetch;
mod release;
mod run;
mod shape;
mod shares;
mod side;
mod slot;
pub(crate) mod summary;
mod tree;

pub(crate) use block::BlockMut;
pub(crate) use descent::{Descend, Descent, Step};
pub(crate) use drain::Drain;
pub(crate) use heads::{BlockHeads, NodeHead, bytes};
pub(crate) use interior::{Node, checked_len};
pub(crate) use layout::{block_layout, capacity, min_fill};
pub(crate) use path::{Note, Notes, Path};
pub(crate) use pivot::Pivot;
pub(crate) use prefetch::Hint;
pub(crate) use run::Run;
pub(crate) use shape::{
    Edit, Entry, Forkable, Fresh, KeysOf, Of, Pair, Shape, defer_summary_panics, has_heads,
    has_summary,
};
pub(crate) use side::Side;
pub(crate) use slot::Slot;
pub(crate) use tree::{Mut, Opened, Ref, Tree};
