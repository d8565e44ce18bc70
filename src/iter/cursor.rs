//! A position between two entries, which moves either way.

use crate::node::{Ref, Run, Shape};
use crate::tree::rank;

/// It keeps the run last visited, so that only a step out of a block descends again.
pub struct Cursor<'a, C: Shape> {
    tree: Ref<'a, C>,
    index: usize,
    run: Run<'a, C>,
    /// The rank of the first entry of `run`.
    run_start: usize,
}

impl<C: Shape> Clone for Cursor<'_, C> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<'a, C: Shape> Cursor<'a, C> {
    /// The cursor with `index` entries before it.
    pub(crate) fn new(tree: Ref<'a, C>, index: usize) -> Self {
        Self {
            tree,
            index,
            run: Run::EMPTY,
            run_start: 0,
        }
    }

    pub(crate) fn index(&self) -> usize {
        self.index
    }

    #[inline]
    fn visit(&mut self, rank: usize) -> Option<(&'a C::K, &'a C::V)> {
        if rank.wrapping_sub(self.run_start) >= self.run.len() {
            if rank >= self.tree.len() {
                return None;
            }
            let (run, index) = rank::run_at(self.tree, rank);
            (self.run, self.run_start) = (run, rank - index);
        }
        Some(self.run.at(rank - self.run_start))
    }

    #[inline]
    pub(crate) fn next(&mut self) -> Option<(&'a C::K, &'a C::V)> {
        self.visit(self.index).inspect(|_| self.index += 1)
    }

    #[inline]
    pub(crate) fn prev(&mut self) -> Option<(&'a C::K, &'a C::V)> {
        self.visit(self.index.checked_sub(1)?)
            .inspect(|_| self.index -= 1)
    }

    #[inline]
    pub(crate) fn peek_next(&self) -> Option<(&'a C::K, &'a C::V)> {
        self.clone().next()
    }

    #[inline]
    pub(crate) fn peek_prev(&self) -> Option<(&'a C::K, &'a C::V)> {
        self.clone().prev()
    }
}
