//! Why a request for memory failed.

use std::sync::{Mutex, MutexGuard};

use crate::sync::lock;

/// Memory that is freed just before a refusal panics, since a panic allocates its message and aborts if it cannot.
static FOR_PANIC: Mutex<Vec<u8>> = Mutex::new(Vec::new());
const FOR_PANIC_BYTES: usize = 16 << 10;

pub(super) fn lock_spare_memory() -> MutexGuard<'static, Vec<u8>> {
    lock(&FOR_PANIC)
}

/// Sets aside the memory that a later refusal needs in order to panic. It is called before the arena grows.
pub(super) fn set_aside_memory() -> Result<(), Refusal> {
    let bytes = FOR_PANIC_BYTES;
    let outcome = lock_spare_memory().try_reserve_exact(bytes);
    outcome.map_err(|_| Refusal::NoMemory { bytes })
}

/// A request that the arena could not meet.
#[derive(Debug)]
pub(crate) enum Refusal {
    /// All page numbers are in use.
    NoIds,
    /// The global allocator returned null.
    NoMemory { bytes: usize },
}

/// The outcome of a step that may take slots.
pub(crate) type Granted<T = ()> = Result<T, Refusal>;

/// Unwraps the outcome of a step that may take slots.
///
/// # Panics
/// If the step was refused.
#[inline(always)]
pub(crate) fn granted<T>(outcome: Granted<T>) -> T {
    match outcome {
        Ok(result) => result,
        Err(refusal) => refusal.raise(),
    }
}

impl Refusal {
    /// Panics with the cause. Call it with no lock held, since a panic hook may use the arena.
    #[cold]
    pub(crate) fn raise(self) -> ! {
        *lock_spare_memory() = Vec::new();
        match self {
            Self::NoIds => {
                panic!("jointree: the arena is full: its 32-bit ids reach 64 GiB, in 2^20 pages")
            }
            Self::NoMemory { bytes } => {
                panic!("jointree: the allocator refused a segment of {bytes} bytes")
            }
        }
    }
}
