//! What every benchmark shares: the generator of keys, and the flat merge that times are set against.

use std::hint::select_unpredictable;

/// The endless splitmix64 sequence that starts at `seed`.
pub fn splitmix64(seed: u64) -> impl Iterator<Item = u64> {
    (1u64..).map(move |index| {
        let state = seed.wrapping_add(index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let mixed = (state ^ (state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    })
}

/// The distinct keys of `keys`, ascending.
pub fn sorted_distinct(keys: impl IntoIterator<Item = u64>) -> Vec<u64> {
    let mut keys: Vec<u64> = keys.into_iter().collect();
    keys.sort_unstable();
    keys.dedup();
    keys
}

/// Merges two strictly ascending slices into a new vector. The parameters say which keys stay: those
/// of the left side alone, of both, and of the right side alone.
///
/// The loop has no bounds check, no `push` and no branch but its own: each step writes a key, and
/// then decides by arithmetic whether to keep it.
#[inline(never)]
pub fn flat_merge<T, const LEFT: bool, const BOTH: bool, const RIGHT: bool>(
    left: &[T],
    right: &[T],
) -> Vec<T>
where
    T: Copy + PartialOrd,
{
    let mut merged = Vec::with_capacity(left.len() + if RIGHT { right.len() } else { 0 });
    let out: *mut T = merged.as_mut_ptr();
    let (mut in_left, mut in_right, mut kept) = (0, 0, 0);
    loop {
        // A step takes at most one key a side, so this many need no test for either end.
        let steps = (left.len() - in_left).min(right.len() - in_right);
        if steps == 0 {
            break;
        }
        for _ in 0..steps {
            // SAFETY: both indexes are in bounds, by the choice of `steps`.
            let (ours, theirs) =
                unsafe { (*left.get_unchecked(in_left), *right.get_unchecked(in_right)) };
            let (only_left, only_right) = (ours < theirs, theirs < ours);
            let key = select_unpredictable(RIGHT && only_right, theirs, ours);
            // SAFETY: a step that keeps a key consumes one that the capacity counts, and `ours` is
            // not yet consumed, so `kept` is below the capacity.
            unsafe { out.add(kept).write(key) };
            let common = !only_left & !only_right;
            kept += usize::from((LEFT & only_left) | (BOTH & common) | (RIGHT & only_right));
            in_left += usize::from(!only_right);
            in_right += usize::from(!only_left);
        }
    }
    // SAFETY: each of the first `kept` slots was written before `kept` passed it.
    unsafe { merged.set_len(kept) };
    if LEFT {
        merged.extend_from_slice(&left[in_left..]);
    }
    if RIGHT {
        merged.extend_from_slice(&right[in_right..]);
    }
    merged
}
