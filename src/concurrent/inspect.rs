//! A look inside a `ConcurrentMap`. For this repository's tests only; it promises nothing.

use super::map::ConcurrentMap;
use super::ranges::{Limits, Ranges, faults};
use crate::{MapBy, Order};

#[doc(hidden)]
impl<K, V, O> ConcurrentMap<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// A map whose ranges hold a handful of entries, and split or join every few writes.
    pub fn with_tiny_ranges(entries: MapBy<K, V, O>) -> Self {
        let ranges = Ranges::new(entries, Limits::TINY);
        Self { ranges }
    }

    pub fn range_count(&self) -> usize {
        self.ranges.count()
    }

    /// How often this thread has found a range locked when it came to write, in any map.
    pub fn waits_of_this_thread() -> u64 {
        faults::WAITS.get()
    }

    /// How often this thread has written to memory that all users of a map share.
    pub fn shared_writes_of_this_thread() -> u64 {
        faults::SHARED_WRITES.get()
    }

    /// How many of the scans' inboxes this thread has looked at.
    pub fn inbox_visits_of_this_thread() -> usize {
        faults::INBOX_VISITS.get()
    }

    /// Lets this thread's transactions commit even if what they read has been overwritten.
    pub fn skip_validation_on_this_thread() {
        faults::SKIPS_VALIDATION.set(true);
    }
}
