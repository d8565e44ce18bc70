//! A position between two entries, which steps and seeks either way.

use std::borrow::Borrow;
use std::hint::select_unpredictable;
use std::ops::Range;

use crate::node::{Pair, Place, Ref, Run, Shape, Side, ToFirstGap, ToGap, descend};
use crate::order::{Order, is_cheap};
use crate::tree::span::Span;

/// How many keys, from the one before the gap on, a seek compares without a branch. Most seeks in a join of dense sets
/// end within these, and every further key adds a comparison to each of them.
const NEAR: usize = 6;

/// When a gallop's stride has grown to this, it tests the block's last key, to see whether the target lies beyond.
const FAR: usize = 8;

/// A gap between two entries of a tree. A cursor allocates nothing and has no destructor.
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
    pub(crate) fn first(tree: Ref<'a, C>) -> Self {
        Self::at(tree, descend(tree, &mut ToFirstGap), false)
    }

    /// The cursor at `place` in `tree`. If that is an entry, the cursor lies after it if `is_past`, and otherwise
    /// before it.
    #[inline(always)]
    pub(crate) fn at(tree: Ref<'a, C>, place: Place<'a, C>, is_past: bool) -> Self {
        let past = usize::from(is_past & place.is_entry);
        let mut cursor = Self::new(tree, place.rank + past);
        if place.slot.node().is_none() {
            (cursor.block, cursor.offset) = (place.slot.run(), place.index + past);
            cursor.block_start = place.rank - place.index;
        }
        cursor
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
        // For keys that compare as cheaply as integers, comparing a few without branches costs less than one
        // misprediction.
        let is_word = const { is_cheap::<C::K>() && size_of::<C::K>() <= 8 };
        if (is_word || order.image_is_whole())
            && let Some(keys) = self.block.keys().get(self.offset.wrapping_sub(1)..)
            && let Some(near) = keys.first_chunk::<NEAR>()
            && is_before(&near[0])
            && !is_before(&near[NEAR - 1])
        {
            // Counting the keys before the target would give the same offset, but compiles to slower vector code.
            let pass = |passed, at| select_unpredictable(is_before(&near[at]), at, passed);
            self.offset += (1..NEAR - 1).fold(0, pass);
        } else {
            self.seek_by(is_before);
        }
    }

    /// Moves to the gap after the last key that `is_before` holds for, and calls it O(log d) times to pass d entries.
    /// `is_before` must hold for all keys up to some point, and for no later one.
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

    /// Continues a seek that began at the gap `origin`, and has reached the block's edge on `side`.
    ///
    /// It tests keys ever further away until it overshoots, and then searches only the last stride. Climbing the tree
    /// and descending again would take O(log n) comparisons even to pass one key, if that key lay in the root.
    #[inline(never)]
    fn seek_past_block(
        &mut self,
        origin: usize,
        side: Side,
        is_before: &mut impl FnMut(&C::K) -> bool,
    ) {
        // The ranks of the keys for which the answer of `is_before` is not known yet.
        let mut open = match side {
            Side::Left => 0..self.index(),
            Side::Right => self.index()..self.around.root.len(),
        };
        loop {
            // Each stride costs a descent, so long ones grow faster.
            let covered = side.orient(open.start, open.end).0.abs_diff(origin);
            let stride = covered.saturating_mul((covered / 4).clamp(3, 64)).max(2);
            if stride >= open.len() {
                break;
            }
            let rank = side.orient(open.end - stride, open.start + stride - 1).1;
            let is_passed = is_before(self.around.get(rank).expect("the rank is in the tree").0);
            match is_passed {
                true => open.start = rank + 1,
                false => open.end = rank,
            }
            if is_passed != (side == Side::Right) {
                break;
            }
        }
        self.move_to(open.start + self.around.span(open).partition_point(is_before));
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

/// The partition point of `keys`, found by strides that double from the first key up.
#[inline(always)]
fn gallop_up<K>(keys: &[K], is_before: &mut impl FnMut(&K) -> bool) -> usize {
    let (mut passed, mut stride) = (0, 1);
    while let Some(key) = keys.get(passed + stride - 1) {
        if !is_before(key) {
            while stride > 1 {
                stride /= 2;
                passed = select_unpredictable(
                    is_before(&keys[passed + stride - 1]),
                    passed + stride,
                    passed,
                );
            }
            return passed;
        }
        (passed, stride) = (passed + stride, 2 * stride);
        if stride == FAR && keys.len() > passed + FAR && is_before(&keys[keys.len() - 1]) {
            return keys.len();
        }
    }
    match keys[passed..].split_last() {
        Some((last, others)) if !is_before(last) => passed + others.partition_point(is_before),
        _ => keys.len(),
    }
}

/// As [`gallop_up`], from the last key down.
fn gallop_down<K>(mut keys: &[K], is_before: &mut impl FnMut(&K) -> bool) -> usize {
    let mut stride = 1;
    while !keys.is_empty() {
        let (lower, tail) = keys.split_at(keys.len().saturating_sub(stride));
        if is_before(&tail[0]) {
            return lower.len() + 1 + tail[1..].partition_point(is_before);
        }
        (keys, stride) = (lower, 2 * stride);
        if stride == FAR && keys.len() > FAR && !is_before(&keys[0]) {
            break;
        }
    }
    0
}

/// A tree, and the parent of the block that a cursor entered last. Descents to nearby ranks start from that parent.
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
    /// The subtree to descend from, and the rank at which it starts: the parent if that holds all of `ranks`, or else
    /// the root.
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

    /// The block that holds `gap`, the gap's index in that block, and `self` updated to the block's parent.
    #[inline(never)]
    fn block_of(mut self, gap: usize) -> (Run<'a, C>, usize, Self) {
        let (tree, start) = self.holder(&(gap..gap));
        let place = descend(tree, &mut ToGap(gap - start));
        let (parent, index) = place.finger.parent();
        if let Some(node) = parent.node() {
            (self.parent, self.start) = (parent, gap - place.index - node.child_start(index));
        }
        (place.slot.run(), place.index, self)
    }
}
