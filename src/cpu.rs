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

/// Stretches of memory that will be read soon, loaded a line at a time, so that a computation can
/// hide the wait for its next input. Prefetching them all at once would stall it instead.
#[derive(Default)]
pub(crate) struct Prefetcher {
    /// Where each stretch starts.
    starts: Vec<*const u8>,
    bytes_each: usize,
}

impl Prefetcher {
    pub(crate) fn refill(&mut self, bytes_each: usize, fill: impl FnOnce(&mut Vec<*const u8>)) {
        self.starts.clear();
        fill(&mut self.starts);
        self.bytes_each = bytes_each;
    }

    /// A closure that loads one more line at each call.
    #[inline(always)]
    pub(crate) fn stepper(&self) -> impl FnMut() {
        let mut starts = self.starts.iter();
        let (mut next, mut left) = (std::ptr::null::<u8>(), 0);
        move || {
            if left == 0 {
                let Some(&start) = starts.next() else { return };
                (next, left) = (start, self.bytes_each.div_ceil(LINE));
            }
            prefetch_line(next);
            (next, left) = (next.wrapping_add(LINE), left - 1);
        }
    }
}
