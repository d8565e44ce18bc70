//! Which worker owns which keys.

use std::mem;
use std::rc::Rc;

use jointree::Map;

/// Ascending keys, fewer than there are workers. Worker i owns the keys from splitter i − 1 up to, but
/// not including, splitter i. A repeated splitter gives an empty range, and workers past the end of the
/// list own nothing.
#[derive(Clone, PartialEq)]
pub(crate) struct Splitters<K>(pub(crate) Rc<[K]>);

impl<K: Ord + Clone> Splitters<K> {
    pub(crate) fn owner(&self, key: &K) -> usize {
        self.0.partition_point(|splitter| splitter <= key)
    }

    /// Cuts `map` into one part for each of `peers` workers, in O(log n) each.
    pub(crate) fn cut<V: Clone>(&self, mut map: Map<K, V>, peers: usize) -> Vec<Map<K, V>> {
        let part = |worker| {
            let above = self.0.get(worker).map(|key| map.split_off(key));
            mem::replace(&mut map, above.unwrap_or_default())
        };
        (0..peers).map(part).collect()
    }
}

/// Deals out items, each beside its worker's number, into one list a worker, and keeps their order.
pub(crate) fn route<T>(items: impl Iterator<Item = (usize, T)>, peers: usize) -> Vec<Vec<T>> {
    let mut lists: Vec<Vec<T>> = (0..peers).map(|_| Vec::new()).collect();
    items.for_each(|(worker, item)| lists[worker].push(item));
    lists
}
