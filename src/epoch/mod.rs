//! Values that are read without a lock, and dropped once their readers have left.
//!
//! ```text
//! Published ── the current value, and the writers' lock
//!     └─ Limbo ── replaced values, oldest first; `registry` lists every one
//!          ├─ Holds ── those whose epoch has passed, but which a reader still names
//!          └─ Readers ── crossbeam-epoch's collectors, for this value alone
//!               └─ Slots ── for each reader, a handle and the name of the value that it holds
//! ```
//!
//! A reader pins the epoch only while it loads a value and shows that value's address, its *name*, in a
//! reader slot. A replaced value is dropped once its epoch has passed and no reader slot names it, so a
//! reader holds back no value but its own.
//!
//! `crossbeam-epoch` runs deferred closures on whichever thread collects next, readers included.
//! So the only closure deferred here sets a flag, and writers drop the garbage when they see it.

mod holds;
mod limbo;
mod published;
mod readers;
mod registry;
mod slots;
mod sparse;

pub(crate) use published::{Published, Reading, Readings, Writer};
pub(crate) use registry::{RegistryLock, sweep_all};
pub(crate) use slots::{Lease, Slots};
pub(crate) use sparse::OnceBox;
