//! Questions about one container.

use super::{Container, View};
use crate::kernel::InlineBuffer;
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

    /// How many keys are smaller.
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
    pub(crate) fn ceiling(&self, key: u16) -> Option<u16> {
        match self.view() {
            View::Array(keys) => keys.get(array::locate(keys, key)).copied(),
            View::Runs(runs) => runs
                .get(runs::locate(runs, key))
                .map(|run| run.first.max(key)),
            View::Bitmap(words) => bitmap::ceiling(words, key),
        }
    }

    /// The greatest key that is not above `key`.
    pub(crate) fn floor(&self, key: u16) -> Option<u16> {
        match self.view() {
            View::Array(keys) => keys[..keys.partition_point(|&other| other <= key)]
                .last()
                .copied(),
            View::Runs(runs) => {
                let before = &runs[..runs.partition_point(|run| run.first <= key)];
                before.last().map(|run| run.last.min(key))
            }
            View::Bitmap(words) => bitmap::floor(words, key),
        }
    }

    /// Appends `convert` of each key from `first` on, until `out` holds at least `enough`, which it must
    /// not yet. It needs room for 64 more than that.
    #[inline]
    pub(crate) fn decode<T: Copy, const N: usize>(
        &self,
        first: u16,
        enough: usize,
        convert: impl Fn(u16) -> T,
        out: &mut InlineBuffer<T, N>,
    ) {
        match self.view() {
            View::Array(mut keys) => {
                if first > 0 {
                    keys = &keys[array::locate(keys, first)..];
                }
                let count = keys.len().min(enough - out.len());
                out.writer().extend(&keys[..count], convert);
            }
            View::Runs(runs) => runs::decode(runs, first, enough, convert, out),
            View::Bitmap(words) => bitmap::decode(words, first, enough, convert, out),
        }
    }
}
