//! Records the locks that this thread holds while user code runs, so that a call that would wait for one of them can
//! panic instead of deadlocking.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ptr;
use std::sync::Mutex;

use crate::sync::thread_local;

/// Identifies a shared collection by its address, which cannot change while its lock is held.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Owner(usize);

impl Owner {
    pub(super) fn of<T>(collection: &T) -> Self {
        Self(ptr::from_ref(collection).addr())
    }
}

#[derive(Clone, Copy)]
pub(super) enum Held<'a> {
    Own(Owner),
    /// The locks held by a thread that is waiting for this one.
    Inherited(&'a Mutex<Vec<Owner>>),
    /// A function that finds out whether the holder of a given lock is waiting for this thread. It may block.
    Unknown(&'a dyn Fn(Owner) -> bool),
}

/// An element of a linked list that lies on the thread's stack.
struct Frame<'a> {
    held: Held<'a>,
    outer: *const Frame<'static>,
}

thread_local! {
    static INNERMOST: Cell<*const Frame<'static>> = const { Cell::new(ptr::null()) };
}

impl Drop for Frame<'_> {
    #[inline]
    fn drop(&mut self) {
        INNERMOST.with(|innermost| innermost.set(self.outer));
    }
}

/// Runs `f`, during which `held` counts as held by this thread.
#[inline]
pub(super) fn holding<R>(held: Held<'_>, f: impl FnOnce() -> R) -> R {
    let outer = INNERMOST.with(Cell::get);
    let frame = Frame { held, outer };
    INNERMOST.with(|innermost| innermost.set(ptr::from_ref(&frame).cast()));
    f()
}

#[inline]
pub(super) fn is_held(owner: Owner) -> bool {
    !INNERMOST.with(Cell::get).is_null() && search(owner)
}

#[cold]
fn search(owner: Owner) -> bool {
    let mut found = false;
    for_each(|held| found |= held == owner);
    for_each_frame(|held| found = found || matches!(held, Held::Unknown(ask) if ask(owner)));
    found
}

/// Calls `visit` for each collection whose lock this thread holds or has inherited.
pub(super) fn for_each(mut visit: impl FnMut(Owner)) {
    for_each_frame(|held| match held {
        Held::Own(owner) => visit(owner),
        Held::Inherited(owners) => {
            let owners = owners.lock().expect("visitors do not panic");
            owners.iter().copied().for_each(&mut visit);
        }
        Held::Unknown(_) => {}
    });
}

fn for_each_frame(mut visit: impl FnMut(Held<'_>)) {
    let mut next = INNERMOST.with(Cell::get);
    // SAFETY: a frame is in the list only while its call of `holding` runs, and that call is further up this thread's
    // stack.
    while let Some(frame) = unsafe { next.as_ref() } {
        visit(frame.held);
        next = frame.outer;
    }
}
