//! Finding keys in a tree, one at a time or many at once. Nothing here changes a tree.

mod bisect;
pub(crate) mod descend;
mod heads;
mod interpolate;
mod key;
pub(crate) mod locate;
pub(crate) mod many;
pub(crate) mod position;
