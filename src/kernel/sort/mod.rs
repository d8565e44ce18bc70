//! Sorts entries by the best way that their order allows: by bytes, by image or by comparison.
#![allow(unsafe_code)]

mod radix;
mod words;

use std::cmp::Ordering;
use std::mem;

use self::words::{Keys, SHORT};
use crate::cpu;
use crate::order::{Order, common_prefix, head, is_cheap, is_natural};

pub(crate) use radix::sort_integers;

/// Which of several equal keys stays. The last value always does.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Survivor {
    /// As in std's `extend`.
    FirstKey,
    /// As in std's `collect`.
    LastKey,
}

/// One entry for each distinct key of `entries`, in ascending order. Sorted input takes O(n).
///
/// It is generic over keys and values alone, so that all schemes and block sizes share one copy.
#[inline(never)]
pub(crate) fn sort<K, V, O: Order<K>>(
    mut entries: Vec<(K, V)>,
    survivor: Survivor,
    order: &O,
) -> Sorted<K, V> {
    if entries.is_sorted_by(|a, b| order.compare(&a.0, &b.0).is_lt()) {
        return Sorted::new(entries, Vec::new(), usize::MAX);
    }
    let keys = Entries(&entries, order);
    let permutation = if entries.len() <= SHORT && is_cheap::<K>() && !keys.has_images() {
        words::order(entries.len(), &Ranked(keys))
    } else if entries.len() > SHORT && is_natural::<O>() && sort_integers(&mut entries) {
        dedup(&mut entries, survivor, order);
        return Sorted::new(entries, Vec::new(), usize::MAX);
    } else if Entries(&entries, order).has_images() {
        words::order(entries.len(), &Entries(&entries, order))
    } else {
        entries.sort_by(|a, b| order.compare(&a.0, &b.0));
        dedup(&mut entries, survivor, order);
        return Sorted::new(entries, Vec::new(), usize::MAX);
    };
    let (indexes, distinct) = permutation.finish(&mut |earlier, later| {
        if let (Survivor::FirstKey, Ok([earlier, later])) =
            (survivor, entries.get_disjoint_mut([earlier, later]))
        {
            mem::swap(&mut earlier.0, &mut later.0);
        }
    });
    Sorted::new(entries, indexes, distinct)
}

/// Leaves one entry of each stretch of equal keys.
pub(crate) fn dedup<K, V, O: Order<K>>(entries: &mut Vec<(K, V)>, survivor: Survivor, order: &O) {
    entries.dedup_by(|later, kept| {
        let is_repeat = order.compare(&later.0, &kept.0).is_eq();
        if is_repeat {
            mem::swap(&mut later.1, &mut kept.1);
            if survivor == Survivor::LastKey {
                mem::swap(&mut later.0, &mut kept.0);
            }
        }
        is_repeat
    });
}

/// Entries, of which there is at least one, with their order.
struct Entries<'a, K, V, O>(&'a [(K, V)], &'a O);

impl<K, V, O: Order<K>> Entries<'_, K, V, O> {
    /// Whether images or bytes are likely to tell most of the keys apart.
    #[inline]
    fn has_images(&self) -> bool {
        let Self(entries, order) = *self;
        if order.image(&entries[0].0).is_none() {
            return order.bytes(&entries[0].0).is_some();
        }
        order.image_is_whole() || words::seldom_ties(entries.len(), self)
    }
}

impl<K, V, O: Order<K>> Keys for Entries<'_, K, V, O> {
    fn images(&self, indexes: &[u64], known: usize, images: &mut [u64]) -> usize {
        let Self(entries, order) = *self;
        let keys = indexes.iter().map(|&index| &entries[index as usize].0);
        if order.image(&entries[0].0).is_some() {
            (images.iter_mut().zip(keys))
                .for_each(|(image, key)| *image = order.image(key).unwrap_or(0));
            return 0;
        }
        let rests = keys.map(|key| order.bytes(key).unwrap_or_default());
        let mut prefix = rests
            .clone()
            .next()
            .and_then(|first| first.get(known..))
            .unwrap_or_default();
        for bytes in rests.clone() {
            if prefix.is_empty() {
                break;
            }
            prefix = &prefix[..common_prefix(prefix, bytes.get(known..).unwrap_or_default())];
        }
        let common = known + prefix.len();
        (images.iter_mut().zip(rests)).for_each(|(image, bytes)| *image = head(bytes, common));
        common
    }

    fn is_whole(&self) -> bool {
        self.1.image_is_whole() && self.1.image(&self.0[0].0).is_some()
    }

    fn compare(&self, a: usize, b: usize) -> Ordering {
        self.1.compare(&self.0[a].0, &self.0[b].0)
    }
}

/// A few cheap keys, whose images are their ranks. Comparing every pair takes less time than the
/// mispredicted branches of an insertion sort.
struct Ranked<'a, K, V, O>(Entries<'a, K, V, O>);

impl<K, V, O: Order<K>> Keys for Ranked<'_, K, V, O> {
    fn images(&self, indexes: &[u64], _: usize, ranks: &mut [u64]) -> usize {
        let Entries(entries, order) = self.0;
        // Ranks are whole and never cut, so they are asked for once, and of all the keys.
        debug_assert_eq!(indexes.len(), entries.len());
        for (rank, (key, _)) in ranks.iter_mut().zip(entries) {
            *rank = entries
                .iter()
                .map(|(other, _)| u64::from(order.compare(other, key).is_lt()))
                .sum();
        }
        0
    }

    fn is_whole(&self) -> bool {
        true
    }

    fn compare(&self, a: usize, b: usize) -> Ordering {
        self.0.compare(a, b)
    }
}

/// The entries of a vector, moved out of it in another order. So each is moved only once.
pub(crate) struct Sorted<K, V> {
    /// The vector's length is zero, but those of its first `total` entries that are not taken are there.
    entries: Vec<(K, V)>,
    total: usize,
    /// Each index below `total` once; or none, for the order that the entries have.
    indexes: Vec<u64>,
    /// How many entries have been taken, and how many are to be. The others are repeats.
    taken: usize,
    wanted: usize,
}

impl<K, V> Sorted<K, V> {
    fn new(mut entries: Vec<(K, V)>, indexes: Vec<u64>, wanted: usize) -> Self {
        let total = entries.len();
        // SAFETY: the entries are ours to take and to drop from here on.
        unsafe { entries.set_len(0) };
        Self {
            entries,
            total,
            indexes,
            taken: 0,
            wanted: wanted.min(total),
        }
    }

    #[inline(always)]
    fn entry(&mut self, at: usize) -> *mut (K, V) {
        let index = self.indexes.get(at).map_or(at, |&index| index as usize);
        self.entries.as_mut_ptr().wrapping_add(index)
    }

    /// The entries that are left, in the vector that they came in if they are in order there.
    pub(crate) fn into_vec(mut self) -> Vec<(K, V)> {
        if self.indexes.is_empty() && self.taken == 0 {
            let total = mem::take(&mut self.total);
            // SAFETY: they are all there, and no longer ours to drop.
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
        /// Far enough for a miss to end, and near enough for its line to stay.
        const AHEAD: usize = 16;
        (self.taken < self.wanted).then(|| {
            cpu::prefetch(self.entry(self.taken + AHEAD), size_of::<(K, V)>().min(256));
            self.taken += 1;
            // SAFETY: each index comes once, and this one has not come before.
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
        /// Drops the rest, if a destructor panics.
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
