//! Segments: the memory that the arena holds from the global allocator, one `Bump` each.

use std::alloc::Layout;
use std::ptr::NonNull;

use bumpalo::Bump;

use super::poison;

/// One stretch of memory. It is taken from its `Bump` in one piece and cut into pages from the
/// bottom up, because bumpalo's own downward order would slow every scan.
pub(super) struct Segment {
    bump: Bump,
    base: NonNull<u8>,
    size: usize,
}

// SAFETY: `base` points into `bump`, which is `Send`, and whose memory stays put when it moves.
unsafe impl Send for Segment {}

impl Segment {
    /// `None` if the global allocator refuses.
    pub(super) fn new(layout: Layout) -> Option<Self> {
        let size = layout.size();
        let bump = Bump::try_with_capacity(size + layout.align()).ok()?;
        let base = bump.try_alloc_layout(layout).ok()?;
        #[cfg(all(target_os = "linux", not(miri)))]
        advise_huge_pages(base.as_ptr(), size);
        poison::forbid(base.as_ptr(), size);
        Some(Self { bump, base, size })
    }

    pub(super) fn base(&self) -> *mut u8 {
        self.base.as_ptr()
    }

    pub(super) fn reserved_bytes(&self) -> usize {
        self.bump.allocated_bytes()
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        poison::allow(self.base(), self.size);
    }
}

/// Asks for huge pages under the part of a segment that they can cover. They spare a large tree
/// most of its page faults and TLB misses.
#[cfg(all(target_os = "linux", not(miri)))]
fn advise_huge_pages(base: *mut u8, size: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    let skipped = base.addr().wrapping_neg() % HUGE_PAGE;
    let covered = size.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if covered > 0 {
        // SAFETY: the range lies in the segment, and this advice changes no byte. A refusal is fine.
        unsafe { libc::madvise(base.add(skipped).cast(), covered, libc::MADV_HUGEPAGE) };
    }
}
