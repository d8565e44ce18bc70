//! Values that are read without a lock, and dropped once their readers have left.
//!
//! ```text
//! Published ── the current value, and the writers' lock
//!     └─ Limbo ── replaced values, oldest first; `registry` lists every one
//!          └─ Readers ── crossbeam-epoch's collectors, for this value alone
//!               └─ Slots ── a handle for each reader that is reading now
//! ```
//!
//! `crossbeam-epoch` runs deferred closures on whichever thread collects next, readers included.
//! So the only closure deferred here sets a flag, and writers drop the garbage when they see it.

mod limbo;
mod published;
mod readers;
mod registry;
mod slots;
mod sparse;

pub(crate) use published::{Pinned, Published, Reading, Writer};
pub(crate) use registry::{RegistryLock, sweep_all};
pub(crate) use slots::{Lease, Slots};
