//! Adds or removes one key, in place where the container's memory is not shared.

use super::{Container, Form, INLINE_KEYS, INLINE_RUNS, MOST_RUNS, Run, View, bytes_saved_by_runs};
use crate::kernel::Keep;
use crate::kernel::containers::{MOST_KEYS, SharedSlice, array, bitmap, runs};

impl Container {
    /// Adds `key`, which must be absent, if `adds`. Else removes it; it must be there, and not alone.
    #[inline]
    pub(crate) fn flip(&mut self, key: u16, adds: bool) {
        let (slack, top) = match self {
            Self::Bitmap { slack, top, words } => {
                bitmap::flip(words.make_mut(), key);
                (slack, top)
            }
            Self::Array { slack, top, keys } => {
                flip_in_array(keys, key, adds);
                (slack, top)
            }
            Self::Runs { top, runs } => {
                flip_in_runs(runs, key, adds);
                (&mut 0, top)
            }
            Self::InlineArray { .. } | Self::InlineRuns { .. } => {
                let flipped = self.combine(Keep::SYMMETRIC_DIFFERENCE, &Self::single(key));
                *self = flipped.expect("another key stays");
                return;
            }
        };
        *top = if adds { *top + 1 } else { *top - 1 };
        match slack.checked_sub(1) {
            Some(less) => *slack = less,
            None => self.settle(),
        }
    }

    /// Counts the runs, and changes the form if another is now better.
    #[inline(never)]
    fn settle(&mut self) {
        // An edit changes the runs' bytes by 4 at most, and an array's by 2.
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

fn flip_in_array(keys: &mut SharedSlice<u16>, key: u16, adds: bool) {
    let index = array::locate(keys, key);
    match adds {
        true => keys.splice(index..index, &[key]),
        false => keys.splice(index..index + 1, &[]),
    }
}

fn flip_in_runs(runs: &mut SharedSlice<Run>, key: u16, adds: bool) {
    let index = runs::locate(runs, key);
    if adds {
        let before = runs[..index].last().filter(|run| run.last + 1 == key);
        let after = runs.get(index).filter(|run| run.first - 1 == key);
        let joined = Run {
            first: before.map_or(key, |run| run.first),
            last: after.map_or(key, |run| run.last),
        };
        let replaced = index - usize::from(before.is_some())..index + usize::from(after.is_some());
        runs.splice(replaced, &[joined]);
    } else {
        let Run { first, last } = runs[index];
        let parts = [
            Run {
                first,
                last: key.wrapping_sub(1),
            },
            Run {
                first: key.wrapping_add(1),
                last,
            },
        ];
        runs.splice(
            index..index + 1,
            &parts[usize::from(key == first)..1 + usize::from(key < last)],
        );
    }
}
