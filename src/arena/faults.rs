//! Makes the arena refuse this thread's requests on cue. For this repository's tests only; it
//! promises nothing.
//!
//! A request is a reservation, or a slot that no reservation covers. While the cue is armed, every
//! covered slot is drawn from its reservation, so one that is too small runs out, and the next slot
//! is a request that can be refused.

use std::cell::Cell;

use super::refusal::Refusal;

thread_local! {
    /// How many more requests are granted. `None` while the cue is disarmed.
    static GRANTS_LEFT: Cell<Option<usize>> = const { Cell::new(None) };
    static WAS_REFUSED: Cell<bool> = const { Cell::new(false) };
}

/// Refuses this thread's `k`-th request from now, counted from 1, and all later ones.
pub fn refuse_from(k: usize) {
    GRANTS_LEFT.set(Some(k.saturating_sub(1)));
    WAS_REFUSED.set(false);
}

/// Disarms the cue.
pub fn allow() {
    GRANTS_LEFT.set(None);
}

/// Whether a request has been refused since the last [`refuse_from`].
pub fn was_refused() -> bool {
    WAS_REFUSED.get()
}

#[inline]
pub(super) fn is_armed() -> bool {
    GRANTS_LEFT.get().is_some()
}

/// Counts a request for `bytes`, and refuses it if its turn has come.
#[inline]
pub(super) fn request(bytes: usize) -> Result<(), Refusal> {
    match GRANTS_LEFT.get() {
        None => {}
        Some(0) => {
            WAS_REFUSED.set(true);
            return Err(Refusal::NoMemory { bytes });
        }
        Some(left) => GRANTS_LEFT.set(Some(left - 1)),
    }
    Ok(())
}
