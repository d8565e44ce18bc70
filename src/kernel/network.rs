//! Set operations on arrays of [`Code`]s, for any set of vector instructions. A bitonic network merges
//! the two sides a vector at a time. A second pass keeps what the operation wants.
//!
//! All of it is inlined into a caller that is compiled for those instructions.
#![allow(unsafe_code)]

use std::hint::select_unpredictable;

use super::Keep;
use super::code::{Bits, Code};
use crate::cpu::Prefetcher;

/// A vector of codes `T`, and the steps on it.
///
/// # Safety
/// Any bits are a vector, `encode` gives codes below `T::END` on either side, and `store_chosen` does
/// as it says. The methods need a processor with the vector's instructions.
pub(super) unsafe trait Lanes<T: Code>: Copy {
    const LANES: usize = size_of::<Self>() / size_of::<T>();
    /// A choice among the lanes.
    type Mask: Copy;

    /// The codes of the `LANES` keys at `keys`, which must be readable.
    unsafe fn encode<B: Bits>(keys: *const B, least: B, is_right: bool) -> Self;
    /// The lower and the upper half of the codes in two ascending vectors, each ascending.
    unsafe fn merge(self, other: Self) -> (Self, Self);
    /// The lanes in which the two are the codes of one key.
    unsafe fn partners(self, other: Self) -> Self::Mask;
    /// The lanes that came from the right side.
    unsafe fn rights(self) -> Self::Mask;
    unsafe fn neither(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    /// Stores the chosen lanes, and says how many they are. It writes nothing but the vector's worth
    /// of codes at `out`.
    unsafe fn store_chosen(self, chosen: Self::Mask, out: *mut T) -> usize;
}

/// The result is merged in this many parts, which take turns, since each step of one has to wait for
/// its last.
const PARTS: usize = 4;
/// The vectors of `END` after each side.
const PADDING: usize = PARTS + 1;
/// The merge loads a piece of the next input for this many codes, and the two shorter passes half as
/// often. That spreads 8 bytes a key evenly over all three.
const PACE: usize = 64;

/// Scratch space, kept from one merge to the next.
#[derive(Default)]
pub(super) struct Merger<T> {
    /// The left side's codes and then the right's, each padded with `END`. Later, the kept ones.
    sides: Vec<T>,
    merged: Vec<T>,
}

impl<T: Code> Merger<T> {
    /// The codes that `keep` wants of two sides, each a series of ascending slices of keys that lie
    /// less than `T::REACH` above `least`. Any other keys give a meaningless result, of any length, safely.
    ///
    /// # Safety
    /// The processor has the instructions of `V`.
    ///
    /// # Panics
    /// If `keep` is none of the four named operations.
    #[inline(always)]
    pub(super) unsafe fn run<V: Lanes<T>, B: Bits>(
        &mut self,
        sides: [&[&[B]]; 2],
        least: B,
        keep: Keep,
        upcoming: &Prefetcher,
    ) -> &[T] {
        let lens = sides.map(|runs| runs.iter().map(|run| run.len()).sum::<usize>());
        let prefetch = &mut upcoming.stepper();
        self.sides.clear();
        self.sides
            .reserve(lens[0] + lens[1] + 2 * PADDING * V::LANES);
        // SAFETY: the caller has the instructions. `sides` is as `merge` asks, and `merge` leaves
        // `merged` as `filter` asks.
        unsafe {
            for (side, runs) in sides.into_iter().enumerate() {
                for run in runs {
                    self.encode::<V, B>(run, least, side == 1, prefetch);
                }
                self.sides
                    .resize(self.sides.len() + PADDING * V::LANES, T::END);
            }
            self.merge::<V>(lens, prefetch);
            // Each arm is a loop of its own, with no test of `keep` in it.
            match keep {
                Keep::UNION => self.filter::<V>(Keep::UNION, prefetch),
                Keep::INTERSECTION => self.filter::<V>(Keep::INTERSECTION, prefetch),
                Keep::DIFFERENCE => self.filter::<V>(Keep::DIFFERENCE, prefetch),
                Keep::SYMMETRIC_DIFFERENCE => self.filter::<V>(keep, prefetch),
                _ => unreachable!("only an operation with a closure keeps {keep:?}"),
            }
        }
        &self.sides
    }

    /// Appends the codes of `keys` to `sides`.
    ///
    /// # Safety
    /// The processor has the instructions of `V`.
    #[inline(always)]
    unsafe fn encode<V: Lanes<T>, B: Bits>(
        &mut self,
        keys: &[B],
        least: B,
        is_right: bool,
        prefetch: &mut impl FnMut(),
    ) {
        let codes = &mut self.sides;
        let Some(last) = keys.len().checked_sub(V::LANES) else {
            for key in keys {
                codes.push(T::encode(key.distance_from(least), is_right));
            }
            return;
        };
        codes.reserve(keys.len());
        // SAFETY: no vector starts after `last`, and together they cover all the keys. The final one
        // overlaps the one before it.
        unsafe {
            let out = codes.as_mut_ptr().add(codes.len());
            for vector in 0..keys.len().div_ceil(V::LANES) {
                let at = last.min(vector * V::LANES);
                let encoded = V::encode(keys.as_ptr().add(at), least, is_right);
                out.add(at).cast::<V>().write_unaligned(encoded);
                if (vector * V::LANES).is_multiple_of(2 * PACE) {
                    prefetch();
                }
            }
            codes.set_len(codes.len() + keys.len());
        }
    }

    /// Fills `merged` with an `END`, all the codes in ascending order, `END`s up to a whole vector,
    /// and one more.
    ///
    /// # Safety
    /// The processor has the instructions of `V`. `sides` holds `lens[0]` codes from `encode`,
    /// `PADDING` vectors of `END`, and then the same for `lens[1]`.
    #[inline(always)]
    unsafe fn merge<V: Lanes<T>>(&mut self, lens: [usize; 2], prefetch: &mut impl FnMut()) {
        let total = lens[0] + lens[1];
        let steps = total.div_ceil(PARTS * V::LANES);
        let (left, right) = self.sides.split_at(lens[0] + PADDING * V::LANES);
        let mut heads = [(left.as_ptr(), right.as_ptr()); PARTS];
        for (part, head) in heads.iter_mut().enumerate().skip(1) {
            let before = total.min(part * steps * V::LANES);
            let on_left = cut(&left[..lens[0]], &right[..lens[1]], before);
            *head = (left[on_left..].as_ptr(), right[before - on_left..].as_ptr());
        }
        self.merged.clear();
        self.merged.reserve(PARTS * steps * V::LANES + 2);
        self.merged.push(T::END);
        // SAFETY: each part takes `steps + 1` vectors, and the codes from its heads on fill more than
        // `steps - PARTS`. A code is less than `END`, so a side runs out by less than a vector, and
        // only when both have are up to `PARTS` more taken from the right: all within the padding.
        // There is room for `PARTS * steps` stores, and they cover `total` up to a whole vector.
        unsafe {
            let mut carried = [left.as_ptr().cast::<V>().read_unaligned(); PARTS];
            for part in 0..PARTS {
                carried[part] = take::<T, V>(&mut heads[part]);
            }
            let out = self.merged.as_mut_ptr().add(1).cast::<V>();
            for step in 0..steps {
                for part in 0..PARTS {
                    let (low, high) = carried[part].merge(take::<T, V>(&mut heads[part]));
                    carried[part] = high;
                    out.add(part * steps + step).write_unaligned(low);
                    if ((PARTS * step + part) * V::LANES).is_multiple_of(PACE) {
                        prefetch();
                    }
                }
            }
            self.merged.set_len(1 + total.next_multiple_of(V::LANES));
        }
        self.merged.push(T::END);
    }

    /// Replaces `sides` by the codes of `merged` that `keep` wants.
    ///
    /// # Safety
    /// The processor has the instructions of `V`. `merged` is whole vectors with one code more at
    /// each end.
    #[inline(always)]
    unsafe fn filter<V: Lanes<T>>(&mut self, keep: Keep, prefetch: &mut impl FnMut()) {
        let (merged, len) = (self.merged.as_ptr(), self.merged.len() - 2);
        self.sides.clear();
        self.sides.reserve(len);
        // SAFETY: the three loads reach one code to either side of a vector. The output is never
        // ahead of the input, so a whole vector stored there stays within `len`.
        unsafe {
            let (out, mut count) = (self.sides.as_mut_ptr(), 0);
            for vector in 0..len / V::LANES {
                let at = vector * V::LANES;
                let codes = merged.add(at + 1).cast::<V>().read_unaligned();
                // The first and the second of a common key's two codes.
                let first = codes.partners(merged.add(at + 2).cast::<V>().read_unaligned());
                let second = codes.partners(merged.add(at).cast::<V>().read_unaligned());
                let chosen = match keep {
                    Keep::UNION => V::neither(second, second),
                    Keep::INTERSECTION => first,
                    Keep::DIFFERENCE => V::neither(first, codes.rights()),
                    _ => V::neither(first, second),
                };
                count += codes.store_chosen(chosen, out.add(count));
                if at.is_multiple_of(2 * PACE) {
                    prefetch();
                }
            }
            self.sides.set_len(count);
        }
        while self.sides.pop_if(|code| *code == T::END).is_some() {}
    }
}

/// How many of the `count` least codes of the two sides are on the left. Whatever their order, the
/// two sides have that many, and the rest.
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

/// The next vector of the side that has the lesser code next.
///
/// # Safety
/// Both heads are readable, and so is that vector.
#[inline(always)]
unsafe fn take<T: Code, V: Lanes<T>>((left, right): &mut (*const T, *const T)) -> V {
    // SAFETY: the caller's promise.
    unsafe {
        let is_left = **left < **right;
        let from = select_unpredictable(is_left, *left, *right);
        *left = select_unpredictable(is_left, left.wrapping_add(V::LANES), *left);
        *right = select_unpredictable(is_left, *right, right.wrapping_add(V::LANES));
        from.cast::<V>().read_unaligned()
    }
}
