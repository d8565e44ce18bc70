//! Serializable transactions on [`ConcurrentMap`](crate::ConcurrentMap) and [`ConcurrentSet`](crate::ConcurrentSet).

mod map;
mod scan;
mod set;
mod tuples;

pub use map::Transaction;
pub use scan::{SetTransactionScan, TransactionScan};
pub use set::SetTransaction;
pub use tuples::Transact;
