//! Edits of a tree in place: of one entry, or of many.
//!
//! A search compares keys, changes nothing, and yields ranks. An edit goes by rank and compares
//! nothing. So a panic or a lie in an order cannot harm a tree's structure.

pub(crate) mod bulk;
mod cursor;
pub(crate) mod retain;
pub(crate) mod single;
pub(crate) mod splice;
pub(crate) mod staged;
pub(crate) mod transform;
