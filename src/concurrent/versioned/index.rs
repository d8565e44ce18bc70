//! The index itself: reads, and commits under the writer lock.

use std::convert::Infallible;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

use event_listener::Event;

use super::guard::{ReadGuard, Version};
use super::pool;
use crate::concurrent::held::{self, Held, Owner};
use crate::epoch::{Published, Writer};
use crate::tree::fork::sequential;

/// A value that many threads read without a lock while writers commit new versions of it.
///
/// `T` is a collection, or a struct of several, so that it clones in O(1). A writer edits a clone
/// and publishes it in one step. A reader sees all of a commit or none of it, and never waits.
///
/// Writers drop the versions that they replace, once no reader holds them; readers never do. A commit drops at most 32
/// versions. The rest are dropped by later commits, by [`arena::reclaim`](crate::arena::reclaim), or with the index.
///
/// An index that has been read takes about 10 KiB, plus 2.5 KiB times the greatest number of guards that have been
/// alive at once. Threads that hold no guard cost it nothing.
///
/// ```
/// use jointree::{Map, Versioned};
///
/// let accounts = Versioned::new(Map::from([("cash", 100), ("savings", 0)]));
/// std::thread::scope(|scope| {
///     scope.spawn(|| {
///         accounts.update(|accounts| {
///             *accounts.get_mut("cash").unwrap() -= 30;
///             *accounts.get_mut("savings").unwrap() += 30;
///         })
///     });
///     assert_eq!(accounts.read().values().sum::<i32>(), 100);
/// });
/// ```
///
/// What a guard lends cannot outlive it:
///
/// ```compile_fail,E0716
/// let index = jointree::Versioned::new(jointree::Set::from([1]));
/// let first = index.read().first();
/// index.update(|set| set.clear());
/// assert_eq!(first, Some(&1));
/// ```
pub struct Versioned<T> {
    pub(super) current: Published<Version<T>>,
    /// Wakes every follower after each commit.
    pub(super) commits: Event,
}

impl<T: Clone + Send + Sync + 'static> Versioned<T> {
    /// An index whose version 0 is `value`.
    ///
    /// ```
    /// let index = jointree::Versioned::new(jointree::Set::from([1, 2]));
    /// assert_eq!(index.version(), 0);
    /// ```
    pub fn new(value: T) -> Self {
        Self::with_version(value, 0)
    }

    /// An index whose first version has the number `version`, to go on after a restart. O(1).
    ///
    /// ```
    /// let index = jointree::Versioned::with_version("saved", 41);
    /// assert_eq!(index.update_versioned(|_| ()), ((), 42));
    /// ```
    pub fn with_version(value: T, version: u64) -> Self {
        Self {
            current: Published::new(Version {
                number: version,
                value,
            }),
            commits: Event::new(),
        }
    }

    /// Gives each version that is replaced from now on to `f`, once no reader holds it, in place of
    /// dropping it. When the index is dropped, the latest version goes to `f` too.
    ///
    /// Dropping a version takes time for each entry that it alone holds, and a writer pays for that. To avoid it, `f`
    /// can send the version to another thread. `f` runs outside the writer lock, on whichever thread would have dropped
    /// the version.
    ///
    /// ```
    /// use jointree::{Set, Versioned};
    ///
    /// let (dead, bin) = std::sync::mpsc::channel();
    /// let janitor = std::thread::spawn(move || bin.into_iter().count());
    /// let index = Versioned::new(Set::from_iter(0..10_000))
    ///     .dispose_with(move |version| _ = dead.send(version));
    /// index.update(|set| set.clear());
    /// drop(index);
    /// assert_eq!(janitor.join().unwrap(), 2);
    /// ```
    #[must_use]
    pub fn dispose_with(mut self, f: impl Fn(T) + Send + Sync + 'static) -> Self {
        self.current.dispose_with(move |version| f(version.value));
        self
    }

    /// The latest version, in O(1). It takes no lock, touches no share count and never waits.
    ///
    /// The guard keeps its own version and no other, however long it lives, and even if it is
    /// forgotten. It stays on its thread: to send a version, or keep it across an `await`, take a
    /// [`snapshot`](Self::snapshot).
    ///
    /// ```
    /// let index = jointree::Versioned::new(jointree::Set::from([1]));
    /// let before = index.read();
    /// index.update(|set| set.insert(2));
    /// assert_eq!((before.len(), index.read().len()), (1, 2));
    /// ```
    #[inline]
    pub fn read(&self) -> ReadGuard<'_, T> {
        ReadGuard(self.current.read())
    }

    /// A clone of the latest version. However long it lives, it keeps only its own nodes alive.
    ///
    /// ```
    /// let index = jointree::Versioned::new(jointree::Set::from([1]));
    /// let snapshot = index.snapshot();
    /// index.update(|set| set.clear());
    /// assert!(snapshot.contains(&1));
    /// ```
    pub fn snapshot(&self) -> T {
        T::clone(&self.read())
    }

    /// The number of the latest commit, in O(1). Each commit adds one.
    ///
    /// ```
    /// let index = jointree::Versioned::new(0);
    /// index.update(|value| *value = 7);
    /// assert_eq!(index.version(), 1);
    /// ```
    pub fn version(&self) -> u64 {
        ReadGuard::version(&self.read())
    }

    /// Runs `f` on a clone of the latest version, and commits the outcome. Writers take turns.
    ///
    /// `f` runs under the writer lock, inside [`sequential`], so `update` is safe to call from rayon
    /// tasks. `f` itself must not wait on rayon (`par_iter` included) or on another writer: for
    /// parallel work, call [`update_parallel`](Self::update_parallel).
    ///
    /// # Panics
    /// If `f` writes to this same index, or the version's number would pass `u64::MAX`. A panic in
    /// `f` publishes nothing, and the index stays usable.
    ///
    /// ```
    /// let index = jointree::Versioned::new(jointree::Set::new());
    /// assert!(index.update(|set| set.insert(1)));
    /// assert!(index.read().contains(&1));
    /// ```
    #[track_caller]
    pub fn update<R>(&self, f: impl FnOnce(&mut T) -> R) -> R {
        self.update_versioned(f).0
    }

    /// As [`update`](Self::update), and returns the number of this very commit as well.
    ///
    /// # Panics
    /// As `update` does.
    ///
    /// ```
    /// let index = jointree::Versioned::new(jointree::Set::new());
    /// assert_eq!(index.update_versioned(|set| set.insert('a')), (true, 1));
    /// ```
    #[track_caller]
    pub fn update_versioned<R>(&self, f: impl FnOnce(&mut T) -> R) -> (R, u64) {
        let Ok(outcome) = self.transact(|value| Ok::<R, Infallible>(sequential(|| f(value))));
        outcome
    }

    /// As [`update`](Self::update), but `f` may fork, by this crate's calls or by rayon's. It runs
    /// once, and other writers wait for it. It is safe to call from rayon tasks.
    ///
    /// `f` runs in a new pool, as large as the caller's, while the caller blocks. Each call starts
    /// up to twice that many threads, so it is for large edits. Their stacks are 256 MiB of address
    /// space (8 MiB on 32-bit targets), or on Linux as large as the caller's, up to 1 GiB. Where
    /// threads cannot be started, `f` runs as under `update`.
    ///
    /// A job that `f` spawns may outlive the call, and may write to any index. A panic in it ends
    /// that job alone.
    ///
    /// # Panics
    /// As `update` does. A write to this index from a job that `f` has spawned also panics if `f` is then waiting in a
    /// call of rayon's, or in the call of this crate whose closure spawned the job.
    ///
    /// ```
    /// use jointree::{Set, Versioned};
    ///
    /// let (index, arrivals) = (Versioned::new(Set::from([1])), Set::from_iter(0..100_000));
    /// index.update_parallel(|set| *set = set.union(&arrivals));
    /// assert_eq!(index.read().len(), 100_000);
    /// ```
    #[track_caller]
    pub fn update_parallel<R: Send>(&self, f: impl FnOnce(&mut T) -> R + Send) -> R {
        let Ok((result, _)) = self.transact(|value| Ok::<R, Infallible>(pool::run(|| f(value))));
        result
    }

    /// As [`update`](Self::update), but `f` may call the commit off.
    ///
    /// # Errors
    /// The error that `f` returns. Then nothing is published.
    ///
    /// # Panics
    /// As `update` does.
    ///
    /// ```
    /// let stock = jointree::Versioned::new(3_u32);
    /// let order = stock.try_update(|left| left.checked_sub(5).map(|rest| *left = rest).ok_or("sold out"));
    /// assert_eq!((order, stock.version()), (Err("sold out"), 0));
    /// ```
    #[track_caller]
    pub fn try_update<R, E>(&self, f: impl FnOnce(&mut T) -> Result<R, E>) -> Result<R, E> {
        let (result, _) = self.transact(|value| sequential(|| f(value)))?;
        Ok(result)
    }

    /// The latest version. All older ones are dropped.
    ///
    /// ```
    /// assert_eq!(jointree::Versioned::new(5).into_inner(), 5);
    /// ```
    pub fn into_inner(self) -> T {
        self.current.into_inner().value
    }

    #[track_caller]
    fn transact<R, E>(&self, f: impl FnOnce(&mut T) -> Result<R, E>) -> Result<(R, u64), E> {
        // This is declared before `turn`, so that a clone that is not published is dropped after the writer lock is
        // released.
        let mut draft = None;
        let turn = self.wait_for_turn();
        let result = self.under_lock(|| f(draft.insert(sequential(|| turn.value.clone()))))?;
        let number = self.publish(turn, draft.expect("the clone was made"));
        Ok((result, number))
    }

    #[track_caller]
    pub(super) fn wait_for_turn(&self) -> Writer<'_, Version<T>> {
        assert!(
            !held::is_held(Owner::of(self)),
            "jointree: an update or commit inside an update of the same index would deadlock"
        );
        let turn = self.current.write();
        assert!(
            turn.number < u64::MAX,
            "jointree: the index has run out of version numbers"
        );
        turn
    }

    /// Runs the user code `f` while the caller holds the writer lock. A write to this index from `f` then panics
    /// instead of deadlocking.
    pub(super) fn under_lock<R>(&self, f: impl FnOnce() -> R) -> R {
        held::holding(Held::Own(Owner::of(self)), f)
    }

    pub(super) fn publish(&self, turn: Writer<'_, Version<T>>, value: T) -> u64 {
        let number = turn.number + 1;
        turn.publish(Version { number, value });
        // Followers are woken before the sweep, whose destructors may take long or panic.
        self.commits.notify(usize::MAX);
        self.current.sweep();
        number
    }
}

// A panic in a writer publishes nothing, so no half-made state can be seen afterwards.
impl<T: RefUnwindSafe> UnwindSafe for Versioned<T> {}
impl<T: RefUnwindSafe> RefUnwindSafe for Versioned<T> {}

impl<T: Clone + Send + Sync + 'static + Default> Default for Versioned<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Clone + Send + Sync + 'static> From<T> for Versioned<T> {
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: Clone + Send + Sync + 'static + fmt::Debug> fmt::Debug for Versioned<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let guard = self.read();
        f.debug_struct("Versioned")
            .field("version", &ReadGuard::version(&guard))
            .field("value", &*guard)
            .finish()
    }
}
