//! Collections that threads share.

mod held;
mod versioned;

pub use versioned::{Draft, ReadGuard, Versioned};
