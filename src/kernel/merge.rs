//! The portable merge of two sorted sides, and the twin of every tuned one.

use std::cmp::Ordering;
use std::ops::Range;

use super::{lockstep, text};
use crate::cpu::Prefetcher;
use crate::order::{Order, is_cheap};

/// Which keys a set operation keeps: those only on the left, on both sides, only on the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Keep {
    pub(crate) left: bool,
    pub(crate) both: bool,
    pub(crate) right: bool,
}

impl Keep {
    pub(crate) const UNION: Self = Self {
        left: true,
        both: true,
        right: true,
    };
    pub(crate) const INTERSECTION: Self = Self {
        left: false,
        both: true,
        right: false,
    };
    pub(crate) const DIFFERENCE: Self = Self {
        left: true,
        both: false,
        right: false,
    };
    pub(crate) const SYMMETRIC_DIFFERENCE: Self = Self {
        left: true,
        both: false,
        right: true,
    };
}

/// A key that a merge keeps, as an index among the keys of both sides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub(crate) struct Pick {
    pub(crate) index: u16,
    /// The index of the right side's equal key, or 0 if there is none.
    pub(crate) partner: u16,
}

/// Merges `keys[..split]` with `keys[split..]`, each ascending, and appends what is kept to `picks`.
/// Of two equal keys the left one is picked.
pub(crate) fn merge<K, O: Order<K>>(
    keys: &[&K],
    split: usize,
    keep: Keep,
    upcoming: &Prefetcher,
    picks: &mut Vec<Pick>,
    order: &O,
) {
    assert!(keys.len() <= u16::MAX.into(), "a pick can name every key");
    if keys.first().is_some_and(|key| order.bytes(key).is_some())
        && split.min(keys.len() - split) >= lockstep::FEWEST
    {
        let keys = Vec::from_iter(keys.iter().map(|key| order.bytes(key).unwrap_or_default()));
        text::merge(&keys, split, keep, upcoming, picks);
    } else if is_cheap::<K>() {
        lockstep::merge(keys, split, keep, upcoming, picks, order);
    } else {
        merge_plain(keys, 0..split, split..keys.len(), keep, picks, order);
    }
}

/// One three-way comparison a step, and a branch on it, which lets costly comparisons overlap.
pub(super) fn merge_plain<K, O: Order<K>>(
    keys: &[&K],
    mut left: Range<usize>,
    mut right: Range<usize>,
    keep: Keep,
    picks: &mut Vec<Pick>,
    order: &O,
) {
    let pick = |index: usize, partner: usize| Pick {
        index: index as u16,
        partner: partner as u16,
    };
    while !left.is_empty() && !right.is_empty() {
        let ordering = order.compare(keys[left.start], keys[right.start]);
        match ordering {
            Ordering::Less if keep.left => picks.push(pick(left.start, 0)),
            Ordering::Equal if keep.both => picks.push(pick(left.start, right.start)),
            Ordering::Greater if keep.right => picks.push(pick(right.start, 0)),
            _ => {}
        }
        left.start += usize::from(ordering.is_le());
        right.start += usize::from(ordering.is_ge());
    }
    for (rest, kept) in [(left, keep.left), (right, keep.right)] {
        if kept {
            picks.extend(rest.map(|index| pick(index, 0)));
        }
    }
}
