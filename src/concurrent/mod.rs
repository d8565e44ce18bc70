//! Collections that threads share.

mod held;
#[cfg(feature = "_faults")]
mod inspect;
mod map;
mod ranges;
mod scan;
mod set;
mod transaction;
mod versioned;

pub use map::ConcurrentMap;
pub use scan::{Scan, SetScan};
pub use set::ConcurrentSet;
pub use transaction::{SetTransaction, SetTransactionScan, Transact, Transaction, TransactionScan};
pub use versioned::{Draft, ReadGuard, Versioned};
