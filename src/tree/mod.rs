//! What the paper builds right on top of `join`: `split`, `join2`, `build`, and the fork.
//!
//! One rule keeps entries safe from a panic or a refused slot: *a user's code runs, and slots are taken,
//! only while the tree is whole*, that is, while it holds each entry once and its ranks are right. An edit
//! first finds its places, copies what is shared, and takes its slots. Then it moves entries, which cannot
//! fail. Only then does it [`settle`](join::settle), and drop what was displaced.

pub(crate) mod build;
pub(crate) mod builder;
pub(crate) mod fork;
pub(crate) mod join;
pub(crate) mod sort;
pub(crate) mod span;
pub(crate) mod split;
pub(crate) mod validate;
