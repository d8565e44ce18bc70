//! A numbered version, and the guard that lends it.

use std::fmt;
use std::ops::Deref;

use crate::epoch::Reading;

#[derive(Clone)]
pub(super) struct Version<T> {
    pub(super) number: u64,
    pub(super) value: T,
}

/// One version of an index, lent by [`Versioned::read`](crate::Versioned::read). It keeps that
/// version alive, and no other. It stays on its thread.
pub struct ReadGuard<'a, T>(pub(super) Reading<'a, Version<T>>);

impl<T> ReadGuard<'_, T> {
    /// The number of the version that `guard` shows. It is an associated function, so that it hides no method of `T`.
    ///
    /// ```
    /// use jointree::{ReadGuard, Versioned};
    ///
    /// let index = Versioned::new(());
    /// let guard = index.read();
    /// index.update(|_| ());
    /// assert_eq!((ReadGuard::version(&guard), index.version()), (0, 1));
    /// ```
    pub fn version(guard: &Self) -> u64 {
        guard.0.number
    }
}

impl<T> Deref for ReadGuard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0.value
    }
}

impl<T: fmt::Debug> fmt::Debug for ReadGuard<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        T::fmt(self, f)
    }
}
