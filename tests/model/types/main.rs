//! Small cases on many types. This binary is not optimised, so a further type costs little.

#[macro_use]
extern crate support;

mod collections;
mod composed;
mod costs;
mod cursors;
mod heads;
mod hostile_drops;
mod hostile_results;
mod hostile_types;
mod interrupted;
mod merges;
mod orders;
mod patches;
#[cfg(feature = "serde")]
mod serde;
mod std_parity;
mod strings;
mod two_orders;
mod unbalanced;
