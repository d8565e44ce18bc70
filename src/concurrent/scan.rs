//! The iterators that `scan` lends.

use std::borrow::Borrow;
use std::cell::OnceCell;
use std::fmt;
use std::iter::{Flatten, FusedIterator};
use std::ops::RangeBounds;

use crate::unwind::keep;
use crate::{DEFAULT_BLOCK_BYTES, MapBy, Order, map, scheme};

pub(super) type Entries<'a, K, V> =
    map::Range<'a, K, V, (), { scheme::DEFAULT }, DEFAULT_BLOCK_BYTES>;

/// The entries of a key range at one instant, in order, from
/// [`ConcurrentMap::scan`](crate::ConcurrentMap::scan).
///
/// What it lends cannot leave the closure:
///
/// ```compile_fail
/// let map = jointree::ConcurrentMap::from([(1, 'a')]);
/// let first = map.scan(.., |mut scan| scan.next());
/// ```
pub struct Scan<'a, K, V>(Flatten<&'a mut dyn DoubleEndedIterator<Item = Entries<'a, K, V>>>);

/// Runs `f` on the entries of `parts` that lie within `bounds`. The parts must come in key order.
pub(super) fn lend<K: Borrow<Q>, V, O: Order<Q>, Q: ?Sized, R>(
    parts: &mut impl DoubleEndedIterator<Item = MapBy<K, V, O>>,
    bounds: &impl RangeBounds<Q>,
    f: impl FnOnce(Scan<'_, K, V>) -> R,
) -> R {
    // References that the scan has yielded must stay valid until `f` returns, so every part is kept until then.
    let kept = List::new();
    let mut last = &kept;
    let mut entries = parts.map(|part| {
        let (link, part) = last.push(part);
        last = link;
        part.range((bounds.start_bound(), bounds.end_bound()))
    });
    let entries: &mut dyn DoubleEndedIterator<Item = _> = &mut entries;
    keep(f(Scan(entries.flatten())), kept)
}

/// A list that can grow while its items are borrowed. Its first item needs no allocation.
pub(super) struct List<T> {
    item: OnceCell<T>,
    next: OnceCell<Box<Self>>,
}

impl<T> List<T> {
    pub(super) fn new() -> Self {
        Self {
            item: OnceCell::new(),
            next: OnceCell::new(),
        }
    }

    /// Adds `item` after this link, which must be the list's last. It returns the new last link, and the item.
    pub(super) fn push(&self, item: T) -> (&Self, &T) {
        let link = match self.item.get() {
            Some(_) => self.next.get_or_init(|| Box::new(Self::new())),
            None => self,
        };
        (link, link.item.get_or_init(|| item))
    }
}

impl<T> Drop for List<T> {
    /// Drops the links in a loop, since recursion would overflow the stack for a long list.
    fn drop(&mut self) {
        let mut next = self.next.take();
        while let Some(mut link) = next {
            next = link.next.take();
        }
    }
}

impl<'a, K, V> Iterator for Scan<'a, K, V> {
    type Item = (&'a K, &'a V);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }

    fn count(self) -> usize {
        self.0.count()
    }

    fn last(mut self) -> Option<Self::Item> {
        self.next_back()
    }

    #[inline]
    fn fold<B, F: FnMut(B, Self::Item) -> B>(self, init: B, f: F) -> B {
        self.0.fold(init, f)
    }
}

impl<K, V> DoubleEndedIterator for Scan<'_, K, V> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.0.next_back()
    }
}

impl<K, V> FusedIterator for Scan<'_, K, V> {}

impl<K, V> fmt::Debug for Scan<'_, K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scan").finish_non_exhaustive()
    }
}

/// The keys of a range at one instant, in order, from [`ConcurrentSet::scan`](crate::ConcurrentSet::scan).
pub struct SetScan<'a, K>(pub(super) Scan<'a, K, ()>);

impl<'a, K> Iterator for SetScan<'a, K> {
    type Item = &'a K;

    #[inline]
    fn next(&mut self) -> Option<&'a K> {
        self.0.next().map(|(key, ())| key)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }

    fn count(self) -> usize {
        self.0.count()
    }

    fn last(mut self) -> Option<&'a K> {
        self.next_back()
    }

    #[inline]
    fn fold<B, F: FnMut(B, &'a K) -> B>(self, init: B, mut f: F) -> B {
        self.0.fold(init, |folded, (key, ())| f(folded, key))
    }
}

impl<K> DoubleEndedIterator for SetScan<'_, K> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.0.next_back().map(|(key, ())| key)
    }
}

impl<K> FusedIterator for SetScan<'_, K> {}

impl<K> fmt::Debug for SetScan<'_, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SetScan").finish_non_exhaustive()
    }
}
