//! Hints to the processor, and proofs of the instructions that it has.
#![allow(unsafe_code)]

/// The cache line's size.
pub(crate) const LINE: usize = 64;

/// Starts loading `bytes` bytes from `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T, bytes: usize) {
    for offset in (0..bytes).step_by(LINE) {
        prefetch_line(address.cast::<u8>().wrapping_add(offset));
    }
}

/// Starts loading as much memory as `count` items take, from a fixed distance past `start`. Blocks that are
/// filled one after another lie in address order, so that memory will be written soon.
#[inline(always)]
pub(crate) fn prefetch_ahead<T>(start: *const T, count: usize) {
    const AHEAD: usize = 8 << 10;
    prefetch(start.wrapping_byte_add(AHEAD), count * size_of::<T>());
}

/// As [`prefetch`], for bytes that are about to be written.
#[inline(always)]
pub(crate) fn prefetch_for_write(address: *const u8, bytes: usize) {
    // std cannot detect `prefetchw` itself, but every processor with ADX has it.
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
pub(crate) fn prefetch_line(_address: *const u8) {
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

/// `pointer`, with its origin hidden from the compiler. A choice between the result and the pointer that it
/// was computed from then stays one conditional move, instead of becoming three instructions of arithmetic.
#[inline(always)]
#[allow(clippy::pointers_in_nomem_asm_block, reason = "it is only passed on")]
pub(crate) fn opaque<T>(pointer: *const T) -> *const T {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    {
        let mut pointer = pointer;
        // SAFETY: the assembly is only a comment, and leaves the register as it is.
        unsafe {
            std::arch::asm!("/* {} */", inout(reg) pointer, options(pure, nomem, nostack, preserves_flags));
        }
        pointer
    }
    #[cfg(not(all(target_arch = "x86_64", not(miri))))]
    pointer
}

/// Sets `word` with one store of all four bytes. The compiler would store only the byte of a flag that
/// changes, and the processor cannot forward such a store to the next load of the whole word.
#[inline(always)]
pub(crate) fn store_whole(word: &mut u32, value: u32) {
    // SAFETY: a reference is valid for writes.
    unsafe { std::ptr::from_mut(word).write_volatile(value) }
}

/// Defines a token type: a value of it proves that the processor has these features.
macro_rules! proof {
    ($(#[$doc:meta])* $name:ident: $($feature:tt)*) => {
        $(#[$doc])*
        #[cfg(target_arch = "x86_64")]
        #[derive(Clone, Copy)]
        pub(crate) struct $name(());

        #[cfg(target_arch = "x86_64")]
        impl $name {
            #[inline(always)]
            pub(crate) fn detect() -> Option<Self> {
                ($(is_x86_feature_detected!($feature))&&*).then_some(Self(()))
            }

            /// Runs `work`, which is compiled with these features as far as it is inlined.
            #[inline(always)]
            pub(crate) fn run<R>(self, work: impl FnOnce() -> R) -> R {
                $(#[target_feature(enable = $feature)])*
                fn enabled<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
                // SAFETY: `self` proves the features.
                unsafe { enabled(work) }
            }
        }
    };
}

proof! {
    /// Proof that the processor has AVX2, and the bit instructions that came with it.
    Avx2: "avx2" "bmi1" "bmi2" "popcnt"
}

proof! {
    /// Proof that the processor has AVX-512. Asking for VBMI2 also rules out the early processors that
    /// slow their clocks for it.
    Avx512: "avx512f" "avx512bw" "avx512vbmi2" "popcnt"
}

/// Runs `work` with AVX2, if the processor has it.
#[inline(always)]
pub(crate) fn run_vectorised<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if let Some(cpu) = Avx2::detect() {
        return cpu.run(work);
    }
    work()
}
