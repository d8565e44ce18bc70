//! jointree's side of the benchmarks, and the rows in which it meets its peers.
//!
//! Workloads, peers and reporting are in the `rig` crate.

pub mod rows;
pub mod subject;
