//! Sets of 16-bit keys in three forms: a sorted [`array`], a [`bitmap`], and [`runs`]. Here are the
//! loops over each form, and the memory that they write to. Nothing here chooses a form.
//!
//! The kernels are safe whatever they are given: unsorted input gets a wrong answer or a panic.

pub(crate) mod array;
#[cfg(target_arch = "x86_64")]
mod avx2;
pub(crate) mod bitmap;
mod buffer;
pub(crate) mod runs;
mod shared;
#[cfg(test)]
mod tests;

pub(crate) use buffer::Buffer;
pub(crate) use shared::{SharedBitmap, SharedSlice};

/// The most keys of an array. Any more take less room as a bitmap.
pub(crate) const MOST_KEYS: usize = 4096;

/// The 64-bit words of a bitmap.
pub(crate) const WORDS: usize = 1024;

/// Bit `k % 64` of word `k / 64` is set if `k` is a key.
pub(crate) type Bitmap = [u64; WORDS];

/// Room for the keys of two arrays, and for a vector written past their end.
pub(crate) type KeyBuffer = Buffer<u16, { 2 * MOST_KEYS + 32 }>;

/// As the slice's `partition_point`. The last steps, which would wait for each other, are one count
/// over `WINDOW` items, which compiles to a few vector instructions.
#[inline(always)]
fn count_below<T: Copy, const WINDOW: usize>(items: &[T], is_below: impl Fn(T) -> bool) -> usize {
    let Some(last_start) = items.len().checked_sub(WINDOW) else {
        return items.partition_point(|&item| is_below(item));
    };
    let (mut start, mut len) = (0, items.len());
    while len > WINDOW {
        let middle = start + len / 2;
        start = std::hint::select_unpredictable(is_below(items[middle]), middle, start);
        len -= len / 2;
    }
    let start = start.min(last_start);
    let window = &items[start..start + WINDOW];
    start
        + usize::from(
            window
                .iter()
                .map(|&item| u16::from(is_below(item)))
                .fold(0, u16::wrapping_add),
        )
}

/// Runs a portable loop, compiled for the widest vectors that this processor has. The closure and
/// what it calls must be `#[inline(always)]`, or they keep the baseline's instructions.
#[inline(always)]
fn vectorised<R>(portable: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if let Some(cpu) = avx2::Avx2::detect() {
        return cpu.run(portable);
    }
    portable()
}
