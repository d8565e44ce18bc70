//! Tells AddressSanitizer which slots are free. Without this it sees only whole segments.

#[cfg(asan)]
unsafe extern "C" {
    fn __asan_poison_memory_region(address: *const u8, size: usize);
    fn __asan_unpoison_memory_region(address: *const u8, size: usize);
}

/// Makes any access to these bytes a report.
#[inline(always)]
pub(super) fn forbid(_address: *mut u8, _size: usize) {
    #[cfg(asan)]
    // SAFETY: this writes only the sanitizer's shadow memory.
    unsafe {
        __asan_poison_memory_region(_address, _size);
    }
}

/// Undoes [`forbid`].
#[inline(always)]
pub(super) fn allow(_address: *mut u8, _size: usize) {
    #[cfg(asan)]
    // SAFETY: this writes only the sanitizer's shadow memory.
    unsafe {
        __asan_unpoison_memory_region(_address, _size);
    }
}
