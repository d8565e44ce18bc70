//! Finding keys in a tree, one at a time or many at once. Nothing here changes a tree's entries or structure.

pub(crate) mod descend;
mod heads;
pub(crate) mod key;
pub(crate) mod locate;
pub(crate) mod many;
