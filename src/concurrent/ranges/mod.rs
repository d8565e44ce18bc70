//! What `ConcurrentMap` is made of: key ranges, each a `Map` under its own lock, edited in place.
//!
//! ```text
//! table, read under an epoch     (..k1)      [k1..k2)     [k2..)
//!                                   │           │           │
//! ranges, each with its lock       Map         Map         Map
//!                                               │ first write after a scan began
//! clock, with an inbox a scan                   └──► an O(1) clone, for that scan
//! ```
//!
//! A range's bounds never change. To split or join, a writer that holds the locks of the old ranges
//! publishes a table with new ones, and marks the old ones *retired*. Whoever locks a retired range
//! reads the table again.
//!
//! Locks are waited for in key order only. The table's lock and the inboxes' come last.

mod clock;
mod limits;
mod range;
mod reshape;
mod shared;
mod table;
mod view;
mod write;

pub(super) use limits::Limits;
#[cfg(feature = "_faults")]
pub(super) use range::WAITS;
pub(super) use shared::Ranges;
pub(super) use write::End;
