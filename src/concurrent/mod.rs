//! Collections that threads share.

mod versioned;

pub use versioned::{Draft, ReadGuard, Versioned};
