//! Searches and merges on sorted slices. Nothing here knows about trees.

mod keys;
mod lockstep;
mod merge;
mod search;

pub(crate) use keys::{is_cheap, is_integer, is_interchangeable, is_unit};
pub(crate) use merge::{Keep, Pick, merge};
pub(crate) use search::{locate, search};
