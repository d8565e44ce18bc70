//! [`jointree`]'s sets and maps, spread by key range over the workers of a [`timely`] computation.
//!
//! A [`Sharded`] collection is an ordinary [`Map`](jointree::Map) on each worker, and a list of
//! *splitters*, the keys at which one worker's range ends and the next one's begins. A [`Cluster`] is a
//! worker's connection to the others, whether they are threads or processes on other machines.
//!
//! ```
//! use jointree_timely::{Cluster, Sharded};
//!
//! let workers = timely::execute(timely::Config::process(3), |worker| {
//!     let cluster = Cluster::new(worker);
//!     // Each worker brings any part of the input, in any order.
//!     let part = (0..600_u32).skip(cluster.index()).step_by(cluster.peers());
//!     let twos = Sharded::load(&cluster, part.clone().map(|n| (2 * n, ())));
//!     let threes = Sharded::load(&cluster, part.map(|n| (3 * n, ())));
//!
//!     let sixes = twos.intersection(&threes);
//!     assert_eq!(sixes.len(), 200);
//!     assert_eq!(sixes.rank(&60), 10);
//!     assert!(sixes.gather(..20).keys().eq(&[0, 6, 12, 18]));
//! });
//! assert!(workers.unwrap().join().iter().all(Result::is_ok));
//! ```
//!
//! # Collective calls
//!
//! Every worker makes the same calls, on the same collections, in the same order. Each may pass its own
//! entries, keys and ranges. Only [`Sharded::local`], [`Sharded::splitters`], `clone` and the getters
//! of `Cluster` are exempt. A call blocks until the others have done their part, and steps the worker's
//! own dataflows meanwhile, so do not make one from inside an operator.
//!
//! # Panics
//!
//! A collective call panics if another worker is in a different one, has panicked, or has dropped its
//! `Cluster`. After a panic within one, that cluster takes no more calls.
//!
//! When a panic ends a worker, every other worker panics at its next step, even if it has made its last
//! collective call. Their messages name the first worker, and repeat its message if the panic came within
//! a collective call. When a process dies, timely panics in the others. Nothing survives that: all data
//! is in memory, and has one copy.
#![forbid(unsafe_code)]
#![deny(missing_docs)]

mod channel;
mod cluster;
mod sharded;
mod splitters;
mod wire;

pub use cluster::{Cluster, Failure, Traffic};
pub use sharded::{Data, Sharded};
