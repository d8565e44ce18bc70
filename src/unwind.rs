//! Keeping data whole while a user's code panics.

use std::any::Any;
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Drops `rest` while `result` is still a local, which unwinding drops in its turn. Rust leaks a
/// function's result if the destructor of one of its locals panics on the way out.
#[inline]
pub(crate) fn keep<T>(result: T, rest: impl Sized) -> T {
    drop(rest);
    result
}

/// What becomes of a panic in [`deferrable`] work on this thread.
enum Deferral {
    /// It unwinds at once.
    Off,
    On,
    /// One has come. The payload is always taken out again, so the thread-local needs no destructor.
    Pending(ManuallyDrop<Box<dyn Any + Send>>),
}

thread_local! {
    static DEFERRAL: Cell<Deferral> = const { Cell::new(Deferral::Off) };
}

/// Runs `edit` to its end even if [`deferrable`] work in it panics, and only then lets that panic go on.
/// `edit` must not fork, or a job that this thread takes meanwhile could defer its panic to here.
pub(crate) fn deferring<R>(edit: impl FnOnce() -> R) -> R {
    let outer = DEFERRAL.replace(Deferral::On);
    let outcome = catch_unwind(AssertUnwindSafe(edit));
    if let Deferral::Pending(panic) = DEFERRAL.replace(outer) {
        let panic = ManuallyDrop::into_inner(panic);
        drop(outcome);
        resume_unwind(panic);
    }
    outcome.unwrap_or_else(|panic| resume_unwind(panic))
}

/// Runs work that can be left undone. Inside [`deferring`], it is skipped once any has panicked.
pub(crate) fn deferrable(work: impl FnOnce()) {
    DEFERRAL.set(match DEFERRAL.replace(Deferral::Off) {
        Deferral::Off => return work(),
        Deferral::On => match catch_unwind(AssertUnwindSafe(work)) {
            Ok(()) => Deferral::On,
            Err(panic) => Deferral::Pending(ManuallyDrop::new(panic)),
        },
        pending => pending,
    });
}
