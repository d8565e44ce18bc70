//! Waiting for the next commit.
//!
//! A follower starts to listen before its last look at the version, and a commit wakes all listeners after it has
//! published. So no wake-up is missed, and a follower that gives up takes none away from another.

use super::index::Versioned;

impl<T: Clone + Send + Sync + 'static> Versioned<T> {
    /// Waits, on any runtime, for a version whose number is above `than`, and returns a snapshot of
    /// the latest with its number. It may skip versions. Dropping the future loses nothing.
    ///
    /// ```
    /// async fn follow(index: &jointree::Versioned<jointree::Set<u32>>) {
    ///     let mut seen = 0;
    ///     loop {
    ///         let (set, version) = index.newer(seen).await;
    ///         println!("version {version} has {} keys", set.len());
    ///         seen = version;
    ///     }
    /// }
    /// ```
    pub async fn newer(&self, than: u64) -> (T, u64) {
        loop {
            match self.newer_or_listen(than) {
                Ok(newer) => return newer,
                Err(next_commit) => next_commit.await,
            }
        }
    }

    fn newer_or_listen(&self, than: u64) -> Result<(T, u64), event_listener::EventListener> {
        let look = || {
            let latest = self.current.read();
            (latest.number > than).then(|| (latest.value.clone(), latest.number))
        };
        if let Some(newer) = look() {
            return Ok(newer);
        }
        let next_commit = self.commits.listen();
        look().ok_or(next_commit)
    }
}

/// A WebAssembly thread cannot block.
#[cfg(not(target_family = "wasm"))]
mod blocking {
    use std::time::{Duration, Instant};

    use event_listener::Listener;

    use super::Versioned;
    use crate::concurrent::held::{self, Owner};

    impl<T: Clone + Send + Sync + 'static> Versioned<T> {
        /// Blocks until there is a version whose number is above `than`, and returns a snapshot of
        /// the latest with its number, in O(1). It may skip versions, but never misses the last.
        ///
        /// # Panics
        /// If it would have to wait inside an update of the same index.
        ///
        /// ```
        /// let index = jointree::Versioned::new("old");
        /// std::thread::scope(|scope| {
        ///     scope.spawn(|| index.update(|value| *value = "new"));
        ///     assert_eq!(index.wait_newer(0), ("new", 1));
        /// });
        /// ```
        #[track_caller]
        pub fn wait_newer(&self, than: u64) -> (T, u64) {
            self.wait_until(than, None).expect("there is no deadline")
        }

        /// As [`wait_newer`](Self::wait_newer), but gives `None` once `timeout` has passed.
        ///
        /// # Panics
        /// As `wait_newer` does.
        ///
        /// ```
        /// let index = jointree::Versioned::new(());
        /// assert_eq!(index.wait_newer_timeout(0, std::time::Duration::from_millis(1)), None);
        /// ```
        #[track_caller]
        pub fn wait_newer_timeout(&self, than: u64, timeout: Duration) -> Option<(T, u64)> {
            self.wait_until(than, Instant::now().checked_add(timeout))
        }

        #[track_caller]
        fn wait_until(&self, than: u64, deadline: Option<Instant>) -> Option<(T, u64)> {
            loop {
                let next_commit = match self.newer_or_listen(than) {
                    Ok(newer) => return Some(newer),
                    Err(next_commit) => next_commit,
                };
                assert!(
                    !held::is_held(Owner::of(self)),
                    "jointree: waiting for a commit inside an update of the same index would deadlock"
                );
                match deadline {
                    None => next_commit.wait(),
                    // A stream of commits that are not new enough must not extend the wait past the deadline.
                    Some(deadline) if Instant::now() >= deadline => return None,
                    Some(deadline) => _ = next_commit.wait_deadline(deadline),
                }
            }
        }
    }
}
