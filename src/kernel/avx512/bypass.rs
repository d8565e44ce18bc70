//! Writes keys straight to memory, past the caches, with AVX-512. An ordinary store first reads its
//! line, which for a result that the caches cannot hold is a third of a union's traffic.
#![allow(unsafe_code)]

use std::arch::x86_64::{__m512i, _mm512_stream_si512};
use std::mem::{self, MaybeUninit};

use crate::kernel::code::{Bits, Code, Codes};

/// Moves the first `codes` into all of `out`, as keys.
///
/// # Safety
/// The processor has AVX-512. Nothing touches `out` again until this thread has dropped a
/// [`Fence`](crate::cpu::Fence).
#[target_feature(enable = "avx512f", enable = "avx512bw")]
pub(in crate::kernel) unsafe fn decode<B: Bits>(
    codes: &mut Codes<'_>,
    least: B,
    out: &mut [MaybeUninit<B>],
) {
    // SAFETY: the caller's promise.
    unsafe {
        match codes {
            Codes::Dense(codes) => stream(codes, least, out),
            Codes::Narrow(codes) => stream(codes, least, out),
            Codes::Wide(codes) => stream(codes, least, out),
        }
    }
}

/// # Safety
/// As [`decode`].
#[inline(always)]
unsafe fn stream<T: Code, B: Bits>(codes: &mut &[T], least: B, out: &mut [MaybeUninit<B>]) {
    // A cursor of our own stays in registers; `codes` would be stored after every line.
    let mut ours = codes.split_off(..out.len()).expect("so many keys are left");
    let mut next = |count| {
        ours.split_off(..count)
            .expect("there is a code for each key")
    };
    let key = |code: &T| MaybeUninit::new(least.at(code.distance()));
    let write = |out: &mut [MaybeUninit<B>], codes: &[T]| {
        (out.iter_mut().zip(codes)).for_each(|(out, code)| *out = key(code));
    };
    // SAFETY: keys are plain integers, and a line is filled with whole ones.
    let (before, lines, after) = unsafe { out.align_to_mut::<MaybeUninit<__m512i>>() };
    // Only whole lines can skip the read.
    write(before, next(before.len()));
    for line in lines {
        let lanes = size_of_val(line) / size_of::<B>();
        let mut keys = [MaybeUninit::uninit(); 16];
        write(&mut keys[..lanes], next(lanes));
        // SAFETY: a vector's worth of `keys` is written, and `line` is aligned. The rest is the
        // caller's promise.
        unsafe { _mm512_stream_si512(line.as_mut_ptr(), mem::transmute_copy(&keys)) };
    }
    write(after, next(after.len()));
}
