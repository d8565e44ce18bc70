//! A position between two entries, which steps and seeks either way.

use std::borrow::Borrow;
use std::hint::select_unpredictable;
use std::ops::Range;

use crate::node::{Pair, Ref, Run, Shape, Side, ToGap, capacity, descend};
use crate::order::{Order, is_cheap};
use crate::tree::span::Span;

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
    around: Around<'a, C>,
}

impl<C: Shape> Clone for Cursor<'_, C> {
    fn clone(&self) -> Self {
        Self { ..*self }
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
            around: Around {
                root: tree,
                parent: tree,
                start: 0,
            },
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
            false => self.around.get(self.index()),
        }
    }

    #[inline]
    pub(crate) fn peek_prev(&self) -> Option<Pair<'a, C>> {
        match self.offset.checked_sub(1) {
            Some(offset) => Some(self.block.at(offset)),
            None => self.around.get(self.index().checked_sub(1)?),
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
            Side::Right => self.index()..self.around.root.len(),
        };
        let covered = |low: usize, high: usize| side.orient(low, high).0.abs_diff(origin);
        let (keys, start) = loop {
            let reach = covered(low, high)
                .saturating_mul(4)
                .max(capacity::<C>() + 1)
                .min(high - low);
            let ranks = side.orient(high - reach..high, low..low + reach).1;
            let span = self.around.span(ranks.clone());
            if let Some(run) = span.as_run() {
                break (run.keys(), ranks.start);
            }
            let (rank, (key, _)) = span.middle();
            match is_before(key) {
                true => low = ranks.start + rank + 1,
                false => high = ranks.start + rank,
            }
        };
        let before = match side {
            _ if covered(low, high) >= keys.len() / 4 => keys.partition_point(is_before),
            Side::Left => gallop_down(keys, is_before),
            Side::Right => gallop_up(keys, is_before),
        };
        self.move_to(start + before);
    }

    /// Steps over the entry at `rank`, which is not in the block. It is inlined, so that a loop of steps
    /// can keep the cursor's fields in registers.
    #[inline(always)]
    fn step_out(&mut self, rank: usize, heading: Side) -> Option<Pair<'a, C>> {
        let entry = self.around.get(rank)?;
        self.move_to(rank + heading.end(1));
        Some(entry)
    }

    #[inline(always)]
    fn move_to(&mut self, gap: usize) {
        (self.block, self.offset, self.around) = self.around.block_of(gap);
        self.block_start = gap - self.offset;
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

/// A tree, and the node in it that a cursor passed last. Descents to nearby ranks start from there.
struct Around<'a, C: Shape> {
    root: Ref<'a, C>,
    parent: Ref<'a, C>,
    /// The rank at which the parent's subtree starts.
    start: usize,
}

impl<C: Shape> Clone for Around<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Shape> Copy for Around<'_, C> {}

impl<'a, C: Shape> Around<'a, C> {
    /// The parent if it holds `ranks`, and else the root; and the rank at which that starts.
    #[inline]
    fn holder(self, ranks: &Range<usize>) -> (Ref<'a, C>, usize) {
        match self.start <= ranks.start && ranks.end <= self.start + self.parent.len() {
            true => (self.parent, self.start),
            false => (self.root, 0),
        }
    }

    #[inline]
    fn span(self, ranks: Range<usize>) -> Span<'a, C> {
        let (tree, start) = self.holder(&ranks);
        Span::new(tree, ranks.start - start..ranks.end - start)
    }

    #[inline(never)]
    fn get(self, rank: usize) -> Option<Pair<'a, C>> {
        let (tree, start) = self.holder(&(rank..rank + 1));
        Span::of(tree).get(rank - start)
    }

    /// The block that holds `gap`, the gap's index in it, and what lies around it.
    #[inline(never)]
    fn block_of(mut self, gap: usize) -> (Run<'a, C>, usize, Self) {
        let (tree, start) = self.holder(&(gap..gap));
        let place = descend(tree, &mut ToGap(gap - start));
        let (parent, index) = place.finger.parent();
        if let Some(node) = parent.node() {
            (self.parent, self.start) = (parent, gap - place.index - node.child_start(index));
            // The next block loads while this one is read.
            node.child(index + 1).slot().prefetch_keys();
        }
        (place.slot.run(), place.index, self)
    }
}
