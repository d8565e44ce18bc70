//! Runs the programs in `examples/` as a user would: arguments and files in, text and a status out.

#![cfg(not(miri))] // Miri cannot start a process.

mod harness;
mod index;
mod memtable;
#[cfg(feature = "serde")]
mod replica;
mod search;
mod setops;
mod setops_input;
mod setops_roaring;
mod setops_table;
mod summaries;
mod table;
