//! The concurrent index: one current version behind an epoch-protected pointer.
#![allow(unsafe_code)]

use std::fmt;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicPtr, Ordering};
use std::sync::{Mutex, MutexGuard};

use crossbeam_epoch::Guard;

use crate::epoch::{self, Limbo};
use crate::error::Conflict;
use crate::sync::lock;
use crate::tree::fork::sequential;

/// A value that many threads read without a lock while writers commit new versions of it.
///
/// `T` is a collection, or a struct of several, so that it clones in O(1). A writer edits a clone
/// and publishes it in one step. A reader sees all of a commit or none of it, and never waits.
///
/// Writers drop the versions that they replace, as soon as no reader holds them; readers never do.
/// What the last commit had to leave goes with the next one, with
/// [`arena::reclaim`](crate::arena::reclaim), or with the index.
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
    /// A leaked `Box`, never null. Only the holder of `writers` replaces it.
    current: AtomicPtr<Version<T>>,
    /// Apart from `current`, so that writers queueing do not disturb readers' caches.
    writers: Box<Writers>,
    value: PhantomData<std::sync::RwLock<T>>,
}

struct Version<T> {
    number: u64,
    value: T,
}

#[repr(align(128))]
struct Writers {
    lock: Mutex<()>,
    /// The thread that holds `lock`, as the address of its `MARK`; null if none does.
    holder: AtomicPtr<u8>,
    retired: Limbo,
}

thread_local! {
    static MARK: u8 = const { 0 };
}

/// The right to publish.
struct Turn<'a> {
    writers: &'a Writers,
    _lock: MutexGuard<'a, ()>,
}

impl Writers {
    #[track_caller]
    fn wait_for_turn(&self) -> Turn<'_> {
        let me = MARK.with(|mark| ptr::from_ref(mark).cast_mut());
        assert!(
            self.holder.load(Ordering::Relaxed) != me,
            "jointree: an update or commit inside an update of the same index would deadlock"
        );
        let turn = Turn {
            writers: self,
            _lock: lock(&self.lock),
        };
        self.holder.store(me, Ordering::Relaxed);
        turn
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.writers
            .holder
            .store(ptr::null_mut(), Ordering::Relaxed);
    }
}

/// A replaced version. It is no `Box`, which would claim to be the only way to its contents.
struct Retired<T>(*mut Version<T>);

// SAFETY: it stands for a `Box<Version<T>>`, and does nothing but drop it.
unsafe impl<T: Send> Send for Retired<T> {}

impl<T> Drop for Retired<T> {
    fn drop(&mut self) {
        // SAFETY: it was leaked by `Version::leak`. It is dropped by the limbo when the readers that
        // could see it have left, or else with the index, which every guard borrows.
        drop(unsafe { Box::from_raw(self.0) });
    }
}

impl<T> Version<T> {
    fn leak(number: u64, value: T) -> *mut Self {
        Box::into_raw(Box::new(Self { number, value }))
    }
}

impl<T: Clone + Send + Sync + 'static> Versioned<T> {
    /// An index whose version 0 is `value`.
    ///
    /// ```
    /// let index = jointree::Versioned::new(jointree::Set::from([1, 2]));
    /// assert_eq!(index.version(), 0);
    /// ```
    pub fn new(value: T) -> Self {
        let writers = Writers {
            lock: Mutex::new(()),
            holder: AtomicPtr::default(),
            retired: Limbo::new(),
        };
        Self {
            current: AtomicPtr::new(Version::leak(0, value)),
            writers: Box::new(writers),
            value: PhantomData,
        }
    }

    /// The latest version, in O(1). It takes no lock, touches no share count and never waits.
    ///
    /// While the guard lives, no version of any index that is replaced later can be dropped. For a
    /// long read, take a [`snapshot`](Self::snapshot).
    ///
    /// ```
    /// let index = jointree::Versioned::new(jointree::Set::from([1]));
    /// let before = index.read();
    /// index.update(|set| set.insert(2));
    /// assert_eq!((before.len(), index.read().len()), (1, 2));
    /// ```
    #[inline]
    pub fn read(&self) -> ReadGuard<'_, T> {
        let pin = epoch::pin();
        // SAFETY: `current` is never null.
        let version = unsafe { NonNull::new_unchecked(self.current.load(Ordering::Acquire)) };
        ReadGuard {
            version,
            _pin: pin,
            index: PhantomData,
        }
    }

    /// A clone of the latest version. It holds back only its own nodes, however long it lives.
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
    /// parallel work, loop on [`begin`](Self::begin) and [`Draft::commit`].
    ///
    /// # Panics
    /// If `f` writes to this same index. A panic in `f` publishes nothing, and the index stays usable.
    ///
    /// ```
    /// let index = jointree::Versioned::new(jointree::Set::new());
    /// assert!(index.update(|set| set.insert(1)));
    /// assert!(index.read().contains(&1));
    /// ```
    #[track_caller]
    pub fn update<R>(&self, f: impl FnOnce(&mut T) -> R) -> R {
        let Ok(result) = self.try_update(|value| Ok::<R, std::convert::Infallible>(f(value)));
        result
    }

    /// As [`update`](Self::update), but `f` may call the commit off.
    ///
    /// # Errors
    /// `f`'s, and then nothing is published.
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
        // Declared first, so that an abandoned clone is dropped after the turn has ended.
        let mut draft = None;
        let turn = self.writers.wait_for_turn();
        let result = sequential(|| f(draft.insert(self.latest(&turn).value.clone())))?;
        self.publish(turn, draft.expect("the clone was made"));
        Ok(result)
    }

    /// Starts a transaction on a clone of the latest version, in O(1). It holds no lock, so it may
    /// take long and may fork. Dropping it aborts.
    ///
    /// ```
    /// use jointree::{Set, Versioned};
    ///
    /// let (index, arrivals) = (Versioned::new(Set::from([1])), Set::from([2, 3]));
    /// loop {
    ///     let mut draft = index.begin();
    ///     *draft = draft.union(&arrivals);
    ///     if draft.commit().is_ok() {
    ///         break;
    ///     }
    /// }
    /// assert_eq!(index.read().len(), 3);
    /// ```
    pub fn begin(&self) -> Draft<'_, T> {
        let guard = self.read();
        Draft {
            index: self,
            began_at: ReadGuard::version(&guard),
            value: T::clone(&guard),
        }
    }

    /// The latest version. All older ones are dropped.
    ///
    /// ```
    /// assert_eq!(jointree::Versioned::new(5).into_inner(), 5);
    /// ```
    pub fn into_inner(self) -> T {
        let mut this = ManuallyDrop::new(self);
        // SAFETY: no guard borrows the index, and its two owning fields are each taken once.
        let (latest, writers) = unsafe {
            (
                Box::from_raw(*this.current.get_mut()),
                ptr::read(&this.writers),
            )
        };
        drop(writers);
        latest.value
    }

    fn latest<'t>(&'t self, _turn: &'t Turn<'_>) -> &'t Version<T> {
        // SAFETY: only `publish` retires it, and that uses up the turn.
        unsafe { &*self.current.load(Ordering::Acquire) }
    }

    fn publish(&self, turn: Turn<'_>, value: T) -> u64 {
        let number = self.latest(&turn).number + 1;
        let old = self
            .current
            .swap(Version::leak(number, value), Ordering::AcqRel);
        drop(turn);
        self.writers.retired.retire(Box::new(Retired(old)));
        self.writers.retired.sweep();
        number
    }
}

impl<T> Drop for Versioned<T> {
    fn drop(&mut self) {
        drop(Retired(*self.current.get_mut()));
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

/// One version of an index, lent for a short read by [`Versioned::read`]. It stays on its thread.
pub struct ReadGuard<'a, T> {
    /// No reference, which would claim to be valid until the end of a call that drops the guard.
    version: NonNull<Version<T>>,
    _pin: Guard,
    index: PhantomData<&'a T>,
}

impl<T> ReadGuard<'_, T> {
    /// The number of the version that `guard` shows. It is no method, so that it hides none of `T`'s.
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
        guard.get().number
    }

    #[inline]
    fn get(&self) -> &Version<T> {
        // SAFETY: the version was current after the pin was taken, so it outlives the pin.
        unsafe { self.version.as_ref() }
    }
}

impl<T> Deref for ReadGuard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.get().value
    }
}

impl<T: fmt::Debug> fmt::Debug for ReadGuard<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        T::fmt(self, f)
    }
}

/// A private clone of an index's version, from [`Versioned::begin`], to edit and then commit.
#[must_use = "a draft that is dropped is aborted"]
pub struct Draft<'a, T> {
    index: &'a Versioned<T>,
    began_at: u64,
    value: T,
}

impl<T: Clone + Send + Sync + 'static> Draft<'_, T> {
    /// Publishes the draft, and returns its version's number. It locks only for that moment.
    ///
    /// # Errors
    /// [`Conflict`] if another commit came after the draft began. Then nothing is published.
    ///
    /// # Panics
    /// Inside an [`update`](Versioned::update) of the same index.
    ///
    /// ```
    /// let index = jointree::Versioned::new(0);
    /// let (mut first, second) = (index.begin(), index.begin());
    /// *first += 1;
    /// assert_eq!(first.commit(), Ok(1));
    /// assert!(second.commit().is_err());
    /// ```
    #[track_caller]
    pub fn commit(self) -> Result<u64, Conflict> {
        let turn = self.index.writers.wait_for_turn();
        let latest = self.index.latest(&turn).number;
        if latest != self.began_at {
            return Err(Conflict {
                began_at: self.began_at,
                latest,
            });
        }
        Ok(self.index.publish(turn, self.value))
    }
}

impl<T> Deref for Draft<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Draft<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T: fmt::Debug> fmt::Debug for Draft<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Draft")
            .field("began_at", &self.began_at)
            .field("value", &self.value)
            .finish()
    }
}
