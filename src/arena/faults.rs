//! Makes the arena refuse this thread's requests on cue. It is for this repository's tests only, and may
//! change in any release.

use std::cell::Cell;

use super::refusal::Refusal;

thread_local! {
    /// How many more requests are granted. `None` while the cue is disarmed.
    static GRANTS_LEFT: Cell<Option<usize>> = const { Cell::new(None) };
    static EXPECTS_SETTLED: Cell<bool> = const { Cell::new(false) };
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

/// Declares whether all edits so far have run to their end. While that holds, and no refusal is armed,
/// `validate` on this thread also rejects a node that is marked as unbalanced, or a slot without its summary.
pub fn expect_settled(holds: bool) {
    EXPECTS_SETTLED.set(holds);
}

pub(crate) fn expects_settled() -> bool {
    EXPECTS_SETTLED.get() && GRANTS_LEFT.get().is_none()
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
