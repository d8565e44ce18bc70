//! What the paper builds right on top of `join`: `split`, `join2`, `build`, and the fork.

pub(crate) mod build;
pub(crate) mod builder;
pub(crate) mod fork;
pub(crate) mod join;
pub(crate) mod path;
pub(crate) mod rank;
pub(crate) mod recovery;
pub(crate) mod sort;
pub(crate) mod span;
pub(crate) mod split;
pub(crate) mod validate;
