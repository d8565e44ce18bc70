//! What `ConcurrentMap` is made of: key ranges, each a `Map` under its own lock, edited in place.
//!
//! ```text
//! table, read under an epoch     (..k1)      [k1..k2)     [k2..)
//!                                   │           │           │
//! ranges, each with its lock       Map         Map         Map ──► the transactions that have read in it
//!                                               │ first write after a scan began
//! clock, with an inbox a scan                   └──► an O(1) clone, for that scan
//! ```
//!
//! A range's bounds never change. To split or join, a writer that holds the locks of the old ranges
//! publishes a table with new ones, and marks the old ones *retired*. Whoever locks a retired range
//! reads the table again.
//!
//! Under its locks, every write does the same things in this order. It outdates the transactions that have read its
//! keys (`watch`), lists its ranges in the `tally`, reads the `clock`, sends clones of the ranges to the scans that
//! need them, and edits.
//!
//! Locks are taken in a fixed order. First come the maps' *turns*, which give a transaction priority, by the maps'
//! addresses. Then come the ranges' locks, by map address and then by key. All other locks come last.

mod attempt;
mod batch;
mod clock;
#[cfg(feature = "_faults")]
pub(super) mod faults;
mod limits;
mod range;
mod reshape;
mod routes;
mod shared;
mod table;
mod tally;
mod view;
mod watch;
mod write;

pub(super) use attempt::{Attempt, Door, Party, Reader, transact};
pub(super) use limits::Limits;
pub(super) use range::SharedRange;
pub(super) use shared::Ranges;
pub(super) use table::{INCONSISTENT, Table};
pub(super) use watch::Run;
pub(super) use write::{End, Owned, Sought};

/// Counts a write to memory that all users of a map share, for the tests.
#[inline(always)]
fn count_shared_write() {
    #[cfg(feature = "_faults")]
    faults::SHARED_WRITES.set(faults::SHARED_WRITES.get() + 1);
}
