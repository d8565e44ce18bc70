//! Answers, costs and memory under large loads. This binary is optimised, so each further type of
//! collection takes seconds to compile: reuse the types that are here.

#[macro_use]
extern crate support;

mod algebra;
mod answers;
#[cfg(unix)]
mod child;
mod costs;
mod int_set;
mod large_lookups;
mod memory;
mod no_pool;
mod orders;
mod small_stack;
