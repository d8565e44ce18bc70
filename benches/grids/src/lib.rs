//! What the sections in `bin/` share. All of it is generic, so that a section compiles only what it uses.

pub mod api;
pub mod calls;
pub mod int_sets;
pub mod kinds;
pub mod maps;
