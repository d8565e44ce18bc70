//! The merge for cheap keys. It has no branch on a comparison, and reads the keys where they lie. One such merge
//! would spend its time waiting for its own loads, so the keys are cut into *lanes*, which are merged in lockstep.
//!
//! The safety of all loops here rests on one fact, whatever the order says: a step takes at least one key,
//! takes at most one from each side, and keeps at most one item.
#![allow(unsafe_code)]

use std::cmp::Ordering;
use std::hint::select_unpredictable;
use std::mem::MaybeUninit;
use std::{ptr, slice};

use super::buffer::{Buffer, InlineBuffer};
use super::keep::Keep;
use super::runs::{Cursor, Runs, Table, WINDOW};
use super::steps::{LEFT, RIGHT, Steps};
use crate::cpu;
use crate::kernel::Prefetcher;
use crate::order::{Order, is_cheap};

/// How many merges run in lockstep. A fourth would not find room in the registers of x86-64.
const LANES: usize = 3;
/// With fewer keys than this on a side, the searches that cut it into lanes cost more than they save.
const FEWEST: usize = if cfg!(fuzzing) { LANES } else { 16 * LANES };
/// The most keys, of both sides together, that [`keep_short`] takes.
pub(crate) const SHORT: usize = 64;

/// When the two ends of a short merge meet, there are seldom more keys left than this.
const FEW: usize = 4;

/// The keys that [`keep_short`] keeps.
pub(crate) type Short<'a, K> = InlineBuffer<&'a K, { 2 * SHORT + 4 * FEW }>;

/// Whether keys of this type can use the merges of this module.
#[inline(always)]
pub(crate) const fn suits<K>() -> bool {
    const { is_cheap::<K>() && size_of::<K>() > 0 }
}

/// Writes the steps that merge two ascending sides.
pub(super) fn step<K, O: Order<K>>(
    sides: [&Runs<'_, K>; 2],
    order: &O,
    upcoming: &mut Prefetcher,
    steps: &mut Steps,
) {
    // Two flags are quicker to store than a step, and a vectorised pass then turns them into steps.
    let mut flags = Buffer::new();
    let note = |ordering: Ordering, _, _| ([ordering.is_le(), ordering.is_ge()], true);
    merge(sides, order, note, upcoming, &mut flags);
    let flags = &flags[..];
    steps.extend_with(flags.len(), |at| {
        LEFT * u8::from(flags[at][0]) + RIGHT * u8::from(flags[at][1])
    });
}

/// Lists the keys that `keep` wants of two ascending sides. It returns `false`, and does nothing, if there
/// is no loop for that operation. For a set, this is quicker than going by steps and picks.
#[inline]
pub(crate) fn keep<'a, K, O: Order<K>>(
    sides: [&Runs<'a, K>; 2],
    keep: Keep,
    order: &O,
    upcoming: &mut Prefetcher,
    out: &mut Table<'a, K>,
) -> bool {
    match keep {
        Keep::UNION => merge(sides, order, lesser, upcoming, out),
        Keep::INTERSECTION => merge(sides, order, common, upcoming, out),
        Keep::DIFFERENCE => merge(sides, order, only_left, upcoming, out),
        _ => return false,
    }
    true
}

/// Lists the keys that `keep` wants of two short ascending slices, neither empty, with no set-up.
#[inline(never)]
pub(crate) fn keep_short<'a, K, O: Order<K>>(
    left: &'a [K],
    right: &'a [K],
    keep: Keep,
    order: &O,
    out: &mut Short<'a, K>,
) {
    match keep {
        Keep::UNION => from_both_ends(left, right, order, lesser, out),
        Keep::INTERSECTION => from_both_ends(left, right, order, common, out),
        Keep::DIFFERENCE => from_both_ends(left, right, order, only_left, out),
        _ => from_both_ends(left, right, order, unpaired, out),
    }
}

// One function for each set operation. Given how two keys compare, it returns a key and whether that key is kept.

#[inline(always)]
fn lesser<'a, K>(ordering: Ordering, left: &'a K, right: &'a K) -> (&'a K, bool) {
    (select_unpredictable(ordering.is_le(), left, right), true)
}

#[inline(always)]
fn common<'a, K>(ordering: Ordering, left: &'a K, _: &'a K) -> (&'a K, bool) {
    (left, ordering.is_eq())
}

#[inline(always)]
fn only_left<'a, K>(ordering: Ordering, left: &'a K, _: &'a K) -> (&'a K, bool) {
    (left, ordering.is_lt())
}

#[inline(always)]
fn unpaired<'a, K>(ordering: Ordering, left: &'a K, right: &'a K) -> (&'a K, bool) {
    (lesser(ordering, left, right).0, ordering.is_ne())
}

/// Merges in two lanes that need no search to divide them: one goes up from the least keys, and the other
/// down from the greatest.
#[inline]
fn from_both_ends<'a, K, O: Order<K>>(
    left: &'a [K],
    right: &'a [K],
    order: &O,
    note: impl Fn(Ordering, &'a K, &'a K) -> (&'a K, bool),
    out: &mut Short<'a, K>,
) {
    assert!(size_of::<K>() > 0 && left.len() + right.len() <= SHORT);
    assert!(!left.is_empty() && !right.is_empty());
    let mut lows = [left.as_ptr(), right.as_ptr()];
    let start = out.room().as_mut_ptr().cast::<*const K>();
    // SAFETY: on each side, the keys from `lows` up to `highs` have yet to be taken, and neither pointer is
    // read once it has passed the other. Each lane keeps no more keys than it takes. So the upward lane
    // writes below the index `SHORT + 4 * FEW`, and the downward lane, which takes only every other step,
    // writes above it. The final length covers only pointers to keys.
    unsafe {
        let mut highs = [lows[0].add(left.len() - 1), lows[1].add(right.len() - 1)];
        let top = start.add(2 * SHORT);
        let (mut low, mut high) = (start, top.sub(1));
        loop {
            let (ordering, a, b) = take::<K, O, 1>(&mut lows, order);
            let (key, is_kept) = note(ordering, a, b);
            low.write(key);
            low = moved::<_, 1>(low, is_kept).cast_mut();
            if lows[0] > highs[0] || lows[1] > highs[1] {
                break;
            }
            let (ordering, a, b) = take::<K, O, -1>(&mut highs, order);
            let (key, is_kept) = note(ordering, a, b);
            high.write(key);
            high = moved::<_, -1>(high, is_kept).cast_mut();
            if lows[0] > highs[0] || lows[1] > highs[1] {
                break;
            }
        }
        // One side has run out. The other side's remaining keys belong between the outputs of the two lanes.
        let rest = |side: usize, ordering| match note(ordering, &left[0], &right[0]).1 {
            true => (highs[side].wrapping_add(1).addr() - lows[side].addr()) / size_of::<K>(),
            false => 0,
        };
        let count = rest(0, Ordering::Less) + rest(1, Ordering::Greater);
        let first = select_unpredictable(lows[0] > highs[0], lows[1], lows[0]);
        // A copy of a fixed length needs no branch, and nearly always covers all that there is to copy.
        (0..FEW).for_each(|at| low.add(at).write(first.wrapping_add(at)));
        (FEW..count).for_each(|at| low.add(at).write(first.add(at)));
        let (low, high) = (low.add(count), high.add(1));
        let count = top.offset_from_unsigned(high);
        ptr::copy(high, low, 4 * FEW);
        if count > 4 * FEW {
            ptr::copy(high, low, count);
        }
        out.set_len(low.offset_from_unsigned(start) + count);
    }
}

/// Compares the keys at the two `fronts`, and advances the one that comes first in the direction `BY`, or both
/// if they are equal. It returns an ordering, which is `Less` if the left key came first, and the two keys.
///
/// # Safety
/// Each of `fronts` points to a key of a slice that lives for `'a`.
#[inline(always)]
unsafe fn take<'a, K, O: Order<K>, const BY: isize>(
    fronts: &mut [*const K; 2],
    order: &O,
) -> (Ordering, &'a K, &'a K) {
    let [left, right] = *fronts;
    // SAFETY: the caller's promise.
    let (a, b) = unsafe { (&*left, &*right) };
    let (first, second) = if BY > 0 { (a, b) } else { (b, a) };
    let ordering = match (
        order.image_is_whole(),
        order.image(first),
        order.image(second),
    ) {
        (true, Some(first), Some(second)) => first.cmp(&second),
        _ if size_of::<K>() > size_of::<usize>() => in_one_word(order.compare(first, second)),
        _ => order.compare(first, second),
    };
    *fronts = [
        moved::<K, BY>(left, ordering.is_le()),
        moved::<K, BY>(right, ordering.is_ge()),
    ];
    (ordering, a, b)
}

/// Recomputes `ordering` by comparing two machine words. The compiler would turn a choice that depends
/// directly on a wider comparison into a branch.
#[inline(always)]
fn in_one_word(ordering: Ordering) -> Ordering {
    let word = |flag: bool| cpu::opaque(ptr::without_provenance::<u8>(flag.into())).addr();
    word(ordering.is_ge()).cmp(&word(ordering.is_le()))
}

/// `pointer`, moved by `BY` items if it `moves`, with no branch.
#[inline(always)]
fn moved<T, const BY: isize>(pointer: *const T, moves: bool) -> *const T {
    select_unpredictable(moves, cpu::opaque(pointer.wrapping_offset(BY)), pointer)
}

/// One of the parts into which a merge is cut.
struct Lane<'r, 'a, K, T> {
    /// The keys that it has yet to take.
    sides: [Cursor<'r, 'a, K>; 2],
    /// Room for one item for each of the lane's keys. The first `len` items have been written.
    room: &'r mut [MaybeUninit<T>],
    len: usize,
}

/// Fills `out` with the items that `note` keeps. At each step, `note` is given how the left key
/// compares with the right one, and the two keys.
#[inline(never)]
fn merge<'a, K, T: Copy, O: Order<K>>(
    sides: [&Runs<'a, K>; 2],
    order: &O,
    note: impl Fn(Ordering, &'a K, &'a K) -> (T, bool) + Copy,
    upcoming: &mut Prefetcher,
    out: &mut Buffer<T, WINDOW>,
) {
    let mut room = &mut out.room()[..];
    let mut lanes = cut(sides, order).map(|sides| {
        let room = room.split_off_mut(..sides[0].len() + sides[1].len());
        Lane {
            sides,
            room: room.expect("a window holds the keys"),
            len: 0,
        }
    });
    advance(&mut lanes, order, note, upcoming);
    for lane in &mut lanes {
        advance(std::array::from_mut(lane), order, note, upcoming);
        // One side has run out, so the other's keys are all kept, or none is.
        for (mut rest, ordering) in lane
            .sides
            .into_iter()
            .zip([Ordering::Less, Ordering::Greater])
        {
            while rest.peek().is_some_and(|key| note(ordering, key, key).1) {
                let keys = std::mem::take(&mut rest.run);
                for (item, key) in lane.room[lane.len..][..keys.len()].iter_mut().zip(keys) {
                    item.write(note(ordering, key, key).0);
                }
                lane.len += keys.len();
            }
        }
    }
    let (mut start, mut len) = (0, 0);
    for (capacity, count) in lanes.map(|lane| (lane.room.len(), lane.len)) {
        out.room().copy_within(start..start + count, len);
        (start, len) = (start + capacity, len + count);
    }
    // SAFETY: the items that the lanes wrote now lie end to end.
    unsafe { out.set_len(len) };
}

/// Cuts a merge into a part for each lane. If it is short, the first part has all the keys.
#[inline(never)]
fn cut<'r, 'a, K, O: Order<K>>(
    [left, right]: [&'r Runs<'a, K>; 2],
    order: &O,
) -> [[Cursor<'r, 'a, K>; 2]; LANES] {
    let mut parts = [[Cursor::of(&[]); 2]; LANES];
    let lanes = if left.len().min(right.len()) < FEWEST {
        1
    } else {
        LANES
    };
    let (mut left_end, mut right_end) = (left.len(), right.len());
    for (lane, part) in parts[..lanes].iter_mut().enumerate().rev() {
        let left_start = left.len() * lane / LANES;
        let mut own = left.cursor(left_start..left_end);
        // The cuts ascend whatever the order says.
        let right_start = own.peek().filter(|_| lane > 0).map_or(0, |first| {
            right
                .partition_point(|key| order.compare(key, first).is_lt())
                .min(right_end)
        });
        *part = [own, right.cursor(right_start..right_end)];
        (left_end, right_end) = (left_start, right_start);
    }
    parts
}

/// Takes a step in each lane in turn, until one lane has no keys left on one of its sides.
#[inline(never)]
fn advance<'a, K, T, O: Order<K>, const N: usize>(
    lanes: &mut [Lane<'_, 'a, K, T>; N],
    order: &O,
    note: impl Fn(Ordering, &'a K, &'a K) -> (T, bool),
    upcoming: &mut Prefetcher,
) {
    assert!(size_of::<K>() > 0);
    // This spreads the prefetches over all the rounds.
    let keys = lanes.iter().flat_map(|lane| &lane.sides).map(Cursor::len);
    let pace = (keys.sum::<usize>() / N / upcoming.len().max(1)).max(1);
    let mut until_piece = pace;
    let (mut fronts, mut ends) = ([[ptr::null::<K>(); 2]; N], [[ptr::null(); 2]; N]);
    let mut nexts = [ptr::null_mut(); N];
    loop {
        for (at, lane) in lanes.iter_mut().enumerate() {
            for side in 0..2 {
                lane.sides[side].peek();
                let run = lane.sides[side].run.as_ptr_range();
                if run.is_empty() {
                    return;
                }
                (fronts[at][side], ends[at][side]) = (run.start, run.end);
            }
            let most = lane.sides[0].run.len() + lane.sides[1].run.len();
            nexts[at] = lane.room[lane.len..][..most].as_mut_ptr().cast();
        }
        // SAFETY: no front is read once it has reached its end. An item is written only for a key that is
        // being taken from the lane's two slices, and there is room for an item for each of those keys.
        unsafe {
            'rounds: loop {
                for at in 0..N {
                    let (ordering, a, b) = take::<K, O, 1>(&mut fronts[at], order);
                    let ((item, is_kept), next): (_, *mut T) = (note(ordering, a, b), nexts[at]);
                    next.write(item);
                    nexts[at] = moved::<T, 1>(next, is_kept).cast_mut();
                    if fronts[at][0] == ends[at][0] || fronts[at][1] == ends[at][1] {
                        break 'rounds;
                    }
                }
                until_piece -= 1;
                if until_piece == 0 {
                    until_piece = pace;
                    upcoming.step();
                }
            }
            for (at, lane) in lanes.iter_mut().enumerate() {
                for side in 0..2 {
                    let (front, end) = (fronts[at][side], ends[at][side]);
                    lane.sides[side].run =
                        slice::from_raw_parts(front, end.offset_from_unsigned(front));
                }
                lane.len = nexts[at].offset_from_unsigned(lane.room.as_ptr().cast());
            }
        }
    }
}
