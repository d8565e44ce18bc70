//! Sorts entries by the best method that their order allows: by bytes, by image or by comparison.

mod radix;
mod sorted;
mod words;

use std::cmp::Ordering;
use std::{array, mem};

use self::sorted::Sorted;
use self::words::{Keys, SHORT};
use crate::order::{Order, common_prefix, head, is_natural};

pub(crate) use radix::sort_integers;

/// Which of several equal keys stays. The value that stays is always the last one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Survivor {
    /// As in std's `extend`.
    FirstKey,
    /// As in std's `collect`.
    LastKey,
}

/// One entry for each distinct key of `entries`, in ascending order. Sorted input takes O(n).
///
/// It does not depend on the shape, so one copy serves all schemes and block sizes.
#[inline(never)]
pub(crate) fn sort<K, V, O: Order<K>>(
    mut entries: Vec<(K, V)>,
    survivor: Survivor,
    order: &O,
) -> Sorted<K, V> {
    if entries.is_sorted_by(|a, b| order.compare(&a.0, &b.0).is_lt()) {
        return Sorted::in_order(entries);
    }
    let (len, is_short) = (entries.len(), entries.len() <= SHORT);
    if !is_short && is_natural::<O>() && sort_integers(&mut entries) {
        dedup(&mut entries, survivor, order);
        return Sorted::in_order(entries);
    }
    let keys = Entries(&entries, order);
    if !keys.has_images() {
        entries.sort_by(|a, b| order.compare(&a.0, &b.0));
        dedup(&mut entries, survivor, order);
        return Sorted::in_order(entries);
    }
    // A word for each entry, which starts as the entry's index, and as many words again of spare room.
    let mut short: [u64; 2 * SHORT] = array::from_fn(|at| at as u64);
    let mut long = Vec::new();
    let words = if is_short {
        &mut short[..2 * len]
    } else {
        long.reserve_exact(2 * len);
        long.extend(0..len as u64);
        long.resize(2 * len, 0);
        &mut long
    };
    let (indexes, spare) = words.split_at_mut(len);
    let mut distinct = len;
    if words::order(&keys, indexes, spare) {
        distinct = words::move_repeats_last(indexes, &mut |earlier, later| {
            if let (Survivor::FirstKey, Ok([earlier, later])) =
                (survivor, entries.get_disjoint_mut([earlier, later]))
            {
                mem::swap(&mut earlier.0, &mut later.0);
            }
        });
    }
    if is_short {
        arrange(&mut entries, indexes);
        entries.truncate(distinct);
        return Sorted::in_order(entries);
    }
    long.truncate(len);
    Sorted::by_indexes(entries, long, distinct)
}

/// Moves the item at `sources[place]` to each place, for up to [`SHORT`] items.
fn arrange<T>(items: &mut [T], sources: &mut [u64]) {
    let mut targets = [0; SHORT];
    for (place, &source) in sources.iter().enumerate() {
        targets[source as usize] = place;
    }
    for place in 0..items.len() {
        let (source, target) = (sources[place] as usize, targets[place]);
        items.swap(place, source);
        // The item that was at `place` is now at `source`.
        (sources[target], targets[source]) = (source as u64, target);
    }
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
