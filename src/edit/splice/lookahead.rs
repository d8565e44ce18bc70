//! Loads the blocks that a splice will copy, a little ahead of it and a piece at a time.

use crate::cpu::Prefetcher;
use crate::node::{Hint, Shape};

/// How many blocks may be loaded beyond the one in hand.
const AHEAD: usize = 3;

#[derive(Default)]
pub(crate) struct Lookahead {
    /// The blocks in order, each with a rank in it.
    blocks: Vec<(u32, Hint)>,
    /// How many of them the splice has come to.
    reached: usize,
    /// How many of them have been put on the queue.
    queued: usize,
    /// It never holds more than one block.
    queue: Prefetcher<16>,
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

    /// Loads a quarter of a full block, unless that is too far ahead.
    #[inline]
    pub(crate) fn step<C: Shape>(&mut self) {
        if self.queue.is_empty() {
            self.enqueue::<C>(self.reached + AHEAD);
        }
        self.queue.step();
        self.queue.step();
    }

    /// Puts the next block on the queue, if it is among the first `count`, and says whether it was.
    #[inline]
    fn enqueue<C: Shape>(&mut self, count: usize) -> bool {
        let next = self.blocks.get(self.queued).filter(|_| self.queued < count);
        self.queued += usize::from(next.is_some());
        next.map(|(_, block)| block.announce::<C>(&mut self.queue))
            .is_some()
    }

    /// Notes that the splice is about to copy the entries before `end`, and catches up.
    #[inline]
    pub(crate) fn reach<C: Shape>(&mut self, end: usize) {
        while let Some(&(rank, _)) = self.blocks.get(self.reached)
            && rank as usize <= end
        {
            self.reached += 1;
        }
        while self.queued <= self.reached + 1 {
            self.queue.flush();
            if !self.enqueue::<C>(self.reached + 1) {
                break;
            }
        }
    }
}
