//! Editing the entries of one unshared slot, and keeping their heads right.
#![allow(unsafe_code)]

use std::hint::select_unpredictable;
use std::marker::PhantomData;
use std::ops::Range;
use std::{ptr, slice};

use super::heads::{Heads, head_of, prefix_of, shorten_prefix};
use super::layout::{Arrays, Header, NO_HEADS};
use super::{Edit, Entry, Run, Shape, Side, Tree, has_heads};

/// Up to this many bytes of entries, an insert prefers to move those after it, since choosing the shorter
/// side would save too little.
const SHORT_MOVE: usize = 384;

/// The entries of an unshared slot. Outside `node`, that slot is always a block.
pub(crate) struct EntriesMut<'a, C: Shape> {
    slot: *mut u8,
    /// A copy of the header's field, which the compiler would otherwise load again after each write to the entries.
    capacity: usize,
    tree: PhantomData<&'a mut Tree<C>>,
}

impl<'a, C: Edit> EntriesMut<'a, C> {
    /// # Safety
    /// `slot` is of shape `C`, and nothing else touches it for `'a`. If it is a node, the caller makes its
    /// entries start at index 0 again before anything else reads them.
    #[inline(always)]
    pub(super) unsafe fn new(slot: *mut u8) -> Self {
        Self {
            slot,
            // SAFETY: the caller's promise.
            capacity: unsafe { (*slot.cast::<Header<C::S>>()).capacity } as usize,
            tree: PhantomData,
        }
    }

    #[inline(always)]
    pub(super) fn header(&mut self) -> &mut Header<C::S> {
        // SAFETY: the slot is ours alone.
        unsafe { &mut *self.slot.cast() }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        // SAFETY: the slot is ours alone.
        unsafe { (*self.slot.cast::<Header<C::S>>()).count as usize }
    }

    #[inline(always)]
    fn start(&self) -> usize {
        // SAFETY: the slot is ours alone.
        unsafe { (*self.slot.cast::<Header<C::S>>()).start as usize }
    }

    /// How many more entries fit in this slot.
    #[inline(always)]
    pub(crate) fn room(&self) -> usize {
        self.capacity - self.len()
    }

    /// The arrays from the entry at `index` on.
    #[inline(always)]
    fn at(&self, index: usize) -> Arrays<C> {
        Arrays::new(self.slot, self.capacity, self.start() + index)
    }

    /// Makes room for `count` entries at the end, and returns where their keys and values go. It marks the
    /// heads as missing.
    ///
    /// # Panics
    /// If they do not fit.
    #[inline(always)]
    pub(super) fn spare(&mut self, count: usize) -> (*mut C::K, *mut C::V) {
        assert!(count <= self.room(), "the slot has room");
        if count > self.room() - self.start() {
            self.slide_to(0);
        }
        self.header().prefix = NO_HEADS;
        let Arrays { keys, values, .. } = self.at(self.len());
        (keys, values)
    }

    #[inline(always)]
    fn keys(&self) -> &[C::K] {
        // SAFETY: these keys are initialised.
        unsafe { slice::from_raw_parts(self.at(0).keys, self.len()) }
    }

    /// A key may be replaced only by an equal one, or its head would be wrong.
    #[inline(always)]
    pub(crate) fn entry(&mut self, index: usize) -> (&mut C::K, &mut C::V) {
        let (keys, values) = EntriesMut::<C> {
            tree: PhantomData,
            ..*self
        }
        .into_slices();
        (&mut keys[index], &mut values[index])
    }

    #[inline(always)]
    pub(super) fn into_slices(self) -> (&'a mut [C::K], &'a mut [C::V]) {
        let (Arrays { keys, values, .. }, len) = (self.at(0), self.len());
        // SAFETY: these entries are initialised, and ours alone.
        unsafe {
            (
                slice::from_raw_parts_mut(keys, len),
                slice::from_raw_parts_mut(values, len),
            )
        }
    }

    /// Fills a slot that has no entries with clones of `run`. `heads` are the heads of `run`, if it has any.
    #[inline]
    pub(super) fn copy_from(&mut self, run: Run<'_, C>, heads: Option<Heads<'_>>) {
        self.extend_from_run(run);
        if let Some(Heads { prefix, heads }) = heads.filter(|heads| heads.heads.len() == self.len())
        {
            // SAFETY: `heads` is `Some` only for string keys, whose slots have room for a head for each entry.
            unsafe { ptr::copy_nonoverlapping(heads.as_ptr(), self.at(0).heads, heads.len()) };
            self.header().prefix = prefix as u16;
        }
    }

    /// Copies `count` items of each array from the index `from` to the index `to`. The indexes count from
    /// the start of the arrays, not from the first entry.
    ///
    /// # Safety
    /// Both ranges lie within the capacity, and the caller sees to it that no entry is lost or left twice.
    #[inline(always)]
    unsafe fn shift(&mut self, from: usize, to: usize, count: usize) {
        if count > 0 {
            let from = Arrays::new(self.slot, self.capacity, from);
            // SAFETY: the caller's promise.
            unsafe { copy::<C>(from, Arrays::new(self.slot, self.capacity, to), count) };
        }
    }

    /// Moves all entries, so that `start` places are free before them.
    #[inline(never)]
    fn slide_to(&mut self, start: usize) {
        assert!(start <= self.room(), "the entries stay in the slot");
        // SAFETY: the assertion keeps the new range within the capacity, and `start` is updated to match.
        unsafe { self.shift(self.start(), start, self.len()) };
        self.header().start = start as u16;
    }

    /// Prepares for an insert at `index` when the side that should move has no free room beyond it. It slides
    /// the entries if that pays, and says whether the entries before `index` are now the ones to move.
    #[inline(never)]
    fn make_way(&mut self, index: usize) -> bool {
        let (len, room) = (self.len(), self.room());
        // An insert at an end is likely to be followed by more.
        match index {
            _ if index == len => self.slide_to(0),
            0 => self.slide_to(room),
            _ if room >= 4 => self.slide_to(room / 2),
            _ => {}
        }
        self.start() == room || (self.start() > 0 && 2 * index < len)
    }

    /// Inserts by moving the shorter side.
    ///
    /// # Panics
    /// If the slot is full.
    #[inline(always)]
    pub(crate) fn insert(&mut self, index: usize, entry: Entry<C>) {
        let len = self.len();
        let mut moves_front = (2 * index < len) & (len * size_of::<Entry<C>>() > SHORT_MOVE);
        if self.start() == select_unpredictable(moves_front, 0, self.room()) {
            moves_front = self.make_way(index);
        }
        self.insert_moving(moves_front, index, entry);
    }

    /// Inserts by moving the entries before `index`, or else those after it.
    #[inline(always)]
    pub(super) fn insert_moving(
        &mut self,
        moves_front: bool,
        index: usize,
        (key, value): Entry<C>,
    ) {
        let (start, len) = (self.start(), self.len());
        let has_way = start != select_unpredictable(moves_front, 0, self.room());
        assert!(index <= len && has_way, "the slot has room");
        let (from, to, count) = select_unpredictable(
            moves_front,
            (start, start.wrapping_sub(1), index),
            (start + index, start + index + 1, len - index),
        );
        // SAFETY: the side that moves has a free place beyond it, and the hole is filled before anything can panic.
        unsafe {
            self.shift(from, to, count);
            self.header().start = (start - usize::from(moves_front)) as u16;
            self.header().count = len as u16 + 1;
            let hole = self.at(index);
            hole.keys.write(key);
            hole.values.write(value);
        }
        if has_heads::<C>() {
            self.add_head(index);
        }
    }

    /// Removes by moving the shorter side.
    #[inline(always)]
    pub(crate) fn remove(&mut self, index: usize) -> Entry<C> {
        self.remove_moving(2 * index + 1 < self.len(), index)
    }

    /// Removes by moving the entries before `index`, or else those after it.
    #[inline(always)]
    pub(super) fn remove_moving(&mut self, moves_front: bool, index: usize) -> Entry<C> {
        let (start, len) = (self.start(), self.len());
        assert!(index < len, "the index is in the slot");
        let (from, to, count) = select_unpredictable(
            moves_front,
            (start, start + 1, index),
            (start + index + 1, start + index, len - index - 1),
        );
        // SAFETY: the entry is initialised, and the hole that it leaves is closed before anything can panic.
        unsafe {
            let hole = self.at(index);
            let entry = (hole.keys.read(), hole.values.read());
            self.shift(from, to, count);
            self.header().start = (start + usize::from(moves_front)) as u16;
            self.header().count = len as u16 - 1;
            entry
        }
    }

    /// Moves the entries at these `indexes` to the end of `other`.
    pub(super) fn remove_into(&mut self, indexes: Range<usize>, other: &mut EntriesMut<'_, C>) {
        let (start, count, len) = (self.start(), indexes.len(), self.len());
        assert!(
            indexes.start <= indexes.end && indexes.end <= len,
            "the indexes are in the slot"
        );
        let Arrays { keys, values, .. } = self.at(indexes.start);
        // SAFETY: the entries are initialised, and the hole that they leave is closed before anything can panic.
        unsafe {
            other.extend_from_raw(keys, values, count);
            self.shift(
                start + indexes.end,
                start + indexes.start,
                len - indexes.end,
            );
        }
        self.header().count = (len - count) as u16;
        other.restore_heads();
    }

    /// Moves the outermost `count` entries on `side` into `neighbour`, which lies on that side.
    ///
    /// # Panics
    /// If this slot has fewer than `count` entries, or they do not fit in `neighbour`.
    #[inline(never)]
    pub(crate) fn give(&mut self, side: Side, count: usize, neighbour: &mut EntriesMut<'_, C>) {
        let left = self.len().checked_sub(count).expect("there are so many");
        let room = neighbour.room().checked_sub(count).expect("they fit");
        let prefix = match has_heads::<C>() {
            true => self.agree_on_prefix(side, count, neighbour),
            false => NO_HEADS,
        };
        let (from, to);
        if side == Side::Left || neighbour.len() == 0 {
            if neighbour.start() > room {
                neighbour.slide_to(0);
            }
            to = neighbour.at(neighbour.len());
        } else {
            if neighbour.start() < count {
                neighbour.slide_to(count + room / 2);
            }
            neighbour.header().start -= count as u16;
            to = neighbour.at(0);
        }
        if side == Side::Left {
            from = self.at(0);
            self.header().start += count as u16;
        } else {
            from = self.at(left);
        }
        // SAFETY: the entries are copied into free room. The headers are updated so that they lie outside
        // this slot's initialised range, and inside the neighbour's.
        unsafe { copy::<C>(from, to, count) };
        self.header().count = left as u16;
        neighbour.header().count += count as u16;
        neighbour.header().prefix = prefix;
    }
}

/// Copies the bytes of `count` entries and their heads, initialised or not. The ranges may overlap.
///
/// # Safety
/// Both ranges lie in slots that the caller may write, and the caller sees to it that no entry is lost or left twice.
#[inline(always)]
unsafe fn copy<C: Shape>(from: Arrays<C>, to: Arrays<C>, count: usize) {
    // SAFETY: the caller's promise.
    unsafe {
        if has_heads::<C>() {
            ptr::copy(from.heads, to.heads, count);
        }
        ptr::copy(from.keys, to.keys, count);
        ptr::copy(from.values, to.values, count);
    }
}

/// Upkeep of the heads of string keys. These methods read as few keys as they can, since each may miss the cache.
impl<C: Edit> EntriesMut<'_, C> {
    /// The keys, and their heads.
    ///
    /// # Safety
    /// The keys are strings, and every head is initialised.
    #[inline(always)]
    unsafe fn keys_and_heads(&mut self) -> (&[C::K], &mut [u32]) {
        // SAFETY: the caller's promise. The heads lie apart from the keys.
        (self.keys(), unsafe {
            slice::from_raw_parts_mut(self.at(0).heads, self.len())
        })
    }

    /// Writes the head of the new key at `index`. Only a key at either end of the slot can shorten the prefix.
    #[inline]
    pub(super) fn add_head(&mut self, index: usize) {
        let (old, len) = (usize::from(self.header().prefix), self.len());
        if len == 1 || old == usize::from(NO_HEADS) {
            return self.write_heads();
        }
        // SAFETY: the other keys have heads, so all are initialised once this one is written.
        let (keys, heads) = unsafe {
            self.at(index).heads.write(0);
            self.keys_and_heads()
        };
        let mut prefix = old;
        if prefix > 0 && (index == 0 || index + 1 == len) {
            let neighbour = &keys[if index == 0 { 1 } else { index - 1 }];
            prefix = old.min(prefix_of(&keys[index], neighbour));
            shorten_prefix(heads, neighbour, old, prefix);
        }
        heads[index] = head_of(&keys[index], prefix);
        self.header().prefix = prefix as u16;
    }

    /// Prepares for the outermost `count` keys on `side` to move to `neighbour`. It rewrites their heads
    /// and the neighbour's to follow one common prefix, and returns that prefix's length.
    fn agree_on_prefix(
        &mut self,
        side: Side,
        count: usize,
        neighbour: &mut EntriesMut<'_, C>,
    ) -> u16 {
        let (ours, theirs) = (self.header().prefix, neighbour.header().prefix);
        if count == 0 {
            return theirs;
        } else if neighbour.len() == 0 {
            return ours;
        } else if ours.max(theirs) == NO_HEADS {
            return NO_HEADS;
        }
        // SAFETY: both have a prefix, and so have heads.
        let ((keys, heads), (other_keys, other_heads)) =
            unsafe { (self.keys_and_heads(), neighbour.keys_and_heads()) };
        let key = &keys[side.end(keys.len() - 1)];
        let other = &other_keys[side.other().end(other_keys.len() - 1)];
        let prefix = prefix_of(key, other).min(ours.min(theirs).into());
        let moved = side.orient(0..count, keys.len() - count..keys.len()).1;
        shorten_prefix(&mut heads[moved], key, ours.into(), prefix);
        shorten_prefix(other_heads, other, theirs.into(), prefix);
        prefix as u16
    }

    /// Computes the heads again if they are missing, or if they all start with the same byte, which shows
    /// that the prefix could be longer.
    #[inline]
    pub(crate) fn restore_heads(&mut self) {
        if has_heads::<C>() {
            let is_useful = self.header().prefix != NO_HEADS && {
                // SAFETY: with a prefix, each entry has a head.
                let (_, heads) = unsafe { self.keys_and_heads() };
                heads.first().map(|head| head >> 24) != heads.last().map(|head| head >> 24)
            };
            if !is_useful {
                self.write_heads();
            }
        }
    }

    #[inline(never)]
    fn write_heads(&mut self) {
        assert!(has_heads::<C>());
        let (heads, keys) = (self.at(0).heads, self.keys());
        let ends = keys.first().zip(keys.last());
        let prefix = ends.map_or(0, |(first, last)| prefix_of(first, last));
        for (index, key) in keys.iter().enumerate() {
            // SAFETY: a slot of string keys has room for a head for each entry.
            unsafe { heads.add(index).write(head_of(key, prefix)) };
        }
        self.header().prefix = prefix as u16;
    }
}
