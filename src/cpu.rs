//! Hints to the processor.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;

/// The cache line's size.
const LINE: usize = 64;

/// Starts loading `bytes` bytes from `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T, bytes: usize) {
    for offset in (0..bytes).step_by(LINE) {
        prefetch_line(address.cast::<u8>().wrapping_add(offset));
    }
}

/// Starts loading what lies some way past `count` items from `start`. Blocks that are filled one after
/// another lie in address order, so that is written soon.
#[inline(always)]
pub(crate) fn prefetch_ahead<T>(start: *const T, count: usize) {
    /// Half as far or twice as far is up to 5% slower.
    const AHEAD: usize = 8 << 10;
    prefetch(start.wrapping_byte_add(AHEAD), count * size_of::<T>());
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

/// `pointer`, with its origin hidden from the compiler. A choice between it and the pointer that it
/// was made from then stays one conditional move, instead of three instructions of arithmetic.
#[inline(always)]
#[allow(clippy::pointers_in_nomem_asm_block, reason = "it is only passed on")]
pub(crate) fn opaque<T>(pointer: *const T) -> *const T {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    {
        let mut pointer = pointer;
        // SAFETY: there is no instruction.
        unsafe {
            std::arch::asm!("/* {} */", inout(reg) pointer, options(pure, nomem, nostack, preserves_flags));
        }
        pointer
    }
    #[cfg(not(all(target_arch = "x86_64", not(miri))))]
    pointer
}

/// How much a [`Prefetcher`] loads in one step.
const PIECE: usize = 4 * LINE;

/// A queue of memory that will be used soon. A computation loads it a piece at a time as it goes,
/// which hides the wait for its next input. Prefetching it all at once would stall it instead, or, on
/// AMD's processors, have most of the prefetches dropped.
///
/// It holds fewer than `N` pieces, which is a power of two up to 256.
pub(crate) struct Prefetcher<const N: usize = 256> {
    /// A ring, of which the places from `next` up to `end` are written.
    pieces: [MaybeUninit<*const u8>; N],
    next: u8,
    end: u8,
}

impl<const N: usize> Default for Prefetcher<N> {
    #[inline(always)]
    fn default() -> Self {
        const { assert!(N.is_power_of_two() && N <= 256) };
        Self {
            pieces: [MaybeUninit::uninit(); N],
            next: 0,
            end: 0,
        }
    }
}

impl<const N: usize> Prefetcher<N> {
    /// How many pieces are waiting.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.end.wrapping_sub(self.next).into()
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.next == self.end
    }

    /// Loads all that is waiting.
    pub(crate) fn flush(&mut self) {
        (0..self.len()).for_each(|_| self.step());
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.next = self.end;
    }

    /// Adds `bytes` bytes from `start`, which need not be valid, as far as the queue has room.
    #[inline]
    pub(crate) fn add(&mut self, start: *const u8, bytes: usize) {
        for piece in 0..bytes.div_ceil(PIECE).min(N - 1 - self.len()) {
            self.pieces[usize::from(self.end) % N].write(start.wrapping_add(piece * PIECE));
            self.end = self.end.wrapping_add(1);
        }
    }

    /// Loads the next piece, if there is one.
    #[inline(always)]
    pub(crate) fn step(&mut self) {
        if self.next != self.end {
            // SAFETY: the places from `next` up to `end` are written.
            let piece = unsafe { self.pieces[usize::from(self.next) % N].assume_init() };
            self.next = self.next.wrapping_add(1);
            for line in 0..PIECE / LINE {
                prefetch_line(piece.wrapping_add(line * LINE));
            }
        }
    }
}
