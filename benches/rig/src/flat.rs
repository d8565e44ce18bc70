//! The flat merge, which set algebra is measured against.

use std::hint::select_unpredictable;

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
