//! Every algorithm, written once for sets, maps and all schemes, in safe code on `join` and `expose`.
//!
//! Searching and editing are kept apart. A search compares keys, changes nothing, and yields ranks.
//! An edit goes by rank and compares nothing. So a panic or a lie in `Ord` cannot harm a tree's
//! structure, and an edit that would change nothing is never begun.

pub(crate) mod algebra;
pub(crate) mod batch;
mod builder;
pub(crate) mod cursor;
pub(crate) mod diff;
pub(crate) mod edit;
pub(crate) mod fold;
mod forecast;
pub(crate) mod fork;
pub(crate) mod iter;
pub(crate) mod join;
pub(crate) mod lazy;
mod locate;
mod lookahead;
pub(crate) mod many;
pub(crate) mod overlap;
pub(crate) mod parallel;
mod patch;
mod push_down;
pub(crate) mod retain;
pub(crate) mod search;
mod sharing;
pub(crate) mod sort;
pub(crate) mod span;
pub(crate) mod split;
pub(crate) mod spot;
mod stream;
pub(crate) mod transform;
pub(crate) mod validate;
pub(crate) mod walk;
mod window;
