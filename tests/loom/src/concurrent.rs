//! The library's own protocol for `ConcurrentMap`.

#[path = "../../../src/concurrent/held.rs"]
mod held;
#[path = "../../../src/concurrent/ranges/mod.rs"]
mod ranges;

#[path = "checks/ranges.rs"]
mod checks;
