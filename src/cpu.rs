//! Hints to the processor.
#![allow(unsafe_code)]

/// The cache line's size.
const LINE: usize = 64;

/// Starts loading `bytes` bytes from `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T, bytes: usize) {
    for offset in (0..bytes).step_by(LINE) {
        prefetch_line(address.cast::<u8>().wrapping_add(offset));
    }
}

/// As [`prefetch`], for bytes that are about to be written.
#[inline(always)]
pub(crate) fn prefetch_for_write(address: *const u8, bytes: usize) {
    // std cannot detect the instruction itself, but every processor with ADX has it.
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    if is_x86_feature_detected!("adx") {
        for offset in (0..bytes).step_by(LINE) {
            let line = address.wrapping_add(offset);
            // SAFETY: a prefetch never faults, and changes no register and no memory.
            unsafe {
                std::arch::asm!("prefetchw [{}]", in(reg) line, options(nostack, readonly, preserves_flags));
            }
        }
        return;
    }
    prefetch(address, bytes);
}

#[inline(always)]
fn prefetch_line(_address: *const u8) {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    // SAFETY: a prefetch never faults, and every x86-64 processor has the instruction.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
    #[cfg(all(target_arch = "aarch64", not(miri)))]
    // SAFETY: a prefetch never faults, and changes no register and no memory.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) _address, options(nostack, readonly, preserves_flags));
    }
}

/// How much a [`Prefetcher`] loads in one step.
const PIECE: usize = 4 * LINE;

/// Memory that will be used soon. A computation loads it a piece at a time as it goes, which hides
/// the wait for its next input. Prefetching it all at once would stall it instead.
#[derive(Default)]
pub(crate) struct Prefetcher(Vec<*const u8>);

impl Prefetcher {
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    /// Adds `bytes` bytes from `start`, which need not be valid.
    #[inline]
    pub(crate) fn add(&mut self, start: *const u8, bytes: usize) {
        self.0
            .extend((0..bytes.div_ceil(PIECE)).map(|piece| start.wrapping_add(piece * PIECE)));
    }

    /// A closure that loads one more piece at each call.
    #[inline(always)]
    pub(crate) fn stepper(&self) -> impl FnMut() {
        let mut pieces = self.0.iter();
        move || {
            if let Some(&piece) = pieces.next() {
                prefetch(piece, PIECE);
            }
        }
    }
}
