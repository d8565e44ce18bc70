//! Tests that count at the global allocator, or make it refuse. Each runs in a process of its own.

mod algebra;
mod bulk;
mod footprint;
mod global;
mod guards;
mod int_set;
mod many_writers;
mod refusals;
mod small_calls;
mod soak;
mod unshared;
