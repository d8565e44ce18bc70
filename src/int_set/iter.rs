//! Iterators over keys. They decode a batch of keys at a time, so that most calls of `next` are one load, whatever the
//! container's form. They keep no pointer into the tree, so the same code serves an iterator that owns its set.

use std::borrow::Borrow;
use std::fmt;
use std::iter::FusedIterator;
use std::ops::{Range, RangeBounds};

use super::key::{Ends, after, before, compose, divide, part};
use super::{Int, IntSet, debug};
use crate::kernel::InlineBuffer;

/// The caller may want only a key or two after a start or a jump. So the first batch has one key, and the second is
/// short.
const FIRST_BATCH: usize = 1;
pub(super) const SHORT_BATCH: usize = 12;
pub(super) const LARGEST_BATCH: usize = 128;

/// A batch has 64 spare places, since decoding goes on to the end of a bitmap's word.
pub(super) type Batch<T> = InlineBuffer<T, { LARGEST_BATCH + 64 }>;

impl<T: Int> IntSet<T> {
    /// Iterates over the keys in ascending order. A step takes O(1), amortised.
    ///
    /// ```
    /// let set = jointree::IntSet::<u32>::from([3, 1, 2]);
    /// assert!(set.iter().eq([1, 2, 3]) && set.iter().rev().eq([3, 2, 1]));
    /// ```
    #[inline]
    pub fn iter(&self) -> Iter<'_, T> {
        Iter::new(self, Some((T::LEAST, T::GREATEST)))
    }

    /// Iterates over the keys in `range`. The first step takes O(log c).
    ///
    /// # Panics
    /// As std's `range` does: unless the set is empty, if the start is above the end, or both are the
    /// same excluded key.
    ///
    /// ```
    /// let set = jointree::IntSet::<u32>::from([1, 5, 9]);
    /// assert!(set.range(2..=9).eq([5, 9]));
    /// ```
    #[inline]
    #[track_caller]
    pub fn range(&self, range: impl RangeBounds<T>) -> Iter<'_, T> {
        Iter::new(self, self.ends(range))
    }

    /// Iterates over the keys at these positions. The first step takes O(log c). Positions past the last key are cut
    /// off.
    ///
    /// # Panics
    /// If the start is above the end, or both are the same excluded position.
    #[track_caller]
    pub fn range_at(&self, indexes: impl RangeBounds<u64>) -> Iter<'_, T> {
        Iter::new(self, self.ends_at(indexes))
    }

    /// Fills `batch`, which must be empty, with the first keys of the set in `first..=last`. It stops at about `enough`
    /// keys, or after `enough / 4` containers. It returns the part of the range that is still unread, or `None` if that
    /// is known to hold no key.
    #[inline(always)]
    fn decode(&self, (first, last): (T, T), enough: usize, batch: &mut Batch<T>) -> Ends<T> {
        let mut containers = self.cursor(divide(first).0, false);
        for _ in 0..enough / 4 {
            let (&high, container) = containers
                .next()
                .filter(|entry| *entry.0 <= divide(last).0)?;
            let from = part(high, (first, last)).first;
            container.decode(from, enough, move |low| compose(high, low), batch);
            if batch.last().is_some_and(|&decoded| decoded >= last) {
                batch.truncate(batch.partition_point(|&key| key <= last));
                return None;
            }
            if batch.len() >= enough {
                break;
            }
        }
        Some((after(*batch.last()?)?, last))
    }

    /// As [`decode`](Self::decode), from the range's end down.
    #[inline(always)]
    fn decode_back(&self, (first, last): (T, T), enough: usize, batch: &mut Batch<T>) -> Ends<T> {
        let mut containers = self.cursor(divide(last).0, true);
        for _ in 0..enough / 4 {
            let (&high, container) = containers
                .prev()
                .filter(|entry| *entry.0 >= divide(first).0)?;
            let to = part(high, (first, last)).last;
            container.decode_back(to, enough, move |low| compose(high, low), batch);
            if batch.last().is_some_and(|&decoded| decoded <= first) {
                batch.truncate(batch.partition_point(|&key| key >= first));
                return None;
            }
            if batch.len() >= enough {
                break;
            }
        }
        Some((first, before(*batch.last()?)?))
    }
}

/// The keys to come are `front[taken..]`, then those of the set within `unread`, then `back`.
#[derive(Clone)]
struct Keys<T: Int, S> {
    set: S,
    front: Batch<T>,
    taken: usize,
    unread: Ends<T>,
    back: Batch<T>,
    batch_len: usize,
}

impl<T: Int, S: Borrow<IntSet<T>>> Keys<T, S> {
    #[inline]
    fn new(set: S, unread: Ends<T>) -> Self {
        Self {
            set,
            front: Batch::new(),
            taken: 0,
            unread,
            back: Batch::new(),
            batch_len: FIRST_BATCH,
        }
    }

    fn grow_batch(&mut self) -> usize {
        let grown = LARGEST_BATCH.min(SHORT_BATCH * self.batch_len);
        std::mem::replace(&mut self.batch_len, grown)
    }

    /// Replaces `front` with the next keys. It is empty afterwards only if no key is left.
    #[inline(never)]
    fn refill(&mut self) {
        self.front.clear();
        if let Some((first, last)) = self.unread {
            let (enough, set) = (self.grow_batch(), self.set.borrow());
            self.unread = match enough {
                1 => (set.ceiling(first).filter(|&key| key <= last))
                    .inspect(|&key| self.front.push(key))
                    .and_then(|key| (key < last).then_some((after(key)?, last))),
                _ => set.decode((first, last), enough, &mut self.front),
            };
        }
        if self.front.is_empty() {
            self.front.writer().extend_from_slice(&self.back);
            self.back.clear();
        }
    }

    #[inline(always)]
    fn peek(&mut self) -> Option<T> {
        if self.taken >= self.front.len() {
            self.refill();
            self.taken = 0;
        }
        self.front.get(self.taken).copied()
    }

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        let key = self.peek()?;
        self.taken += 1;
        Some(key)
    }

    /// Skips the first `count` keys within `unread`, which must hold more than that.
    fn skip_unread(&mut self, count: u64) {
        let set = self.set.borrow();
        self.unread = self
            .unread
            .and_then(|(first, last)| Some((set.select(set.rank(first) + count)?, last)));
    }

    /// Skips the last `count` keys within `unread`, or all of them if there are fewer.
    fn skip_unread_back(&mut self, count: u64) {
        let set = self.set.borrow();
        self.unread = self.unread.and_then(|(first, last)| {
            let end = set.len_between(Some((T::LEAST, last)));
            let last = set.select(end.checked_sub(count)?.checked_sub(1)?)?;
            (first <= last).then_some((first, last))
        });
    }

    #[inline]
    fn next_back(&mut self) -> Option<T> {
        if self.back.is_empty() {
            self.refill_back();
        }
        let key = *self.back.last()?;
        self.back.truncate(self.back.len() - 1);
        Some(key)
    }

    #[inline(never)]
    fn refill_back(&mut self) {
        if let Some((first, last)) = self.unread {
            let (enough, set) = (self.grow_batch(), self.set.borrow());
            self.unread = match enough {
                1 => (set.floor(last).filter(|&key| key >= first))
                    .inspect(|&key| self.back.push(key))
                    .and_then(|key| (key > first).then_some((first, before(key)?))),
                _ => set.decode_back((first, last), enough, &mut self.back),
            };
            self.back.reverse();
        }
        if self.back.is_empty() {
            (self.back.writer()).extend_from_slice(&self.front[self.taken..]);
            self.front.truncate(self.taken);
        }
    }

    fn unread_len(&self) -> u64 {
        self.set.borrow().len_between(self.unread)
    }

    fn len(&self) -> u64 {
        self.unread_len() + (self.front.len() - self.taken + self.back.len()) as u64
    }

    /// The positions in the set of the keys to come.
    fn indexes(&self) -> Range<u64> {
        // The start of `unread` need not be a key, but no key lies between it and the next one, so it has the same
        // rank.
        let next = (self.front.get(self.taken).copied())
            .or(self.unread.map(|(first, _)| first))
            .or(self.back.first().copied());
        let start = next.map_or(0, |key| self.set.borrow().rank(key));
        start..start + self.len()
    }

    fn seek(&mut self, key: T) {
        if self.front.last().is_none_or(|&last| last < key) {
            self.unread = self
                .unread
                .map(|(first, last)| (first.max(key), last))
                .filter(|ends| ends.0 <= ends.1);
            (self.taken, self.batch_len) = (0, FIRST_BATCH);
            self.refill();
        }
        self.taken += self.front[self.taken..].partition_point(|&other| other < key);
    }

    fn nth(&mut self, mut skipped: usize) -> Option<T> {
        while skipped > 0 {
            let buffered = self.front.len() - self.taken;
            if skipped <= buffered {
                self.taken += skipped;
                break;
            }
            skipped -= buffered;
            self.taken += buffered;
            if skipped > LARGEST_BATCH {
                let unread = self.unread_len();
                if unread > skipped as u64 {
                    self.skip_unread(skipped as u64);
                    self.batch_len = FIRST_BATCH;
                    break;
                }
                (skipped, self.unread) = (skipped - unread as usize, None);
            }
            self.peek()?;
        }
        self.next()
    }

    fn nth_back(&mut self, skipped: usize) -> Option<T> {
        let from_back = skipped.min(self.back.len());
        self.back.truncate(self.back.len() - from_back);
        let rest = (skipped - from_back) as u64;
        if rest > 0 {
            let from_front = rest.saturating_sub(self.unread_len()) as usize;
            self.skip_unread_back(rest);
            self.front
                .truncate(self.front.len().saturating_sub(from_front).max(self.taken));
        }
        self.next_back()
    }

    #[inline]
    fn fold<A>(self, all: A, mut f: impl FnMut(A, T) -> A) -> A {
        let mut all = self.front[self.taken..].iter().copied().fold(all, &mut f);
        if let Some((first, last)) = self.unread {
            let containers = &self.set.borrow().containers;
            for (&high, container) in containers.range(divide(first).0..=divide(last).0) {
                all = container.fold(part(high, (first, last)), all, |all, lows| {
                    lows.iter()
                        .fold(all, |all, &low| f(all, compose(high, low)))
                });
            }
        }
        self.back.iter().copied().fold(all, f)
    }
}

/// An iterator over the keys of an [`IntSet`], or a range of them. `len`, `size_hint`, `nth` and
/// `nth_back` take O(log c).
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct Iter<'a, T: Int>(Keys<T, &'a IntSet<T>>);

/// As [`Iter`], but it owns its set. None of the set's memory is freed until the iterator is dropped.
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct IntoIter<T: Int>(Keys<T, IntSet<T>>);

macro_rules! iterator {
    ($name:ident $(<$life:lifetime>)?, $set:ty) => {
        impl<$($life,)? T: Int> $name<$($life,)? T> {
            #[inline]
            pub(super) fn new(set: $set, ends: Ends<T>) -> Self {
                Self(Keys::new(set, ends))
            }

            /// Skips all keys below `key`, in O(log c). It never goes back.
            ///
            /// ```
            /// let set = jointree::IntSet::<u32>::from([1, 5, 900_000]);
            /// let mut keys = set.iter();
            /// keys.seek(6);
            /// assert_eq!(keys.next(), Some(900_000));
            /// ```
            #[inline]
            pub fn seek(&mut self, key: T) {
                self.0.seek(key);
            }

            /// The key that `next` would return.
            #[inline]
            pub fn peek(&mut self) -> Option<T> {
                self.0.peek()
            }
        }

        impl<$($life,)? T: Int> Iterator for $name<$($life,)? T> {
            type Item = T;

            #[inline(always)]
            fn next(&mut self) -> Option<T> {
                self.0.next()
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                let len = self.0.len().try_into().ok();
                (len.unwrap_or(usize::MAX), len)
            }

            fn nth(&mut self, skipped: usize) -> Option<T> {
                self.0.nth(skipped)
            }

            fn count(self) -> usize {
                self.len()
            }

            fn last(mut self) -> Option<T> {
                self.next_back()
            }

            fn min(mut self) -> Option<T> {
                self.next()
            }

            fn max(mut self) -> Option<T> {
                self.next_back()
            }

            #[inline]
            fn fold<A, F: FnMut(A, T) -> A>(self, start: A, f: F) -> A {
                self.0.fold(start, f)
            }
        }

        impl<$($life,)? T: Int> DoubleEndedIterator for $name<$($life,)? T> {
            #[inline]
            fn next_back(&mut self) -> Option<T> {
                self.0.next_back()
            }

            fn nth_back(&mut self, skipped: usize) -> Option<T> {
                self.0.nth_back(skipped)
            }
        }

        impl<$($life,)? T: Int> ExactSizeIterator for $name<$($life,)? T> {
            fn len(&self) -> usize {
                self.0.len().try_into().expect("jointree: the iterator has more than usize::MAX keys")
            }
        }

        impl<$($life,)? T: Int> FusedIterator for $name<$($life,)? T> {}

        impl<$($life,)? T: Int> fmt::Debug for $name<$($life,)? T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_list().entries(debug::items(&self.0.set, self.0.indexes())).finish()
            }
        }
    };
}

iterator!(Iter<'a>, &'a IntSet<T>);
iterator!(IntoIter, IntSet<T>);

impl<'a, T: Int> IntoIterator for &'a IntSet<T> {
    type Item = T;
    type IntoIter = Iter<'a, T>;

    #[inline]
    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

impl<T: Int> IntoIterator for IntSet<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    #[inline]
    fn into_iter(self) -> IntoIter<T> {
        IntoIter::new(self, Some((T::LEAST, T::GREATEST)))
    }
}
