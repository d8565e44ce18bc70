//! Tests that count at the global allocator, or make it refuse. Each runs in a process of its own.

mod bulk;
mod footprint;
mod global;
mod int_set;
mod refusals;
mod soak;
