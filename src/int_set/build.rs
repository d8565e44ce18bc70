//! Sets from many keys, and edits by many keys.

use super::container::{Container, Run};
use super::key::divide;
use super::{Containers, Int, IntSet};
use crate::NotSorted;
use crate::kernel::{Keep, sort_integers};
use crate::tree::fork::{fork, in_pool, should_fork};

/// Up to this many keys are quicker to insert or remove one by one, unless the set is empty.
const FEW: usize = 32;

/// The least size of a batch of unsorted keys, unless the input ends first.
const LEAST_BATCH: usize = 1 << 16;

impl<T: Int> IntSet<T> {
    /// A set of strictly ascending keys, in O(n).
    ///
    /// # Errors
    /// At the first key that is not greater than the one before it.
    ///
    /// ```
    /// use jointree::IntSet;
    ///
    /// assert_eq!(IntSet::<u32>::from_sorted_iter(0..100).unwrap().len(), 100);
    /// assert_eq!(IntSet::<u32>::from_sorted_iter([1, 2, 2]).unwrap_err().index(), 2);
    /// ```
    pub fn from_sorted_iter(keys: impl IntoIterator<Item = T>) -> Result<Self, NotSorted> {
        let (mut previous, mut fault) = (None, None);
        let set = Self::from_ascending(keys.into_iter().enumerate().map_while(|(index, key)| {
            if previous.replace(key) >= Some(key) {
                fault = Some(NotSorted { index });
            }
            fault.is_none().then_some(key)
        }));
        fault.map_or(Ok(set), Err)
    }

    /// Adds keys in any order, which it sorts in parallel; [`Extend`] stays on the calling thread. It takes
    /// O(m log m) and a union.
    pub fn insert_many(&mut self, keys: impl IntoIterator<Item = T>) {
        self.combine_with_keys::<true>(Keep::UNION, keys);
    }

    /// Removes keys in any order, which it sorts in parallel. It takes O(m log m) and a difference.
    pub fn remove_many(&mut self, keys: impl IntoIterator<Item = T>) {
        self.combine_with_keys::<true>(Keep::DIFFERENCE, keys);
    }

    /// Replaces the set with its union with `keys`, or with its difference, as `keep` says.
    pub(super) fn combine_with_keys<const FORKS: bool>(
        &mut self,
        keep: Keep,
        keys: impl IntoIterator<Item = T>,
    ) {
        let mut keys = keys.into_iter().map(|key| (key, ()));
        let (mut batch, mut room) = (Vec::new(), LEAST_BATCH);
        loop {
            batch.extend(keys.by_ref().take(room));
            self.combine_with_batch::<FORKS>(keep, &mut batch);
            if batch.len() < room {
                return;
            }
            batch.clear();
            room = self.batch_len();
        }
    }

    /// How many unsorted keys to take in one batch. It is in proportion to the set's bytes, which bounds the buffer,
    /// and pays for the pass that merges a batch in. Computing it takes O(c).
    pub(super) fn batch_len(&self) -> usize {
        let items = self.containers.values().map(Container::items);
        items.sum::<usize>().max(LEAST_BATCH)
    }

    fn combine_with_batch<const FORKS: bool>(&mut self, keep: Keep, batch: &mut [(T, ())]) {
        if !self.is_empty() && batch.len() <= FEW.max(self.containers.len() / 2) {
            // In sorted order, each key finds most of its path still in the cache.
            sort_integers(batch);
            for (high, low) in batch.iter().map(|&(key, ())| divide(key)) {
                self.edit_container(keep, high, Run::new(low, low));
            }
            return;
        }
        let parts = match FORKS && should_fork(batch.len()) {
            true => in_pool(rayon::current_num_threads),
            false => 1,
        };
        match Self::from_unsorted(batch, parts) {
            keys if self.is_empty() && keep.right => *self = keys,
            keys => self.assign(keep, &keys),
        }
    }

    /// A set of `keys`, which it sorts in parallel, in about as many pieces as `parts` says.
    fn from_unsorted(keys: &mut [(T, ())], parts: usize) -> Self {
        let len = keys.len();
        if parts > 1 && should_fork(len) {
            let (low, high) = keys.split_at_mut(len / 2);
            let half = |keys| Self::from_unsorted(keys, parts.div_ceil(2));
            let (low, high) = fork(len, || half(low), || half(high));
            return low.union(&high);
        }
        sort_integers(keys);
        Self::from_ascending(keys.chunk_by(|a, b| a == b).map(|equal| equal[0].0))
    }

    /// A set of keys that are known to ascend strictly.
    pub(super) fn from_ascending(keys: impl Iterator<Item = T>) -> Self {
        let mut keys = keys.map(divide);
        let (mut next, mut lows) = (keys.next(), Vec::new());
        Self::from_containers(&mut std::iter::from_fn(|| {
            let (high, _) = next?;
            lows.clear();
            while let Some((_, low)) = next.filter(|&(other, _)| other == high) {
                lows.push(low);
                next = keys.next();
            }
            Some((high, Container::from_keys(&lows)?))
        }))
    }

    /// A set of containers whose high bits are known to ascend strictly.
    pub(super) fn from_containers(containers: &mut dyn Iterator<Item = (T, Container)>) -> Self {
        Self {
            containers: Containers::from_sorted_iter(containers).expect("the high bits ascend"),
        }
    }
}
