//! Streams ascending entries into new blocks, and joins the blocks as they fill.

mod source;

use std::ops::Range;

use self::source::{Calls, Parts, Source};
use crate::arena::Writes;
use crate::cpu::Prefetcher;
use crate::kernel::Kept;
use crate::node::{Drain, Edit, Entry, Pivot, Run, Tree, capacity};
use crate::scheme;
use crate::tree::join::join;

/// Builds a tree from left to right, in O(1) a block.
pub(crate) struct Builder<C: Edit> {
    /// Finished trees, each with the entry that follows it. Like the digits of a binary counter,
    /// their numbers of blocks are the set bits of `blocks`.
    done: Vec<(Tree<C>, Pivot<C>)>,
    blocks: usize,
    /// The block being filled, if one is open, and how many more entries it is to get.
    block: Tree<C>,
    room: usize,
    /// How many entries are still to come after this block, or at most.
    expected: usize,
    is_exact: bool,
}

impl<C: Edit> Builder<C> {
    /// For exactly `len` entries: they are spread evenly over as few blocks as hold them.
    pub(crate) fn exactly(len: usize) -> Self {
        Self {
            is_exact: true,
            ..Self::at_most(len)
        }
    }

    /// For up to `len` entries: all blocks but the last are full.
    pub(crate) fn at_most(len: usize) -> Self {
        Self {
            done: Vec::new(),
            blocks: 0,
            block: Tree::EMPTY,
            room: 0,
            expected: len,
            is_exact: false,
        }
    }

    /// Takes back the promised length: the total may be up to `extra` more. At most a block's worth
    /// of entries may follow, since the open block may be too small to be joined as it is.
    #[cold]
    pub(crate) fn allow_more(&mut self, extra: usize) {
        self.expected += extra;
        self.is_exact = false;
    }

    /// Appends `count` entries from `next`.
    #[inline]
    pub(crate) fn extend_with(&mut self, count: usize, next: impl FnMut() -> Entry<C>) {
        self.feed(count, &mut Calls(next));
    }

    /// Appends one entry.
    pub(crate) fn push(&mut self, entry: Entry<C>) {
        self.extend(std::iter::once(entry));
    }

    /// Appends all of `entries`.
    #[inline]
    pub(crate) fn extend(&mut self, mut entries: impl ExactSizeIterator<Item = Entry<C>>) {
        self.extend_with(entries.len(), || {
            entries.next().expect("the iterator knows its length")
        });
    }

    /// Appends `count` entries, and loads `upcoming` meanwhile. `part` is asked for a range of them at a
    /// time, and gives functions from a place in that range to its key and its value. So it can check
    /// bounds once for a whole block.
    #[inline]
    pub(crate) fn extend_by_parts<K: Fn(usize) -> C::K, V: Fn(usize) -> C::V>(
        &mut self,
        count: usize,
        part: impl Fn(Range<usize>) -> (K, V),
        upcoming: &mut Prefetcher,
    ) {
        let given = 0;
        self.feed(
            count,
            &mut Parts {
                part,
                given,
                upcoming,
            },
        );
    }

    /// Appends clones of `run`.
    #[inline]
    pub(crate) fn extend_from_run(&mut self, mut run: Run<'_, C>) {
        self.feed(run.len(), &mut run);
    }

    /// Appends the keys of a set that a vector merge has kept.
    #[inline]
    pub(crate) fn extend_from_kept(&mut self, kept: &mut Kept<'_, C::K>) {
        self.feed(kept.len(), kept);
    }

    /// Appends the next `count` entries of `drain`.
    #[inline]
    pub(crate) fn pour(&mut self, drain: &mut Drain<C>, count: usize) {
        self.feed(count, drain);
    }

    #[inline]
    fn feed(&mut self, mut count: usize, source: &mut impl Source<C>) {
        while count > 0 {
            if self.block.is_empty() {
                self.open_block(source.writes());
            }
            let taken = count.min(self.room);
            if taken > 0 {
                source.many(taken, &mut self.block.block_mut());
                self.room -= taken;
                count -= taken;
            } else {
                self.close_block(Pivot::new(source.one()));
                count -= 1;
            }
        }
    }

    fn open_block(&mut self, writes: Writes) {
        self.room = match self.expected {
            expected if expected <= capacity::<C>() => expected.max(1),
            // Each block but the last is followed by a node's entry.
            expected if self.is_exact => expected / (expected + 1).div_ceil(capacity::<C>() + 1),
            _ => capacity::<C>(),
        };
        self.expected = self.expected.saturating_sub(self.room + 1);
        self.block = Tree::block_for(writes, self.room);
    }

    fn close_block(&mut self, next: Pivot<C>) {
        self.block.block_mut().refresh();
        let mut tree = self.block.take();
        for _ in 0..self.blocks.trailing_ones() {
            let (left, pivot) = self.done.pop().expect("each set bit has a tree");
            tree = scheme::join(left, pivot, tree);
        }
        self.done.push((tree, next));
        self.blocks += 1;
    }

    /// As [`finish`](Self::finish), after exactly the promised entries. No block is then too small, so
    /// a program that only collects compiles no code to mend one.
    pub(crate) fn finish_exactly(mut self) -> Tree<C> {
        assert!(
            self.is_exact && self.expected + self.room == 0,
            "all entries have come"
        );
        if !self.block.is_empty() {
            self.block.block_mut().refresh();
        }
        while let Some((left, pivot)) = self.done.pop() {
            self.block = scheme::join(left, pivot, self.block);
        }
        self.block
    }

    pub(crate) fn finish(mut self) -> Tree<C> {
        if !self.block.is_empty() {
            self.block.trim();
            self.block.block_mut().refresh();
        }
        self.done
            .into_iter()
            .rfold(self.block, |right, (left, pivot)| join(left, pivot, right))
    }
}
