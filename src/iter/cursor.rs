//! A position between two entries, which steps and seeks either way.

use std::borrow::Borrow;
use std::hint::select_unpredictable;
use std::ops::Range;

use crate::node::{Pair, Ref, Run, Shape, Side, capacity};
use crate::order::{Order, is_cheap};
use crate::tree::span::Span;

/// How many ancestors a cursor remembers. To climb past them, it starts again from the root, which
/// a scan does once in thousands of blocks.
const REMEMBERED: usize = 16;

/// How many keys, from the one before the gap on, a seek compares without a branch. In a join
/// of dense sets, 8 are a tenth slower, and 12 half as slow again.
const NEAR: usize = 6;

/// A gap between two entries: a finger into the tree. It allocates nothing and has no destructor.
pub struct Cursor<'a, C: Shape> {
    /// The block around the gap. It is empty in a new cursor, which descends only when it first moves.
    block: Run<'a, C>,
    /// How many entries of the block lie before the gap.
    offset: usize,
    /// How many entries lie before the block.
    block_start: usize,
    ancestors: Ancestors<'a, C>,
}

impl<C: Shape> Clone for Cursor<'_, C> {
    fn clone(&self) -> Self {
        Self {
            ancestors: Ancestors { ..self.ancestors },
            ..*self
        }
    }
}

impl<'a, C: Shape> Cursor<'a, C> {
    /// The cursor with `index` entries before it, or at the end if there are fewer.
    #[inline]
    pub(crate) fn new(tree: Ref<'a, C>, index: usize) -> Self {
        Self {
            block: Run::EMPTY,
            offset: 0,
            block_start: index.min(tree.len()),
            ancestors: Ancestors::new(tree),
        }
    }

    #[inline]
    pub(crate) fn index(&self) -> usize {
        self.block_start + self.offset
    }

    #[inline]
    pub(crate) fn peek_next(&self) -> Option<Pair<'a, C>> {
        match self.offset < self.block.len() {
            true => Some(self.block.at(self.offset)),
            false => self.ancestors.get(self.index()),
        }
    }

    #[inline]
    pub(crate) fn peek_prev(&self) -> Option<Pair<'a, C>> {
        match self.offset.checked_sub(1) {
            Some(offset) => Some(self.block.at(offset)),
            None => self.ancestors.get(self.index().checked_sub(1)?),
        }
    }

    #[inline(always)]
    pub(crate) fn next(&mut self) -> Option<Pair<'a, C>> {
        if self.offset < self.block.len() {
            let entry = self.block.at(self.offset);
            self.offset += 1;
            return Some(entry);
        }
        self.step_out(self.index(), Side::Right)
    }

    #[inline(always)]
    pub(crate) fn prev(&mut self) -> Option<Pair<'a, C>> {
        if let Some(offset) = self.offset.checked_sub(1) {
            self.offset = offset;
            return Some(self.block.at(offset));
        }
        self.step_out(self.index().checked_sub(1)?, Side::Left)
    }

    /// Moves to the gap before the first key that is at least `key`.
    #[inline(always)]
    pub(crate) fn seek<Q: ?Sized, O: Order<Q>>(&mut self, key: &Q, order: &O)
    where
        C::K: Borrow<Q>,
    {
        let is_before = |other: &C::K| order.compare(other.borrow(), key).is_lt();
        // Where keys compare as integers do, it is quicker to ask about a few than to mispredict which.
        let is_word = const { is_cheap::<C::K>() && size_of::<C::K>() <= 8 };
        if (is_word || order.image_is_whole())
            && let Some(keys) = self.block.keys().get(self.offset.wrapping_sub(1)..)
            && let Some(near) = keys.first_chunk::<NEAR>()
            && is_before(&near[0])
            && !is_before(&near[NEAR - 1])
        {
            // A count would do, but compiles to vector code that takes twice as long.
            let pass = |passed, at| select_unpredictable(is_before(&near[at]), at, passed);
            self.offset += (1..NEAR - 1).fold(0, pass);
        } else {
            self.seek_by(is_before);
        }
    }

    /// Moves to the gap after the last key that `is_before` holds for, asking it O(log d) times to
    /// pass d entries. It must hold for all keys up to some point, and for no later one.
    #[inline(always)]
    pub(crate) fn seek_by(&mut self, mut is_before: impl FnMut(&C::K) -> bool) {
        let (keys, origin) = (self.block.keys(), self.index());
        let Some(next) = keys.get(self.offset) else {
            self.seek_past_block(origin, Side::Right, &mut is_before);
            if self.index() == origin {
                self.seek_back(origin, is_before);
            }
            return;
        };
        if is_before(next) {
            self.offset += 1 + gallop_up(&keys[self.offset + 1..], &mut is_before);
            if self.offset == keys.len() {
                self.seek_past_block(origin, Side::Right, &mut is_before);
            }
        } else if !keys
            .get(self.offset.wrapping_sub(1))
            .is_some_and(&mut is_before)
        {
            self.offset = self.offset.saturating_sub(1);
            self.seek_back(origin, is_before);
        }
    }

    #[inline(never)]
    fn seek_back(&mut self, origin: usize, mut is_before: impl FnMut(&C::K) -> bool) {
        self.offset = gallop_down(&self.block.keys()[..self.offset], &mut is_before);
        if self.offset == 0 {
            self.seek_past_block(origin, Side::Left, &mut is_before);
        }
    }

    /// Goes on with a seek that began at `origin`, and has come to the block's edge on `side`.
    ///
    /// It asks about the highest node within reach, and the reach grows with the distance covered.
    /// So it gallops until it overshoots, and then descends. Merely climbing and descending would
    /// take O(log n) comparisons to pass the root's one key.
    #[inline(never)]
    fn seek_past_block(
        &mut self,
        origin: usize,
        side: Side,
        is_before: &mut impl FnMut(&C::K) -> bool,
    ) {
        // The ranks of the keys that `is_before` may or may not hold for.
        let Range {
            start: mut low,
            end: mut high,
        } = match side {
            Side::Left => 0..self.index(),
            Side::Right => self.index()..self.ancestors.root.len(),
        };
        let covered = |low: usize, high: usize| side.orient(low, high).0.abs_diff(origin);
        let (block, ranks) = loop {
            let reach = covered(low, high)
                .saturating_mul(4)
                .max(capacity::<C>() + 1)
                .min(high - low);
            let ranks = match side {
                Side::Left => high - reach..high,
                Side::Right => low..low + reach,
            };
            let subtree = self.ancestors.focus(ranks.clone());
            let Some(node) = subtree.root.node() else {
                break (subtree, ranks);
            };
            let rank = (subtree.start + node.left_len) as usize;
            match is_before(&node.key) {
                true => low = rank + 1,
                false => high = rank,
            }
        };
        let (run, start) = (block.root.run(), block.start as usize);
        let keys = &run.keys()[ranks.start - start..ranks.end - start];
        let before = match side {
            _ if covered(low, high) >= keys.len() / 4 => keys.partition_point(is_before),
            Side::Left => gallop_down(keys, is_before),
            Side::Right => gallop_up(keys, is_before),
        };
        (self.block, self.block_start, self.offset) = (run, start, ranks.start - start + before);
    }

    /// Steps over the entry at `rank`, which is not in the block. It is inlined, so that a loop of steps
    /// can keep the cursor's fields in registers.
    #[inline(always)]
    fn step_out(&mut self, rank: usize, heading: Side) -> Option<Pair<'a, C>> {
        let (entry, block, start) = self.ancestors.pass(rank, heading)?;
        (self.block, self.block_start) = (block, start);
        self.offset = rank + usize::from(heading == Side::Right) - start;
        Some(entry)
    }
}

/// The partition point of `keys`, by steps that double from the first key up.
#[inline(always)]
fn gallop_up<K>(keys: &[K], is_before: &mut impl FnMut(&K) -> bool) -> usize {
    let (mut passed, mut step) = (0, 1);
    while let Some(key) = keys.get(passed + step - 1) {
        if !is_before(key) {
            while step > 1 {
                step /= 2;
                passed = select_unpredictable(
                    is_before(&keys[passed + step - 1]),
                    passed + step,
                    passed,
                );
            }
            return passed;
        }
        (passed, step) = (passed + step, 2 * step);
    }
    match keys[passed..].split_last() {
        Some((last, others)) if !is_before(last) => passed + others.partition_point(is_before),
        _ => keys.len(),
    }
}

/// The same, from the last key down.
fn gallop_down<K>(mut keys: &[K], is_before: &mut impl FnMut(&K) -> bool) -> usize {
    let mut step = 1;
    while !keys.is_empty() {
        let (lower, stride) = keys.split_at(keys.len().saturating_sub(step));
        if is_before(&stride[0]) {
            return lower.len() + 1 + stride[1..].partition_point(is_before);
        }
        (keys, step) = (lower, 2 * step);
    }
    0
}

/// A subtree, and the ranks of its entries in the whole tree.
struct Subtree<'a, C: Shape> {
    root: Ref<'a, C>,
    start: u32,
    end: u32,
}

impl<C: Shape> Clone for Subtree<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Shape> Copy for Subtree<'_, C> {}

impl<'a, C: Shape> Subtree<'a, C> {
    fn whole(root: Ref<'a, C>) -> Self {
        Self {
            root,
            start: 0,
            end: root.len() as u32,
        }
    }

    fn holds(&self, ranks: &Range<usize>) -> bool {
        self.start as usize <= ranks.start && ranks.end <= self.end as usize
    }
}

/// The lowest subtrees on the way from the root to the one last visited.
struct Ancestors<'a, C: Shape> {
    root: Ref<'a, C>,
    /// A stack in a ring: a push past its size overwrites the bottom.
    ring: [Subtree<'a, C>; REMEMBERED],
    /// The stack's top, and how many of the ring's subtrees lie under it.
    top: usize,
    under: usize,
}

impl<'a, C: Shape> Ancestors<'a, C> {
    #[inline]
    fn new(root: Ref<'a, C>) -> Self {
        Self {
            root,
            ring: [Subtree::whole(root); REMEMBERED],
            top: 0,
            under: 0,
        }
    }

    /// The lowest remembered subtree that holds `ranks`, and how far down the stack it is.
    #[inline]
    fn ancestor(&self, ranks: &Range<usize>) -> (usize, Subtree<'a, C>) {
        (0..=self.under)
            .map(|steps| (steps, self.ring[self.top.wrapping_sub(steps) % REMEMBERED]))
            .find(|(_, subtree)| subtree.holds(ranks))
            .unwrap_or_else(|| (self.under, Subtree::whole(self.root)))
    }

    /// The entry at `rank`.
    #[inline(never)]
    fn get(&self, rank: usize) -> Option<Pair<'a, C>> {
        let (_, subtree) = self.ancestor(&(rank..rank + 1));
        Span::of(subtree.root).get(rank - subtree.start as usize)
    }

    /// Moves past the entry at `rank`. Gives it, the block around the gap beyond it, and the rank at which
    /// that block starts.
    #[inline(never)]
    fn pass(&mut self, rank: usize, heading: Side) -> Option<(Pair<'a, C>, Run<'a, C>, usize)> {
        let holder = (rank < self.root.len()).then(|| self.focus(rank..rank + 1))?;
        let entry = Span::of(holder.root).get(rank - holder.start as usize)?;
        let gap = rank + usize::from(heading == Side::Right);
        let block = self.focus(gap..gap);
        // The next block is a sibling half of the time, and then loads while this one is read.
        if let Some(parent) = self.ring[self.top.wrapping_sub(1) % REMEMBERED].root.node() {
            parent.child(heading).prefetch();
        }
        Some((entry, block.root.run(), block.start as usize))
    }

    /// Moves to the smallest subtree that holds `ranks`: a node whose entry is among them, or a block.
    #[inline]
    fn focus(&mut self, ranks: Range<usize>) -> Subtree<'a, C> {
        let (steps, mut subtree) = self.ancestor(&ranks);
        (self.top, self.under) = (self.top.wrapping_sub(steps), self.under - steps);
        loop {
            self.ring[self.top % REMEMBERED] = subtree;
            let Some(node) = subtree.root.node() else {
                return subtree;
            };
            let middle = subtree.start + node.left_len;
            if ranks.end <= middle as usize {
                (subtree.root, subtree.end) = (node.left.root(), middle);
            } else if ranks.start > middle as usize {
                (subtree.root, subtree.start) = (node.right.root(), middle + 1);
            } else {
                return subtree;
            }
            (self.top, self.under) = (
                self.top.wrapping_add(1),
                (self.under + 1).min(REMEMBERED - 1),
            );
        }
    }
}
