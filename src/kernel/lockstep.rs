//! The merge for cheap keys: three branch-free merges in lockstep. One alone would spend its time
//! waiting for its own loads.
#![allow(unsafe_code)]

use std::hint::select_unpredictable;

use super::merge::{Keep, Pick, merge_plain};
use crate::cpu::Prefetcher;
use crate::order::Order;

const LANES: usize = 3;
/// With fewer steps than this certain in every lane, the lanes are finished one by one.
const SHORTEST_ROUND: usize = if cfg!(fuzzing) { 1 } else { 4 };
/// With fewer keys on a side, one plain merge is faster.
pub(super) const FEWEST: usize = 8 * LANES * SHORTEST_ROUND;

/// As [`super::merge`].
pub(super) fn merge<K, O: Order<K>>(
    keys: &[&K],
    split: usize,
    keep: Keep,
    upcoming: &Prefetcher,
    picks: &mut Vec<Pick>,
    order: &O,
) {
    let (left_keys, right_keys) = keys.split_at(split);
    if left_keys.len().min(right_keys.len()) < FEWEST {
        return merge_plain(keys, 0..split, split..keys.len(), keep, picks, order);
    }
    // Lane `n` runs from cut `n` to cut `n + 1`. Each search starts at the last cut, so the cuts
    // ascend whatever `Ord` says.
    let mut cuts = [(0, split); LANES + 1];
    cuts[LANES] = (split, keys.len());
    for lane in 1..LANES {
        let (left, from) = (split * lane / LANES, cuts[lane - 1].1);
        cuts[lane] = (
            left,
            from + keys[from..].partition_point(|&key| order.compare(key, keys[left]).is_lt()),
        );
    }
    let first_out = |lane: usize| cuts[lane].0 + cuts[lane].1 - split;
    let mut lanes: [_; LANES] =
        std::array::from_fn(|lane| (cuts[lane].0, cuts[lane].1, first_out(lane)));
    let mut out = vec![Pick::default(); keys.len()];
    let mut prefetch = upcoming.stepper();
    let kept = [keep.left, keep.both, keep.right].map(usize::from);
    loop {
        let certain =
            |lane: usize| (cuts[lane + 1].0 - lanes[lane].0).min(cuts[lane + 1].1 - lanes[lane].1);
        let steps = (0..LANES).map(certain).min().unwrap_or(0);
        if steps < SHORTEST_ROUND {
            break;
        }
        for step in 0..steps {
            if step % 3 == 0 {
                prefetch();
            }
            for (left, right, next) in &mut lanes {
                // SAFETY: a step moves each side on by at most one, so for `steps` steps both stay
                // below the lane's end, whatever `Ord` says.
                let ordering =
                    unsafe { order.compare(keys.get_unchecked(*left), keys.get_unchecked(*right)) };
                let index = select_unpredictable(ordering.is_le(), *left, *right) as u16;
                let partner = select_unpredictable(ordering.is_eq(), *right, 0) as u16;
                // SAFETY: a step uses up a key and keeps at most one, so `next` is no more than the
                // number of keys before `left` and `right`, and those two are still to come.
                unsafe { *out.get_unchecked_mut(*next) = Pick { index, partner } };
                *next += kept[(ordering as isize + 1) as usize];
                *left += usize::from(ordering.is_le());
                *right += usize::from(ordering.is_ge());
            }
        }
    }
    for (lane, (left, right, next)) in lanes.into_iter().enumerate() {
        picks.extend_from_slice(&out[first_out(lane)..next]);
        merge_plain(
            keys,
            left..cuts[lane + 1].0,
            right..cuts[lane + 1].1,
            keep,
            picks,
            order,
        );
    }
}
