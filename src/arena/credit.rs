//! Credit: promises of standard pages that finished reservations have left for the next ones.
//!
//! With it a reservation costs two uncontended atomic operations, and not the pool's lock. It is
//! kept in a few shared counters and not by each thread, so that an idle thread holds none.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const COUNTERS: usize = 64;
/// The most pages that one counter keeps.
const LIMIT: usize = 48;

#[repr(align(128))]
struct Counter(AtomicUsize);

/// Relaxed access is enough: credit is spent under the pool's lock, where it was granted.
static CREDIT: [Counter; COUNTERS] = [const { Counter(AtomicUsize::new(0)) }; COUNTERS];

thread_local! {
    /// The counter that this thread uses. All start on the first, and move on when they collide.
    static CHOSEN: Cell<usize> = const { Cell::new(0) };
}

/// Takes credit for `pages`, if this thread's counter has that much.
#[inline]
pub(super) fn withdraw(pages: usize) -> bool {
    try_update(|credit| credit.checked_sub(pages))
}

/// Leaves credit for `pages`, if this thread's counter has room for it.
#[inline]
pub(super) fn deposit(pages: usize) -> bool {
    try_update(|credit| Some(credit + pages).filter(|&sum| sum <= LIMIT))
}

/// Takes all credit, and says for how many pages it was.
pub(super) fn withdraw_all() -> usize {
    CREDIT
        .iter()
        .map(|counter| counter.0.swap(0, Relaxed))
        .sum()
}

#[inline]
fn try_update(change: impl Fn(usize) -> Option<usize>) -> bool {
    let chosen = CHOSEN.get();
    let mut has_collided = false;
    let outcome = CREDIT[chosen % COUNTERS]
        .0
        .fetch_update(Relaxed, Relaxed, |credit| {
            if std::mem::replace(&mut has_collided, true) {
                CHOSEN.set(chosen.wrapping_add(1));
            }
            change(credit)
        });
    outcome.is_ok()
}
