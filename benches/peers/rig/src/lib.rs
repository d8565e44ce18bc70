//! The part of the benchmarks that does not depend on jointree: workloads, peers, timing and the page.
//!
//! It is a crate apart so that a change to the library recompiles jointree's side alone.

pub mod contestant;
pub mod jobs;
pub mod load;
pub mod report;
pub mod row;

mod allocator;
mod cache;
mod format;
mod page;
mod peers;
mod record;
mod stopwatch;
#[path = "../../../yardstick/mod.rs"]
mod yardstick;
