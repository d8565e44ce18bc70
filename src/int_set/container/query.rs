//! Questions about one container.

use std::ops::Range;

use super::{Container, Run, View};
use crate::kernel::containers::{array, bitmap, runs};

impl Container {
    #[inline(always)]
    pub(crate) fn contains(&self, key: u16) -> bool {
        match self {
            Self::Bitmap { words, .. } => bitmap::contains(words, key),
            Self::InlineArray { keys, .. } => {
                keys.iter().fold(false, |found, &own| found | (own == key))
            }
            Self::InlineRuns { runs: [a, b], .. } => a.contains(key) | b.contains(key),
            Self::Array { keys, .. } => array::contains(keys, key),
            Self::Runs { runs, .. } => runs::contains(runs, key),
        }
    }

    /// How many keys are smaller than `key`.
    #[inline]
    pub(crate) fn rank(&self, key: u16) -> usize {
        match self.view() {
            View::Array(keys) => array::locate(keys, key),
            View::Runs(runs) => {
                let (before, rest) = runs.split_at(runs::locate(runs, key));
                let within = rest.first().map_or(0, |run| key.saturating_sub(run.first));
                runs::count_keys(before) + usize::from(within)
            }
            View::Bitmap(words) => bitmap::rank(words, self.len(), key),
        }
    }

    /// The key that has this rank, which must be below `len`.
    #[inline]
    pub(crate) fn select(&self, mut rank: usize) -> u16 {
        match self.view() {
            View::Array(keys) => keys[rank],
            View::Runs(runs) => {
                let mut index = 0;
                while rank >= runs[index].len() {
                    rank -= runs[index].len();
                    index += 1;
                }
                runs[index].first + rank as u16
            }
            View::Bitmap(words) => bitmap::select(words, self.len(), rank),
        }
    }

    /// The least key that is not below `key`.
    #[inline]
    pub(crate) fn ceiling(&self, key: u16) -> Option<u16> {
        match self.view() {
            View::Array(keys) => keys.get(array::locate(keys, key)).copied(),
            View::Runs(runs) => runs
                .get(runs::locate(runs, key))
                .map(|run| run.first.max(key)),
            View::Bitmap(words) => bitmap::ceiling(words, key, true),
        }
    }

    /// The greatest key that is not above `key`.
    #[inline]
    pub(crate) fn floor(&self, key: u16) -> Option<u16> {
        match self.view() {
            View::Array(keys) => keys[..array::locate_after(keys, key)].last().copied(),
            View::Runs(runs) => {
                let index = runs::locate(runs, key);
                match runs.get(index) {
                    Some(run) if run.first <= key => Some(key),
                    _ => runs[..index].last().map(|run| run.last),
                }
            }
            View::Bitmap(words) => bitmap::floor(words, key, true),
        }
    }

    /// The least number that is at least `from` and is not in the container.
    #[inline]
    pub(crate) fn next_absent(&self, from: u16) -> Option<u16> {
        match self.view() {
            View::Array(keys) => match &keys[array::locate(keys, from)..] {
                rest @ &[first, ..] if first == from => {
                    rest[array::first_run_len(rest) - 1].checked_add(1)
                }
                _ => Some(from),
            },
            View::Runs(runs) => match runs.get(runs::locate(runs, from)) {
                Some(run) if run.first <= from => run.last.checked_add(1),
                _ => Some(from),
            },
            View::Bitmap(words) => bitmap::ceiling(words, from, false),
        }
    }

    /// How many keys lie in `range`.
    #[inline]
    pub(crate) fn len_within(&self, range: Run) -> usize {
        match (range.first, range.last) {
            (0, u16::MAX) => self.len(),
            (first, u16::MAX) => self.len() - self.rank(first),
            (0, last) => self.rank(last + 1),
            _ => self.view().within(range).1,
        }
    }

    #[inline]
    pub(crate) fn first(&self) -> u16 {
        match self.view() {
            View::Array(keys) => keys[0],
            View::Runs(runs) => runs[0].first,
            View::Bitmap(words) => bitmap::ceiling(words, 0, true).expect("a container has a key"),
        }
    }

    #[inline]
    pub(crate) fn last(&self) -> u16 {
        match self.view() {
            View::Array(keys) => keys[keys.len() - 1],
            View::Runs(runs) => runs[runs.len() - 1].last,
            View::Bitmap(words) => {
                bitmap::floor(words, u16::MAX, true).expect("a container has a key")
            }
        }
    }
}

impl View<'_> {
    /// The indexes of the keys or the runs that overlap `range`, and how many keys lie in it.
    #[inline(always)]
    pub(super) fn within(self, range: Run) -> (Range<usize>, usize) {
        match self {
            Self::Array(keys) => {
                let indexes = array::within(keys, range);
                (indexes.clone(), indexes.len())
            }
            Self::Runs(runs) => runs::within(runs, range),
            Self::Bitmap(words) => (0..0, bitmap::count_within(words, range)),
        }
    }
}
