//! Runs of consecutive keys, and the absent numbers between them.

use std::iter::FusedIterator;
use std::ops::RangeInclusive;

use super::key::{after, compose, divide};
use super::{Int, IntSet};

impl<T: Int> IntSet<T> {
    /// The maximal ranges of consecutive keys, in order. It takes time in proportion to the number of ranges and the
    /// size of the containers.
    ///
    /// ```
    /// let mut set = jointree::IntSet::<u32>::from([1, 2, 4]);
    /// set.insert_range(60_000..200_000);
    /// assert!(set.runs().eq([1..=2, 4..=4, 60_000..=199_999]));
    /// ```
    #[inline]
    pub fn runs(
        &self,
    ) -> impl DoubleEndedIterator<Item = RangeInclusive<T>> + FusedIterator + Clone {
        let parts = self.containers.iter().flat_map(|(&high, container)| {
            (container.runs()).map(move |run| (compose(high, run.first), compose(high, run.last)))
        });
        Runs {
            front: None,
            parts,
            back: None,
        }
    }

    /// The least number that is at least `from` and is not in the set, or `None` if the set has them all. It takes
    /// O(log c), or O(log² c) to pass a run that fills many containers.
    ///
    /// ```
    /// let used = jointree::IntSet::<u32>::from([0, 1, 2, 5, u32::MAX]);
    /// assert_eq!([0, 4, u32::MAX].map(|from| used.next_absent(from)), [Some(3), Some(4), None]);
    /// ```
    #[inline]
    #[must_use]
    pub fn next_absent(&self, from: T) -> Option<T> {
        let (high, low) = divide(from);
        match self.container(high).map(|own| own.next_absent(low)) {
            None => Some(from),
            Some(Some(low)) => Some(compose(high, low)),
            Some(None) => self.next_absent_from_start(after(compose(high, u16::MAX))?),
        }
    }

    /// As [`next_absent`](Self::next_absent), where the low bits of `start` are zero.
    #[cold]
    fn next_absent_from_start(&self, start: T) -> Option<T> {
        // Along a run, a number minus its rank stays the same. After the run it is greater.
        let offset = |number: T| number.into() - self.rank(number);
        let own_offset = offset(start);
        let is_reached = |index| {
            let container = self.containers.select(index);
            container.is_some_and(|(&high, _)| offset(compose(high, 0)) == own_offset)
        };
        let (mut index, mut step) = (self.containers.rank(&divide(start).0), 1);
        if !is_reached(index) {
            return Some(start);
        }
        while is_reached(index + step) {
            (index, step) = (index + step, 2 * step);
        }
        while step > 1 {
            step /= 2;
            index += step * usize::from(is_reached(index + step));
        }
        let (&high, last) = self.containers.select(index)?;
        match last.next_absent(0) {
            Some(low) => Some(compose(high, low)),
            None => after(compose(high, u16::MAX)),
        }
    }
}

/// Joins runs that continue from one container into the next. Each of the `parts` is a run within one container, as its
/// first and last key.
#[derive(Clone)]
struct Runs<T, I> {
    /// A part that was read ahead, and did not continue the run before it. `back` is the same for the other end.
    front: Option<(T, T)>,
    parts: I,
    back: Option<(T, T)>,
}

impl<T: Int, I: Iterator<Item = (T, T)>> Iterator for Runs<T, I> {
    type Item = RangeInclusive<T>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let mut read = || self.parts.next().or_else(|| self.back.take());
        let (first, mut last) = self.front.take().or_else(&mut read)?;
        while divide(last).1 == u16::MAX {
            self.front = read();
            match self.front.take_if(|part| Some(part.0) == after(last)) {
                Some(part) => last = part.1,
                None => break,
            }
        }
        Some(first..=last)
    }
}

impl<T: Int, I: DoubleEndedIterator<Item = (T, T)>> DoubleEndedIterator for Runs<T, I> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        let mut read = || self.parts.next_back().or_else(|| self.front.take());
        let (mut first, last) = self.back.take().or_else(&mut read)?;
        while divide(first).1 == 0 {
            self.back = read();
            match self.back.take_if(|part| after(part.1) == Some(first)) {
                Some(part) => first = part.0,
                None => break,
            }
        }
        Some(first..=last)
    }
}

impl<T: Int, I: FusedIterator<Item = (T, T)>> FusedIterator for Runs<T, I> {}
