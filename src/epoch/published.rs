//! One current value behind a pointer. Readers hold the value that they load, and writers take turns to replace it.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::marker::PhantomData;
use std::ops::Deref;
use std::ptr::{self, NonNull};
use std::sync::Arc;

use super::limbo::{Limbo, Padded};
use super::registry;
use super::slots::Hold;
use crate::sync::atomic::{AtomicPtr, Ordering};
use crate::sync::fair::{Mutex, MutexGuard};

/// A function that is given each dead value, instead of that value being dropped.
type Disposer<T> = Option<Arc<dyn Fn(T) + Send + Sync>>;

pub(crate) struct Published<T> {
    /// A leaked `Box`, which only the holder of `writers` replaces. It is null only during `into_inner`.
    current: AtomicPtr<T>,
    limbo: Arc<Limbo>,
    writers: Box<Padded<Mutex<()>>>,
    dispose: Disposer<T>,
    value: PhantomData<std::sync::RwLock<T>>,
}

impl<T: Send + Sync + 'static> Published<T> {
    pub(crate) fn new(value: T) -> Self {
        const { assert!(size_of::<T>() > 0, "values are told apart by address") };
        let limbo = Arc::new(Limbo::new());
        registry::add(&limbo);
        Self {
            current: AtomicPtr::new(Box::into_raw(Box::new(value))),
            limbo,
            writers: Box::new(Padded(Mutex::new(()))),
            dispose: None,
            value: PhantomData,
        }
    }

    /// Gives the current value, and all later ones, to `dispose` when they are dead.
    pub(crate) fn dispose_with(&mut self, dispose: impl Fn(T) + Send + Sync + 'static) {
        self.dispose = Some(Arc::new(dispose));
    }

    /// Waits for the turn to publish. No writer starves.
    pub(crate) fn write(&self) -> Writer<'_, T> {
        Writer {
            owner: self,
            _turn: self.writers.0.lock(),
        }
    }

    /// Drops a bounded number of the replaced values that no reader can still see. It runs their
    /// destructors, so call it with no lock held.
    pub(crate) fn sweep(&self) {
        self.limbo.sweep_some();
    }

    pub(crate) fn into_inner(self) -> T {
        // SAFETY: the pointer is a leaked `Box`, no reader borrows `self`, and `drop` skips the null that is left.
        let latest =
            unsafe { Box::from_raw(self.current.swap(ptr::null_mut(), Ordering::Relaxed)) };
        drop(self);
        *latest
    }
}

impl<T> Published<T> {
    // The compiler would not inline this by itself, and a call is a noticeable part of so short a read.
    #[inline(always)]
    pub(crate) fn read(&self) -> Reading<'_, T> {
        // SAFETY: the registry keeps the limbo alive for as long as any of its reader slots is leased.
        let limbo = unsafe { &*Arc::as_ptr(&self.limbo) };
        let (value, hold) = limbo.readers.hold(|| self.load());
        Reading {
            value,
            _hold: hold,
            owner: PhantomData,
        }
    }

    /// A reader that can load the current value again while it still borrows from the values that it loaded before.
    pub(crate) fn readings(&self) -> Readings<'_, T> {
        Readings {
            owner: self,
            held: RefCell::new(Vec::new()),
        }
    }

    #[inline]
    fn load(&self) -> NonNull<T> {
        // SAFETY: `current` is not null.
        unsafe { NonNull::new_unchecked(self.current.load(Ordering::Acquire)) }
    }
}

impl<T> Drop for Published<T> {
    fn drop(&mut self) {
        registry::remove(&self.limbo);
        let latest = NonNull::new(self.current.load(Ordering::Relaxed));
        let _dropped_last = latest.map(|value| Retired(value, self.dispose.take()));
        drop(self.limbo.take_all());
    }
}

/// A hold on the value that was current at one moment. It keeps no other value alive.
pub(crate) struct Reading<'a, T> {
    /// This is not a reference, which would have to stay valid until the end of any call that drops the hold.
    value: NonNull<T>,
    /// Its lifetime is not `'a`, so that the `Published` may be dropped before a `Reading` that is still in
    /// scope but not used again.
    _hold: Hold<'static>,
    owner: PhantomData<&'a T>,
}

impl<T> Deref for Reading<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: the hold names the value, so the limbo does not drop it.
        unsafe { self.value.as_ref() }
    }
}

/// Holds every value that it has loaded, but none that was published and replaced between two of its loads.
pub(crate) struct Readings<'a, T> {
    owner: &'a Published<T>,
    held: RefCell<Vec<Reading<'a, T>>>,
}

impl<T> Readings<'_, T> {
    /// The value that is current now.
    pub(crate) fn load(&self) -> &T {
        let mut held = self.held.borrow_mut();
        if held.last().map(|last| last.value) != Some(self.owner.load()) {
            held.push(self.owner.read());
        }
        // SAFETY: the `Reading` that holds this value stays in the list for as long as `self` lives.
        unsafe { held[held.len() - 1].value.as_ref() }
    }
}

/// The turn to publish. It dereferences to the current value.
pub(crate) struct Writer<'a, T> {
    owner: &'a Published<T>,
    _turn: MutexGuard<'a, ()>,
}

impl<T> Deref for Writer<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: only `publish` retires the current value, and that consumes this `Writer`.
        unsafe { self.owner.load().as_ref() }
    }
}

impl<T: Send + 'static> Writer<'_, T> {
    /// Replaces the value, and ends the turn. The old one waits for a [`Published::sweep`].
    pub(crate) fn publish(self, value: T) {
        let (owner, new) = (self.owner, Box::into_raw(Box::new(value)));
        let old = owner.current.swap(new, Ordering::Release);
        drop(self);
        let old = NonNull::new(old).expect("there is always a value");
        let garbage = Box::new(Retired(old, owner.dispose.clone()));
        owner.limbo.retire(old.addr(), garbage);
    }
}

/// A replaced value. It is not kept as a `Box`, which would claim unique access while readers still use the value.
struct Retired<T>(NonNull<T>, Disposer<T>);

// SAFETY: it stands for a `Box<T>`, and does nothing but dispose of it.
unsafe impl<T: Send> Send for Retired<T> {}

impl<T> Drop for Retired<T> {
    fn drop(&mut self) {
        // SAFETY: the pointer is a leaked `Box`. The limbo drops `self` only when the readers that could see the
        // value have left. Otherwise the `Published` is being dropped, so no reader, which borrows it, is used again.
        let value = unsafe { Box::from_raw(self.0.as_ptr()) };
        if let Some(dispose) = &self.1 {
            dispose(*value);
        }
    }
}
