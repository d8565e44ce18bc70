//! Set operations on arrays of [`Code`]s, for any set of vector instructions. A bitonic network merges
//! the two sides a vector at a time. A second pass keeps what the operation wants, or writes the steps.
//!
//! All of it is inlined into a caller that is compiled for those instructions.
#![allow(unsafe_code)]

use std::hint::select_unpredictable;
use std::slice;

use super::code::{Bits, Code};
use crate::kernel::Prefetcher;
use crate::kernel::steps::{BOTH, IDLE, LEFT};
use crate::kernel::{Buffer, Keep, Runs, Steps, WINDOW};

/// The instructions for vectors of codes `T`. A value of the type proves that the processor has them.
///
/// # Safety
/// Every bit pattern is a valid `Vector`, `encode` gives codes below `T::END` on either side, and
/// `store_chosen` does as its documentation says.
pub(super) unsafe trait Lanes<T: Code>: Copy {
    type Vector: Copy;
    /// A choice among the lanes.
    type Mask: Copy;
    const LANES: usize = size_of::<Self::Vector>() / size_of::<T>();

    /// The codes of the `LANES` keys at `keys`, which must be readable.
    unsafe fn encode<B: Bits>(self, keys: *const B, least: B, is_right: bool) -> Self::Vector;
    /// The lower and the upper half of the codes in two ascending vectors, each ascending.
    fn merge(self, a: Self::Vector, b: Self::Vector) -> (Self::Vector, Self::Vector);
    /// The lanes in which `a` and `b` hold the two codes of one key.
    fn partners(self, a: Self::Vector, b: Self::Vector) -> Self::Mask;
    /// The lanes that came from the right side.
    fn rights(self, codes: Self::Vector) -> Self::Mask;
    fn neither(self, a: Self::Mask, b: Self::Mask) -> Self::Mask;
    /// Stores the chosen lanes, and says how many they are. It may write a whole vector at `out`, which
    /// must have room for that.
    unsafe fn store_chosen(self, codes: Self::Vector, chosen: Self::Mask, out: *mut T) -> usize;
}

/// One code at a time, for processors that have no kernel of their own.
#[derive(Clone, Copy)]
#[cfg_attr(target_arch = "aarch64", allow(dead_code))]
pub(super) struct OneLane;

// SAFETY: `Code` promises what is asked of `encode`, and there is one store.
unsafe impl<T: Code> Lanes<T> for OneLane {
    type Vector = T;
    type Mask = bool;

    unsafe fn encode<B: Bits>(self, keys: *const B, least: B, is_right: bool) -> T {
        // SAFETY: the caller has a key.
        T::encode(unsafe { *keys }.distance_from(least), is_right)
    }

    fn merge(self, a: T, b: T) -> (T, T) {
        (a.min(b), a.max(b))
    }

    fn partners(self, a: T, b: T) -> bool {
        a.partner() == b
    }

    fn rights(self, code: T) -> bool {
        code.side() == 1
    }

    fn neither(self, a: bool, b: bool) -> bool {
        !(a | b)
    }

    unsafe fn store_chosen(self, code: T, chosen: bool, out: *mut T) -> usize {
        // SAFETY: the caller has room for a code.
        unsafe { out.write(code) };
        chosen.into()
    }
}

/// A long merge is cut into this many parts, which take turns, since each vector of a part has to wait for
/// the one before it.
const MOST_PARTS: usize = 4;
/// The vectors of `END` after each side.
const PADDING: usize = MOST_PARTS + 1;
/// The merge prefetches a piece of the next input once in this many codes, and the encoding and filtering
/// passes half as often. Together the three passes prefetch 8 bytes for each key, at an even pace.
const PACE: usize = 64;
/// How many `u64`s hold a window of the widest codes, with both sides' padding in the widest vectors.
const ROOM: usize = WINDOW + 2 * PADDING * 8;

/// What a merge is to yield.
pub(in crate::kernel) enum Goal<'a> {
    /// The codes of the keys that this operation keeps.
    Keys(Keep),
    /// No codes, but a step for each key of either side.
    Steps(&'a mut Steps),
}

/// The memory that a vector merge works in. Its first half holds the left side's codes and then the
/// right's, each padded with `END`, and later the kept codes. Its second half holds the merged codes.
pub(crate) type Scratch = Buffer<u64, { 2 * ROOM }>;

/// The arguments of one merge.
pub(super) struct Merge<'a, B> {
    /// Each side is a series of ascending slices of keys.
    pub(super) sides: [&'a [&'a [B]]; 2],
    pub(super) least: B,
    pub(super) greatest: B,
    pub(super) goal: Goal<'a>,
    pub(super) upcoming: &'a mut Prefetcher,
}

impl<'a, B: Bits> Merge<'a, B> {
    /// The merge of two sides of integers that `B` stands for.
    #[inline(always)]
    pub(super) fn of<K>(
        [left, right]: [&'a Runs<'a, K>; 2],
        [least, greatest]: [&K; 2],
        goal: Goal<'a>,
        upcoming: &'a mut Prefetcher,
    ) -> Self {
        Self {
            sides: [B::of_slices(left.slices()), B::of_slices(right.slices())],
            least: B::of(least),
            greatest: B::of(greatest),
            goal,
            upcoming,
        }
    }

    /// Merges the sides. If the keys do not ascend, or lie `T::REACH` or more above the least, the result
    /// is meaningless, but there is no undefined behaviour.
    ///
    /// # Panics
    /// If the keys are more than a window, or the goal is none of the four named operations.
    #[inline(always)]
    pub(super) fn run<T: Code, V: Lanes<T>>(self, cpu: V, scratch: &mut Scratch) -> &[T] {
        const { assert!(size_of::<T>() <= 8 && size_of::<V::Vector>() <= 64) };
        let (sides, least, upcoming) = (self.sides, self.least, self.upcoming);
        let room = scratch.room().as_mut_ptr();
        let (codes, merged) = (room.cast::<T>(), room.wrapping_add(ROOM).cast::<T>());
        let (mut next, mut lens) = (codes, [0; 2]);
        // SAFETY: each half of the scratch holds a window and its padding. The loop lays out `codes` as
        // `merge` requires, and `merge` lays out `merged` as `filter` and `write_steps` require.
        unsafe {
            for side in 0..2 {
                for run in sides[side] {
                    assert!(
                        run.len() <= WINDOW - lens[0] - lens[1],
                        "a window holds the keys"
                    );
                    encode(cpu, run, least, side == 1, next, upcoming);
                    lens[side] += run.len();
                    next = next.add(run.len());
                }
                for _ in 0..PADDING * V::LANES {
                    next.write(T::END);
                    next = next.add(1);
                }
            }
            let total = lens[0] + lens[1];
            let padded = slice::from_raw_parts(codes, next.offset_from_unsigned(codes));
            if total < 16 * V::LANES {
                merge::<T, V, 1>(cpu, padded, lens, merged, upcoming);
            } else {
                merge::<T, V, MOST_PARTS>(cpu, padded, lens, merged, upcoming);
            }
            let merged = slice::from_raw_parts(merged, total.next_multiple_of(V::LANES) + 2);
            // Each arm is a loop of its own, with no test of `keep` in it.
            let count = match self.goal {
                Goal::Keys(Keep::UNION) => filter(cpu, merged, Keep::UNION, codes, upcoming),
                Goal::Keys(Keep::INTERSECTION) => {
                    filter(cpu, merged, Keep::INTERSECTION, codes, upcoming)
                }
                Goal::Keys(Keep::DIFFERENCE) => {
                    filter(cpu, merged, Keep::DIFFERENCE, codes, upcoming)
                }
                Goal::Keys(keep @ Keep::SYMMETRIC_DIFFERENCE) => {
                    filter(cpu, merged, keep, codes, upcoming)
                }
                Goal::Keys(keep) => unreachable!("only an operation with a closure keeps {keep:?}"),
                Goal::Steps(steps) => {
                    write_steps(&merged[..total + 2], steps);
                    0
                }
            };
            slice::from_raw_parts(codes, count)
        }
    }
}

/// Writes the codes of `keys` to `out`.
///
/// # Safety
/// `out` has room for them.
#[inline(always)]
unsafe fn encode<T: Code, V: Lanes<T>, B: Bits>(
    cpu: V,
    keys: &[B],
    least: B,
    is_right: bool,
    out: *mut T,
    upcoming: &mut Prefetcher,
) {
    // SAFETY: the caller's promise. No vector starts after `last`, and together they cover all the
    // keys. The final one overlaps the one before it.
    unsafe {
        let Some(last) = keys.len().checked_sub(V::LANES) else {
            for (at, key) in keys.iter().enumerate() {
                out.add(at)
                    .write(T::encode(key.distance_from(least), is_right));
            }
            return;
        };
        let write = |at: usize| {
            let encoded = cpu.encode(keys.as_ptr().add(at), least, is_right);
            out.add(at).cast::<V::Vector>().write_unaligned(encoded);
        };
        let mut at = 0;
        while at < last {
            write(at);
            if at.is_multiple_of(2 * PACE) {
                upcoming.step();
            }
            at += V::LANES;
        }
        write(last);
    }
}

/// Writes to `out` one `END`, then all the codes in ascending order, padded with `END` to a whole number of
/// vectors, and then one more `END`.
///
/// # Safety
/// `codes` is `lens[0]` codes from `encode`, `PADDING` vectors of `END`, and then the same for
/// `lens[1]`. `out` has room for as many.
#[inline(always)]
unsafe fn merge<T: Code, V: Lanes<T>, const PARTS: usize>(
    cpu: V,
    codes: &[T],
    lens: [usize; 2],
    out: *mut T,
    upcoming: &mut Prefetcher,
) {
    let total = lens[0] + lens[1];
    let rounds = total.div_ceil(PARTS * V::LANES);
    let (left, right) = codes.split_at(lens[0] + PADDING * V::LANES);
    let mut fronts = [(left.as_ptr(), right.as_ptr()); PARTS];
    for (part, front) in fronts.iter_mut().enumerate().skip(1) {
        let before = total.min(part * rounds * V::LANES);
        let on_left = cut(&left[..lens[0]], &right[..lens[1]], before);
        *front = (left[on_left..].as_ptr(), right[before - on_left..].as_ptr());
    }
    // SAFETY: each part takes `rounds + 1` vectors, and the codes from its fronts on fill more than `rounds - PARTS`
    // vectors. Every code is less than `END`, so a side overruns its codes by less than a vector. Only when both
    // sides have run out are up to `PARTS` more vectors taken, from the right. All of that lies within the padding.
    // `out` has room for `PARTS * rounds` stores, and they cover `total` rounded up to a whole vector.
    unsafe {
        let mut carried = [left.as_ptr().cast::<V::Vector>().read_unaligned(); PARTS];
        for part in 0..PARTS {
            carried[part] = take::<T, V>(&mut fronts[part]);
        }
        let vectors = out.add(1).cast::<V::Vector>();
        for round in 0..rounds {
            for part in 0..PARTS {
                let (low, high) = cpu.merge(carried[part], take::<T, V>(&mut fronts[part]));
                carried[part] = high;
                vectors.add(part * rounds + round).write_unaligned(low);
                if ((PARTS * round + part) * V::LANES).is_multiple_of(PACE) {
                    upcoming.step();
                }
            }
        }
        out.write(T::END);
        out.add(1 + total.next_multiple_of(V::LANES)).write(T::END);
    }
}

/// Writes to `out` the codes that `keep` wants, and says how many they are.
///
/// # Safety
/// `merged` is a whole number of vectors, plus one code at each end, and `out` has room for as many codes.
#[inline(always)]
unsafe fn filter<T: Code, V: Lanes<T>>(
    cpu: V,
    merged: &[T],
    keep: Keep,
    out: *mut T,
    upcoming: &mut Prefetcher,
) -> usize {
    let (len, merged, mut count) = (merged.len() - 2, merged.as_ptr(), 0);
    // SAFETY: the three loads reach one code to either side of a vector. The output is never ahead
    // of the input, so a whole vector stored there stays within `len`.
    unsafe {
        for vector in 0..len / V::LANES {
            let at = vector * V::LANES;
            let codes = merged.add(at + 1).cast::<V::Vector>().read_unaligned();
            // The first and the second of a common key's two codes.
            let first = cpu.partners(
                codes,
                merged.add(at + 2).cast::<V::Vector>().read_unaligned(),
            );
            let second = cpu.partners(codes, merged.add(at).cast::<V::Vector>().read_unaligned());
            let chosen = match keep {
                Keep::UNION => cpu.neither(second, second),
                Keep::INTERSECTION => first,
                Keep::DIFFERENCE => cpu.neither(first, cpu.rights(codes)),
                _ => cpu.neither(first, second),
            };
            count += cpu.store_chosen(codes, chosen, out.add(count));
            if at.is_multiple_of(2 * PACE) {
                upcoming.step();
            }
        }
        while count > 0 && *out.add(count - 1) == T::END {
            count -= 1;
        }
    }
    count
}

/// Writes a step for each code of `merged` except the `END` at either end. The compiler vectorises this.
#[inline(always)]
fn write_steps<T: Code>(merged: &[T], steps: &mut Steps) {
    let len = merged.len() - 2;
    let (before, codes, after) = (&merged[..len], &merged[1..][..len], &merged[2..][..len]);
    steps.clear();
    steps.extend_with(len, |at| {
        let partner = codes[at].partner();
        let alone = LEFT + codes[at].side();
        let step = select_unpredictable(partner == after[at], BOTH, alone);
        select_unpredictable(partner == before[at], IDLE, step)
    });
}

/// How many of the `count` least codes of the two sides are on the left. Even if the codes do not ascend,
/// the result is at most `left.len()`, and the rest of `count` is at most `right.len()`.
#[inline(always)]
fn cut<T: Code>(left: &[T], right: &[T], count: usize) -> usize {
    let (mut least, mut most) = (count.saturating_sub(right.len()), count.min(left.len()));
    while least < most {
        let middle = least.midpoint(most);
        (least, most) = select_unpredictable(
            left[middle] < right[count - middle - 1],
            (middle + 1, most),
            (least, middle),
        );
    }
    least
}

/// Takes the next vector from the side whose next code is the lesser.
///
/// # Safety
/// Both pointers are readable, and so is that vector.
#[inline(always)]
unsafe fn take<T: Code, V: Lanes<T>>((left, right): &mut (*const T, *const T)) -> V::Vector {
    // SAFETY: the caller's promise.
    unsafe {
        let is_left = **left < **right;
        let from = select_unpredictable(is_left, *left, *right);
        *left = select_unpredictable(is_left, left.wrapping_add(V::LANES), *left);
        *right = select_unpredictable(is_left, *right, right.wrapping_add(V::LANES));
        from.cast::<V::Vector>().read_unaligned()
    }
}
