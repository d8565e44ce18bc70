//! Replaced values, waiting for their readers to leave.
//!
//! A value first waits in a queue for a grace period, after which no reader can start to hold it. Then it is
//! dropped. If a reader still holds it, it is set aside instead, so that it does not delay the values behind it.

use std::collections::VecDeque;
use std::mem;
use std::num::NonZeroUsize;

use super::holds::{Garbage, Holds};
use super::readers::{GracePeriod, Progress, Readers};
use crate::sync::{Mutex, lock};

/// The most values that a writer drops after one commit. It is more than one, so that a backlog shrinks.
const DROPS_PER_COMMIT: usize = 32;

pub(super) struct Limbo {
    pub(super) readers: Readers,
    backlog: Padded<Mutex<Backlog>>,
}

/// Keeps what writers change out of the cache lines that readers load.
#[repr(align(128))]
pub(super) struct Padded<T>(pub(super) T);

/// The replaced values that have not been dropped yet. Its counts run from the first value that was ever retired.
#[derive(Default)]
struct Backlog {
    /// The queue, oldest first. Each value comes with the name by which readers hold it.
    waiting: VecDeque<(NonZeroUsize, Garbage)>,
    holds: Holds,
    retired: u64,
    /// How many of the retired values no reader can reach, apart from the readers that `holds` records.
    unreachable: u64,
    /// The grace period under way, and what `retired` was when it began. There is only one at a time, so
    /// that deferred closures do not pile up behind a stalled pin.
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

    /// Takes the next value whose wait is over, or returns `None` if there is none. The result is
    /// `Some(None)` if a reader still holds that value, which has then been set aside.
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

    /// Queues a value that new readers cannot reach, and that earlier readers may hold by `name`.
    /// It runs no destructor.
    pub(super) fn retire(&self, name: NonZeroUsize, garbage: Garbage) {
        let mut backlog = lock(&self.backlog.0);
        backlog.waiting.push_back((name, garbage));
        backlog.retired += 1;
    }

    /// Does one commit's part of the sweeping. Its cost grows neither with the backlog nor with the number of readers.
    pub(super) fn sweep_some(&self) {
        let mut backlog = lock(&self.backlog.0);
        // A grace period that an earlier commit began does not cover this commit's garbage, so a second one follows.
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

    /// Drops the first `count` values that were ever retired, except those that readers hold. It returns
    /// `false` if a reader in the middle of a load kept it from finishing.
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
        // Readers may have left since a grace period last read their slots.
        backlog.holds.refresh_all(&self.readers);
        let due = backlog.waiting.len() + backlog.holds.released_len();
        drop(backlog);
        self.drop_unreachable(due);
        swept
    }

    fn drop_unreachable(&self, at_most: usize) {
        // The lock is not held during a drop, since a destructor may write to the `Published` that owns this limbo.
        let next = || lock(&self.backlog.0).pop_unreachable();
        std::iter::from_fn(next).take(at_most).for_each(drop);
    }

    /// Takes out all the waiting values, whether readers can reach them or not. Dropping the result drops them.
    pub(super) fn take_all(&self) -> impl Sized {
        let mut backlog = lock(&self.backlog.0);
        backlog.unreachable = backlog.retired;
        (
            mem::take(&mut backlog.holds),
            mem::take(&mut backlog.waiting),
        )
    }
}
