//! Traversals: iterators, cursors and the differences between two trees.

pub(crate) mod borrowed;
pub(crate) mod cursor;
pub(crate) mod diff;
pub(crate) mod held_cursor;
pub(crate) mod lazy;
pub(crate) mod mutable;
pub(crate) mod owned;
pub(crate) mod parallel;
