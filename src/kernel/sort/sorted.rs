//! Takes the entries out of a vector in a given order, so that a sort moves each entry only once.
#![allow(unsafe_code)]

use std::mem;

use crate::cpu;

/// The sorted entries, as an iterator.
pub(crate) struct Sorted<K, V> {
    /// The vector's length is zero, but its memory still holds those of the first `total` entries
    /// that have not been taken.
    entries: Vec<(K, V)>,
    total: usize,
    /// The order in which to take the entries, with each index below `total` once. It is empty if they are
    /// in order already.
    indexes: Vec<u64>,
    /// How many entries have been taken, and how many are to be taken in all. The rest are repeats.
    taken: usize,
    wanted: usize,
}

impl<K, V> Sorted<K, V> {
    /// All of `entries`, in the order that they have.
    pub(super) fn in_order(mut entries: Vec<(K, V)>) -> Self {
        let total = entries.len();
        // SAFETY: the entries are ours to take and to drop from here on.
        unsafe { entries.set_len(0) };
        Self {
            entries,
            total,
            indexes: Vec::new(),
            taken: 0,
            wanted: total,
        }
    }

    /// Yields the entries that the first `wanted` of these `indexes` name. The other entries are dropped
    /// with the iterator.
    ///
    /// # Panics
    /// Unless `indexes` names each entry once.
    pub(super) fn by_indexes(entries: Vec<(K, V)>, indexes: Vec<u64>, wanted: usize) -> Self {
        assert!(indexes.len() == entries.len() && wanted <= entries.len());
        let mut seen = vec![0_u8; entries.len()];
        indexes.iter().for_each(|&index| seen[index as usize] = 1);
        assert!(!seen.contains(&0), "a sort names each entry once");
        let mut sorted = Self::in_order(entries);
        (sorted.indexes, sorted.wanted) = (indexes, wanted);
        sorted
    }

    #[inline(always)]
    fn entry(&mut self, at: usize) -> *mut (K, V) {
        let index = self.indexes.get(at).map_or(at, |&index| index as usize);
        self.entries.as_mut_ptr().wrapping_add(index)
    }

    /// The remaining entries, as a vector. If they lie in order and none has been taken, it is the original vector.
    pub(crate) fn into_vec(mut self) -> Vec<(K, V)> {
        if self.indexes.is_empty() && self.taken == 0 {
            let total = mem::take(&mut self.total);
            // SAFETY: no entry has been taken, and with `total` at zero, `self` will not drop any.
            unsafe { self.entries.set_len(total) };
            return mem::take(&mut self.entries);
        }
        crate::unwind::keep(self.by_ref().collect(), self)
    }
}

impl<K, V> Iterator for Sorted<K, V> {
    type Item = (K, V);

    #[inline(always)]
    fn next(&mut self) -> Option<(K, V)> {
        /// An entry is prefetched this many steps early: long enough for a cache miss to end.
        const AHEAD: usize = 16;
        (self.taken < self.wanted).then(|| {
            cpu::prefetch(self.entry(self.taken + AHEAD), size_of::<(K, V)>().min(256));
            self.taken += 1;
            // SAFETY: `indexes` names each entry once, and `taken` has just moved past this one.
            unsafe { self.entry(self.taken - 1).read() }
        })
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.wanted - self.taken, Some(self.wanted - self.taken))
    }
}

impl<K, V> ExactSizeIterator for Sorted<K, V> {}

impl<K, V> Drop for Sorted<K, V> {
    fn drop(&mut self) {
        /// If an entry's destructor panics, this guard drops the remaining entries.
        struct Rest<'a, K, V>(&'a mut Sorted<K, V>);
        impl<K, V> Drop for Rest<'_, K, V> {
            fn drop(&mut self) {
                self.0.for_each(drop);
            }
        }
        if mem::needs_drop::<(K, V)>() {
            self.wanted = self.total;
            Rest(self).0.for_each(drop);
        }
    }
}

#[test]
#[should_panic = "each entry once"]
fn a_repeated_index_is_refused() {
    Sorted::by_indexes(vec![(1, ()), (2, ())], vec![1, 1], 2);
}
