//! A look inside a `ConcurrentMap`. For this repository's tests only; it promises nothing.

use super::map::ConcurrentMap;
use super::ranges::{Limits, Ranges, WAITS};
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

    /// How often this thread, in any map, has met a held lock when it came to write.
    pub fn waits_of_this_thread() -> u64 {
        WAITS.get()
    }
}
