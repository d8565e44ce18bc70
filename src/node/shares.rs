//! Share counts: how many owners a slot has.

use crate::sync::atomic::{AtomicU32, Ordering};

/// Past this count, a new share is refused. The upper half of the range keeps the count from wrapping while
/// racing threads undo their increments.
pub(super) const MOST_SHARES: u32 = u32::MAX / 2;

/// The count at the start of every node and block.
#[repr(transparent)]
pub(super) struct Shares(pub(super) AtomicU32);

impl Shares {
    #[inline(always)]
    pub(super) fn one() -> Self {
        Self(AtomicU32::new(1))
    }

    /// Whether there is more than one share. If not, all reads by earlier owners happened before this call
    /// returned, so the caller may write.
    #[inline(always)]
    pub(super) fn is_shared(&self) -> bool {
        self.0.load(Ordering::Acquire) != 1
    }

    /// Takes one more share. The caller already has one, so the increment needs no ordering.
    ///
    /// # Panics
    /// When there are 2³¹ already.
    #[inline(always)]
    pub(super) fn add(&self) {
        if self.0.fetch_add(1, Ordering::Relaxed) > MOST_SHARES {
            self.0.fetch_sub(1, Ordering::Relaxed);
            refuse();
        }
    }

    /// Gives up one share, and says whether it was the last. If so, the other owners' reads happened
    /// before this call returned.
    #[inline(always)]
    pub(super) fn release(&self) -> bool {
        !self.is_shared() || self.0.fetch_sub(1, Ordering::AcqRel) == 1
    }
}

#[cold]
fn refuse() -> ! {
    panic!("jointree: a node is shared 2^31 times, the limit of its share count");
}
