//! Kernels on runs of consecutive keys. Runs ascend, and no two overlap or touch.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::{Buffer, KeyBuffer, MOST_KEYS, Run, array, search};
use crate::kernel::Keep;
use crate::kernel::lease::Memory;

/// Room for the runs of an array and of a run container together.
pub(crate) type RunBuffer = Buffer<Run, { MOST_KEYS + MOST_KEYS / 2 + 8 }>;

#[inline]
pub(crate) fn count_keys(runs: &[Run]) -> usize {
    let distances: u32 = runs.iter().fold(0, |sum, run| {
        sum.wrapping_add(run.last.wrapping_sub(run.first).into())
    });
    distances as usize + runs.len()
}

/// The index of the first run that does not end before `key`.
#[inline(always)]
pub(crate) fn locate(runs: &[Run], key: u16) -> usize {
    let ends = |[a, b, c, d]: [Run; 4]| {
        [
            a.first, a.last, b.first, b.last, c.first, c.last, d.first, d.last,
        ]
    };
    search::locate_by(runs, key, |run| run.last, ends)
}

#[inline]
pub(crate) fn contains(runs: &[Run], key: u16) -> bool {
    let index = locate(runs, key).min(runs.len().saturating_sub(1));
    runs.get(index).is_some_and(|run| run.contains(key))
}

/// The indexes of the runs that overlap `range`, and how many of their keys lie in it.
#[inline(always)]
pub(crate) fn within(runs: &[Run], range: Run) -> (Range<usize>, usize) {
    let start = locate(runs, range.first);
    let (mut end, mut keys) = (start, 0);
    while let Some(run) = runs.get(end).filter(|run| run.first <= range.last) {
        keys += Run::new(run.first.max(range.first), run.last.min(range.last)).len();
        end += 1;
    }
    (start..end, keys)
}

/// Combines `runs` with `range` as the right side, and appends the result. Each of the runs must overlap or touch
/// `range`, and `keep.left` must be set. A symmetric difference appends at most one run more than it is given, and the
/// other operations at most two runs.
#[inline(always)]
pub(crate) fn combine_with_range<const N: usize>(
    keep: Keep,
    runs: &[Run],
    range: Run,
    out: &mut Buffer<Run, N, impl Memory<Run, N>>,
) {
    // Here ranges are half open, and may be empty.
    let ends = |run: &Run| (u32::from(run.first), u32::from(run.last) + 1);
    let mut push = |start: u32, end: u32| match out.last_mut() {
        _ if start >= end => {}
        Some(last) if ends(last).1 == start => last.last = (end - 1) as u16,
        _ => out.push(Run::new(start as u16, (end - 1) as u16)),
    };
    let (start, end) = ends(&range);
    push(runs.first().map_or(start, |run| ends(run).0), start);
    let mut next = start;
    if keep.right && !keep.both {
        for (first, past) in runs.iter().map(ends) {
            push(next, first);
            next = past;
        }
    }
    if keep.right {
        push(next, end);
    }
    push(end, runs.last().map_or(end, |run| ends(run).1));
}

/// Appends the runs of ascending keys.
pub(crate) fn from_keys<const N: usize>(
    keys: &[u16],
    out: &mut Buffer<Run, N, impl Memory<Run, N>>,
) {
    let mut out = out.writer();
    let Some((&(mut first), &last)) = keys.first().zip(keys.last()) else {
        return;
    };
    for (&last, &next) in keys.iter().zip(&keys[1..]) {
        let ends = next - last > 1;
        out.push_if(Run { first, last }, ends);
        first = select_unpredictable(ends, next, first);
    }
    out.push(Run { first, last });
}

/// Appends `convert` of each key from `first` on, until `out` holds `enough`. It needs room for 16 more
/// than that.
#[inline(always)]
pub(crate) fn decode<T: Copy, const N: usize>(
    runs: &[Run],
    first: u16,
    enough: usize,
    convert: impl Fn(u16) -> T,
    out: &mut Buffer<T, N, impl Memory<T, N>>,
) {
    // Most runs are shorter than this, so the inner loop's end is well predicted.
    const LANES: usize = 16;
    let mut out = out.writer();
    let start = if first == 0 { 0 } else { locate(runs, first) };
    for run in &runs[start..] {
        let (mut next, end) = (usize::from(run.first.max(first)), usize::from(run.last) + 1);
        while next < end {
            let keys: [T; LANES] = std::array::from_fn(|lane| convert((next + lane) as u16));
            out.push_first(keys, end - next);
            if out.len() >= enough {
                return;
            }
            next += LANES;
        }
    }
}

/// Appends the keys, which must be few enough for an array.
pub(crate) fn to_keys(runs: &[Run], out: &mut KeyBuffer) {
    decode(runs, 0, usize::MAX, |key| key, out);
}

/// Appends those of `keys` that lie in a run, if `keeps_common`, or else those that do not.
pub(crate) fn filter(keys: &[u16], runs: &[Run], keeps_common: bool, out: &mut KeyBuffer) {
    let mut out = out.writer();
    if keys.len() <= 2 * runs.len() {
        for &key in keys {
            out.push_if(key, contains(runs, key) == keeps_common);
        }
        return;
    }
    let mut passed = 0;
    for run in runs {
        let (start, end) = (
            array::locate(keys, run.first),
            array::locate_after(keys, run.last),
        );
        let kept = if keeps_common {
            start..end
        } else {
            passed..start
        };
        out.extend_from_slice(&keys[kept]);
        passed = end;
    }
    if !keeps_common {
        out.extend_from_slice(&keys[passed..]);
    }
}

/// Appends the runs of the keys that `keep`, one of the four set operations, keeps.
pub(crate) fn combine<const N: usize, M: Memory<Run, N>>(
    keep: Keep,
    left: &[Run],
    right: &[Run],
    out: &mut Buffer<Run, N, M>,
) {
    match (keep.left, keep.both, keep.right) {
        (true, true, _) => unite(left, right, out),
        (false, ..) => intersect(left, right, out),
        (true, false, false) => subtract(left, right, out),
        (true, false, true) => exclude(left, right, out),
    }
}

fn unite<const N: usize, M: Memory<Run, N>>(
    left: &[Run],
    right: &[Run],
    out: &mut Buffer<Run, N, M>,
) {
    let mut out = out.writer();
    let Some(&(mut open)) = left
        .iter()
        .take(1)
        .chain(right.first())
        .min_by_key(|run| run.first)
    else {
        return;
    };
    let mut add = |run: Run| {
        let is_apart = u32::from(run.first) > u32::from(open.last) + 1;
        out.push_if(open, is_apart);
        open.first = select_unpredictable(is_apart, run.first, open.first);
        open.last = open.last.max(run.last);
    };
    let (mut i, mut j) = (0, 0);
    while let (Some(&a), Some(&b)) = (left.get(i), right.get(j)) {
        let from_left = a.first <= b.first;
        add(select_unpredictable(from_left, a, b));
        i += usize::from(from_left);
        j += usize::from(!from_left);
    }
    left[i..].iter().chain(&right[j..]).copied().for_each(add);
    out.push(open);
}

fn intersect<const N: usize, M: Memory<Run, N>>(
    left: &[Run],
    right: &[Run],
    out: &mut Buffer<Run, N, M>,
) {
    let mut out = out.writer();
    let (few, many) = if left.len() <= right.len() {
        (left, right)
    } else {
        (right, left)
    };
    // The searches are independent, unlike the steps of a merge, so the processor can overlap them. In one pair of
    // sets, either few runs meet or most do, so the inner loop's branch is well predicted.
    for run in few {
        let later = many[locate(many, run.first)..].iter();
        for other in later.take_while(|other| other.first <= run.last) {
            out.push(Run {
                first: run.first.max(other.first),
                last: run.last.min(other.last),
            });
        }
    }
}

/// Appends the runs of `whole` without the keys of `holes`. Each hole must lie within one run of `whole`.
fn punch<const N: usize, M: Memory<Run, N>>(
    whole: &[Run],
    holes: &[Run],
    out: &mut Buffer<Run, N, M>,
) {
    let mut out = out.writer();
    let (mut whole, mut holes) = (whole, holes);
    while let Some(hole) = holes.first() {
        let (untouched, rest) = whole.split_at(locate(whole, hole.first));
        out.extend_from_slice(untouched);
        let (mut first, last) = (Some(rest[0].first), rest[0].last);
        while let (Some(start), Some(hole)) = (first, holes.first())
            && hole.last <= last
        {
            out.push_if(
                Run {
                    first: start,
                    last: hole.first.wrapping_sub(1),
                },
                start < hole.first,
            );
            (first, holes) = (hole.last.checked_add(1), &holes[1..]);
        }
        if let Some(first) = first {
            out.push_if(Run { first, last }, first <= last);
        }
        whole = &rest[1..];
    }
    out.extend_from_slice(whole);
}

fn subtract<const N: usize, M: Memory<Run, N>>(
    left: &[Run],
    right: &[Run],
    out: &mut Buffer<Run, N, M>,
) {
    let mut common = Buffer::<Run, N, M>::new();
    intersect(left, right, &mut common);
    punch(left, &common, out);
}

/// The symmetric difference.
fn exclude<const N: usize, M: Memory<Run, N>>(
    left: &[Run],
    right: &[Run],
    out: &mut Buffer<Run, N, M>,
) {
    let (mut all, mut common) = (Buffer::<Run, N, M>::new(), Buffer::<Run, N, M>::new());
    unite(left, right, &mut all);
    intersect(left, right, &mut common);
    punch(&all, &common, out);
}
