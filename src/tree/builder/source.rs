//! Where a builder's entries come from.

use std::mem::MaybeUninit;
use std::ops::Range;

use crate::arena::Writes;
use crate::kernel::Kept;
use crate::kernel::Prefetcher;
use crate::node::{Drain, Edit, EntriesMut, Entry, Run, clone_entry};

/// Entries that a builder can take one at a time, or many at once.
pub(super) trait Source<C: Edit> {
    fn one(&mut self) -> Entry<C>;
    fn many(&mut self, count: usize, block: &mut EntriesMut<'_, C>);

    /// How `many` writes its blocks, which tells the arena what to prefetch.
    fn writes(&self) -> Writes {
        Writes::Cached
    }
}

/// A function that gives an entry at each call.
pub(super) struct Calls<F>(pub(super) F);

impl<C: Edit, F: FnMut() -> Entry<C>> Source<C> for Calls<F> {
    #[inline]
    fn one(&mut self) -> Entry<C> {
        self.0()
    }

    #[inline]
    fn many(&mut self, count: usize, block: &mut EntriesMut<'_, C>) {
        block.extend_with(count, &mut self.0);
    }
}

/// The arguments of `Builder::extend_by_parts`, and how many entries they have given.
pub(super) struct Parts<'a, P> {
    pub(super) part: P,
    pub(super) given: usize,
    pub(super) upcoming: &'a mut Prefetcher,
}

impl<C: Edit, K, V, P> Source<C> for Parts<'_, P>
where
    K: Fn(usize) -> C::K,
    V: Fn(usize) -> C::V,
    P: Fn(Range<usize>) -> (K, V),
{
    #[inline]
    fn one(&mut self) -> Entry<C> {
        let (key, value) = (self.part)(self.given..self.given + 1);
        self.given += 1;
        (key(0), value(0))
    }

    #[inline]
    fn many(&mut self, count: usize, block: &mut EntriesMut<'_, C>) {
        let (key, value) = (self.part)(self.given..self.given + count);
        self.given += count;
        block.extend_by_index(count, key, value, self.upcoming);
    }

    fn writes(&self) -> Writes {
        Writes::InSeries
    }
}

impl<C: Edit> Source<C> for Run<'_, C> {
    #[inline]
    fn one(&mut self) -> Entry<C> {
        clone_entry::<C>(self.next().expect("the run has that many entries"))
    }

    #[inline]
    fn many(&mut self, count: usize, block: &mut EntriesMut<'_, C>) {
        block.extend_from_run(self.slice(0..count));
        *self = self.slice(count..self.len());
    }
}

impl<C: Edit> Source<C> for Kept<'_, C::K> {
    #[inline]
    fn one(&mut self) -> Entry<C> {
        let mut room = [MaybeUninit::uninit()];
        Run::<C>::of_set(self.fill(&mut room)).one()
    }

    #[inline]
    fn many(&mut self, count: usize, block: &mut EntriesMut<'_, C>) {
        block.extend_set(count, |room| self.fill(room));
    }

    fn writes(&self) -> Writes {
        Writes::InSeries
    }
}

impl<C: Edit> Source<C> for Drain<C> {
    #[inline]
    fn one(&mut self) -> Entry<C> {
        self.next().expect("the drain has that many entries")
    }

    #[inline]
    fn many(&mut self, count: usize, block: &mut EntriesMut<'_, C>) {
        self.pour(count, block);
    }
}
