//! Sets from many keys, and edits by many keys.

use rayon::slice::ParallelSliceMut;

use super::container::Container;
use super::key::divide;
use super::{Containers, Int, IntSet};
use crate::NotSorted;
use crate::kernel::Keep;
use crate::tree::fork::{in_pool, should_fork};

/// Up to this many keys are quicker to edit one by one.
const FEW: usize = 8;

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

    /// The union with `keys`, or the difference.
    pub(super) fn combine_with_keys<const FORKS: bool>(
        &mut self,
        keep: Keep,
        keys: impl IntoIterator<Item = T>,
    ) {
        let (mut keys, mut batch) = (keys.into_iter(), Vec::new());
        loop {
            let room = self.batch_len();
            batch.extend(keys.by_ref().take(room));
            let is_last = batch.len() < room;
            match FORKS && should_fork(batch.len()) {
                true => in_pool(|| batch.par_sort_unstable()),
                false => batch.sort_unstable(),
            }
            self.combine_with_batch(keep, &mut batch);
            if is_last {
                return;
            }
        }
    }

    /// How many unsorted keys to take at once. The buffer stays in proportion to the set, and so does the
    /// work of merging a batch in.
    #[inline]
    pub(super) fn batch_len(&self) -> usize {
        self.containers.len().max(1 << 17)
    }

    /// Empties `batch`, which is sorted.
    fn combine_with_batch(&mut self, keep: Keep, batch: &mut Vec<T>) {
        batch.dedup();
        if batch.len() > FEW {
            self.assign(keep, &Self::from_ascending(batch.drain(..)));
        } else if keep.right {
            batch.drain(..).for_each(|key| _ = self.insert(key));
        } else {
            batch.drain(..).for_each(|key| _ = self.remove(key));
        }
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
