//! Loads the blocks that a splice will copy, a little ahead of it and a piece at a time.

use crate::node::{Hint, Shape};

/// A block is loaded in this many pieces, with other work between them. All at once, its lines would
/// outnumber the misses that a core can wait for, and stall it.
const PIECES: usize = 4;
/// How many blocks may be loaded beyond the one in hand.
const AHEAD: usize = 3;

#[derive(Default)]
pub(crate) struct Lookahead {
    /// The blocks in order, each with a rank in it.
    blocks: Vec<(u32, Hint)>,
    /// How many of them the splice has come to.
    reached: usize,
    /// How many pieces have been loaded, over all blocks.
    loaded: usize,
}

impl Lookahead {
    #[inline]
    pub(crate) fn add(&mut self, rank: u32, block: Hint) {
        if self.blocks.last().map_or(Hint::NONE, |last| last.1) != block {
            self.blocks.push((rank, block));
        }
    }

    pub(crate) fn is_guided(&self) -> bool {
        !self.blocks.is_empty()
    }

    /// Loads one more piece, unless that is too far ahead.
    #[inline]
    pub(crate) fn step<C: Shape>(&mut self) {
        let index = self.loaded / PIECES;
        if index < self.reached + AHEAD
            && let Some((_, block)) = self.blocks.get(index)
        {
            block.prefetch_piece::<C>(self.loaded % PIECES, PIECES);
            self.loaded += 1;
        }
    }

    /// Notes that the splice is about to copy the entries before `end`, and catches up.
    #[inline]
    pub(crate) fn reach<C: Shape>(&mut self, end: usize) {
        while let Some(&(rank, _)) = self.blocks.get(self.reached)
            && rank as usize <= end
        {
            self.reached += 1;
        }
        for _ in self.loaded..(self.reached + 1) * PIECES {
            self.step::<C>();
        }
    }
}
