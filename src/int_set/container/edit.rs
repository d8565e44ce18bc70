//! Adds, removes or flips a range of keys, in place where the container's memory is not shared.

use std::ops::Range;

use super::{Container, Form, INLINE_KEYS, INLINE_RUNS, MOST_RUNS, Run, View, bytes_saved_by_runs};
use crate::kernel::containers::{MOST_KEYS, array, bitmap, runs};
use crate::kernel::{InlineBuffer, Keep};

/// An edit that would write more keys or runs than this builds a new container.
const MOST_NEW: usize = 32;

/// A buffer for the new keys or runs of an edit, with room for those of an inline container too.
type Items<T> = InlineBuffer<T, { MOST_NEW + INLINE_KEYS + 2 }>;

/// How many keys `keep` adds to a container, and how many it removes, if the container has `common` of the keys in
/// `range`.
#[inline(always)]
fn changes(keep: Keep, range: Run, common: usize) -> (usize, usize) {
    let added = if keep.right { range.len() - common } else { 0 };
    (added, if keep.both { 0 } else { common })
}

impl Container {
    /// Whether [`edit`](Self::edit) would change anything.
    pub(crate) fn is_changed_by(&self, keep: Keep, range: Run) -> bool {
        changes(keep, range, self.len_within(range)) != (0, 0)
    }

    /// Combines the container with `range` by a union, a difference or a symmetric difference, and returns the change
    /// in its number of keys. If no key would be left, it changes nothing, and returns `None`.
    #[inline(always)]
    pub(crate) fn edit(&mut self, keep: Keep, range: Run) -> Option<isize> {
        match self {
            Self::Bitmap {
                slack: slack @ 1..,
                top,
                words,
            } if range.first == range.last && !words.is_shared() => {
                let common = usize::from(bitmap::contains(words, range.first));
                let (added, removed) = changes(keep, range, common);
                bitmap::combine_with_range(keep, words.make_mut(), range);
                *top = *top + added as u16 - removed as u16;
                *slack -= (added + removed) as u8;
                Some(added as isize - removed as isize)
            }
            _ => self.edit_any(keep, range),
        }
    }

    fn edit_any(&mut self, keep: Keep, range: Run) -> Option<isize> {
        let (items, common) = self.view().within(range);
        let (added, removed) = changes(keep, range, common);
        if added + removed == 0 {
            return Some(0);
        }
        let new_top = (self.len() + added - removed).checked_sub(1)? as u16;
        let slack = match self {
            Self::Bitmap { slack, top, words } if range != Run::ALL || !keep.both => {
                bitmap::combine_with_range(keep, words.make_mut(), range);
                *top = new_top;
                Some(*slack)
            }
            Self::Array { slack, top, keys } if !keep.right || range.len() <= MOST_NEW => {
                let new = new_keys(keep, &keys[items.clone()], range);
                keys.splice(items, &new);
                *top = new_top;
                Some(*slack)
            }
            Self::Runs { top, runs } if keep.both || !keep.right || items.len() < MOST_NEW - 2 => {
                let (items, new) = new_runs(keep, runs, items, range);
                runs.splice(items, &new);
                *top = new_top;
                Some(0)
            }
            _ => {
                *self = self.edited(keep, items, range, common)?;
                None
            }
        };
        match (
            slack.map(|slack| usize::from(slack).checked_sub(added + removed)),
            &mut *self,
        ) {
            (Some(Some(less)), Self::Array { slack, .. } | Self::Bitmap { slack, .. }) => {
                *slack = less as u8;
            }
            (Some(_), _) => self.restore_best_form(),
            (None, _) => {}
        }
        Some(added as isize - removed as isize)
    }

    /// The result of an edit, as a new container. `items` and `common` must be what [`View::within`] returns for
    /// `range`.
    fn edited(&self, keep: Keep, items: Range<usize>, range: Run, common: usize) -> Option<Self> {
        match (self, self.view()) {
            _ if keep.both && common == self.len() => Some(Self::range(range)),
            (Self::InlineArray { .. }, View::Array(keys))
                if !keep.right || range.len() <= MOST_NEW =>
            {
                let new = new_keys(keep, &keys[items.clone()], range);
                Self::from_keys(&spliced(keys, items, &new))
            }
            (Self::InlineRuns { .. }, View::Runs(runs)) => {
                let (items, new) = new_runs(keep, runs, items, range);
                Self::from_runs(&spliced(runs, items, &new))
            }
            _ => self.combine(keep, &Self::range(range)),
        }
    }

    /// Counts the runs, and changes the form if another is now smaller. Otherwise it computes the slack anew.
    #[inline(never)]
    fn restore_best_form(&mut self) {
        // Adding or removing a key changes the size as runs by 4 bytes at most, and the size as an array by 2.
        const MOST_CHANGE: usize = 6;
        let (len, view) = (self.len(), self.view());
        let (form, runs, fits_inline) = match view {
            View::Array(keys) => (Form::Array, array::count_runs(keys), len <= INLINE_KEYS),
            View::Runs(runs) => (Form::Runs, runs.len(), runs.len() <= INLINE_RUNS),
            View::Bitmap(words) => {
                let enough = MOST_RUNS + 2 * usize::from(u8::MAX);
                (Form::Bitmap, bitmap::count_runs(words, enough), false)
            }
        };
        if fits_inline || form != Form::best(len, runs) {
            *self = Self::build(view, len, runs);
        } else if let Self::Array { slack, .. } | Self::Bitmap { slack, .. } = self {
            let to_runs = bytes_saved_by_runs(len, runs).unsigned_abs() / MOST_CHANGE;
            let to_other_size = len
                .abs_diff(MOST_KEYS)
                .min(len - INLINE_KEYS)
                .saturating_sub(1);
            *slack = to_runs.min(to_other_size).try_into().unwrap_or(u8::MAX);
        }
    }
}

/// The keys that replace `old`, which are the container's keys within `range`.
#[inline(always)]
fn new_keys(keep: Keep, old: &[u16], range: Run) -> Items<u16> {
    let mut new = Items::new();
    if keep.both {
        let lanes: [u16; MOST_NEW] =
            std::array::from_fn(|lane| range.first.wrapping_add(lane as u16));
        new.writer().push_first(lanes, range.len());
    } else if keep.right {
        let absent = (range.first..=range.last).filter(|key| !old.contains(key));
        absent.for_each(|key| new.push(key));
    }
    new
}

/// The indexes of the runs to replace, and the runs that replace them. `items` are the indexes of the runs that overlap
/// `range`.
#[inline(always)]
fn new_runs(
    keep: Keep,
    runs: &[Run],
    items: Range<usize>,
    range: Run,
) -> (Range<usize>, Items<Run>) {
    let touches_before =
        (runs[..items.start].last()).is_some_and(|run| run.last + 1 == range.first);
    let touches_after = (runs.get(items.end)).is_some_and(|run| run.first - 1 == range.last);
    let items = items.start - usize::from(touches_before)..items.end + usize::from(touches_after);
    let mut new = Items::new();
    runs::combine_with_range(keep, &runs[items.clone()], range, &mut new);
    (items, new)
}

#[inline(always)]
fn spliced<T: Copy>(old: &[T], items: Range<usize>, new: &[T]) -> Items<T> {
    let mut all = Items::new();
    for part in [&old[..items.start], new, &old[items.end..]] {
        part.iter().for_each(|&item| all.push(item));
    }
    all
}
