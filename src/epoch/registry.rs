//! The list of every [`Limbo`] in the process. It lets [`sweep_all`] drop garbage that no later
//! write would come to sweep.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::limbo::Limbo;

/// How many times [`sweep_all`] tries, yielding in between, since a reader is usually pinned only for a moment.
const ATTEMPTS: usize = 32;

struct Registry {
    /// The limbos whose `Published` is alive, by address.
    live: BTreeMap<usize, Arc<Limbo>>,
    /// The limbos whose `Published` has been dropped before one of its `Reading`s. That will not be read
    /// again, but its drop still writes to its reader slot.
    orphans: Vec<Arc<Limbo>>,
}

/// The lock is std's even under loom, since loom's cannot be a `static`.
fn registry() -> MutexGuard<'static, Registry> {
    static REGISTRY: Mutex<Registry> = Mutex::new(Registry {
        live: BTreeMap::new(),
        orphans: Vec::new(),
    });
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Registry {
    fn drop_unleased_orphans(&mut self) {
        self.orphans.retain(|limbo| limbo.readers.any_pinned());
    }
}

/// Keeps other threads out of the registry, across a `fork`.
pub(crate) struct RegistryLock(MutexGuard<'static, Registry>);

impl RegistryLock {
    pub(crate) fn take() -> Self {
        Self(registry())
    }

    /// In the child of a `fork`: leaks every limbo, so that no sweep waits for a lock whose thread is gone.
    pub(crate) fn abandon_all(&mut self) {
        std::mem::forget(std::mem::take(&mut self.0.live));
    }
}

/// Keeps `limbo` alive until it has been removed and none of its reader slots is leased.
pub(super) fn add(limbo: &Arc<Limbo>) {
    let address = Arc::as_ptr(limbo).addr();
    registry().live.insert(address, Arc::clone(limbo));
}

pub(super) fn remove(limbo: &Arc<Limbo>) {
    let is_leased = limbo.readers.any_pinned();
    let mut registry = registry();
    registry.live.remove(&Arc::as_ptr(limbo).addr());
    if is_leased {
        // Prune only when the list would grow, so that leaked `Reading`s are not checked at every removal.
        if registry.orphans.len() == registry.orphans.capacity() {
            registry.drop_unleased_orphans();
        }
        registry.orphans.push(Arc::clone(limbo));
    }
}

/// Drops, on this thread, all that has been retired and that no reader holds back.
pub(crate) fn sweep_all() {
    let mut left: Vec<_> = {
        let mut registry = registry();
        registry.drop_unleased_orphans();
        let with_count = |limbo: &Arc<Limbo>| (Arc::clone(limbo), limbo.retired());
        registry.live.values().map(with_count).collect()
    };
    for _ in 0..ATTEMPTS {
        left.retain(|(limbo, count)| !limbo.sweep_up_to(*count));
        if left.is_empty() {
            return;
        }
        std::thread::yield_now();
    }
}
