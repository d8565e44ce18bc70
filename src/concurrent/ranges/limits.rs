//! When ranges split and join.
//!
//! A range's *heat* rises when a writer finds it locked, and falls by one with every other write,
//! as in the contention-adapting trees of Sagonas and Winblad.

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// A range of this many entries is split, contended or not.
    pub(super) largest: usize,
    /// A split for contention makes no range with fewer entries than this. It must be at least 2.
    pub(super) smallest: usize,
    /// The heat that one wait adds. So a range warms up if more than about one write in this many has to wait.
    pub(super) wait: i32,
    /// At this heat a range is split.
    pub(super) hot: i32,
    /// At this heat a range looks for a neighbour to join.
    pub(super) cold: i32,
}

impl Limits {
    pub(crate) const DEFAULT: Self = Self {
        largest: 1 << 14,
        smallest: 16,
        wait: 64,
        hot: 512,
        cold: -512,
    };

    /// For tests: a handful of entries makes several ranges, which change all the time.
    #[cfg(feature = "_faults")]
    pub(crate) const TINY: Self = Self {
        largest: 6,
        smallest: 2,
        wait: 4,
        hot: 4,
        cold: -2,
    };

    /// Whether a split could separate a write at `rank`, in a range of `len` entries, from the writes that it met.
    /// Writes near an end, as in a queue or a log, would meet again in the new range.
    pub(super) fn split_helps(&self, rank: usize, len: usize) -> bool {
        let margin = self.smallest.max(len / 8);
        rank >= margin && rank + margin <= len
    }

    /// Into how many ranges a range with this `load` should be cut. 1 means that it stays whole.
    pub(super) fn parts(&self, load: Load) -> usize {
        if load.len >= self.largest {
            load.len / (self.largest / 2)
        } else if load.heat >= self.hot && load.len >= 2 * self.smallest {
            2
        } else {
            1
        }
    }

    /// Whether a range should look for a neighbour to join.
    pub(super) fn seeks_join(&self, load: Load) -> bool {
        load.is_drained() || load.heat <= self.cold
    }

    pub(super) fn may_join(&self, left: Load, right: Load) -> bool {
        let quiet = left.heat <= 0 && right.heat <= 0;
        left.is_drained() || right.is_drained() || quiet && left.len + right.len <= self.largest / 2
    }
}

/// What the limits judge a range by.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub(super) len: usize,
    pub(super) heat: i32,
}

impl Load {
    /// Whether the range is empty, or could be after one more write. Ranges are joined before a write, so that a panic
    /// in the join leaves the write undone. So a range that is emptying must be joined before its last entry goes.
    pub(super) fn is_drained(self) -> bool {
        self.len <= 1
    }
}
