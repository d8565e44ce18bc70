//! Ordered sets and maps with O(1) snapshots, lock-free readers and parallel set algebra, all built
//! on one balancing function, `join` (Blelloch, Ferizovic and Sun, *Parallel Ordered Sets Using Join*).
//!
//! # A tour
//!
//! [`collections`] has std's `BTreeMap` and `BTreeSet`, to drop in. [`Set`] and [`Map`] add snapshots. They are
//! documented on [`GenericSet`] and [`GenericMap`]. Both also know each key's position:
//!
//! ```
//! let squares: jointree::Set<u32> = (1..=100).map(|n| n * n).collect();
//! assert_eq!(squares.floor(&50), Some(&49));
//! assert_eq!(squares.rank(&49), 6);
//! assert_eq!(squares.range(100..1000).len(), 22); // in O(log n)
//! ```
//!
//! Set algebra returns collections. Large ones are combined in the caller's rayon pool, unless the
//! call is inside [`sequential`]:
//!
//! ```
//! use jointree::Map;
//!
//! let monday = Map::from([("ink", 1), ("pen", 2)]);
//! let tuesday = Map::from([("pen", 5)]);
//! assert_eq!(monday.union_with(&tuesday, |_, a, b| a + b)["pen"], 7);
//! ```
//!
//! A clone is a snapshot, and a `diff` between versions reads only what they do not share. A
//! [`Patch`](map::Patch) carries those edits elsewhere, and [`merge3`](GenericMap::merge3) joins two branches:
//!
//! ```
//! use jointree::{Set, set::Change};
//!
//! let old: Set<u32> = (0..100_000).collect();
//! let mut new = old.clone();
//! new.remove(&5);
//! assert!(old.diff(&new).eq([Change::Removed(&5)]));
//!
//! let mut replica = old.clone();
//! replica.apply(old.patch_to(&new));
//! assert_eq!(replica, new);
//! ```
//!
//! A [`SetBy`] or a [`MapBy`] sorts by an [`order`] of your choice, so its keys need no `Ord`. Cursors
//! [seek](set::Cursor::seek), [edit](set::CursorMut), or [own their snapshot](set::OwnedCursor):
//!
//! ```
//! use jointree::{SetBy, order::Total};
//!
//! let readings: SetBy<f64, Total> = [2.5, 0.5, 1.5].into();
//! let mut cursor = readings.into_cursor();
//! cursor.seek(&1.0);
//! assert_eq!(cursor.next(), Some(&1.5));
//! ```
//!
//! An [`AugMap`] keeps a [`summary`] of every subtree, and folds any range in O(log n):
//!
//! ```
//! use jointree::{AugMap, summary::Max};
//!
//! let load: AugMap<u32, u32, Max<u32>> = (0..1000).map(|time| (time, time % 97)).collect();
//! assert_eq!(load.summary_range(100..150), Max(Some(52)));
//! ```
//!
//! [`Versioned`] shares a collection, or a struct of several, between threads. Readers never wait,
//! and commits are atomic:
//!
//! ```
//! let index = jointree::Versioned::new(jointree::Set::new());
//! std::thread::scope(|scope| {
//!     scope.spawn(|| index.update(|set| set.extend([1, 2])));
//!     assert_ne!(index.read().len(), 1);
//! });
//! ```
//!
//! A [`ConcurrentMap`] is for many threads that write at once, alone or in [transactions](Transact), and an
//! [`IntSet`] holds integers compressed.
//!
//! All collections live in one [`arena`]. With the `serde` feature, sets and maps are stored in the same form as std's.
//!
//! # Differences from std
//!
//! [`Set`] and [`Map`] differ from std's types in these ways. Only the last applies to the types of [`collections`].
//!
//! - `clone` takes O(1). In return, calls that edit or consume need `K: Clone, V: Clone`, though they
//!   clone only entries that are shared. Whether clones share the state inside a `Cell` is unspecified.
//! - A collection is `Send` or `Sync` only if its keys, values and summaries are both, as with `Arc`.
//! - What entries borrow must outlive the collection.
//! - The four named set operations return collections. std's lazy forms are
//!   [`iter_union`](GenericSet::iter_union) and its like.
//! - Iterators over a collection or a range are double-ended, exact-size and fused. On the borrowing
//!   ones, `nth`, `nth_back`, `count` and `last` take O(log n) at most.
//!
//! # What a panic leaves behind
//!
//! Whatever an order, a `Clone`, a `Drop`, a [`Summary`] or a closure does, there is no undefined behaviour, and no
//! entry is leaked or dropped twice. A panic reaches the caller, also from a rayon worker. Borrowed inputs, clones and
//! published versions stay as they were. In the collection being edited, each key is as it was or as the edit would
//! leave it. The one exception is `alter`: it moves a value that has a destructor into its closure, so a panic there
//! removes the entry. A [`ConcurrentMap`] ignores a panic while it rebalances after a write of many keys, since that
//! write is made; a later one finishes the job.
//!
//! A call also panics if the allocator refuses memory to the [`arena`], or the arena is full. Any other refused
//! allocation, such as a sort's buffer, aborts the process, as it does in std.
//!
//! For all or nothing, edit a clone, or go through [`Versioned::update`]. An order that is not total
//! gives wrong answers or a panic.
//!
//! # Limits
//!
//! A call panics, and names the limit, if it would exceed `u32::MAX` entries in a collection, 64 GiB in the arena, 72
//! KiB in one key, value and summary, or 2³¹ shares of one node. A block over 16 KiB, or aligned above 4 KiB, counts as
//! at least 64 KiB toward the arena's limit.
//!
//! The crate needs `std` and 64-bit atomics, so it does not build for targets such as 32-bit MIPS or
//! PowerPC. Where threads cannot be started, the calls that fork run on the calling thread. On
//! WebAssembly, `Versioned` has `newer` but not the blocking `wait_newer`.
#![deny(unsafe_code, missing_docs)]

mod algebra;
pub mod arena;
mod child;
pub mod collections;
mod concurrent;
mod cpu;
mod edit;
mod epoch;
mod error;
pub mod int_set;
mod iter;
mod kernel;
pub mod map;
mod node;
pub mod order;
pub mod scheme;
mod search;
#[cfg(feature = "serde")]
mod serde;
pub mod set;
pub mod summary;
mod sync;
mod tree;
mod unwind;
#[cfg(feature = "_work-span")]
#[doc(hidden)]
pub mod work_span;

pub use concurrent::{
    ConcurrentMap, ConcurrentSet, Draft, ReadGuard, Scan, SetScan, SetTransaction,
    SetTransactionScan, Transact, Transaction, TransactionScan, Versioned,
};
pub use error::{Conflict, InvariantError, NotSorted};
pub use int_set::IntSet;
#[cfg(fuzzing)]
#[doc(hidden)]
pub use kernel::twins as fuzzing;
pub use map::keyed::Keyed;
pub use map::{AugMap, AugMapBy, GenericMap, Map, MapBy};
pub use order::Order;
pub use set::{GenericSet, Set, SetBy};
pub use summary::{Monoid, Summary};
pub use tree::fork::sequential;

/// The block size, in bytes, of [`Set`] and [`Map`]. It may change between releases. Entries with destructors
/// get smaller blocks than this, and wide ones up to four times larger.
// Smaller blocks split more often and make trees deeper. Larger ones slow commits, since every edit of a shared block
// copies it. The size is not a power of two, because the headers of all blocks would then fall into a few of the
// cache's sets.
pub const DEFAULT_BLOCK_BYTES: usize = 1792;

/// Runs the examples in the README and the guide as doc tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/guide.md")]
struct Manual;
