//! Locks and atomics. Code that the model checker runs must import them from here, because `tests/loom`
//! compiles that code against a module of this name that holds `loom`'s types.

use std::sync::PoisonError;
pub(crate) use std::sync::{Arc, Mutex, MutexGuard, atomic};
pub(crate) use std::thread_local;

/// Locks `mutex`, even if it is poisoned. The data under this crate's locks is consistent at every point
/// where a panic can start.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Locks that user code runs under. They are never poisoned, and no thread starves on them.
pub(crate) mod fair {
    pub(crate) use parking_lot::{Mutex, MutexGuard, RwLock, RwLockReadGuard, RwLockWriteGuard};
}
