//! The list of every [`Limbo`] in the process, for garbage that waits for a write that never comes.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::limbo::Limbo;

/// How often [`sweep_all`] gives way to readers that may be pinned only for a moment.
const ATTEMPTS: usize = 32;

struct Registry {
    /// By address.
    live: BTreeMap<usize, Arc<Limbo>>,
    /// Those whose owner has gone, while a pin that will not be read again has yet to be dropped.
    orphans: Vec<Arc<Limbo>>,
}

/// The lock is std's even under loom, whose own cannot be a `static`.
fn registry() -> MutexGuard<'static, Registry> {
    static REGISTRY: Mutex<Registry> = Mutex::new(Registry {
        live: BTreeMap::new(),
        orphans: Vec::new(),
    });
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Registry {
    fn drop_unpinned_orphans(&mut self) {
        self.orphans.retain(|limbo| limbo.readers.any_pinned());
    }
}

/// Keeps other threads out of the registry, across a `fork`.
pub(crate) struct RegistryLock(MutexGuard<'static, Registry>);

impl RegistryLock {
    pub(crate) fn take() -> Self {
        Self(registry())
    }

    /// For the child: leaks every limbo, so that no sweep waits for a lock whose thread is gone.
    pub(crate) fn abandon_all(&mut self) {
        std::mem::forget(std::mem::take(&mut self.0.live));
    }
}

/// Keeps `limbo` alive until it is removed and none of its readers is pinned.
pub(super) fn add(limbo: &Arc<Limbo>) {
    let address = Arc::as_ptr(limbo).addr();
    registry().live.insert(address, Arc::clone(limbo));
}

pub(super) fn remove(limbo: &Arc<Limbo>) {
    let pinned = limbo.readers.any_pinned();
    let mut registry = registry();
    registry.live.remove(&Arc::as_ptr(limbo).addr());
    if pinned {
        // Only before the list would grow, so that forgotten pins are not visited every time.
        if registry.orphans.len() == registry.orphans.capacity() {
            registry.drop_unpinned_orphans();
        }
        registry.orphans.push(Arc::clone(limbo));
    }
}

/// Drops, on this thread, all that has been retired and that no reader holds back.
pub(crate) fn sweep_all() {
    let mut left: Vec<_> = {
        let mut registry = registry();
        registry.drop_unpinned_orphans();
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
