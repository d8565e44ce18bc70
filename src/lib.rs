//! Ordered sets and maps built on `join`.
#![deny(unsafe_code, missing_docs)]

pub mod arena;
mod cpu;
mod epoch;
mod error;
mod face;
mod kernel;
pub mod map;
mod node;
mod ops;
pub mod scheme;
#[cfg(feature = "serde")]
mod serde;
pub mod set;
pub mod summary;
mod sync;
mod versioned;
#[cfg(feature = "_work-span")]
#[doc(hidden)]
pub mod work_span;

pub use error::{Conflict, InvariantError, NotSorted};
pub use face::Keyed;
pub use map::{AugMap, GenericMap, Map};
pub use ops::fork::sequential;
pub use set::{GenericSet, Set};
pub use summary::{Monoid, Summary};
pub use versioned::{Draft, ReadGuard, Versioned};

/// The block size, in bytes, of [`Set`] and [`Map`]. It may change between releases.
pub const DEFAULT_BLOCK_BYTES: usize = 1024;
