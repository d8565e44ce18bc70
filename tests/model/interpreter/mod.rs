//! The model: one operation type and one interpreter, shared by the tests and the fuzz targets.
//!
//! Each [`Step`] is taken twice, on a pool of this crate's collections and on a pool of std's. Both
//! write what they see to a log, and the logs and the pools must then agree. Calls that std has run
//! the same source text on both sides (`std_calls`). The others (`tree_calls`, `set`, `map`) are
//! answered by plain code on sorted rows (`oracle`). `cursors`, `patches` and `places` each hold both
//! sides of one group of calls.

// Each test binary and fuzz target uses its own part of this module.
#![allow(dead_code, unused_imports, unused_macros)]

#[macro_use]
mod cursors;
#[macro_use]
mod patches;
#[macro_use]
mod places;
#[macro_use]
mod std_calls;
#[macro_use]
mod tree_calls;
#[macro_use]
mod map;
#[macro_use]
mod set;

mod collections;
mod digest;
mod item;
mod mischief;
pub mod op;
mod oracle;
pub mod orders;
mod pool;
mod rows;
mod run;
mod script;
mod turn;
mod walk;

pub use digest::Digest;
pub use item::{Item, Row, Unique, Wide, probe};
pub use mischief::{Failure, Mischief};
pub use pool::Subject;
pub use run::Model;
pub use script::{draw, each_call, run_seeded, seed_of, seeded_steps};
