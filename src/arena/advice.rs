//! What the arena tells Linux about its memory. On other systems these calls do nothing.
#![allow(unsafe_code)]

pub(super) const HUGE_PAGE: usize = 2 << 20;

/// Asks for huge pages, or for none, under the part of a range that they can cover. They spare a
/// large tree most of its page faults and TLB misses.
pub(super) fn use_huge_pages(_start: *mut u8, _size: usize, _wanted: bool) {
    #[cfg(all(target_os = "linux", not(miri)))]
    {
        let advice = match _wanted {
            true => libc::MADV_HUGEPAGE,
            false => libc::MADV_NOHUGEPAGE,
        };
        // SAFETY: this advice changes no byte.
        unsafe { advise(_start, _size, HUGE_PAGE, advice) };
    }
}

/// Lets the system take back the physical memory under a range, on Linux. It stays mapped.
///
/// # Safety
/// The range is the caller's, and its contents are not needed.
pub(super) unsafe fn discard_range(_start: *mut u8, _size: usize) {
    #[cfg(all(target_os = "linux", not(miri)))]
    // SAFETY: the caller's promise. `sysconf` has no precondition.
    unsafe {
        let page = libc::sysconf(libc::_SC_PAGESIZE) as usize;
        advise(_start, _size, page, libc::MADV_DONTNEED);
    }
}

/// Advises on the aligned `unit`s that lie wholly in a range. A failure is harmless.
///
/// # Safety
/// The caller may do to the range whatever `advice` does.
#[cfg(all(target_os = "linux", not(miri)))]
unsafe fn advise(start: *mut u8, size: usize, unit: usize, advice: libc::c_int) {
    let skipped = start.addr().wrapping_neg() % unit;
    let covered = size.saturating_sub(skipped) / unit * unit;
    if covered > 0 {
        // SAFETY: the caller's promise.
        unsafe { libc::madvise(start.wrapping_add(skipped).cast(), covered, advice) };
    }
}
