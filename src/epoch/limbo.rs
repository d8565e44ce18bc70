//! Replaced values, waiting for their readers to leave.
//!
//! A value waits in a queue for a grace period, after which no reader can come to name it. Then it
//! is dropped, or, if a reader does name it, kept aside so that it delays none behind it.

use std::collections::VecDeque;
use std::mem;
use std::num::NonZeroUsize;

use super::holds::{Garbage, Holds};
use super::readers::{GracePeriod, Progress, Readers};
use crate::sync::{Mutex, lock};

/// The most values that a writer drops after one commit. More than one, so that a backlog shrinks.
const DROPS_PER_COMMIT: usize = 32;

pub(super) struct Limbo {
    pub(super) readers: Readers,
    backlog: Padded<Mutex<Backlog>>,
}

/// Keeps what writers change out of the cache lines that readers load.
#[repr(align(128))]
pub(super) struct Padded<T>(pub(super) T);

/// Values are counted from the first that was ever retired.
#[derive(Default)]
struct Backlog {
    /// Each with the name by which readers hold it.
    waiting: VecDeque<(NonZeroUsize, Garbage)>,
    holds: Holds,
    retired: u64,
    /// How many are out of the reach of every reader but those that `holds` knows of.
    unreachable: u64,
    /// One at a time, so that a stalled pin piles up no closures; with `retired` as it began.
    period: Option<(GracePeriod, u64)>,
}

impl Backlog {
    fn advance(&mut self, readers: &Readers) -> Progress {
        if self.unreachable == self.retired {
            return Progress::Ended;
        }
        let (period, covered) =
            (self.period).get_or_insert_with(|| (GracePeriod::begin(readers), self.retired));
        let progress = period.advance(readers, |slots| self.holds.refresh(readers, slots));
        if progress == Progress::Ended {
            self.unreachable = *covered;
            self.period = None;
        }
        progress
    }

    /// Deals with one value, if any is due. The inner option is that value, unless a reader holds it.
    fn pop_unreachable(&mut self) -> Option<Option<Garbage>> {
        if let Some(released) = self.holds.pop_released() {
            return Some(Some(released));
        }
        let (len, capacity) = (self.waiting.len(), self.waiting.capacity());
        if self.retired - len as u64 >= self.unreachable {
            return None;
        }
        if capacity > 64 && len < capacity / 8 {
            self.waiting.shrink_to(2 * len);
        }
        let (name, value) = self.waiting.pop_front()?;
        Some(self.holds.keep_if_held(name, value))
    }
}

impl Limbo {
    pub(super) fn new() -> Self {
        Self {
            readers: Readers::new(),
            backlog: Padded(Mutex::new(Backlog::default())),
        }
    }

    /// Takes a value that new readers cannot reach, and old ones hold by `name`. Runs no destructor.
    pub(super) fn retire(&self, name: NonZeroUsize, garbage: Garbage) {
        let mut backlog = lock(&self.backlog.0);
        backlog.waiting.push_back((name, garbage));
        backlog.retired += 1;
    }

    /// A commit's share of the work, which grows neither with the backlog nor with the readers.
    pub(super) fn sweep_some(&self) {
        let mut backlog = lock(&self.backlog.0);
        // A period that an earlier commit began does not cover this one's garbage.
        if backlog.advance(&self.readers) == Progress::Ended {
            backlog.advance(&self.readers);
        }
        drop(backlog);
        self.drop_unreachable(DROPS_PER_COMMIT);
    }

    /// How many values were ever retired.
    pub(super) fn retired(&self) -> u64 {
        lock(&self.backlog.0).retired
    }

    /// Drops the first `count` values that were ever retired, but for those that readers hold. False
    /// if a reader is in the middle of a load.
    pub(super) fn sweep_up_to(&self, count: u64) -> bool {
        let swept = loop {
            let mut backlog = lock(&self.backlog.0);
            if backlog.unreachable >= count {
                break true;
            }
            if backlog.advance(&self.readers) == Progress::Blocked {
                break false;
            }
        };
        let mut backlog = lock(&self.backlog.0);
        // Readers may have left since a grace period last came to their slots.
        backlog.holds.refresh_all(&self.readers);
        let due = backlog.waiting.len() + backlog.holds.released_len();
        drop(backlog);
        self.drop_unreachable(due);
        swept
    }

    fn drop_unreachable(&self, at_most: usize) {
        // The lock is not held during a drop: a destructor may write to this very value.
        let next = || lock(&self.backlog.0).pop_unreachable();
        std::iter::from_fn(next).take(at_most).for_each(drop);
    }

    /// All that waits, whether readers can reach it or not.
    pub(super) fn take_all(&self) -> impl Sized {
        let mut backlog = lock(&self.backlog.0);
        backlog.unreachable = backlog.retired;
        (
            mem::take(&mut backlog.holds),
            mem::take(&mut backlog.waiting),
        )
    }
}
