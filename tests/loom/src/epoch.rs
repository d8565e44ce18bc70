//! The library's epochs, as the ranges get them: old tables stay until the map is dropped.
//!
//! `checks::epoch` covers their reclamation. Its steps would multiply the ranges' schedules past counting.

#[allow(dead_code, unused_imports)]
#[path = "../../../src/epoch/mod.rs"]
pub(crate) mod library;

pub(crate) use library::{Lease, OnceBox, Reading, Readings, Slots};

pub(crate) struct Published<T>(library::Published<T>);

impl<T: Send + Sync + 'static> Published<T> {
    pub(crate) fn new(value: T) -> Self {
        let published = library::Published::new(value);
        // A handle's first pin collects, so that is done before the threads race.
        drop((published.read(), published.read()));
        Self(published)
    }

    pub(crate) fn sweep(&self) {}
}

impl<T> std::ops::Deref for Published<T> {
    type Target = library::Published<T>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}
