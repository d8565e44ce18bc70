//! Writes keys straight to memory, past the caches. An ordinary store first reads its line, which for
//! a result that the caches cannot hold is a third of a union's traffic.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use crate::kernel::code::{Bits, Code, Codes};

/// A cache line.
#[repr(align(64))]
pub(super) struct Line(
    #[expect(dead_code, reason = "it is written as vectors")] [MaybeUninit<u8>; 64],
);

/// Moves the first `codes` into all of `out`, as keys. `store` copies 64 bytes to a line.
#[inline(always)]
pub(super) fn decode<B: Bits>(
    codes: &mut Codes<'_>,
    least: B,
    out: &mut [MaybeUninit<B>],
    store: impl Fn(&mut Line, *const B),
) {
    match codes {
        Codes::Dense(codes) => stream(codes, least, out, store),
        Codes::Narrow(codes) => stream(codes, least, out, store),
        Codes::Wide(codes) => stream(codes, least, out, store),
    }
}

#[inline(always)]
fn stream<T: Code, B: Bits>(
    codes: &mut &[T],
    least: B,
    out: &mut [MaybeUninit<B>],
    store: impl Fn(&mut Line, *const B),
) {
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
    // SAFETY: both may hold any bytes, and a line holds whole keys.
    let (before, lines, after) = unsafe { out.align_to_mut::<Line>() };
    // Only whole lines can skip the read.
    write(before, next(before.len()));
    for line in lines {
        let lanes = size_of::<Line>() / size_of::<B>();
        let mut keys = [MaybeUninit::uninit(); 16];
        write(&mut keys[..lanes], next(lanes));
        store(line, keys.as_ptr().cast());
    }
    write(after, next(after.len()));
}

#[test]
fn every_key_is_written_wherever_the_lines_start() {
    let all: Vec<u16> = (0..50).map(|distance| 2 * distance).collect();
    for start in 0..8 {
        let (mut codes, mut room) = (Codes::Dense(&all), [MaybeUninit::new(0_u64); 48]);
        let out = &mut room[start..start + 40];
        // SAFETY: there are keys to fill the line.
        decode(&mut codes, 7, out, |line, keys| unsafe {
            std::ptr::copy_nonoverlapping(keys, std::ptr::from_mut(line).cast(), 8);
        });
        // SAFETY: all were initialised from the start.
        let keys = out.iter().map(|key| unsafe { key.assume_init() });
        assert!(keys.eq(7..47));
        assert!(matches!(codes, Codes::Dense(rest) if rest == &all[40..]));
    }
}
