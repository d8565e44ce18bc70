//! Picks, times and prints the rows of a benchmark section. `../README.md` shows how to write one.
//!
//! This crate does not depend on jointree, so a change to the library does not compile it again.

pub mod allocator;
mod benchmarks;
mod flat;
pub mod format;
pub mod keys;
mod options;
pub mod record;
mod rounds;
mod section;
mod sizes;
mod stopwatch;
mod threads;

pub use flat::flat_merge;
#[doc(hidden)]
pub use options::is_listed;
pub use options::{Options, picks};
pub use record::Unit;
pub use rounds::Entrant;
pub use section::{Row, Section};
pub use sizes::scaled;
pub use stopwatch::timed;
pub use threads::two_threads;

/// The name of the entrant that goals apply to.
pub const JOINTREE: &str = "jointree";

/// Whether to compile this kind of key: yes, unless the build's `KINDS` variable lists others only.
///
/// It is a constant, so the generic code that `if compiled!(..)` guards costs no build time when false.
#[macro_export]
macro_rules! compiled {
    ($kind:literal) => {
        const { $crate::is_listed($kind, option_env!("KINDS")) }
    };
}

/// The `main` of a section that is also part of `cargo bench`: [`Section::bench`] in the build that
/// `cargo bench` or `cargo test` makes of the program, and [`Section::run`] in its plain build.
#[macro_export]
macro_rules! run_or_bench {
    ($rows:expr) => {
        if cfg!(test) {
            $crate::Section::bench(env!("CARGO_BIN_NAME"), $rows)
        } else {
            $crate::Section::run($rows)
        }
    };
}
